"""Cities on a backbone, each with rings of aggregation sites, and cell sites around those."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from nsdplang.generator.dice import Dice
from nsdplang.generator.network import Layer, Map, Path, Reach

_MOST_ON_A_RING = 5
_FARTHEST_SECOND_HOME_KM = 30


class Country:
    def __init__(self, count: int, dice: Dice) -> None:
        cities = min(round(0.8 * math.sqrt(count)), count // 3)
        self._map = Map(dice)
        self.cities = self._map.core_grid(cities)
        self.city_of = {city: city for city in self.cities}
        self.home: dict[str, str] = {}  # of each cell site
        self.bare: set[str] = set()  # cell sites with no room for a server
        self._sites_of: dict[str, list[str]] = {city: [] for city in self.cities}
        homes = self._add_rings(count // 10)
        self.edges = {city: self._add_app("edge", city) for city in dice.shuffled(self.cities)[: cities // 2]}
        clouds = [self._add_app("cloud", city) for city in dice.shuffled(self.cities)[: 1 + cities // 10]]
        self._add_sites(homes, count - len(self._map.layers), dice)
        self.network = self._map.network()
        self.sites = list(self.home)
        self.nearest_cloud = {city: self._map.nearest(city, clouds) for city in self.cities}

        # No flow of the known design enters a cell site, so searches need not visit them.
        onward = {
            name: {other: delay for other, delay in neighbours.items() if other not in self.home}
            for name, neighbours in self.network.neighbours.items()
        }
        self._transit = replace(self.network, neighbours=onward)
        self._searches: dict[str, tuple[Iterator[tuple[str, Reach]], dict[str, Reach]]] = {}
        self._detours: dict[Path, Path] = {}

    def way(self, start: str, end: str) -> Path:
        if start not in self._searches:
            self._searches[start] = self._transit.outwards(start), {}
        search, found = self._searches[start]
        while end not in found:
            found.update([next(search)])
        return found[end].path

    def detour(self, path: Path) -> Path:
        """The fastest way between the same ends that shares as few links as it can."""
        if path not in self._detours:
            shunned = {hop for hop in [*pairwise(path), *pairwise(path[::-1])] if not self.is_tail(*hop)}
            search = self._transit.outwards(path[0], shunned)
            self._detours[path] = next(reach.path for name, reach in search if name == path[-1])
        return self._detours[path]

    def sites_around(self, city: str, least: int) -> list[str]:
        """The cell sites of this city, and of the nearest others while they are too few."""
        found: list[str] = []
        for other in sorted(self.cities, key=lambda other: self.distance(city, other)):
            found += self._sites_of[other] if len(found) < least else []
        return found

    def microseconds(self, path: Path) -> int:
        return sum(self.network.neighbours[one][other] for one, other in pairwise(path))

    def is_tail(self, one: str, other: str) -> bool:
        """Whether this link is all that one of its ends has."""
        return min(len(self.network.neighbours[one]), len(self.network.neighbours[other])) == 1

    def distance(self, one: str, other: str) -> float:
        return self._map.distance(one, other)

    def _add_rings(self, count: int) -> list[Sequence[str]]:
        """Each ring runs from its city and back. A city with none is the home of its own cell sites."""
        rings: list[Sequence[str]] = []
        for index, city in enumerate(self.cities):
            circle = self._map.circle(city, len(range(index, count, len(self.cities))))
            self.city_of |= dict.fromkeys(circle, city)
            parts = max(1, math.ceil(len(circle) / _MOST_ON_A_RING))
            for part in range(parts):
                ring = circle[part * len(circle) // parts : (part + 1) * len(circle) // parts]
                for one, other in pairwise([city, *ring, city]):
                    self._map.link(one, other)
                rings.append([city, *ring])
        return rings

    def _add_app(self, layer: Layer, city: str) -> str:
        app = self._map.add(layer, self._map.near(city, 1, 3))
        self._map.link(city, app)
        return app

    def _add_sites(self, rings: Sequence[Sequence[str]], count: int, dice: Dice) -> None:
        homes = [(home, ring) for ring in rings for home in ring[1:] or ring]
        crowds = [dice.uniform(0.4, 1.6) for _ in homes]
        totals = list(accumulate(crowds))
        for index in range(count):
            home, ring = homes[bisect(totals, (index + 0.5) / count * totals[-1])]
            site = self._map.add("site", self._map.near(home, 2, 14))
            self._map.link(site, home)
            self.home[site], self.city_of[site] = home, ring[0]
            self._sites_of[ring[0]].append(site)
            second = self._map.nearest(site, [other for other in ring if other != home] or ring)
            if dice.chance(0.25) and second != home and self.distance(site, second) < _FARTHEST_SECOND_HOME_KM:
                self._map.link(site, second)
            elif dice.chance(0.6):
                self.bare.add(site)
