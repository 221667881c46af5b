"""Places for the nodes of a network without coordinates: columns, rings, or a picture of its delays."""

from cmath import phase, rect
from collections.abc import Iterator, Mapping, Sequence
from math import pi, tau
from statistics import fmean

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from nsdplang.spec import Spec

Neighbours = Mapping[str, Sequence[str]]

_MOST_CORE_LAYERS = 6
_PIVOTS = 40


def waves(first: Sequence[str], neighbours: Neighbours) -> Iterator[list[str]]:
    """The nodes one hop from `first`, then those two hops away, and so on."""
    seen, wave = set(first), list(first)
    while wave := list(dict.fromkeys(v for u in wave for v in neighbours[u] if v not in seen)):
        seen.update(wave)
        yield wave


def layers_of(spec: Spec, neighbours: Neighbours) -> list[list[str]]:
    """Access nodes, core nodes by their hops from access, and app nodes; linked nodes come close in order."""
    kind = {node.name: node.kind for node in spec.nodes}
    inner = {name: [other for other in neighbours[name] if kind[other] != "app"] for name in kind}
    depth = dict.fromkeys(kind, 0)
    found = list(waves([name for name in kind if kind[name] == "access"], inner))
    for hops, wave in enumerate(found):
        depth.update(dict.fromkeys(wave, 1 + hops * min(len(found), _MOST_CORE_LAYERS) // len(found)))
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


def columns(layers: list[list[str]], neighbours: Neighbours) -> dict[str, complex]:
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


def rings(layers: list[list[str]], neighbours: Neighbours) -> dict[str, complex]:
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


def by_delay(spec: Spec) -> dict[str, complex]:
    """Points whose distances resemble the delays between the nodes, by multidimensional scaling on a few pivots.

    Access nodes are left out where there are others, to be set round their hubs.
    """
    number = {name: index for index, name in enumerate(spec.node)}
    least = fmean([float(arc.delay) for arc in spec.arcs] or [0]) / 2 or 1  # so that near nodes still part
    lengths = {(number[arc.source], number[arc.target]): float(arc.delay) + least for arc in spec.arcs}
    ends = np.array(list(lengths), dtype=np.int32).reshape(-1, 2)
    graph = coo_array((np.array(list(lengths.values())), (ends[:, 0], ends[:, 1])), shape=(len(number),) * 2).tocsr()
    names = [node.name for node in spec.nodes if node.kind != "access"] or list(number)
    kept = [number[name] for name in names]
    rows, nearest = [], np.full(len(kept), np.inf)
    for _ in range(min(_PIVOTS, len(kept))):
        rows.append(dijkstra(graph, directed=False, indices=[kept[int(nearest.argmax())]])[0, kept])
        nearest = np.minimum(nearest, rows[-1])
    far = np.array(rows).T
    squares = np.where(np.isfinite(far), far, 1.2 * far[np.isfinite(far)].max() + least) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    plane = np.pad(axes[:, :2] * np.sqrt(sizes[:2]), ((0, 0), (0, 1)))
    return {name: complex(row[0], row[1]) for name, row in zip(names, plane, strict=True)}
