"""Showing a solve's progress on standard error."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from nsdplang.search import Progress
from nsdplang.spec.units import show_number


@contextmanager
def showing_progress(verbose: bool) -> Iterator[Callable[[Progress], None] | None]:
    """If verbose, a line for each change and then each strategy's work. Else, on a terminal, one live line."""
    last: Progress | None = None
    width = 0

    def log(now: Progress) -> None:
        nonlocal last
        if last is None or (last.objective, last.bound) != (now.objective, now.bound):
            print(_line(now) + _finders(now, last), file=sys.stderr, flush=True)
        last = now

    def rewrite(now: Progress) -> None:
        nonlocal width
        line = _line(now).ljust(width)
        _overwrite(line)
        width = len(line)

    try:
        yield log if verbose else rewrite if sys.stderr.isatty() else None
    finally:
        if last:
            _print_work(last)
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


def _finders(now: Progress, last: Progress | None) -> str:
    news = []
    if now.search.design_by and (last is None or last.objective != now.objective):
        news.append(f"design by {now.search.design_by}")
    if now.search.bound_by and (last is None or last.bound != now.bound):
        news.append(f"bound by {now.search.bound_by}")
    return "   " + ", ".join(news) if news else ""


def _print_work(now: Progress) -> None:
    rows = [("strategy", "work", "designs", "bounds")]
    rows += [(part.name, f"{part.work:,.0f}", str(part.designs), str(part.bounds)) for part in now.search.strategies]
    for name, work, designs, bounds in rows:
        print(f"{name:<20}{work:>12}{designs:>9}{bounds:>8}", file=sys.stderr)
