"""Components and cliques of small graphs, given as symmetric boolean matrices."""

from collections.abc import Iterator

import numpy as np

from nsdplang.sparse.model import Bools


def as_masks(adjacent: Bools) -> list[int]:
    """Each vertex's neighbours as the bits of an integer."""
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(adjacent, axis=1, bitorder="little")]


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def components(adjacent: Bools) -> list[list[int]]:
    neighbours, unseen, found = as_masks(adjacent), (1 << len(adjacent)) - 1, []
    while unseen:
        component, frontier = 0, unseen & -unseen
        while frontier:
            component |= frontier
            for vertex in bits(frontier):
                frontier |= neighbours[vertex]
            frontier &= ~component
        found.append(list(bits(component)))
        unseen &= ~component
    return found


def maximal_cliques(adjacent: Bools, most: int) -> list[list[int]] | None:
    """All maximal cliques, by Bron and Kerbosch's method; None if there are more than `most`."""
    neighbours = [mask & ~(1 << vertex) for vertex, mask in enumerate(as_masks(adjacent))]
    found: list[list[int]] = []
    stack = [(0, (1 << len(adjacent)) - 1, 0)]
    for _ in range((most + 1) * (len(adjacent) + 1) * 4):  # dead ends must not take exponential time
        if not stack:
            return sorted(found)
        clique, candidates, done = stack.pop()
        if not candidates | done:
            found.append(list(bits(clique)))
            if len(found) > most:
                break
            continue
        pivot = max(bits(candidates | done), key=lambda v: (neighbours[v] & candidates).bit_count())
        for vertex in bits(candidates & ~neighbours[pivot]):
            stack.append((clique | 1 << vertex, candidates & neighbours[vertex], done & neighbours[vertex]))
            candidates &= ~(1 << vertex)
            done |= 1 << vertex
    return None


def clique_cover(adjacent: Bools) -> list[list[int]]:
    """Maximal cliques, found greedily, that hold every edge of a graph with no loops."""
    neighbours = as_masks(adjacent)
    uncovered, cliques = list(neighbours), []
    for vertex in range(len(neighbours)):
        while uncovered[vertex]:
            clique, candidates = 1 << vertex, neighbours[vertex]
            while candidates:
                joining = next(bits(candidates & uncovered[vertex] or candidates))
                clique |= 1 << joining
                candidates &= neighbours[joining]
            for inside in bits(clique):
                uncovered[inside] &= ~clique
            cliques.append(list(bits(clique)))
    return cliques
