"""A lower bound together with the reasons to believe it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nsdplang.sparse.model import Bools


@dataclass(frozen=True, eq=False)
class Evidence:
    """No design in `region` costs less than `bound`.

    A region gives each member a subset of its positions, and also holds the designs that turn a member's slice
    away. None is the whole problem. The argument need not cover the designs that `rests_on` covers.
    """

    source: str  # the model or argument
    dual_bound: float  # infinite if it leaves no design at all
    margin: float = 0.0  # how much too high tolerances and rounding may have made the dual bound
    region: Bools | None = None
    rests_on: tuple["Evidence", ...] = ()
    by_solver: bool = False
    caveat: str | None = None  # why this falls short of a proof, in words for the user

    @cached_property
    def bound(self) -> float:
        return min([self.dual_bound - self.margin, *(other.bound for other in self.rests_on)])

    def covers(self, region: Bools | None) -> bool:
        return self.region is None or (region is not None and bool((region <= self.region).all()))


def split_off(region: Bools, member: int, position: int) -> Bools:
    """The part of a region in which the member has this position."""
    part = region.copy()
    part[member] &= np.arange(region.shape[1]) == position
    return part
