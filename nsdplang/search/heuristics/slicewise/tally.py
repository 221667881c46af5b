"""Counting instances and resources as members come and go."""

import math

import numpy as np

from nsdplang.formulation.graphs import as_masks, bits
from nsdplang.formulation.grouping import Groupings, group_greedily, over_one_denominator
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Bools, Floats, Ints

_MOST_TO_GROUP_EXACTLY = 6  # the search asks too often to afford more
_MOST_REMEMBERED = 500_000


class Tally:
    """The instances of each function on each node. Subnets are counted as if they could pool freely."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        members, nodes = problem.members, problem.network.size
        self._of_type = [np.flatnonzero(members.function == f).tolist() for f in range(len(problem.needs))]
        self._bit = {member: 1 << index for own in self._of_type for index, member in enumerate(own)}
        self._conflicts = [as_masks(members.isolated[np.ix_(own, own)]) for own in self._of_type]
        self._present: list[dict[int, int]] = [{} for _ in self._of_type]  # masks, by node
        self._site = [node if access else -1 for node, access in enumerate(problem.network.is_access)]
        self._loads: dict[tuple[int, int], tuple[list[int], tuple[int, ...], int]] = {}
        self._counts: dict[tuple[int, int, int], int] = {}
        self.instances: Ints = np.zeros((len(problem.needs), nodes), np.int64)
        self.copies: Ints = np.zeros((len(problem.optional), nodes), np.int64)  # by slice and node

    def toggle(self, member: int, position: int) -> None:
        """Put the member at the position, or take it from there."""
        members = self._problem.members
        function, bit = int(members.function[member]), self._bit[member]
        present = self._present[function]
        for node in self._problem.nodes_of(member, position):
            present[node] = present.get(node, 0) ^ bit
            self.instances[function, node] = self._count(function, node, present[node])
            self.copies[members.slice[member], node] += 1 if present[node] & bit else -1

    def extra_instances(self, member: int, nodes: Bools) -> Ints:
        """How many more instances each of the nodes would need with the member."""
        members = self._problem.members
        function, bit = int(members.function[member]), self._bit[member]
        present = self._present[function]
        needed = np.full(len(nodes), math.ceil(members.load[member]))
        for node in {*present, *members.origin_loads[member]}:
            if nodes[node]:
                needed[node] = self._count(function, node, present.get(node, 0) | bit)
        return np.asarray((needed - self.instances[function]) * nodes)

    def room(self) -> Floats:
        """What is left of each resource on each node."""
        return np.asarray(self._problem.capacity * LEEWAY - self.instances.T @ self._problem.needs)

    def _count(self, function: int, node: int, present: int) -> int:
        key = function, self._site[node], present
        if key not in self._counts:
            if len(self._counts) > _MOST_REMEMBERED:
                self._counts.clear()
            self._counts[key] = self._grouped(function, node, list(bits(present)))
        return self._counts[key]

    def _grouped(self, function: int, node: int, present: list[int]) -> int:
        if (function, self._site[node]) not in self._loads:
            loads = [self._problem.members.load_at(member, node) for member in self._of_type[function]]
            self._loads[function, self._site[node]] = [*map(math.floor, loads)], *over_one_denominator(loads)
        wholes, all_parts, unit = self._loads[function, self._site[node]]
        parts, barred = [all_parts[i] for i in present], self._conflicts[function]
        conflicts = [sum(1 << k for k, j in enumerate(present) if barred[i] >> j & 1) for i in present]
        if not any(conflicts):
            groups = [(1 << len(present)) - 1]
        elif len(present) <= _MOST_TO_GROUP_EXACTLY:
            groups = Groupings(parts, unit, conflicts).divide((1 << len(present)) - 1)
        else:
            groups = group_greedily(parts, unit, conflicts)
        return sum(wholes[i] for i in present) + sum(-(-sum(parts[k] for k in bits(g)) // unit) for g in groups)
