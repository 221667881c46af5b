"""Packing placed members into network functions."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from nsdplang.design import NetworkFunction
from nsdplang.formulation.graphs import as_masks, bits, components
from nsdplang.formulation.grouping import group_greedily, groupings, merge_groups, over_one_denominator
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Bools, Ints

Packing = list[tuple[int, list[int]]]  # NFs, each a node and its members

MOST_TO_GROUP_EXACTLY = 9


def pack(problem: Problem, positions: Ints, proposal: Packing) -> Packing:
    """Pack a placement into few NFs, with no more instances than a complete and valid proposal has.

    Equal placements give equal NFs, unless a node holds too many slices to group exactly or the
    proposal is needed to keep within the limit on NFs.
    """
    members = problem.members
    proposed = {(member, node): nf for nf, (node, packed) in enumerate(proposal) for member in packed}
    on_node: dict[int, dict[int, list[int]]] = {}
    for member, (role, position) in enumerate(zip(members.role.tolist(), positions.tolist(), strict=True)):
        for node in problem.nodes_of(member, position):
            on_node.setdefault(node, {}).setdefault(role, []).append(member)

    packing: Packing = []
    for node, of_role in on_node.items():
        listed = list(of_role.values())
        packing += [
            (node, [m for index in bits(nf) for m in listed[index]])
            for nf in _pack_node(problem, node, of_role, proposed)
        ]

    limit = problem.spec.network_function_limit
    is_complete = len(proposed) == sum(len(packed) for _, packed in packing)
    return proposal if limit and len(proposal) <= limit.count < len(packing) and is_complete else packing


def _pack_node(
    problem: Problem, node: int, of_role: dict[int, list[int]], proposed: dict[tuple[int, int], int]
) -> list[int]:
    """NFs as masks over the roles on a node."""
    roles, present = problem.members.roles, np.array(list(of_role))
    isolated = roles.isolated[present[:, None], present]
    if not isolated.any():
        return [(1 << len(present)) - 1]
    tied = np.zeros(isolated.shape, bool)
    ties = roles.same_nf[np.isin(roles.same_nf, present).all(axis=1)] if len(roles.same_nf) else roles.same_nf
    tied[tuple(np.searchsorted(present, ties).T)] = True
    groups = []
    for function in sorted(set(roles.function[present].tolist())):
        of_type = np.flatnonzero(roles.function[present] == function)
        units = [of_type[unit] for unit in components(tied[of_type[:, None], of_type])]
        own = [[member for role in present[unit].tolist() for member in of_role[role]] for unit in units]
        for group in _group(problem, node, own, _between(isolated, units), proposed):
            groups.append(sum(1 << index for unit in bits(group) for index in units[unit].tolist()))
    return merge_groups(groups, as_masks(isolated))


def _between(isolated: Bools, units: list[Ints]) -> Bools:
    flat, starts = np.concatenate(units), np.cumsum([0, *map(len, units[:-1])])
    return np.logical_or.reduceat(np.logical_or.reduceat(isolated[flat[:, None], flat], starts, axis=0), starts, axis=1)


def _group(
    problem: Problem, node: int, units: list[list[int]], isolated: Bools, proposed: dict[tuple[int, int], int]
) -> list[int]:
    """Masks over `units`, each of which is members of one type that must stay together."""
    if len(units) == 1:
        return [1]
    loads = [_load(problem, unit, node) for unit in units]
    groups = []
    can_save = np.array([load.denominator > 1 for load in loads])
    for part in components(~isolated & can_save & can_save[:, None]):
        pools = [_proposed_pool(problem, units[index], node, proposed, -1 - index) for index in part]
        for group in _divide([loads[index] for index in part], isolated[np.ix_(part, part)], pools):
            groups.append(sum(1 << part[index] for index in bits(group)))
    return groups


def _proposed_pool(
    problem: Problem, unit: list[int], node: int, proposed: dict[tuple[int, int], int], alone: int
) -> int:
    """A site whose load is whole may be in no pool, or in one of its own, so it does not speak for its role."""
    speaking = next((m for m in unit if problem.members.load_at(m, node).denominator > 1), unit[0])
    return proposed.get((speaking, node), alone)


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


def network_function(problem: Problem, node: int, packed: list[int]) -> NetworkFunction:
    members = problem.members
    of_type: dict[str, list[int]] = {}
    for member in packed:
        of_type.setdefault(members.names[member][1], []).append(member)
    instances = {function: math.ceil(_load(problem, own, node)) for function, own in of_type.items()}
    return NetworkFunction(
        problem.spec.nodes[node].name, tuple(dict.fromkeys(members.names[m] for m in packed)), instances
    )


def _load(problem: Problem, members: list[int], node: int) -> Fraction:
    loads = [problem.members.load_at(member, node) for member in members]
    if len(loads) == 1:
        return loads[0]
    unit = math.lcm(*(load.denominator for load in loads))
    return Fraction(sum(load.numerator * (unit // load.denominator) for load in loads), unit)
