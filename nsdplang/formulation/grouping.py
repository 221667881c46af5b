"""Dividing the loads of one function type on one node into groups that round up together."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from nsdplang.formulation.graphs import bits


def over_one_denominator(loads: Sequence[Fraction]) -> tuple[tuple[int, ...], int]:
    """The fractional parts of the loads as whole numbers, and the number that stands for 1."""
    unit = math.lcm(*(load.denominator for load in loads))
    return tuple(load.numerator % load.denominator * (unit // load.denominator) for load in loads), unit


class Groupings:
    """The best grouping of every subset of a few loads. Subsets are bit masks.

    `savings` holds the groups that need fewer instances than any division of them does, with the
    number that each saves over rounding every load alone. A best grouping needs no others.
    """

    def __init__(self, parts: Sequence[int], unit: int, conflicts: Sequence[int]) -> None:
        self.savings: dict[int, int] = {}
        size = 1 << len(parts)
        slack, may_share, saved = [0] * size, [True] * size, [0] * size
        self._first_group = [0] * size
        starting_at: list[list[int]] = [[] for _ in parts]
        for subset in range(1, size):
            rest = subset & (subset - 1)
            lowest = (subset ^ rest).bit_length() - 1
            slack[subset] = slack[rest] + -parts[lowest] % unit
            may_share[subset] = may_share[rest] and not conflicts[lowest] & rest
            best, first = saved[rest], subset ^ rest
            for group in starting_at[lowest]:
                if group & subset == group and saved[group] + saved[subset ^ group] > best:
                    best, first = saved[group] + saved[subset ^ group], group
            if may_share[subset] and slack[subset] // unit > best:
                best, first = slack[subset] // unit, subset
                self.savings[subset] = best
                starting_at[lowest].append(subset)
            saved[subset], self._first_group[subset] = best, first

    def divide(self, subset: int) -> list[int]:
        groups = []
        while subset:
            groups.append(self._first_group[subset])
            subset ^= groups[-1]
        return groups


groupings = lru_cache(maxsize=2048)(Groupings)


def group_greedily(parts: Sequence[int], unit: int, conflicts: Sequence[int]) -> list[int]:
    """A good grouping of many loads: the most isolated go first, each to the group where it wastes least."""
    groups: list[int] = []
    room: list[int] = []
    for item in sorted(range(len(parts)), key=lambda item: (-conflicts[item].bit_count(), -parts[item])):
        open_to = [index for index, group in enumerate(groups) if not group & conflicts[item]]
        if open_to:
            index = min(open_to, key=lambda index: (room[index] < parts[item], room[index]))
            groups[index] |= 1 << item
            room[index] = (room[index] - parts[item]) % unit
        else:
            groups.append(1 << item)
            room.append(-parts[item] % unit)
    return groups


def merge_groups(groups: Sequence[int], conflicts: Sequence[int]) -> list[int]:
    """Join groups, first fit, until no two may share. Joining never needs more instances."""
    barred = {group: _union(conflicts, group) for group in groups}
    merged: list[int] = []
    for group in sorted(groups, key=lambda group: (-barred[group].bit_count(), group)):
        index = next((index for index, other in enumerate(merged) if not other & barred[group]), None)
        if index is None:
            merged.append(group)
        else:
            merged[index] |= group
    return merged


def _union(masks: Sequence[int], chosen: int) -> int:
    union = 0
    for index in bits(chosen):
        union |= masks[index]
    return union
