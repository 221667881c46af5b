"""The cheapest modules that make up a shortfall."""

import math
from functools import lru_cache
from typing import NamedTuple

_MOST_COUNTS = 6  # that are tried for one module, beside none


class ForSale(NamedTuple):
    price: float
    gives: tuple[float, ...]  # of each resource
    at_most: int


@lru_cache(maxsize=100_000)
def cheapest_cover(modules: tuple[ForSale, ...], short: tuple[float, ...]) -> tuple[float, tuple[int, ...]]:
    """The price and the count of each module. The price is infinite if all of them are not enough."""
    if max(short) <= 0:
        return 0.0, (0,) * len(modules)
    best: tuple[float, tuple[int, ...]] = math.inf, (0,) * len(modules)
    if not modules:
        return best
    (price, gives, at_most), others = modules[0], modules[1:]
    useful = min(
        at_most, max(math.ceil(lack / own) if own and lack > 0 else 0 for lack, own in zip(short, gives, strict=True))
    )
    for count in (
        sorted({useful, *range(min(useful, _MOST_COUNTS)), *range(max(0, useful - _MOST_COUNTS), useful)})
        if others
        else [useful]
    ):
        rest, counts = cheapest_cover(others, tuple(lack - count * own for lack, own in zip(short, gives, strict=True)))
        if count * price + rest < best[0]:
            best = count * price + rest, (count, *counts)
    return best
