"""Each connected group of access nodes as a small spec, with the rest of the network as one node without limits.

A design restricted to the group is a design of that spec: whatever stands outside moves to the one node, and a path
ends where it first leaves the group. So the spec's least investment is a floor on the group's offers.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Ints
from nsdplang.spec import Arc, Demand, Node, Objective, PlacementRule, Slice, Spec, Spread


@dataclass
class AccessGroup:
    nodes: list[int] = field(default_factory=list)
    links: list[int] = field(default_factory=list)  # within the group, or leading out of it
    offers: list[int] = field(default_factory=list)  # of those nodes and links
    demands: dict[str, list[Demand]] = field(default_factory=dict)  # that start here and must be served, by slice


def access_groups(problem: Problem, component: Ints) -> list[AccessGroup]:
    """The groups that have both demands and offers. `component` numbers each node's group."""
    spec, network, offers = problem.spec, problem.network, problem.offers
    groups: dict[int, AccessGroup] = defaultdict(AccessGroup)
    for node in np.flatnonzero(network.is_access).tolist():
        groups[component[node]].nodes.append(node)
    group_of_arc = {}
    for index, link in enumerate(spec.links):
        # A one-way link into a group is of no use to the demands that leave it.
        for arc in link.arcs:
            if network.is_access[network.tail[arc]]:
                group = group_of_arc[link.arcs[0]] = groups[component[network.tail[arc]]]
                group.links.append(index)
                break
    for offer, place in enumerate(offers.place.tolist()):
        if offers.is_node[offer]:
            groups[component[place]].offers.append(offer)
        elif place in group_of_arc:
            group_of_arc[place].offers.append(offer)
    for item, is_optional in zip(spec.slices, problem.optional, strict=True):
        for demand in () if is_optional else item.demands:
            groups[component[network.index[demand.origin]]].demands.setdefault(item.name, []).append(demand)
    return [group for group in groups.values() if group.demands and group.offers]


def contracted_spec(spec: Spec, group: AccessGroup) -> Spec:
    """Control functions are left out, and so are the rules and limits that tie the group to the rest."""
    sites = tuple(spec.nodes[node] for node in group.nodes)
    inside = {site.name for site in sites}
    outside = max(inside, key=len) + " outside"  # longer than any site's name
    slices = tuple(_data_plane(spec.slice[name], demands, outside) for name, demands in group.demands.items())

    def present(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name in group.demands)

    def contracted_rule(rule: PlacementRule) -> PlacementRule:
        nodes = [name for name in rule.nodes if name in inside]
        if rule.kind == "pin" and len(nodes) < len(rule.nodes):
            nodes.append(outside)
        return replace(rule, slices=present(rule.slices), nodes=tuple(nodes))

    return Spec(
        nodes=(*sites, Node(outside, "app", _ample_resources(spec, slices))),
        arcs=tuple(_contracted_arcs(spec, group.links, inside, outside)),
        functions=spec.functions,
        slices=slices,
        resources=spec.resources,
        isolations=tuple(
            replace(rule, slices=present(rule.slices), others=present(rule.others)) for rule in spec.isolations
        ),
        common_splits=tuple(replace(rule, slices=present(rule.slices)) for rule in spec.common_splits),
        placement_rules=tuple(contracted_rule(rule) for rule in spec.placement_rules),
        objective=Objective(investment=Fraction(1)),
        modules=spec.modules,
        limits=tuple(limit for limit in spec.limits if limit.term == "max_link_load"),
    )


def _data_plane(item: Slice, demands: Sequence[Demand], target: str) -> Slice:
    return replace(
        item,
        demands=tuple(replace(demand, target=target) for demand in demands),
        uses=(),
        connections=tuple(pair for pair in item.connections if {pair.source, pair.target} <= {*item.chain}),
        value=None,
        spread=tuple(Spread(spread.function) for spread in item.spread),
    )


def _contracted_arcs(spec: Spec, links: Sequence[int], inside: set[str], outside: str) -> Iterator[Arc]:
    """Opposite arcs stand side by side, so that they pair up as they did before."""
    for link in links:
        arcs = [spec.arcs[arc] for arc in spec.links[link].arcs]
        for arc in arcs:
            source, target = (end if end in inside else outside for end in (arc.source, arc.target))
            yield replace(arc, source=source, target=target, two_way=len(arcs) == 2)


def _ample_resources(spec: Spec, slices: Sequence[Slice]) -> Mapping[str, Fraction]:
    """Enough for every function of every slice, with no instance shared."""
    resources = dict.fromkeys(spec.resources, Fraction(0))
    for item in slices:
        sent = sum(demand.rate + demand.downlink for demand in item.demands)
        compression = Fraction(1)
        for function in (spec.function[name] for name in item.chain):
            for resource, need in function.needs.items():
                resources[resource] += need * math.ceil(sent * compression / function.capacity)
            compression = function.compression
    return resources
