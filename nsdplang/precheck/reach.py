"""The core and app nodes that are near enough to host a site's functions."""

import heapq
from collections.abc import Collection
from fractions import Fraction
from itertools import pairwise

from nsdplang.precheck.graph import Graph, whole
from nsdplang.precheck.paths import processing_delay
from nsdplang.spec import Slice, Spec

Hosts = frozenset[str] | None  # None where any might do

_WIDEST = 250  # nodes passed, beyond which a search shows nothing local
_MOST_FAILURES = 8  # such searches for one limit of a slice, before its other sites are taken to be alike


class Reach:
    """Searches pass `most_steps` nodes in all. What is left unsearched counts as within reach."""

    def __init__(self, spec: Spec, graph: Graph, central: Collection[str], most_steps: int) -> None:
        self._spec, self._graph, self._central, self._steps = spec, graph, central, most_steps
        self._found: dict[tuple[str, int, str | None], Hosts] = {}
        self._failures: dict[tuple[str, int], int] = {}

    def hosts(self, item: Slice) -> dict[str, list[Hosts]]:
        """For each site that is confined, the possible central hosts of each function of the chain."""
        radii, found = self._radii(item), dict[str, list[Hosts]]()
        spare = None
        if item.max_latency is not None:
            spare = whole(item.max_latency - processing_delay(self._spec, item), self._graph.unit)
        for demand in item.demands:
            if self._steps <= 0:
                break
            on_the_way = self._within(item, demand.origin, spare, demand.target)
            near = [_both(on_the_way, self._within(item, demand.origin, radius, None)) for radius in radii]
            found[demand.origin] = list(map(_both, near, found.get(demand.origin, near)))
        return found

    def _radii(self, item: Slice) -> list[int | None]:
        """How far from the site each function can be, going by max_delay from the last one that must be there."""
        limits = {(link.source, link.target): link.max_delay for link in item.connections}
        radii: list[int | None] = [None] * len(item.chain)
        total = Fraction(0)
        for index, pair in enumerate(pairwise(item.chain), 1):
            if index >= item.min_split > 0:
                if (limit := limits.get(pair)) is None:
                    break
                total += limit
                radii[index] = whole(total, self._graph.unit)
        return radii

    def _within(self, item: Slice, site: str, ticks: int | None, target: str | None) -> Hosts:
        if ticks is None or self._failures.get((item.name, ticks), 0) >= _MOST_FAILURES:
            return None
        if (site, ticks, target) not in self._found:
            self._found[site, ticks, target] = self._search(site, ticks, target)
        if self._found[site, ticks, target] is None:
            self._failures[item.name, ticks] = self._failures.get((item.name, ticks), 0) + 1
        return self._found[site, ticks, target]

    def _search(self, site: str, most_ticks: int, target: str | None) -> Hosts:
        """The central nodes within so many ticks of the site, or on a way that short to the target."""
        leaving, onward = self._graph.leaving, None if target is None else self._graph.to(target)
        passed, queue, grown = set[str](), [(0, site)], onward.size if onward else 0
        while queue and len(passed) <= _WIDEST:
            ticks, node = heapq.heappop(queue)
            rest = onward.ticks(node) if onward else 0
            if node not in passed and rest is not None and ticks + rest <= most_ticks:
                passed.add(node)
                for near, hop, _ in leaving[node]:
                    is_dead_end = near not in self._central and len(leaving[near]) == 1 and leaving[near][0][0] == node
                    if near not in passed and ticks + hop <= most_ticks and not is_dead_end:
                        heapq.heappush(queue, (ticks + hop, near))
        self._steps -= len(passed) + (onward.size - grown if onward else 0) + 1
        return None if queue else frozenset(node for node in passed if node in self._central)


def _both(one: Hosts, other: Hosts) -> Hosts:
    return other if one is None else one if other is None or other is one else one & other
