"""Where each node is drawn: by coordinates where they are known, else in layers from access to app.

A point is a complex number: x to the right, y downwards, in pixels.
"""

from cmath import phase, rect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import cos, pi, radians, sqrt, tau
from statistics import fmean
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from nsdplang.spec import Spec

Neighbours = Mapping[str, Sequence[str]]

_MOST_IN_A_COLUMN = 28  # a longer column no longer fits a page, but the same layer does as a ring
_MOST_CORE_LAYERS = 6
_ROOM_HEIGHT = 44  # what a node on a map keeps for itself and its name
_GOLDEN_ANGLE = pi * (3 - sqrt(5))


@dataclass(frozen=True)
class Layout:
    style: Literal["map", "columns", "rings"]
    points: Mapping[str, complex]
    rim: frozenset[str] = frozenset()  # the nodes of the outermost ring


def lay_out(spec: Spec) -> Layout:
    linked: dict[str, dict[str, None]] = {name: {} for name in spec.node}
    for arc in spec.arcs:
        linked[arc.source][arc.target] = linked[arc.target][arc.source] = None
    neighbours = {name: list(others) for name, others in linked.items()}
    known = {node.name: node.position for node in spec.nodes if node.position is not None}
    cores = sum(node.kind == "core" for node in spec.nodes)
    if len(set(known.values())) > 1 and 2 * len(known) >= cores:
        return Layout("map", _map(known, neighbours))
    layers = _layers(spec, neighbours)
    if max(map(len, layers), default=0) <= _MOST_IN_A_COLUMN:
        return Layout("columns", _columns(layers, neighbours))
    return Layout("rings", _rings(layers, neighbours), frozenset(layers[0]))


def _waves(first: Sequence[str], neighbours: Neighbours) -> Iterator[list[str]]:
    """The nodes one hop from `first`, then those two hops away, and so on."""
    seen, wave = set(first), list(first)
    while wave := list(dict.fromkeys(v for u in wave for v in neighbours[u] if v not in seen)):
        seen.update(wave)
        yield wave


def _map(known: Mapping[str, tuple[float, float]], neighbours: Neighbours) -> dict[str, complex]:
    xs, ys = np.array(list(known.values())).T
    if abs(xs).max() <= 180 and abs(ys).max() <= 90:
        if np.ptp(xs % 360) < np.ptp(xs) - 1:  # the network straddles the date line
            xs = xs % 360
        xs = xs * max(0.1, cos(radians(ys.mean())))
    side = min(max(130 * sqrt(len(neighbours)), 640), 1050 * max(1, sqrt(len(neighbours) / 150)))
    scale = side / max(np.ptp(xs), np.ptp(ys) * 1.15, 1e-12)
    points = dict(zip(known, map(complex, (xs - xs.mean()) * scale, (ys.mean() - ys) * scale), strict=True))
    for name in (name for wave in _waves(list(known), neighbours) for name in wave):
        beside = [points[other] for other in neighbours[name] if other in points]
        points[name] = sum(beside) / len(beside) + rect(44, len(points) * _GOLDEN_ANGLE)
    below = max(point.imag for point in points.values()) + 70
    for number, name in enumerate([name for name in neighbours if name not in points]):
        points[name] = complex(70 * (number % 10) - 315, below + 40 * (number // 10))
    room = min(100, 36 + 7 * fmean(map(len, points)))
    return dict(zip(points, _pushed_apart(list(points.values()), room), strict=True))


def _pushed_apart(points: list[complex], width: float) -> list[complex]:
    """Sites in one city would hide each other, so close ones give way, as little as they can."""
    spots = np.array([complex(p.real / width, p.imag / _ROOM_HEIGHT) for p in points])
    spots += 1e-3 * np.exp(1j * _GOLDEN_ANGLE * np.arange(len(spots)))  # equal points need a way to part
    for _ in range(400):
        one, other = KDTree(np.c_[spots.real, spots.imag]).query_pairs(0.97, output_type="ndarray").T
        if not len(one):
            break
        apart = spots[one] - spots[other]
        push = np.zeros_like(spots)
        shares = 0.5 * (np.exp(1j * np.angle(apart)) - apart)
        np.add.at(push, one, shares)
        np.add.at(push, other, -shares)
        spots += push / np.maximum(1, abs(push))
    return [complex(spot.real * width, spot.imag * _ROOM_HEIGHT) for spot in spots]


def _layers(spec: Spec, neighbours: Neighbours) -> list[list[str]]:
    """Access nodes, core nodes by their hops from access, and app nodes; linked nodes come close in order."""
    kind = {node.name: node.kind for node in spec.nodes}
    inner = {name: [other for other in neighbours[name] if kind[other] != "app"] for name in kind}
    depth = dict.fromkeys(kind, 0)
    waves = list(_waves([name for name in kind if kind[name] == "access"], inner))
    for hops, wave in enumerate(waves):
        depth.update(dict.fromkeys(wave, 1 + hops * min(len(waves), _MOST_CORE_LAYERS) // len(waves)))
    for name in kind:
        if kind[name] != "access" and not depth[name]:
            depth[name] = _MOST_CORE_LAYERS + 1 + (kind[name] == "app")
    order: dict[str, None] = {}
    stack = sorted(kind, key=depth.__getitem__)[::-1]
    while stack:  # depth first, outer layers first, which walks round a ring of sites in order
        name = stack.pop()
        if name not in order:
            order[name] = None
            stack += sorted((other for other in inner[name] if other not in order), key=depth.__getitem__)[::-1]
    return [[name for name in order if depth[name] == level] for level in sorted(set(depth.values()))]


def _spread(wanted: Sequence[float], gap: float) -> list[float]:
    """Values near these ascending ones that are at least `gap` apart."""
    steps = gap * np.arange(len(wanted))
    slack = np.array(wanted) - steps
    middle = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return list(map(float, middle + steps))


def _columns(layers: list[list[str]], neighbours: Neighbours) -> dict[str, complex]:
    if not layers:
        return {}
    row = min(84, max(28, 560 / max(map(len, layers))))
    height = row * (max(map(len, layers)) - 1)
    level: dict[str, float] = {}
    for _ in range(4):
        for number, layer in enumerate(layers):
            own = set(layer)
            wanted = {}
            for name in layer:
                levels = [level[other] for other in neighbours[name] if other in level and other not in own]
                wanted[name] = fmean(levels) if levels else level.get(name, 0)
            layer.sort(key=wanted.__getitem__)
            gap = min(84, height / max(1, len(layer) - 1))
            levels = _spread([wanted[name] if number else 0 for name in layer], gap)
            level.update(zip(layer, levels, strict=True))
    step = min(250, max(140, 780 / max(1, len(layers) - 1)))
    return {name: complex(step * number, level[name]) for number, layer in enumerate(layers) for name in layer}


def _rings(layers: list[list[str]], neighbours: Neighbours) -> dict[str, complex]:
    ring = {name: number for number, layer in enumerate(layers) for name in layer}
    hubs = layers[min(1, len(layers) - 1)]
    angle = {name: tau * index / len(hubs) - pi / 2 for index, name in enumerate(hubs)}
    for layer in layers * 3:
        wanted = {}
        for name in layer:
            placed = [other for other in neighbours[name] if other in angle and ring[other] != ring[name]]
            outer = [other for other in placed if ring[other] < ring[name]]
            pull = sum(rect(1, angle[other]) for other in outer or placed)
            wanted[name] = phase(pull or rect(1, angle.get(name, 0)))
        layer.sort(key=wanted.__getitem__)
        gap = tau / len(layer)
        turn = phase(sum(rect(1, wanted[name] - gap * index) for index, name in enumerate(layer)))
        angle.update({name: turn + gap * index for index, name in enumerate(layer)})
    radii: list[float] = []
    for layer in reversed(layers):
        spacing = 21 if layer is layers[0] else 56
        least = radii[-1] + 90 if radii else 70 * (len(layer) > 1)
        radii.append(max(least, spacing * len(layer) / tau))
    scale = max(1, 380 / radii[-1])
    return {
        name: rect(radius * scale, angle[name])
        for layer, radius in zip(reversed(layers), radii, strict=True)
        for name in layer
    }
