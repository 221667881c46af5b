"""A design in indices, and its translation to and from the spec's words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from nsdplang.design import Design, NetworkFunction, Route, SliceDesign
from nsdplang.formulation.graphs import as_masks, bits, components
from nsdplang.formulation.grouping import group_greedily, groupings, merge_groups, over_one_denominator
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.sparse.model import Bools, Ints

Path = tuple[int, ...]  # arcs
Packing = list[tuple[int, list[int]]]  # NFs, each a node and its members

MOST_TO_GROUP_EXACTLY = 9


@dataclass(frozen=True)
class Layout:
    admitted: Bools  # by slice
    positions: Ints  # by member
    paths: Sequence[Path]  # by flow
    packing: Packing


def to_design(problem: Problem, layout: Layout) -> Design:
    spec, members, flows = problem.spec, problem.members, problem.flows
    names = [node.name for node in spec.nodes]
    placements: list[dict[str, tuple[str, ...]]] = [{} for _ in spec.slices]
    for member, position in enumerate(layout.positions.tolist()):
        nodes = tuple(names[node] for node in problem.nodes_of(member, position))
        placements[members.slice[member]][members.names[member][1]] = nodes

    routes: list[list[Route]] = [[] for _ in spec.slices]
    starts = problem.flow_ends(layout.positions)[0].tolist()
    parallel = [(arc.source, arc.target, 1) in spec.arc_index for arc in spec.arcs]
    for flow in np.lexsort((flows.demand, ~flows.is_leg)).tolist():
        if layout.admitted[flows.slice[flow]]:
            arcs = layout.paths[flow]
            path = (names[starts[flow]], *(spec.arcs[arc].target for arc in arcs))
            lanes = tuple(spec.lanes[arc] for arc in arcs) if any(parallel[arc] for arc in arcs) else None
            _, demand, source, target = flows.names[flow]
            routes[flows.slice[flow]].append(Route(demand, source, target, path, lanes))

    admitted = np.flatnonzero(layout.admitted)
    return Design(
        {spec.slices[s].name: SliceDesign(placements[s], tuple(routes[s])) for s in admitted},
        tuple(_network_function(problem, *nf) for nf in sorted((u, sorted(m)) for u, m in layout.packing)),
        tuple(item.name for item, taken in zip(spec.slices, layout.admitted, strict=True) if not taken),
        spec,
    )


def from_design(problem: Problem, design: Design) -> Layout:
    """The layout of a design that the verifier has passed."""
    spec, members, network = problem.spec, problem.members, problem.network
    positions = np.full(members.count, REJECTED)
    paths: list[Path] = [()] * problem.flows.count
    for name, own in design.slices.items():
        for function, nodes in own.placement.items():
            node = network.index[nodes[0]]
            positions[members.index[name, function]] = problem.distributed if network.is_access[node] else node
        for route in own.routes:
            hops = zip(route.path, route.path[1:], route.lanes or [0] * len(route.path), strict=False)
            flow = problem.flows.index[name, route.demand, route.source, route.target]
            paths[flow] = tuple(spec.arc_index[hop] for hop in hops)
    packing = [
        (network.index[nf.node], [members.index[member] for member in nf.members])
        for nf in design.network_functions
        if nf.members
    ]
    return Layout(np.array([item.name in design.slices for item in spec.slices], bool), positions, paths, packing)


def pack(problem: Problem, positions: Ints, proposal: Packing) -> Packing:
    """Pack a placement into few NFs, with no more instances than a complete and valid proposal has.

    Equal placements give equal NFs, unless a node holds too many slices to group exactly or the
    proposal is needed to keep within the limit on NFs.
    """
    members = problem.members
    proposed = {(member, node): nf for nf, (node, packed) in enumerate(proposal) for member in packed}
    on_node: dict[int, list[int]] = {}
    for member, position in enumerate(positions.tolist()):
        for node in problem.nodes_of(member, position):
            on_node.setdefault(node, []).append(member)
    tied = np.zeros(members.isolated.shape, bool)
    tied[tuple(members.same_nf.T)] = True

    packing: Packing = []
    for node, listed in on_node.items():
        present = np.array(listed)
        groups = []
        for function in np.unique(members.function[present]):
            of_type = np.flatnonzero(members.function[present] == function)
            units = [of_type[unit] for unit in components(tied[np.ix_(present[of_type], present[of_type])])]
            for group in _group(problem, node, [present[unit] for unit in units], proposed):
                groups.append(sum(1 << index for unit in bits(group) for index in units[unit].tolist()))
        nfs = merge_groups(groups, as_masks(members.isolated[np.ix_(present, present)]))
        packing += [(node, [listed[index] for index in bits(nf)]) for nf in nfs]

    limit = problem.spec.network_function_limit
    is_complete = len(proposed) == sum(map(len, on_node.values()))
    return proposal if limit and len(proposal) <= limit.count < len(packing) and is_complete else packing


def _group(problem: Problem, node: int, units: list[Ints], proposed: dict[tuple[int, int], int]) -> list[int]:
    """Masks over `units`, each of which is members of one type that must stay together."""
    if len(units) == 1:
        return [1]
    members = problem.members
    loads = [sum((members.load_at(member, node) for member in unit), Fraction(0)) for unit in units]
    flat, starts = np.concatenate(units), np.cumsum([0, *map(len, units[:-1])])
    isolated = np.logical_or.reduceat(members.isolated[np.ix_(flat, flat)], starts, axis=0)
    isolated = np.logical_or.reduceat(isolated, starts, axis=1)
    groups = []
    can_save = np.array([load.denominator > 1 for load in loads])
    for part in components(~isolated & can_save & can_save[:, None]):
        pools = [proposed.get((int(units[index][0]), node), -1 - index) for index in part]
        for group in _divide([loads[index] for index in part], isolated[np.ix_(part, part)], pools):
            groups.append(sum(1 << part[index] for index in bits(group)))
    return groups


def _divide(loads: list[Fraction], isolated: Bools, pools: list[int]) -> list[int]:
    everything = (1 << len(loads)) - 1
    if not isolated.any():
        return [everything]
    (parts, unit), conflicts = over_one_denominator(loads), tuple(as_masks(isolated))
    if len(loads) <= MOST_TO_GROUP_EXACTLY:
        return merge_groups(groupings(parts, unit, conflicts).divide(everything), conflicts)

    def options() -> Iterator[list[int]]:
        groups = [sum(1 << i for i, own in enumerate(pools) if own == pool) for pool in set(pools)]
        if not any(conflicts[index] & group for group in groups for index in bits(group)):
            yield merge_groups(groups, conflicts)
        yield group_greedily(parts, unit, conflicts)

    return min(options(), key=lambda groups: sum(-(-sum(parts[i] for i in bits(g)) // unit) for g in groups))


def _network_function(problem: Problem, node: int, packed: list[int]) -> NetworkFunction:
    members = problem.members
    loads: dict[str, Fraction] = {}
    for member in packed:
        function = members.names[member][1]
        loads[function] = loads.get(function, Fraction(0)) + members.load_at(member, node)
    instances = {function: math.ceil(load) for function, load in loads.items()}
    return NetworkFunction(problem.spec.nodes[node].name, tuple(members.names[m] for m in packed), instances)
