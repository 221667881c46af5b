"""Routing flows one at a time on the bandwidth that is left."""

from collections.abc import Iterable, Sequence

import numpy as np

from nsdplang.formulation.layout import Path
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Ints


class Router:
    """Holds a path for each routed flow. Its inner loops use lists, which index faster than arrays."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        network, flows = problem.network, problem.flows
        self.paths: list[Path | None] = [None] * flows.count
        self.left: list[float] = (network.bandwidth * LEEWAY).tolist()
        self._rate: list[float] = flows.rate.tolist()
        self._max_delay: list[float] = flows.max_delay.tolist()
        self._max_latency: list[float] = flows.max_latency.tolist()
        self._delay: list[float] = network.delay.tolist()
        self._leaving: list[list[tuple[int, int, float]]] = [[] for _ in range(network.size)]
        for arc, (tail, head) in enumerate(zip(network.tail.tolist(), network.head.tolist(), strict=True)):
            self._leaving[tail].append((arc, head, self._delay[arc]))
        self._delay_to: dict[int, list[float]] = {}
        self._ideal: dict[tuple[int, int], Path | None] = {}
        legs: dict[int, list[int]] = {}
        for flow in np.flatnonzero(flows.is_leg).tolist():
            legs.setdefault(flows.demand[flow], []).append(flow)
        self._legs_beside = {flow: [leg for leg in chain if leg != flow] for chain in legs.values() for flow in chain}
        self._starts: list[int] = []
        self._stops: list[int] = []

    def aim(self, positions: Ints) -> None:
        """Set the positions between which flows are to be routed."""
        self._starts, self._stops = (ends.tolist() for ends in self._problem.flow_ends(positions))

    def assign(self, flow: int, path: Path | None) -> None:
        rate = self._rate[flow]
        for arc in self.paths[flow] or ():
            self.left[arc] += rate
        for arc in path or ():
            self.left[arc] -= rate
        self.paths[flow] = path

    def route(self, flows: Iterable[int]) -> int | None:
        """Route the flows, heaviest first, and return the first that finds no path."""
        kept = self._problem.flows.kept
        for flow in sorted(flows, key=lambda flow: (flow not in kept, -self._rate[flow])):
            path = self.best_path(flow)
            if path is None:
                return flow
            self.assign(flow, path)
        return None

    def best_path(self, flow: int, on_empty_network: bool = False) -> Path | None:
        """The path of fewest hops that meets the flow's limits."""
        ends = self._starts[flow], self._stops[flow]
        if ends[0] == ends[1]:
            return ()
        left = self._problem.network.bandwidth.tolist() if on_empty_network else self.left
        if (kept := self._problem.flows.kept.get(flow)) is not None:
            return kept if self.fits(flow, kept, left) else None
        if ends not in self._ideal:
            self._ideal[ends] = self._search(*ends, 0, np.inf, [0.0] * len(left))
        ideal = self._ideal[ends]
        if ideal is None or self.fits(flow, ideal, left):
            return ideal
        return self._search(*ends, self._rate[flow], self._delay_allowed(flow), left)

    def fits(self, flow: int, path: Path, left: Sequence[float]) -> bool:
        rate = self._rate[flow]
        return all(left[arc] >= rate for arc in path) and self._delay_of(path) <= self._delay_allowed(flow)

    def _delay_of(self, path: Path) -> float:
        return sum([self._delay[arc] for arc in path])

    def _delay_allowed(self, flow: int) -> float:
        """A leg must leave the other legs of its demand their paths, or else their least delays."""
        latency = self._max_latency[flow] * LEEWAY
        if latency < np.inf:
            for leg in self._legs_beside[flow]:
                if (path := self.paths[leg]) is None:
                    latency -= self._least_delays(self._stops[leg])[self._starts[leg]]
                elif path:
                    latency -= self._delay_of(path)
        return min(latency, self._max_delay[flow] * LEEWAY)

    def _least_delays(self, stop: int) -> list[float]:
        if stop not in self._delay_to:
            self._delay_to[stop] = self._problem.network.delay_to(np.array([stop])).tolist()
        return self._delay_to[stop]

    def _search(self, start: int, stop: int, rate: float, limit: float, left: Sequence[float]) -> Path | None:
        """Breadth first, returning to a node only with less delay than before."""
        remaining = self._least_delays(stop)
        fastest = {start: 0.0}
        layer: dict[int, tuple[float, Path]] = {start: (0.0, ())}
        while layer and stop not in layer:
            following = {}
            for node, (so_far, path) in layer.items():
                for arc, head, delay in self._leaving[node]:
                    total = so_far + delay
                    if left[arc] >= rate and total < fastest.get(head, np.inf) and total + remaining[head] <= limit:
                        fastest[head] = total
                        following[head] = total, (*path, arc)
            layer = following
        return layer[stop][1] if layer else None
