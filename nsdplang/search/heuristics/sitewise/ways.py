"""Good paths on an empty network, from trees that are grown on demand."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from nsdplang.formulation.layout import Path
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Floats

_MOST_TREE_ENTRIES = 10_000_000  # that one metric remembers


class Way(NamedTuple):
    arcs: Path
    back: Path  # the opposite arcs, for a flow with a downlink
    delay: float
    price: float  # for one Mbps
    back_price: float


NOWHERE = Way((), (), 0.0, 0.0, 0.0)


class Trees:
    """Shortest paths to a node under one set of lengths."""

    def __init__(self, problem: Problem, lengths: Floats) -> None:
        network = problem.network
        graph, arcs = network.graph(lengths)
        self._reversed = graph.T.tocsr()
        self._arc = dict(
            zip(zip(network.tail[arcs].tolist(), network.head[arcs].tolist(), strict=True), arcs.tolist(), strict=True)
        )
        self.toward = lru_cache(maxsize=_MOST_TREE_ENTRIES // max(network.size, 1))(self._toward)

    def _toward(self, stop: int) -> tuple[memoryview, memoryview]:
        """For each node, its distance and the next node."""
        distances, following = dijkstra(self._reversed, indices=[stop], return_predecessors=True)
        return distances[0].data, following[0].data

    def path(self, start: int, stop: int) -> Path | None:
        following, arcs = self.toward(stop)[1], []
        while start != stop:
            if (step := following[start]) < 0:
                return None
            arcs.append(self._arc[start, step])
            start = step
        return tuple(arcs)


class Metric:
    """How flows of one kind weigh the arcs, and their cheapest and fastest ways."""

    def __init__(self, problem: Problem, two_way: bool, lengths: Floats, fastest: Trees) -> None:
        network = problem.network
        self._two_way, self.fastest = two_way, fastest
        delays = network.two_way_delay if two_way else network.delay
        self.lengths: list[float] = np.where(delays < np.inf, lengths, np.inf).tolist()
        self.cheapest = Trees(problem, np.array(self.lengths))
        self.delays: list[float] = delays.tolist()
        self._opposite: list[int] = network.opposite.tolist() if two_way else []
        self._price: list[float] = network.price.tolist()
        self._known: dict[tuple[int, int], tuple[Way, float] | None] = {}

    def ideal(self, start: int, stop: int) -> tuple[Way, float] | None:
        """The cheapest way, and the least delay of any."""
        try:
            return self._known[start, stop]
        except KeyError:
            path = self.cheapest.path(start, stop)
            found = self._known[start, stop] = (
                None if path is None else (self.way(path), self.fastest.toward(stop)[0][start])
            )
            return found

    def way(self, arcs: Path) -> Way:
        back, price, delays = (
            tuple([self._opposite[arc] for arc in arcs]) if self._two_way else (),
            self._price,
            self.delays,
        )
        return Way(
            arcs, back, sum([delays[a] for a in arcs]), sum([price[a] for a in arcs]), sum([price[a] for a in back])
        )


def metrics(problem: Problem, hop_weight: float, prices: Floats) -> list[Metric]:
    """One for each flow, given each arc's price for one Mbps. Where hops cost too, flows of like rates share one."""
    network, flows = problem.network, problem.flows
    paid = prices[prices > 0]
    kind = np.zeros(flows.count)
    if hop_weight and len(paid):
        balance = ((flows.rate + flows.downlink) * paid.mean() / hop_weight).clip(2.0**-6, 2.0**6)
        kind = 2 * np.round(np.log2(balance) / 2)
    down = flows.downlink.sum() / max((flows.rate + flows.downlink)[flows.two_way].sum(), 1e-300)
    fastest: dict[bool, Trees] = {}
    found: dict[tuple[bool, float], Metric] = {}
    kinds = list(zip(flows.two_way.tolist(), kind.tolist(), strict=True))
    for two_way, power in dict.fromkeys(kinds):
        if two_way not in fastest:
            fastest[two_way] = Trees(problem, network.two_way_delay if two_way else network.delay)
        price = (1 - down) * prices + down * prices[network.opposite] if two_way else prices
        # Even where hops are free, short paths leave bandwidth for others.
        lengths = (
            price / paid.mean() * math.exp2(power) + (1 if hop_weight else 1e-3) if len(paid) else np.ones(len(price))
        )
        found[two_way, power] = Metric(problem, two_way, lengths + 1e-6 * network.delay, fastest[two_way])
    return [found[own] for own in kinds]
