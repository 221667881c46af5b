"""Where each node is drawn: by its coordinates where they are known, else by its place in the network.

A point is a complex number: x to the right, y downwards, in pixels.
"""

from cmath import phase, rect
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import product
from math import cos, floor, pi, radians, sqrt
from typing import Literal

import numpy as np

from nsdplang.spec import Spec
from nsdplang.views.map.geometry import Box, box_round
from nsdplang.views.map.schematic import Neighbours, by_delay, columns, layers_of, rings, waves

_MOST_IN_A_COLUMN = 28  # a longer column no longer fits a page, but the same layer does as a ring
_MOST_NAMED = 200  # more nodes than this cannot all have a name on one page
_LARGEST = 960, 1040
_GOLDEN_ANGLE = pi * (3 - sqrt(5))
_KM_PER_DEGREE = 111.2
_ORDER = {"core": 0, "app": 1, "access": 2}


@dataclass(frozen=True)
class Layout:
    style: Literal["map", "delays", "columns", "rings"]
    points: Mapping[str, complex]
    frame: Box | None = None  # the part to show, if not all
    size: float = 1  # of symbols and lines, as a share of their full size
    crowded: bool = False
    rim: frozenset[str] = frozenset()  # the nodes of the outermost ring
    km_per_pixel: float | None = None


def lay_out(spec: Spec, used: Collection[str] = (), hubs: Mapping[str, str] | None = None) -> Layout:
    """A map is fitted to the `used` nodes, and a site without coordinates goes beside its hub."""
    linked: dict[str, dict[str, None]] = {name: {} for name in spec.node}
    for arc in spec.arcs:
        linked[arc.source][arc.target] = linked[arc.target][arc.source] = None
    neighbours = {name: list(others) for name, others in linked.items()}
    known = {node.name: node.position for node in spec.nodes if node.position is not None}
    if len(set(known.values())) > 1 and 2 * len(known) >= sum(node.kind == "core" for node in spec.nodes):
        fitted = [name for name in known if name in used]
        reached = len(fitted) + sum(map(len, waves(fitted, _among(used, neighbours))))
        if reached < len(used) or len({known[name] for name in fitted}) < 2:
            fitted = list(known)
        return _fitted(spec, "map", *_projected(known, fitted), fitted, neighbours, hubs or {}, used)
    if len(spec.nodes) > _MOST_NAMED:
        spots = by_delay(spec)
        return _fitted(spec, "delays", spots, None, list(spots), neighbours, hubs or {}, spec.node)
    layers = layers_of(spec, neighbours)
    if max(map(len, layers), default=0) <= _MOST_IN_A_COLUMN:
        return Layout("columns", columns(layers, neighbours))
    return Layout("rings", rings(layers, neighbours), rim=frozenset(layers[0]))


def _among(names: Collection[str], neighbours: Neighbours) -> Neighbours:
    return {name: [other for other in neighbours[name] if other in names and name in names] for name in neighbours}


def _projected(known: Mapping[str, tuple[float, float]], fitted: list[str]) -> tuple[dict[str, complex], float | None]:
    """Points with north up and true angles in the fitted part, and the kilometres in one unit."""
    xs, ys = np.array(list(known.values())).T
    km = None
    if abs(xs).max() <= 180 and abs(ys).max() <= 90:
        if np.ptp(xs % 360) < np.ptp(xs) - 1:  # the network straddles the date line
            xs = xs % 360
        latitudes = [known[name][1] for name in fitted]
        xs, km = xs * max(0.1, cos(radians((min(latitudes) + max(latitudes)) / 2))), _KM_PER_DEGREE
    return dict(zip(known, map(complex, xs, -ys), strict=True)), km


def _fitted(
    spec: Spec,
    style: Literal["map", "delays"],
    spots: Mapping[str, complex],
    km: float | None,
    fitted: list[str],
    neighbours: Neighbours,
    hubs: Mapping[str, str],
    used: Collection[str],
) -> Layout:
    core = box_round(spots[name] for name in fitted)
    count = sum(map(core.holds, spots.values())) + len(spec.nodes) - len(spots)
    crowded, size = count > _MOST_NAMED, min(1, max(0.26, (25 / max(1, count)) ** 0.3))
    width, height = (min(most, max(480, 110 * sqrt(count))) for most in _LARGEST)
    scale = 1 / (max(core.width / width, core.height / height) or 1)
    wanted = {name: (spot - core.centre) * scale for name, spot in spots.items()}
    # Where there is room, a hidden node steps aside. On a crowded map, zooming parts all but equal points.
    ground = _Ground(gap=24 * size)
    for name in sorted(wanted, key=lambda name: (_ORDER[spec.node[name].kind], name not in used)):
        ground.put(name, wanted[name], may_overlap=crowded and style == "map")
    # The used part comes first, so that a far and unused neighbour draws none of it out of the frame.
    for linked in (_among(used, neighbours), neighbours):
        for name in (name for wave in waves(list(ground.points), linked) for name in wave):
            beside = [ground.points[other] for other in linked[name] if other in ground.points]
            hub = hubs.get(name, name)
            middle = ground.points[hub] if hub in ground.points and hub in used else sum(beside) / len(beside)
            ground.put(name, middle, may_overlap=False, apart=0.6 if crowded else 2)
    for name in spec.node:
        if name not in ground.points:  # linked to nothing that has a place
            ground.put(name, 1j * (core.height * scale / 2 + 60), may_overlap=False)
    points = {name: ground.points[name] for name in spec.node}
    near = Box(0, core.width * scale, core.height * scale).grown(12, 12)
    everything = used or spec.node
    frame = box_round(point for name, point in points.items() if name in everything or near.holds(point))
    frame = frame.grown(max(70, (760 - frame.width) / 2), max(30, (320 - frame.height) / 2))
    return Layout(style, points, frame, size, crowded, km_per_pixel=km and km / scale)


class _Ground:
    """Points that are given out one by one. A point once given never moves."""

    def __init__(self, gap: float) -> None:
        self.points: dict[str, complex] = {}
        self._gap = gap
        self._cells: dict[tuple[int, int], list[complex]] = defaultdict(list)
        self._turns: dict[complex, int] = {}  # how far the spiral round each point has been searched

    def put(self, name: str, wanted: complex, *, may_overlap: bool, apart: float = 1) -> None:
        """At the wanted point if it is free, else at a free one near it; a first step keeps its bearing."""
        point, gap = wanted, self._gap * min(1, apart)
        if may_overlap and wanted in self._turns:
            gap /= 4
        if not may_overlap or wanted in self._turns:
            turn = self._turns.get(wanted, 0)
            if (other := self._in_the_way(point, gap)) is not None and other != wanted:
                point = other + rect(gap * 1.01, phase(wanted - other))
            while self._in_the_way(point, gap) is not None:
                turn += 1
                point = wanted + rect(gap * (max(1, apart) - 0.5 + 0.4 * sqrt(turn)), turn * _GOLDEN_ANGLE)
            self._turns[wanted] = turn
        self._turns.setdefault(wanted, 0)
        self.points[name] = point
        self._cells[self._cell(point)].append(point)

    def _cell(self, point: complex) -> tuple[int, int]:
        return floor(point.real / self._gap), floor(point.imag / self._gap)

    def _in_the_way(self, point: complex, gap: float) -> complex | None:
        x, y = self._cell(point)
        near = (other for cell in product((x - 1, x, x + 1), (y - 1, y, y + 1)) for other in self._cells.get(cell, ()))
        return next((other for other in near if abs(other - point) < gap), None)
