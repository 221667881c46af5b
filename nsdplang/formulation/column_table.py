"""A table of columns in which most cells are empty."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from nsdplang.sparse.builder import ABSENT
from nsdplang.sparse.model import Ints


class ColumnTable:
    """Members by places, which are positions or nodes. Entries are in the order of members, then of places."""

    def __init__(self, shape: tuple[int, int], member: Ints, place: Ints, column: Ints) -> None:
        self.shape = shape
        cells = member * shape[1] + place
        order = np.argsort(cells, kind="stable")
        self.member, self.place, self.column = member[order], place[order], column[order]
        # A last cell, past all others, ends every search.
        self._cells = np.append(cells[order], shape[0] * shape[1])
        self._columns = np.append(self.column, ABSENT)

    def at(self, member: ArrayLike, place: ArrayLike) -> Ints:
        """The columns in these cells, ABSENT for an empty one. The two are broadcast together."""
        cells = np.asarray(member, np.int64) * self.shape[1] + np.asarray(place, np.int64)
        entry = np.searchsorted(self._cells, cells)
        return np.where(self._cells[entry] == cells, self._columns[entry], ABSENT)

    def entries_of(self, members: Ints) -> tuple[Ints, Ints]:
        """For each entry of each of the members: the index into `members`, and the entry."""
        return matches(members, self.member)

    @cached_property
    def dense(self) -> Ints:
        table = np.full(self.shape, ABSENT)
        table[self.member, self.place] = self.column
        return table


def matches(keys: Ints, ordered: Ints) -> tuple[Ints, Ints]:
    """The indices of every pair of equal entries. The second array is sorted."""
    first = np.searchsorted(ordered, keys)
    counts = np.searchsorted(ordered, keys, side="right") - first
    left = np.repeat(np.arange(len(keys)), counts)
    within_run = np.arange(len(left)) - (np.cumsum(counts) - counts)[left]
    return left, first[left] + within_run


def runs(keys: Ints) -> list[Ints]:
    """The indices of each value, in the order of the values."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []
