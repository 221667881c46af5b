"""A path for one flow on the bandwidth that is left, and a backup if it is protected."""

import heapq
import math
from collections.abc import Container, Mapping

from nsdplang.formulation.layout import Path
from nsdplang.formulation.problem import Problem
from nsdplang.search.heuristics.sitewise.traffic import Traffic
from nsdplang.search.heuristics.sitewise.ways import NOWHERE, Metric, Way, metrics
from nsdplang.sparse.model import Floats

_MOST_LABELS = 400  # of one search, beyond what the path itself takes; a longer detour is not worth its price


class Routing:
    """`labels` counts the work of the searches."""

    def __init__(self, problem: Problem, traffic: Traffic, weights: Mapping[str, float]) -> None:
        network, spec = problem.network, problem.spec
        self._traffic, self._flows, self._weights = traffic, problem.flows, weights
        self._problem = problem
        self.metric = self.cheapest = self.cautious = self.surcharged(0)
        self.protected: list[bool] = problem.flows.protected.tolist()
        self.labels = 0
        self.patience = 1  # times the usual number of labels
        self.gave_up = False  # set when a search runs out of labels
        self.full_arcs: set[int] = set()  # those that turned searches back
        self._buys = not problem.offers.is_node.all()
        self._price: list[float] = network.price.tolist()
        self._opposite: list[int] = network.opposite.tolist()
        dead_end = network.dead_ends().tolist()
        self._leaving: list[list[tuple[int, int]]] = [[] for _ in range(network.size)]
        self._last_hops: dict[int, list[tuple[int, int]]] = {}  # into each dead end, which only its own flows enter
        for arc, (tail, head) in enumerate(zip(network.tail.tolist(), network.head.tolist(), strict=True)):
            if dead_end[head]:
                self._last_hops.setdefault(head, []).append((tail, arc))
            else:
                self._leaving[tail].append((arc, head))
        self._fails_with: list[tuple[int, ...]] = []
        if any(self.protected):
            under = {
                name: [arc for own in spec.links if name in own.risks for arc in own.arcs]
                for name in network.risk_names
            }
            for link in (spec.links[index] for index in spec.link_of):
                self._fails_with.append(
                    (*(() if link.safe else link.arcs), *(arc for name in link.risks for arc in under[name]))
                )
        self._backups: dict[tuple[Metric, Path], Way | None] = {}

    def surcharged(self, surcharges: Floats | float) -> list[Metric]:
        """Metrics to put in `metric`, which keep flows off the arcs that others will need."""
        problem = self._problem
        return metrics(problem, self._weights["hops"], self._weights["transport"] * problem.network.price + surcharges)

    def lay(
        self, flow: int, start: int, stop: int, ideal: Way, limit: float, wished: tuple[Way, Way] | None
    ) -> tuple[Way, Way] | None:
        """Load the links with a path and a backup within the limit on delay, and return them."""
        traffic, kept = self._traffic, self._flows.kept
        if wished is not None and self._grant(flow, wished, limit):
            return wished
        way: Way | None = ideal
        if kept and flow in kept:
            way = self._kept(flow, kept[flow], limit)
        elif ideal.delay > limit or not traffic.fits(flow, ideal):
            way = self._search(flow, start, stop, limit, ())
        if way is None:
            return None
        traffic.shift(flow, way, 1)
        if not self.protected[flow]:
            return way, NOWHERE
        # The best path may cut off every backup, so others are tried, each without one of its arcs.
        for barred in (None, *(() if flow in kept else [arc for arc in way.arcs if self._fails_with[arc]])):
            if barred is not None:
                if (way := self._search(flow, start, stop, limit, (barred,))) is None:
                    continue
                traffic.shift(flow, way, 1)
            assert way is not None
            if (backup := self._backup(flow, start, stop, limit, way)) is not None:
                traffic.shift(flow, backup, 1)
                return way, backup
            traffic.shift(flow, way, -1)
        return None

    def _grant(self, flow: int, wished: tuple[Way, Way], limit: float) -> bool:
        for done, way in enumerate(wished):
            if way.delay > limit or any(self._upgrade(flow, arc) == math.inf for arc in way.arcs):
                self._traffic.shift(flow, wished[0] if done else NOWHERE, -1)
                return False
            self._traffic.shift(flow, way, 1)
        return True

    def _kept(self, flow: int, arcs: Path, limit: float) -> Way | None:
        way = self.metric[flow].way(arcs)
        return way if way.delay <= limit and all(self._upgrade(flow, arc) < math.inf for arc in arcs) else None

    def _backup(self, flow: int, start: int, stop: int, limit: float, way: Way) -> Way | None:
        if flow in self._flows.kept_backups:
            return self._kept(flow, self._flows.kept_backups[flow], limit)
        key = self.metric[flow], way.arcs
        if key not in self._backups:
            self._backups[key] = self._search(flow, start, stop, math.inf, self._at_risk(way), on_empty_network=True)
        known = self._backups[key]
        if known is None or (known.delay <= limit and self._traffic.fits(flow, known)):
            return known
        return self._search(flow, start, stop, limit, self._at_risk(way))

    def _at_risk(self, way: Way) -> set[int]:
        return {other for arc in way.arcs for other in self._fails_with[arc]}

    def _upgrade(self, flow: int, arc: int) -> float:
        traffic = self._traffic
        short = traffic.rate[flow] - traffic.spare[arc]
        if down := traffic.downlink[flow]:
            short = max(short, down - traffic.spare[self._opposite[arc]])
        return traffic.upgrade_price(arc, short) if short > 0 else 0.0

    def _search(
        self, flow: int, start: int, stop: int, limit: float, barred: Container[int], on_empty_network: bool = False
    ) -> Way | None:
        """A*, returning to a node only with less delay than before."""
        traffic, metric, opposite = self._traffic, self.metric[flow], self._opposite
        to_pay, to_wait = metric.cheapest.toward(stop)[0], metric.fastest.toward(stop)[0]
        lengths, delays, spare, leaving = metric.lengths, metric.delays, traffic.spare, self._leaving
        up, down = (-math.inf, 0.0) if on_empty_network else (traffic.rate[flow], traffic.downlink[flow])
        last_hops = self._last_hops.get(stop, ())
        per_price = self._length_of_investment(flow, metric, start, stop) if self._buys else 0.0
        fastest: dict[int, float] = {}
        queue: list[tuple[float, float, float, int, Path]] = [(0.0, 0.0, 0.0, start, ())]
        for _ in range(_MOST_LABELS * (100 if on_empty_network else self.patience)):
            if not queue:
                return None
            self.labels += 1
            _, paid, waited, node, path = heapq.heappop(queue)
            if node == stop:
                return metric.way(path)
            if node in fastest and (limit == math.inf or waited >= fastest[node]):
                continue
            fastest[node] = waited
            for arc, head in (
                leaving[node] + [(arc, stop) for tail, arc in last_hops if tail == node] if last_hops else leaving[node]
            ):
                delay, length = waited + delays[arc], paid + lengths[arc]
                if delay + to_wait[head] > limit or delay >= fastest.get(head, math.inf) or arc in barred:
                    continue
                if spare[arc] < up or (down and spare[opposite[arc]] < down):
                    self.full_arcs.add(arc)
                    if not per_price:
                        continue
                    length += per_price * self._upgrade(flow, arc)
                if (hope := length + to_pay[head]) < math.inf:
                    heapq.heappush(queue, (hope, length, delay, head, (*path, arc)))
        self.gave_up = True
        return None

    def _length_of_investment(self, flow: int, metric: Metric, start: int, stop: int) -> float:
        """In the metric's units, from what the ideal way costs and measures. Later flows will share a module."""
        ideal, traffic, weights = metric.ideal(start, stop), self._traffic, self._weights
        if ideal is None:
            return 1.0
        cost = traffic.cost(flow, ideal[0], weights)
        worth = (
            weights["investment"] * metric.cheapest.toward(stop)[0][start] / cost
            if cost
            else 1e3 * weights["investment"]
        )
        return max(worth, 1e-9)
