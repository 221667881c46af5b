"""A design in the making. It may lack members and routes, and may overload nodes and links."""

import math

import numpy as np

from nsdplang.jit.arrays import Arrays, Floats2, Ints2
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.distances import HOPS
from nsdplang.search.flat.instance import Instance
from nsdplang.sparse.model import Floats, Ints

NONE = -1  # the host of a member that is not placed, the length of a path that is not routed, and the end of a list
MISSING, OVERLOADED_NODES, OVERLOADED_LINKS, FREE_COPY, ARCS_STORED = range(5)  # in `counts`


class Solution(Arrays):
    """All but `arcs` are views of one `memory`, so that one journal can undo any change.

    A *copy* is one role on one node. The copies there of one family that have the same *label* share an NF.
    """

    memory: Ints
    is_admitted: Ints  # by slice
    host: Ints  # by member
    first_on_hub: Ints  # the members on each hub, as a list that is linked both ways
    next_on_hub: Ints
    previous_on_hub: Ints
    copy_of: Ints  # by entry
    first_copy: Ints2  # by family and node
    next_copy: Ints  # on its node, or among the free ones
    copy_role: Ints
    copy_label: Ints
    copy_entries: Ints  # how many
    copy_load: Floats2  # by copy and scenario
    instances: Ints2  # by function and node
    copies_on_node: Ints
    copies_of_slice: Ints2  # by slice and hub
    hubs_of_role: Ints  # how many
    tie_members: Ints  # how many are placed
    tie_host: Ints  # of one of them
    used: Floats2  # by node and resource
    node_kit: Ints
    node_overload: Floats
    path_start: Ints  # in `arcs`, by 2 * flow for the path and the next for the backup
    path_length: Ints
    flow_delay: Floats  # of the slower path
    carried: Floats2  # by arc and scenario
    link_shortage: Floats  # the most that it carries beyond its bandwidth before purchases, or 0
    link_kit: Ints
    link_overload: Floats
    totals: Floats  # by account
    spare_value: Floats  # one number: over all NFs, an instance's cost times the square of the share that is unused
    overload: Floats  # one number: the sum over nodes and links
    counts: Ints
    arcs: Ints  # of all paths. A new path goes to the end, so undoing it needs no copy of the old one

    def __init__(self, instance: Instance) -> None:
        """With nothing placed, and every optional slice turned away."""
        flows, rules, graph = instance.flows, instance.rules, instance.graph
        shapes = _shapes(instance)
        self.memory = np.zeros(sum(map(math.prod, shapes.values())), np.int64)
        start = 0
        for name, shape in shapes.items():
            part = self.memory[start : (start := start + math.prod(shape))]
            setattr(self, name, part.view(str(self._fields[name][1].dtype)).reshape(shape))
        for unset in (self.host, self.first_on_hub, self.first_copy, self.path_length):
            unset.fill(NONE)
        self.is_admitted[:] = ~rules.optional
        self.next_copy[:] = np.arange(1, len(self.next_copy) + 1)
        self.node_kit[:] = instance.node_kits.first
        self.link_kit[:] = instance.link_kits.first
        self.totals[0] = rules.value[rules.optional].sum()
        self.counts[MISSING] = instance.parts @ self.is_admitted
        hops = instance.distances.table[0, -1, :, :, HOPS]
        long_path = min(len(graph.hub_of), 8 + 2 * int(np.max(hops, where=hops < np.inf, initial=0)))
        self.arcs = np.zeros(4 * long_path * len(flows.slice) + 2**17 + 8 * len(graph.hub_of), np.int64)


def _shapes(instance: Instance) -> dict[str, tuple[int, ...]]:
    members, flows, rules, graph = instance.members, instance.flows, instance.rules, instance.graph
    (nodes, resources), (entries, scenarios) = instance.resources.shape, members.load.shape
    groups: list[tuple[str, tuple[int, ...]]] = [
        ("is_admitted", rules.optional.shape),
        ("host next_on_hub previous_on_hub", members.role.shape),
        ("first_on_hub", graph.hubs.shape),
        ("copy_of next_copy copy_role copy_label copy_entries", (entries,)),
        ("first_copy instances", (len(instance.needs), nodes)),
        ("copy_load", (entries, scenarios)),
        ("copies_on_node node_kit node_overload", (nodes,)),
        ("copies_of_slice", (len(rules.optional), len(graph.hubs))),
        ("hubs_of_role", rules.function.shape),
        ("tie_members tie_host", rules.is_subnet.shape),
        ("used", (nodes, resources)),
        ("path_start path_length", (2 * len(flows.slice),)),
        ("flow_delay", flows.slice.shape),
        ("carried", (len(graph.link), scenarios)),
        ("link_shortage link_kit link_overload", graph.is_safe.shape),
        ("totals", instance.accounts.limit.shape),
        ("overload spare_value", (1,)),
        ("counts", (ARCS_STORED + 1,)),
    ]
    return {name: shape for names, shape in groups for name in names.split()}


@kernel
def copy_solution(source: Solution, target: Solution) -> None:
    for word in range(len(source.memory)):
        target.memory[word] = source.memory[word]
    for at in range(source.counts[ARCS_STORED]):
        target.arcs[at] = source.arcs[at]


@kernel
def compact_paths(solution: Solution, scratch: Ints) -> None:
    """Forget the arcs of old paths. This cannot be undone."""
    stored = 0
    for path in range(len(solution.path_start)):
        start = solution.path_start[path]
        solution.path_start[path] = stored
        for at in range(start, start + solution.path_length[path]):
            scratch[stored] = solution.arcs[at]
            stored += 1
    for at in range(stored):
        solution.arcs[at] = scratch[at]
    solution.counts[ARCS_STORED] = stored
