"""Regions that maximum flows point to. These are rounded guesses, which the exact check of cuts then judges."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from nsdplang.precheck.cuts import Cuts, Stream
from nsdplang.spec import Spec

_TOTAL = 2**29  # all the traffic, so that an arc and its opposite fit in SciPy's 32 bits
_MOST_TARGETS = 12  # the busiest, each tried alone after all together


def bottleneck_regions(spec: Spec, cuts: Cuts) -> Iterator[list[str]]:
    place = {node.name: index for index, node in enumerate(spec.nodes)}
    forward = [(place[arc.source], place[arc.target]) for arc in spec.arcs]
    for is_downlink, ends in ((False, forward), (True, [(target, source) for source, target in forward])):
        for traffic in _commodities(cuts.streams, is_downlink):
            total = traffic.total()
            network: Counter[tuple[int, int]] = Counter()
            for pair, capacity in zip(ends, cuts.capacity, strict=True):
                network[pair] += total if capacity is None else capacity
            for (origin, target), rate in traffic.items():
                network[len(place), place[origin]] += rate
                network[place[target], len(place) + 1] += rate
            scaled = {pair: min(capacity, total) * _TOTAL // total for pair, capacity in network.items()}
            for region in _short_sides(scaled, len(place)):
                yield [spec.nodes[index].name for index in region]


def _commodities(streams: Sequence[Stream], is_downlink: bool) -> Iterator[Counter[tuple[str, str]]]:
    """Traffic by origin and target, each demand on its leanest leg."""
    traffic: Counter[tuple[str, str]] = Counter()
    by_target: dict[str, Counter[tuple[str, str]]] = {}
    for stream in streams:
        if rate := min(stream.shares[stream.sites.item.min_split :]) * (stream.down if is_downlink else stream.up):
            traffic[stream.origin, stream.target] += rate
            by_target.setdefault(stream.target, Counter())[stream.origin, stream.target] += rate
    if len(by_target) > 1:
        yield traffic
    yield from sorted(by_target.values(), key=Counter.total, reverse=True)[:_MOST_TARGETS]


def _short_sides(capacities: dict[tuple[int, int], int], nodes: int) -> Iterator[list[int]]:
    """The connected parts of the source's side of a least cut, and then the whole side."""
    rows, columns = np.array(list(capacities), dtype=np.int32).T
    network = csr_array((np.array(list(capacities.values()), dtype=np.int32), (rows, columns)), (nodes + 2,) * 2)
    residual = network - maximum_flow(network, nodes, nodes + 1).flow
    residual.eliminate_zeros()
    side = np.sort(breadth_first_order(residual, nodes, return_predecessors=False))[:-1]
    if len(side):
        count, labels = connected_components(network[side][:, side], directed=False)
        yield from (side[labels == label].tolist() for label in range(count))
        if count > 1:
            yield side.tolist()
