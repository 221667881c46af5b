"""Which loads round up together. A *pool* is the instances of one class of roles on one node."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from nsdplang.formulation.graphs import as_masks, bits, components
from nsdplang.formulation.grouping import group_greedily
from nsdplang.search.strands.chains import Chains
from nsdplang.sparse.model import Bools, Floats, Ints

Division = Callable[[Bools], list[list[int]]]  # from who is isolated from whom, to classes


def could_ever_share(isolated: Bools) -> list[list[int]]:
    """Classes that may pool too much, and so never count too many instances."""
    return components(~isolated)


def may_all_share(isolated: Bools) -> list[list[int]]:
    """Classes that may pool too little, and so never count too few instances."""
    return [list(bits(group)) for group in group_greedily([0] * len(isolated), 1, as_masks(isolated))]


class Items(NamedTuple):
    """The loads that slots put on pools in given states: one at a hub, and one for each site at HOME."""

    first: Ints  # the first item of each slot as it was given, and one more for the end
    owner: Ints  # by item: which of those it belongs to
    pool: Ints
    load: Floats


class Pools:
    """A slot at hub h loads the pool `first[slot] + h`. At HOME each of its copies loads `of_copy[copy]`."""

    def __init__(self, chains: Chains, divide: Division) -> None:
        self._chains = chains
        problem, roles, hubs = chains.problem, chains.problem.members.roles, chains.hubs

        @cache
        def classes(present: tuple[int, ...]) -> dict[int, int]:
            found = divide(roles.isolated[np.ix_(present, present)])
            return {present[index]: number for number, own in enumerate(found) for index in own}

        kind = np.zeros(len(roles.names), np.int64)
        functions: list[int] = []
        for function in np.unique(roles.function).tolist():
            own = classes(tuple(np.flatnonzero(roles.function == function).tolist()))
            kind[list(own)] = len(functions) + np.array(list(own.values()))
            functions += [function] * len(set(own.values()))
        self.kind: Ints = kind[chains.role]  # by slot
        self.first: Ints = self.kind * len(hubs)
        self.kinds = len(functions)
        self.central = len(functions) * len(hubs)  # the pools at hubs come first

        # Few roles meet at one site, so those are divided anew.
        copies = list(
            zip(roles.function[chains.role[chains.copy_slot]].tolist(), chains.copy_site.tolist(), strict=True)
        )
        copy_roles = chains.role[chains.copy_slot].tolist()
        meeting: dict[tuple[int, int], list[int]] = {}
        for where, role in zip(copies, copy_roles, strict=True):
            meeting.setdefault(where, []).append(role)
        at_site = {where: classes(tuple(sorted(own))) for where, own in meeting.items()}
        number: dict[tuple[int, int, int], int] = {}
        of_copy = [
            number.setdefault((*where, at_site[where][role]), len(number))
            for where, role in zip(copies, copy_roles, strict=True)
        ]
        self.of_copy: Ints = self.central + np.array(of_copy, np.int64)
        function, site, _ = np.array(list(number), np.int64).reshape(-1, 3).T
        self.function: Ints = np.r_[np.repeat(np.array(functions, np.int64), len(hubs)), function]
        self.node: Ints = np.r_[np.tile(hubs, len(functions)), site]
        self.count = len(self.node)
        self.cost: Floats = problem.instance_cost[self.function, self.node]
        paid = np.r_[self.cost[self.cost > 0], problem.node_cost[problem.node_cost > 0] / 10]
        self.usual_cost = float(np.median(paid)) if len(paid) else 1.0  # the scale of one choice's effect

    def items(self, slot: Ints, state: Ints) -> Items:
        chains = self._chains
        at_home = state == chains.home
        counts = np.where(at_home, (chains.first_copy[slot + 1] - chains.first_copy[slot]), 1)
        first, owner = np.concatenate([[0], counts.cumsum()]), np.repeat(np.arange(len(slot)), counts)
        pool, load = (self.first[slot] + state)[owner], chains.load[slot[owner]]
        home = np.flatnonzero(at_home[owner])
        copy = chains.first_copy[slot[owner[home]]] + home - first[owner[home]]
        pool[home], load[home] = self.of_copy[copy], chains.copy_load[copy]
        return Items(first, owner, pool, load)
