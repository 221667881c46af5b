"""Showing a solve's progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
        line = _line(now)
        print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
        width = max(width, len(line))

    try:
        yield log if verbose else rewrite if sys.stderr.isatty() else None
    finally:
        if width:
            print("\r" + " " * (width + 2) + "\r", end="", file=sys.stderr, flush=True)  # "^C" too


def _line(now: Progress) -> str:
    best, bound = ("none" if value is None else show_number(value) for value in (now.objective, now.bound))
    gap = "-" if now.gap is None else f"{now.gap:.3%}"
    return f"{now.seconds:6.1f} s   best {best}   bound {bound}   gap {gap}"
