"""The sets of nodes that few links leave: single nodes, and what hangs off the network by one node."""

from collections.abc import Iterator

from nsdplang.precheck.graph import Graph

_PASSES = 6  # the regions together are at most so many times the size of the network


def hanging_regions(graph: Graph) -> Iterator[list[str]]:
    """Each node; each part that one node cuts off; and that node with all such parts. Smaller ones come first."""
    order, parts = _cut_off_parts(graph)
    stretches = [[part] for hanging in parts.values() for part in hanging if len(part) > 1]
    stretches += [[range(hub, hub + 1), *hanging] for hub, hanging in parts.items()]
    yield from ([node] for node in order)
    left = _PASSES * max(len(order), 1000)
    for stretch in sorted(stretches, key=lambda stretch: sum(map(len, stretch))):
        region = [order[place] for part in stretch for place in part]
        if (left := left - len(region)) < 0:
            return
        yield region


def _cut_off_parts(graph: Graph) -> tuple[list[str], dict[int, list[range]]]:
    """The nodes in depth-first order, and for each place in it the subtrees with no other way out."""
    around = {node: [step[0] for step in (*steps, *graph.entering[node])] for node, steps in graph.leaving.items()}
    place: dict[str, int] = {}
    lowest: list[int] = []
    parts: dict[int, list[range]] = {}
    for root in sorted(around, key=lambda node: -len(around[node])):
        if root in place:
            continue
        place[root] = len(lowest)
        lowest.append(place[root])
        stack = [(place[root], iter(around[root]))]
        while stack:
            here, neighbours = stack[-1]
            for near in neighbours:
                if near not in place:
                    place[near] = len(lowest)
                    lowest.append(place[near])
                    stack.append((place[near], iter(around[near])))
                    break
                lowest[here] = min(lowest[here], place[near])
            else:
                stack.pop()
                if stack:
                    parent = stack[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[here])
                    if lowest[here] >= parent:
                        parts.setdefault(parent, []).append(range(here, len(lowest)))
        if hanging := parts.get(place[root]):
            # The root's largest part is the rest of the network, from which the root and its other parts hang.
            hanging.remove(max(hanging, key=len))
    return list(place), parts
