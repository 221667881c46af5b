"""The network as lists of neighbours, with delays in whole ticks."""

import heapq
import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from nsdplang.spec import Demand, Spec

Steps = dict[str, list[tuple[str, int, int]]]  # for each node: a neighbour, the ticks of the hop, and its arc


def common_unit(values: Iterable[Fraction]) -> int:
    """The least factor that makes all the values whole. Sums of integers are exact, and far quicker."""
    return math.lcm(*{value.denominator for value in values})


def whole(value: Fraction, unit: int) -> int:
    """Rounded down, unless `unit` was made for the value."""
    return value.numerator * unit // value.denominator


class Tree:
    """Fastest paths to one target. It grows only as far as it is asked about."""

    def __init__(self, entering: Steps, target: str) -> None:
        self._entering = entering
        self._settled: dict[str, tuple[int, str, int, str]] = {}
        self._offered = {target: 0}
        self._queue = [(0, target, -1, target)]  # ticks, node, its next arc, its next node

    @property
    def size(self) -> int:
        return len(self._settled)

    def ticks(self, origin: str) -> int | None:
        settled, offered, queue = self._settled, self._offered, self._queue
        while origin not in settled and queue:
            entry = heapq.heappop(queue)
            ticks, node = entry[0], entry[1]
            if node not in settled:
                settled[node] = entry
                for source, hop, arc in self._entering[node]:
                    if source not in offered or ticks + hop < offered[source]:
                        offered[source] = ticks + hop
                        heapq.heappush(queue, (ticks + hop, source, arc, node))
        return settled[origin][0] if origin in settled else None

    def arcs(self, origin: str) -> list[int]:
        """Of a node that `ticks` has found."""
        arcs, entry = [], self._settled[origin]
        while entry[2] >= 0:
            arcs.append(entry[2])
            entry = self._settled[entry[3]]
        return arcs


class Graph:
    """With `two_way`, the network as a demand with a downlink sees it: paired arcs, at the greater delay."""

    def __init__(self, spec: Spec, *, two_way: bool = False) -> None:
        self._spec = spec
        self.unit = common_unit(arc.delay for arc in spec.arcs)
        ticks = [whole(arc.delay, self.unit) for arc in spec.arcs]
        self.entering: Steps = {node.name: [] for node in spec.nodes}
        self.leaving: Steps = {node.name: [] for node in spec.nodes}
        for index, arc in enumerate(spec.arcs):
            if (back := spec.opposite[index] if two_way else index) is not None:
                hop = max(ticks[index], ticks[back])
                self.entering[arc.target].append((arc.source, hop, index))
                self.leaving[arc.source].append((arc.target, hop, index))
        self._trees: dict[str, Tree] = {}

    def to(self, target: str) -> Tree:
        if target not in self._trees:
            self._trees[target] = Tree(self.entering, target)
        return self._trees[target]

    def of(self, demand: Demand) -> "Graph":
        """The network as this demand sees it."""
        return self._two_way if demand.downlink else self

    @cached_property
    def _two_way(self) -> "Graph":
        if all(_ends(self.entering[node]) == _ends(steps) for node, steps in self.leaving.items()):
            return self  # a lower bound on every delay, and exact unless parallel one-way arcs pair up crosswise
        return Graph(self._spec, two_way=True)


def _ends(steps: list[tuple[str, int, int]]) -> list[tuple[str, int]]:
    return [step[:2] for step in steps]
