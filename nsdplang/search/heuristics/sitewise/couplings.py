"""The rules that tie one chain's states to the others'. Whichever is placed first decides."""

from collections import Counter

import numpy as np

from nsdplang.formulation.graphs import components
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.menus import Menu
from nsdplang.sparse.model import Bools, Ints


class Couplings:
    """A *tie* is slots that may take only so many different states: a role's, or a group's control function's.

    `preferred` narrows the states of a tie that could still take more.
    """

    def __init__(self, chains: Chains) -> None:
        self._chains, self._home = chains, chains.home
        members = chains.problem.members
        roles = members.roles
        has_choice = chains.allowed.sum(axis=1) > 1
        tie_of_role, side_of_role = _joined(len(roles.names), roles.same_nf), _joined(len(roles.names), roles.same_side)
        is_shared = (np.bincount(chains.member)[chains.member] > 1) & has_choice
        is_shared |= np.isin(chains.role, roles.same_nf) | np.isin(chains.role, list(roles.most_hosts))
        self.tie: dict[int, int] = {
            slot: int(tie_of_role[chains.role[slot]]) for slot in np.flatnonzero(is_shared).tolist()
        }
        self.most = {tie: roles.most_hosts.get(tie, 1) for tie in self.tie.values()}
        self.counts_home = {tie: tie not in roles.most_hosts for tie in self.most}
        self.taken: dict[int, Counter[int]] = {tie: Counter() for tie in self.most}
        self.preferred: dict[int, Bools] = {}
        alike = roles.sites_split_alike[chains.role] & members.is_data[chains.member]
        self._side = {slot: int(side_of_role[chains.role[slot]]) for slot in np.flatnonzero(alike).tolist()}
        self._sides = {side: [0, 0] for side in self._side.values()}  # slots at hubs, and at HOME
        self._apart = {index: np.flatnonzero(row) for index, row in enumerate(members.separated) if row.any()}
        self._present = np.zeros((len(members.separated) if self._apart else 0, self._home + 1), np.int64)
        self.binds = [
            chain.slice in self._apart or any(slot in self.tie or slot in self._side for slot in chain.slots)
            for chain in chains.all
        ]

    def count(self, chain: Chain, states: list[int], change: int) -> None:
        if not self.binds[chain.number]:
            return
        for slot, state in zip(chain.slots, states, strict=True):
            if (tie := self.tie.get(slot)) is not None and (state != self._home or self.counts_home[tie]):
                taken = self.taken[tie]
                taken[state] += change
                if not taken[state]:
                    del taken[state]
            if slot in self._side:
                self._sides[self._side[slot]][state == self._home] += change
            if chain.slice in self._apart and state != self._home:
                self._present[chain.slice, state] += change

    def allow(self, chain: Chain, states: list[int]) -> bool:
        return not (self.binds[chain.number] and self.barred(chain)[range(len(states)), states].any())

    def suit(self, chain: Chain, menu: Menu) -> bool:
        """Whether the menu offers each tied step a hub that is open to it. A relaxation's need not."""
        if not self.binds[chain.number]:
            return True
        is_open = ~self.barred(chain)
        is_open[:, -1] = False
        tied = [step for step, slot in enumerate(chain.slots) if slot in self.tie]
        return all(is_open[step, menu.of_step(step)].any() for step in tied)

    def barred(self, chain: Chain) -> Bools:
        """By step and state."""
        barred = np.zeros((len(chain.slots), self._home + 1), bool)
        if chain.slice in self._apart:
            barred |= self._present[self._apart[chain.slice]].any(axis=0)
        for row, slot in zip(barred, chain.slots, strict=True):
            if (tie := self.tie.get(slot)) is not None:
                is_full = len(self.taken[tie]) >= self.most[tie]
                if is_full or tie in self.preferred:
                    is_open = np.zeros(len(row), bool) if is_full else self.preferred[tie].copy()
                    is_open[list(self.taken[tie])] = True
                    is_open[-1] |= not self.counts_home[tie]
                    row |= ~is_open
            if slot in self._side:
                central, at_home = self._sides[self._side[slot]]
                row[:-1] |= at_home > 0
                row[-1] |= central > 0
        return barred


def _joined(count: int, pairs: Ints) -> Ints:
    """For each of so many roles, the first that the pairs join it with."""
    first, involved = np.arange(count), np.unique(pairs)
    adjacent = np.zeros((len(involved),) * 2, bool)
    adjacent[tuple(np.searchsorted(involved, pairs).T)] = True
    for component in components(adjacent):
        first[involved[component]] = involved[component[0]]
    return first
