"""Regions on a grid, each with a core site, a ring of aggregation sites and their access sites."""

import heapq
import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from nsdplang.generator.dice import Dice
from nsdplang.spec import Arc, Node, NodeKind

Layer = Literal["du", "site", "agg", "core", "edge", "cloud"]
Path = tuple[str, ...]

_KINDS: Mapping[Layer, NodeKind] = {
    "du": "access",
    "site": "access",
    "agg": "core",
    "core": "core",
    "edge": "app",
    "cloud": "app",
}
_CPU_PRICE_CENTS: Mapping[Layer, tuple[int, int]] = {
    "du": (180, 240),
    "site": (250, 350),
    "agg": (120, 160),
    "core": (80, 110),
}
_REGION_KM = 110
_MICROSECONDS_PER_KM = 5 * 1.3  # ducts run about a third longer than the straight line
_SWITCHING_MICROSECONDS = 10
_FAR = 10**9
_CENTRE = (10.0, 50.0)
_KM_PER_DEGREE = (71.5, 111.2)  # of longitude and latitude, at the centre


@dataclass(frozen=True)
class Reach:
    """The fastest way from a hub to a node: its delay in microseconds, and the nodes on it."""

    microseconds: int
    path: Path


@dataclass(frozen=True)
class Network:
    """Nodes and arcs that have no capacities yet."""

    nodes: tuple[Node, ...]
    arcs: tuple[Arc, ...]
    layers: Mapping[str, Layer]
    neighbours: Mapping[str, Mapping[str, int]]  # microseconds

    def named(self, layer: Layer) -> list[str]:
        return [name for name in self.layers if self.layers[name] == layer]

    def outwards(self, hub: str, shunned: Container[Path] = ()) -> Iterator[tuple[str, Reach]]:
        """Every node, nearest first. A caller that stops early pays only for the hub's surroundings.

        A `shunned` pair of neighbours counts as very far apart.
        """
        queue: list[tuple[int, str, Path]] = [(0, hub, ())]
        seen = set()
        while queue:
            delay, name, before = heapq.heappop(queue)
            if name not in seen:
                seen.add(name)
                path = (*before, name)
                yield name, Reach(delay, path)
                for other, step in self.neighbours[name].items():
                    if other not in seen:
                        heapq.heappush(queue, (delay + step + _FAR * ((name, other) in shunned), other, path))


def lay_out(count: int, dice: Dice) -> Network:
    cores, clouds = max(1, round(count * 0.05)), max(1, round(count * 0.025))
    aggregators, edges = (round(count * 0.17), max(1, round(count * 0.035))) if count >= 6 else (0, 0)
    plan = Map(dice)
    core_sites = plan.core_grid(cores)
    rings = plan.aggregation_rings(core_sites, aggregators)
    plan.access_sites([ring for ring in rings if ring] or [core_sites], count - len(plan.layers) - edges - clouds)
    for site in dice.shuffled(site for ring in rings for site in ring)[:edges]:
        plan.link(site, plan.add("edge", plan.near(site, 1, 2)))
    for site in dice.shuffled(core_sites)[:clouds]:
        plan.link(site, plan.add("cloud", plan.near(site, 2, 6)))
    return plan.network()


class Map:
    """A network while it is drawn."""

    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.layers: dict[str, Layer] = {}
        self.points: dict[str, tuple[float, float]] = {}  # km from the centre
        self.counts: dict[Layer, int] = defaultdict(int)
        self.neighbours: dict[str, dict[str, int]] = defaultdict(dict)
        self.arcs: list[Arc] = []

    def add(self, layer: Layer, point: tuple[float, float]) -> str:
        self.counts[layer] += 1
        name = f"{layer}{self.counts[layer]}"
        self.layers[name], self.points[name] = layer, point
        return name

    def near(self, site: str, least: float, most: float) -> tuple[float, float]:
        while True:
            east, north = self.dice.uniform(-most, most), self.dice.uniform(-most, most)
            if least**2 <= east * east + north * north <= most**2:
                return self.points[site][0] + east, self.points[site][1] + north

    def distance(self, one: str, other: str) -> float:
        return math.dist(self.points[one], self.points[other])

    def link(self, one: str, other: str) -> None:
        if one != other and other not in self.neighbours[one]:
            delay = _SWITCHING_MICROSECONDS + round(self.distance(one, other) * _MICROSECONDS_PER_KM)
            for source, target in [(one, other), (other, one)]:
                self.neighbours[source][target] = delay
                self.arcs.append(Arc(source, target, Fraction(delay, 10**6)))

    def core_grid(self, count: int) -> list[str]:
        width = math.isqrt(count - 1) + 1
        sites: list[str] = []
        for index in range(count):
            row, column = divmod(index, width)
            east, north = (at - (width - 1) / 2 + self.dice.uniform(-0.2, 0.2) for at in (column, row))
            site = self.add("core", (east * _REGION_KM, north * _REGION_KM))
            if column:
                self.link(sites[index - 1], site)
            if row:
                self.link(sites[index - width], site)
            # The last site gets a diagonal if it would otherwise hang on one link.
            if row and column + 1 < width and (self.dice.chance(0.3) or (not column and index == count - 1)):
                self.link(sites[index - width + 1], site)
            sites.append(site)
        return sites

    def circle(self, core: str, count: int) -> list[str]:
        """New aggregation sites, in their order around the core site."""
        east, north = self.points[core]
        points = [self.near(core, 15, 42) for _ in range(count)]
        points.sort(key=lambda point: math.atan2(point[1] - north, point[0] - east))
        return [self.add("agg", point) for point in points]

    def aggregation_rings(self, cores: Sequence[str], count: int) -> list[list[str]]:
        rings = []
        for index, core in enumerate(cores):
            ring = self.circle(core, len(range(index, count, len(cores))))
            other_cores = [name for name in self.neighbours[core] if self.layers[name] == "core"]
            for site in ring:
                self.link(site, core)
                if other_cores and self.dice.chance(0.3):
                    self.link(site, self.nearest(site, other_cores))
            for one, other in pairwise([*ring, *ring[:1]]):
                self.link(one, other)
            rings.append(ring)
        return rings

    def access_sites(self, rings: Sequence[Sequence[str]], count: int) -> None:
        homes = [(home, ring) for ring in rings for home in ring]
        for index in range(count):
            home, ring = homes[index * len(homes) // count]
            site = self.add("du", self.near(home, 2, 14))
            self.link(site, home)
            if len(ring) > 1 and self.dice.chance(0.35):
                self.link(site, self.nearest(site, [other for other in ring if other != home]))

    def network(self) -> Network:
        names = [name for layer in _KINDS for name in self.layers if self.layers[name] == layer]
        return Network(tuple(map(self._node, names)), tuple(self.arcs), self.layers, self.neighbours)

    def nearest(self, site: str, choices: Sequence[str]) -> str:
        return min(choices, key=lambda choice: self.distance(site, choice))

    def _node(self, name: str) -> Node:
        layer = self.layers[name]
        axes = zip(_CENTRE, self.points[name], _KM_PER_DEGREE, strict=True)
        longitude, latitude = (round(centre + km / scale, 3) for centre, km, scale in axes)
        cents = _CPU_PRICE_CENTS.get(layer)
        prices = {"cpu": Fraction(self.dice.whole(*cents), 100)} if cents else {}
        return Node(name, _KINDS[layer], prices=prices, position=(longitude, latitude))
