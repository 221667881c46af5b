"""Counts, lists and shares in the words that every view uses."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from math import ceil

from nsdplang.spec import Slice
from nsdplang.spec.units import show_number


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def few(names: Sequence[str], most: int) -> str:
    """The names, or the first of them and how many more there are."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 1])} and {len(names) - most + 1:,} more"


def named_or_counted(names: Sequence[str], noun: str) -> str:
    return ", ".join(names) if len(names) <= 2 else counted(len(names), noun)


def briefly(item: Slice, functions: Sequence[str]) -> str:
    """Three or more neighbours in the chain read "phy..upf", and a whole control plane as large "control"."""
    words = []
    for here, run in groupby(item.chain, functions.__contains__):
        names = list(run) if here else []
        words += [f"{names[0]}..{names[-1]}"] if len(names) > 2 else names
    control = [function for function in item.uses if function in functions]
    return ", ".join(words + (["control"] if len(control) == len(item.uses) > 2 else control))


def show_amount(amount: Fraction) -> str:
    """Prices times rates have many digits, which only the objective needs."""
    return show_number(round(amount, 3) if amount >= 1 else float(f"{float(amount):.4g}"))


def percent(share: Fraction) -> str:
    """Rounded so that only the empty reads 0% and only the full 100%."""
    used, whole = share.as_integer_ratio()
    if 0 < 100 * used < whole:
        return "<1%"
    return f"{min(round(100 * used / whole), 99) if used < whole else 100 * used // whole}%"


def show_gap(gap: float) -> str:
    if 0 < gap < 1e-4:
        return "<0.01%"
    return f"{ceil(round(gap * 1e4, 6)) / 100:g}%"  # rounded up, so that it promises no more than is proved
