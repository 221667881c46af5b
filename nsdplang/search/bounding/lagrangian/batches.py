"""The cheapest way through many menus at once."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from nsdplang.search.strands.menus import Menu
from nsdplang.sparse.model import Ints

Singles = NDArray[np.float32]

_MOST_ENTRIES = 600_000  # of one batch's legs, so that a step of it stays in the processor's cache


class Batches:
    """Menus of like shape, side by side and padded. The entries of all menus are numbered one menu after another."""

    def __init__(self, menus: Sequence[Menu]) -> None:
        self.first: Ints = np.cumsum([0, *(len(menu.states) for menu in menus)])
        self.state: Ints = np.concatenate([np.empty(0, np.int64), *(menu.states for menu in menus)])
        shapes = [tuple(step.stop - step.start for step in menu.steps) for menu in menus]
        order = sorted(
            range(len(menus)), key=lambda at: (len(shapes[at]), [size.bit_length() for size in shapes[at]], shapes[at])
        )
        self._batches: list[_Batch] = []
        group: list[int] = []
        widest: list[int] = []
        own_size = 0
        for at in order:
            merged = (
                [max(pair) for pair in zip(widest, shapes[at], strict=True)] if len(widest) == len(shapes[at]) else []
            )
            padded = _size(merged) * (len(group) + 1)
            if group and (not merged or padded > min(_MOST_ENTRIES, 1.3 * own_size + 60_000)):
                self._batches.append(_Batch(menus, self.first, group, widest))
                group, own_size, merged = [], 0, []
            group.append(at)
            widest, own_size = merged or list(shapes[at]), own_size + _size(shapes[at])
        if group:
            self._batches.append(_Batch(menus, self.first, group, widest))
        self.size = sum(link.size for batch in self._batches for link in batch.links)

    def cheapest(self, prices: Singles) -> tuple[Singles, Ints]:
        """Each menu's least cost at these prices by entry, and the entries that all of them take."""
        costs, taken = np.empty(len(self.first) - 1, np.float32), [np.empty(0, np.int64)]
        for batch in self._batches:
            costs[batch.menus] = batch.cheapest(prices, taken)
        return costs, np.concatenate(taken)

    def raise_legs(self, between: Singles, factor: Singles, leaving: Singles, ends: Singles) -> None:
        """`between` is by two states, and the rest by entry.

        A leg into an entry rises by its factor times `between`, or from HOME by `leaving`. `ends` is as in a menu.
        """
        for batch in self._batches:
            batch.raise_legs(self.state, between, factor, leaving, ends)


def _size(shape: Sequence[int]) -> int:
    return sum(shape) + sum(one * other for one, other in pairwise(shape))


class _Batch:
    """The menu is the last axis of every array, so that the inner loops are long."""

    def __init__(self, menus: Sequence[Menu], first: Ints, chosen: list[int], shape: list[int]) -> None:
        self.menus = np.array(chosen)
        self._entries = [np.zeros((size, len(chosen)), np.int64) for size in shape]
        self._ends = [np.full((size, len(chosen)), np.inf, np.float32) for size in shape]
        self.links = [np.zeros((*pair, len(chosen)), np.float32) for pair in pairwise(shape)]
        for column, at in enumerate(chosen):
            menu = menus[at]
            for step, entries, ends in zip(menu.steps, self._entries, self._ends, strict=True):
                entries[: step.stop - step.start, column] = np.arange(first[at] + step.start, first[at] + step.stop)
                ends[: step.stop - step.start, column] = menu.ends[step]
            for own, link in zip(menu.links, self.links, strict=True):
                link[: own.shape[0], : own.shape[1], column] = own

    def raise_legs(self, state: Ints, between: Singles, factor: Singles, leaving: Singles, ends: Singles) -> None:
        for entries, own in zip(self._entries, self._ends, strict=True):
            own += ends.take(entries)
        for link, before, after in zip(self.links, self._entries, self._entries[1:], strict=False):
            starts, stops = state.take(before), state.take(after)
            link += between.take(starts[:, None] * len(between) + stops) * factor.take(after)
            rows, columns = np.nonzero(starts == len(between) - 1)
            link[rows, :, columns] += leaving.take(after).T[columns]

    def cheapest(self, prices: Singles, taken: list[Ints]) -> Singles:
        best = [prices.take(entries) + ends for entries, ends in zip(self._entries, self._ends, strict=True)]
        for step, link in enumerate(self.links):
            best[step + 1] += (link + best[step][:, None]).min(axis=0)
        columns, at = np.arange(len(self.menus)), best[-1].argmin(axis=0)
        costs = best[-1][at, columns]
        taken.append(self._entries[-1][at, columns])
        for step in reversed(range(len(self.links))):
            at = (self.links[step][:, at, columns] + best[step]).argmin(axis=0)
            taken.append(self._entries[step][at, columns])
        return np.asarray(costs)
