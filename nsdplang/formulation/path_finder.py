"""The few shortest paths between two nodes, each with a backup if asked."""

import math
from collections.abc import Container
from functools import cached_property
from heapq import heappop, heappush

import numpy as np
from scipy.sparse.csgraph import dijkstra

from nsdplang.formulation.layout import Path
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Floats

Routed = tuple[Path, Path]  # a path, and its backup or ()

_STEPS_TO_FIRST_PATH = 1_000  # partial paths that are extended, beside one for each node
_STEPS_PER_FURTHER_PATH = 30


class PathFinder:
    """Best-first search over simple paths. Calls with the same end should follow each other.

    `is_complete` holds for as long as every answer had all the paths that there are.
    """

    def __init__(self, problem: Problem, lengths: Floats) -> None:
        self._problem = problem
        network = problem.network
        self._lengths: list[float] = lengths.tolist()
        self._backward = network.graph(lengths)[0].T.tocsr()
        self._head: list[int] = network.head.tolist()
        self._onward: list[list[int]] = [[] for _ in range(network.size)]  # arcs, but for those into dead ends
        self._into_dead_end: dict[tuple[int, int], list[int]] = {}
        is_dead_end = network.dead_ends()
        for arc in np.flatnonzero(lengths < np.inf).tolist():
            tail, head = int(network.tail[arc]), self._head[arc]
            arcs = self._into_dead_end.setdefault((tail, head), []) if is_dead_end[head] else self._onward[tail]
            arcs.append(arc)
        self._end = -1
        self._to_end: list[float] = []
        self.is_complete = True

    def routes(self, start: int, end: int, count: int, protected: bool) -> list[Routed]:
        """Shortest first. A path and its backup are interchangeable, so each two come in one order only."""
        paths = self.paths(start, end, count)
        if not protected or start == end:
            return [(path, ()) for path in paths]
        pairs = {
            in_order(path, backup) for path in paths for backup in self.paths(start, end, count, self.at_risk(path))
        }
        self.is_complete &= len(pairs) <= count
        return sorted(pairs, key=lambda pair: (sum(self._lengths[arc] for arc in pair[0] + pair[1]), pair))[:count]

    def paths(self, start: int, end: int, count: int, barred: Container[int] = ()) -> list[Path]:
        if start == end:
            return [()]
        to_end, head, lengths = self._distances_to(end), self._head, self._lengths
        found: list[Path] = []
        visits: dict[int, int] = {}
        steps_left = _STEPS_TO_FIRST_PATH + len(to_end)
        queue: list[tuple[float, float, Path, tuple[int, ...]]] = [(to_end[start], 0.0, (), (start,))]
        while queue and steps_left and len(found) < count:
            _, length, path, nodes = heappop(queue)
            node = nodes[-1]
            if node == end:
                found.append(path)
                steps_left = _STEPS_PER_FURTHER_PATH * count
                continue
            visits[node] = visits.get(node, 0) + 1
            if visits[node] > count:  # which keeps the work polynomial
                self.is_complete = False
                continue
            steps_left -= 1
            for arc in (*self._onward[node], *self._into_dead_end.get((node, end), ())):
                following = head[arc]
                if following not in nodes and arc not in barred and to_end[following] < math.inf:
                    longer = length + lengths[arc]
                    heappush(queue, (longer + to_end[following], longer, (*path, arc), (*nodes, following)))
        self.is_complete &= not queue
        return found

    def at_risk(self, path: Path) -> set[int]:
        """The arcs that a backup of the path may not take."""
        spec = self._problem.spec
        arcs: set[int] = set()
        for link in (spec.links[spec.link_of[arc]] for arc in path):
            if not link.safe:
                arcs.update(link.arcs)
            for risk in link.risks:
                arcs.update(self._arcs_of_risk[risk])
        return arcs

    @cached_property
    def _arcs_of_risk(self) -> dict[str, list[int]]:
        arcs: dict[str, list[int]] = {}
        for link in self._problem.spec.links:
            for risk in link.risks:
                arcs.setdefault(risk, []).extend(link.arcs)
        return arcs

    def _distances_to(self, end: int) -> list[float]:
        if end != self._end:
            self._end = end
            self._to_end = dijkstra(self._backward, indices=[end])[0].tolist()
        return self._to_end


def in_order(path: Path, backup: Path) -> Routed:
    return (backup, path) if backup and backup < path else (path, backup)
