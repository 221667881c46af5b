"""Where the legs of the menus' entries are found in a table of distances."""

import numpy as np

from nsdplang.search.bounding.lagrangian.batches import Singles
from nsdplang.search.strands.chains import Chains
from nsdplang.search.strands.distances import Charge, Table
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.model import Floats, Ints


class LegEntries:
    """Each entry is paired with every leg that enters its slot, and in a chain's last step with those that leave it."""

    def __init__(self, chains: Chains, slot: Ints, state: Ints) -> None:
        flows, width, self._count = chains.problem.flows, chains.home + 1, len(slot)
        self._entering = _pairs(slot, np.where(flows.is_leg, chains.after, -1))
        self._leaving = _pairs(slot, np.where(chains.after == -2, chains.before, -1))
        entry, leg = self._entering
        self._from_home = flows.origin[leg] * width + state[entry]
        self._is_first = totals(entry, chains.before[leg] == -1, len(slot)) > 0
        entry, leg = self._leaving
        node = np.where(state[entry] == chains.home, flows.origin[leg], np.append(chains.hubs, 0)[state[entry]])
        self._to_target = node * width + chains.hub_of[flows.target[leg]]

    def rises(self, old: Table, new: Charge) -> tuple[Singles, Singles, Singles, Singles]:
        """The arguments of `Batches.raise_legs`."""

        def total(pairs: tuple[Ints, Ints], at: Ints) -> Floats:
            rise = new.table.from_node.take(at) - old.from_node.take(at)
            return totals(pairs[0], new.factor[pairs[1]] * rise, self._count)

        factor = totals(self._entering[0], new.factor[self._entering[1]], self._count)
        leaving = total(self._entering, self._from_home)
        ends = total(self._leaving, self._to_target) + leaving * self._is_first
        between = new.table.between - old.between
        return (
            between.astype(np.float32),
            factor.astype(np.float32),
            leaving.astype(np.float32),
            ends.astype(np.float32),
        )


def _pairs(slot: Ints, slot_of_leg: Ints) -> tuple[Ints, Ints]:
    order = np.argsort(slot_of_leg, kind="stable")
    first, last = (np.searchsorted(slot_of_leg[order], slot, side) for side in ("left", "right"))
    counts = last - first
    return np.repeat(np.arange(len(slot)), counts), order[
        np.repeat(last - counts.cumsum(), counts) + np.arange(counts.sum())
    ]
