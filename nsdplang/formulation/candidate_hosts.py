"""A few candidate positions for each member."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from nsdplang.formulation.domain import stated_positions
from nsdplang.formulation.members import Strand
from nsdplang.formulation.network import within
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.sparse.model import Bools, Floats, Ints

_REMEMBERED_ORIGINS = 256


class CandidateHosts:
    """Up to `count` positions for each member: the design's, then by turns the nearest in use and the nearest of all.

    `around` holds the design's positions. `is_complete` says that no position that a design could use is left out.
    """

    def __init__(self, problem: Problem, count: int, around: Ints) -> None:
        self._problem, self._count, self._around = problem, count, around
        members, hubs = problem.members, problem.hubs
        self._positions = np.append(hubs, problem.distributed)
        self._graph = problem.network.graph(problem.network.delay)[0]
        self._delays_from = lru_cache(_REMEMBERED_ORIGINS)(self._find_delays)
        self._room = problem.most_instances[:, hubs]
        self._in_use = self._hubs_in_use()
        self._viable = stated_positions(problem, hubs)  # members by hubs, then the distributed position
        self._chosen: dict[int, list[int]] = {}
        self.is_complete = True
        for member in range(members.count):
            self._drop_what_does_not_fit(member)
        # Strands of one site stand together, so that its delays are found once.
        for strand in sorted(members.strands, key=self._first_origin):
            self._drop_what_is_too_far(strand)
            self._choose_for_site(strand)
        for member in np.flatnonzero(~members.is_spread).tolist():
            self._choose(member, self._anchor(member), may_distribute=True)
        chosen = [sorted(self._chosen[member]) for member in range(members.count)]
        starts = np.cumsum([0, *map(len, chosen)])
        positions = np.array([position for of_member in chosen for position in of_member], np.int64)
        shape = members.count, problem.distributed + 1
        self.allowed: csr_array[np.bool_] = csr_array((np.ones(len(positions), bool), positions, starts), shape=shape)

    def _find_delays(self, node: int) -> Floats:
        return np.asarray(dijkstra(self._graph, indices=[node])[0, self._problem.hubs])

    def _first_origin(self, strand: Strand) -> str:
        return self._problem.spec.slices[strand.slice].demands[strand.demands[0]].origin if strand.demands else ""

    def _hubs_in_use(self) -> Bools:
        """Roles by hubs: where the design runs the role's function, or the role itself if its hosts are limited."""
        problem, members = self._problem, self._problem.members
        placed = np.flatnonzero(self._around != REJECTED)
        by_function = np.zeros((len(problem.needs), problem.distributed + 1), bool)
        by_function[members.function[placed], self._around[placed]] = True
        in_use = by_function[:, problem.hubs][members.roles.function]
        for role in members.roles.most_hosts:
            in_use[role] = np.isin(problem.hubs, self._around[members.role == role])
        return in_use

    def _drop_what_does_not_fit(self, member: int) -> None:
        members, viable = self._problem.members, self._viable[member]
        function = members.function[member]
        viable[:-1] &= self._room[function] >= math.ceil(members.load[member])
        room = self._problem.most_instances[function]
        viable[-1] &= all(int(room[node]) >= load for node, load in members.origin_loads[member].items())

    def _drop_what_is_too_far(self, strand: Strand) -> None:
        """A host lies on the way of each demand, and no further from its origin than the legs before it allow."""
        problem, flows = self._problem, self._problem.flows
        for legs in flows.legs_of(strand).T:
            first = legs[0]
            from_origin = self._delays_from(int(flows.origin[first]))
            to_target = problem.network.delay_to(flows.target[[first]])[problem.hubs]
            on_the_way = within(from_origin + to_target, flows.max_latency[first])
            reach, may_distribute = 0.0, True
            for member, leg in zip(strand.members, legs, strict=False):
                viable = self._viable[member]
                reach += flows.max_delay[leg]
                viable[:-1] &= on_the_way & within(from_origin, reach)
                viable[-1] &= may_distribute
                may_distribute = bool(viable[-1])
                if not viable[:-1].any():
                    reach = 0.0

    def _choose_for_site(self, strand: Strand) -> None:
        members, may_distribute = self._problem.members, True
        for member in strand.members:
            if members.is_spread[member]:
                self._choose(member, int(members.site[member]), may_distribute)
                may_distribute = self._problem.distributed in self._chosen[member]

    def _anchor(self, member: int) -> int:
        """The node near which a member that serves a whole slice looks for hosts."""
        problem = self._problem
        if self._around[member] not in (REJECTED, problem.distributed):
            return int(self._around[member])
        demands = problem.spec.slices[problem.members.slice[member]].demands
        return problem.network.index[demands[0].target] if demands else 0

    def _choose(self, member: int, anchor: int, may_distribute: bool) -> None:
        viable = self._viable[member]
        chosen = dict.fromkeys([] if self._around[member] == REJECTED else [int(self._around[member])])
        for position in self._ranked(member, anchor, may_distribute):
            if len(chosen) == self._count:
                break
            chosen[position] = None
        self._chosen[member] = list(chosen)
        self.is_complete = self.is_complete and chosen.keys() >= set(self._positions[viable].tolist())

    def _ranked(self, member: int, anchor: int, may_distribute: bool) -> Iterator[int]:
        problem, viable = self._problem, self._viable[member]
        hubs = np.flatnonzero(viable[:-1])
        hubs = hubs[np.argsort(self._delays_from(anchor)[hubs], kind="stable")]
        in_use = hubs[self._in_use[problem.members.role[member], hubs]]
        at_site = [problem.distributed] if viable[-1] and may_distribute else []
        nearest_in_use = problem.hubs[in_use[: self._count]].tolist()
        nearest = at_site + problem.hubs[hubs[: self._count]].tolist()
        for pair in zip_longest(nearest_in_use, nearest):
            yield from (position for position in pair if position is not None)
