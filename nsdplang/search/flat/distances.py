"""The least delay, hops and prices between every node and every hub, whatever else is routed."""

import numpy as np

from nsdplang.jit.arrays import Arrays, Floats5, Ints3
from nsdplang.jit.kernels import entry, kernel
from nsdplang.search.flat.graph import BACKWARD, FORWARD, Graph
from nsdplang.search.flat.trees import Tree, find_detours, grow_tree
from nsdplang.sparse.model import Floats, Ints

DELAY, HOPS, UPLINK, DOWNLINK = range(4)
TREE_ARC, DETOUR_ARC, DETOUR_FROM = range(3)  # as in a `Tree`; the last two only where flows are protected

_NO_TREES = np.zeros((0, 0, 0), np.int64)

Way = tuple[float, float, float, float]


class Distances(Arrays):
    """`table` is by direction, protection, node, hub and measure. Each measure may be least on another path.

    FORWARD is from the node to the hub. Where the way back is the same, the direction -1 is FORWARD too.
    A protected flow has the sum over its two paths, and for DELAY no more than the slower takes.
    Where there is no way, every measure is infinite.
    """

    table: Floats5
    tree: Tree

    def __init__(self, graph: Graph, table: Floats) -> None:
        self.tree, self.table = Tree(graph), table

    @classmethod
    def of(cls, graph: Graph, has_protection: bool) -> "Distances":
        lengths = [graph.delay[0], np.ones(len(graph.link)), *graph.price]
        is_symmetric = all(
            (graph.opposite >= 0).all() and (by_arc == by_arc[graph.opposite]).all() for by_arc in lengths
        )
        distances = cls(
            graph, np.empty((1 if is_symmetric else 2, 1 + has_protection, len(graph.hub_of), len(graph.hubs), 4))
        )
        for measure in (DELAY, HOPS):
            _fill(distances, lengths[measure], measure, measure, _NO_TREES)
        distances.set_prices(*graph.price)
        return distances

    def set_prices(self, uplink: Floats, downlink: Floats, trees: Ints | None = None) -> None:
        """`trees` takes the FORWARD paths: by uplink and downlink, kind of arc, hub and node."""
        up_trees, down_trees = (_NO_TREES, _NO_TREES) if trees is None else trees
        if (uplink == downlink).all():
            _fill(self, uplink, UPLINK, DOWNLINK, up_trees)
            down_trees[:] = up_trees
        else:
            _fill(self, uplink, UPLINK, UPLINK, up_trees)
            _fill(self, downlink, DOWNLINK, DOWNLINK, down_trees)


@kernel
def way_between(distances: Distances, graph: Graph, protected: int, start: int, stop: int) -> Way:
    """The measures from one node to another, of which at least one is a hub."""
    if graph.hub_of[stop] >= 0:
        way = distances.table[FORWARD, protected, start, graph.hub_of[stop]]
    else:
        way = distances.table[-1, protected, stop, graph.hub_of[start]]
    return way[DELAY], way[HOPS], way[UPLINK], way[DOWNLINK]


@entry
def _fill(distances: Distances, lengths: Floats, first_measure: int, last_measure: int, trees: Ints3) -> None:
    table, tree = distances.table, distances.tree
    for direction in range(table.shape[0]):
        from_the_hub = BACKWARD if direction == FORWARD else FORWARD
        for hub in range(table.shape[3]):
            grow_tree(tree, tree.graph.hubs[hub], from_the_hub, lengths)
            if table.shape[1] > 1:
                find_detours(tree, tree.graph.hubs[hub], from_the_hub, lengths)
            for node in range(table.shape[2]):
                for measure in range(first_measure, last_measure + 1):
                    table[direction, 0, node, hub, measure] = tree.distance[node]
                    if table.shape[1] > 1:
                        pair = 2 * tree.distance[node] + tree.detour[node]
                        table[direction, 1, node, hub, measure] = pair / 2 if measure == DELAY else pair
                if len(trees) > TREE_ARC:
                    trees[TREE_ARC, hub, node] = tree.parent_arc[node]
                if len(trees) > DETOUR_ARC:
                    trees[DETOUR_ARC, hub, node] = tree.detour_arc[node]
                    trees[DETOUR_FROM, hub, node] = tree.detour_from[node]
