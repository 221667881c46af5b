"""Shortest paths from one node, and shortest pairs of paths that share no link but safe ones."""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.graph import Graph
from nsdplang.search.flat.heap import Heap, pop, push
from nsdplang.sparse.model import Bools, Floats, Ints

_SETTLED = -1


class Tree(Arrays):
    graph: Graph
    heap: Heap
    distance: Floats  # by node
    parent_arc: Ints  # by node; -1 at the root
    is_done: Bools  # by node
    detour: Floats  # by node: what the shortest pair takes beyond twice the distance
    detour_arc: Ints  # by node: the last arc of that detour that is not in the tree
    detour_from: Ints  # by node: the node whose detour it continues
    part: Ints  # by node: the part of the tree that it lies in, once the settled nodes are cut out
    parts: int
    split: Ints  # the nodes of the parts that were just cut off

    def __init__(self, graph: Graph) -> None:
        size = len(graph.hub_of)
        self.graph = graph
        self.heap = Heap(2 * len(graph.link) + size)
        self.distance, self.detour = np.zeros((2, size))
        self.parent_arc, self.part, self.split = np.zeros((3, size), np.int64)
        self.detour_arc, self.detour_from = np.zeros((2, size), np.int64)
        self.is_done = np.zeros(size, bool)


@kernel
def grow_tree(tree: Tree, root: int, direction: int, lengths: Floats) -> None:
    """Dijkstra's method."""
    graph, heap, distance = tree.graph, tree.heap, tree.distance
    for node in range(len(distance)):
        distance[node] = np.inf
        tree.is_done[node] = False
    distance[root] = 0.0
    tree.parent_arc[root] = -1
    push(heap, 0.0, root)
    while heap.size:
        node = pop(heap)
        if tree.is_done[node]:
            continue
        tree.is_done[node] = True
        for at in range(graph.first_arc[direction, node], graph.first_arc[direction, node + 1]):
            arc = graph.arcs[direction, at]
            far = graph.far_end[direction, arc]
            through = distance[node] + lengths[arc]
            if through >= distance[far]:
                continue
            if not graph.is_dead_end[far]:  # most sites are, and need no turn in the heap
                push(heap, through, far)
            distance[far] = through
            tree.parent_arc[far] = arc


@kernel
def find_detours(tree: Tree, root: int, direction: int, lengths: Floats) -> None:
    """For all nodes of a grown tree at once, by Suurballe and Tarjan's method."""
    graph, heap = tree.graph, tree.heap
    for node in range(len(tree.detour)):
        tree.detour[node] = np.inf
        tree.part[node] = 0 if tree.distance[node] < np.inf else _SETTLED
    tree.parts = 1
    tree.detour[root] = 0.0
    push(heap, 0.0, root)
    while heap.size:
        settled = pop(heap)
        old_part = tree.part[settled]
        if old_part == _SETTLED:
            continue
        first_new_part = tree.parts
        for index in range(_cut_out(tree, settled, direction)):
            node = tree.split[index]
            for side in range(2):
                for at in range(graph.first_arc[side, node], graph.first_arc[side, node + 1]):
                    arc = graph.arcs[side, at]
                    other_part = tree.part[graph.far_end[side, arc]]
                    was_together = other_part == old_part or other_part >= first_new_part
                    if was_together and other_part != tree.part[node]:
                        _offer_detour(tree, arc, direction, lengths[arc], settled)


@kernel
def _cut_out(tree: Tree, settled: int, direction: int) -> int:
    """Each child's branch becomes a part of its own. Lists them in `split` after the settled node, and counts all."""
    graph = tree.graph
    tree.part[settled] = _SETTLED
    tree.split[0] = settled
    count, index = 1, 0
    while index < count:
        node = tree.split[index]
        for at in range(graph.first_arc[direction, node], graph.first_arc[direction, node + 1]):
            child = graph.far_end[direction, graph.arcs[direction, at]]
            if tree.part[child] != _SETTLED and tree.parent_arc[child] == graph.arcs[direction, at]:
                tree.part[child] = tree.part[node] if index else tree.parts
                tree.parts += 1
                tree.split[count] = child
                count += 1
        index += 1
    return count


@kernel
def _offer_detour(tree: Tree, arc: int, direction: int, length: float, settled: int) -> None:
    graph = tree.graph
    near, far = graph.far_end[1 - direction, arc], graph.far_end[direction, arc]
    is_taken = tree.parent_arc[far] == arc and not graph.is_safe[graph.link[arc]]
    detour = tree.detour[settled] + max(0.0, tree.distance[near] + length - tree.distance[far])
    if not is_taken and tree.part[far] != _SETTLED and detour < tree.detour[far]:
        tree.detour[far] = detour
        tree.detour_arc[far] = arc
        tree.detour_from[far] = settled
        push(tree.heap, detour, far)
