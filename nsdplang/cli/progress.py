"""Showing a solve's progress on standard error."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from nsdplang.search import Progress
from nsdplang.spec.units import show_number


@contextmanager
def showing_progress(verbose: bool) -> Iterator[Callable[[Progress], None] | None]:
    """A line for each change if verbose; else one line that rewrites itself, on a terminal only."""
    last: tuple[float | None, float | None] | None = None
    width = 0

    def log(now: Progress) -> None:
        nonlocal last
        if last != (now.objective, now.bound):
            last = now.objective, now.bound
            print(_line(now), file=sys.stderr, flush=True)

    def rewrite(now: Progress) -> None:
        nonlocal width
        line = _line(now).ljust(width)
        _overwrite(line)
        width = len(line)

    try:
        yield log if verbose else rewrite if sys.stderr.isatty() else None
    finally:
        if width:
            _overwrite(" " * (width + 2), end="\r")  # "^C" too


def _overwrite(line: str, end: str = "") -> None:
    """With no escape codes, which old consoles print, and short of the last column, where they start a new line."""
    with suppress(OSError, ValueError):
        if columns := os.get_terminal_size(sys.stderr.fileno()).columns:
            line = line[: columns - 1]
    print("\r" + line, end=end, file=sys.stderr, flush=True)


def _line(now: Progress) -> str:
    best, bound = ("none" if value is None else show_number(value) for value in (now.objective, now.bound))
    gap = "-" if now.gap is None else f"{now.gap:.3%}"
    return f"{now.seconds:6.1f} s   best {best}   bound {bound}   gap {gap}"
