"""Rows that tie each flow, and each function, to the modules that it cannot do without.

A capacity row lets a light flow buy a sliver of a module. These rows make it pay for a whole one.
"""

import numpy as np

from nsdplang.formulation.arc_uses import ArcUses
from nsdplang.formulation.column_table import matches
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.path_columns import PathColumns
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import ABSENT, Builder
from nsdplang.sparse.model import Floats, Ints


def shortfall(problem: Problem, flow: Ints, arc: Ints) -> Floats:
    """The bandwidth to buy before the flow alone can take the arc; 0 or less if none."""
    flows, network = problem.flows, problem.network
    room = network.installed * LEEWAY
    downlink = np.where(flows.two_way[flow], flows.downlink[flow] - room[network.opposite[arc]], 0)
    return np.asarray(np.maximum(flows.rate[flow] - room[arc], downlink))


def uses_needing_modules(problem: Problem, paths: PathColumns) -> ArcUses:
    needy = shortfall(problem, paths.flow, paths.arc) > 0
    return ArcUses(paths.flow[needy], paths.arc[needy], paths.columns[needy])


def orient_links(model: Builder, problem: Problem, paths: PathColumns, group: Ints) -> ArcUses:
    """The uses that need modules, with one column `oriented` for all the flows of a group on an arc.

    `group` names the first of the flows that are interchangeable with each. Two of them that pass each other on a
    link can swap the rest of their paths and save that link, so some best design has them all go one way.
    """
    labels, width = problem.labels, len(problem.network.tail)
    needy = shortfall(problem, paths.flow, paths.arc) > 0
    has_company = np.bincount(group, minlength=len(group))[group[paths.flow]] > 1
    grouped, alone = needy & has_company, needy & ~has_company
    flow, arc = paths.flow[grouped], paths.arc[grouped]
    keys, index = np.unique(group[flow] * width + arc, return_inverse=True)
    first_flow, group_arc = np.divmod(keys, width)
    oriented = model.columns("oriented", [labels.flow(first_flow), labels.arc(group_arc)])
    rows = model.rows("orientation", [labels.flow(flow), labels.arc(arc)], upper=0)
    model.terms(rows, paths.columns[grouped])
    model.terms(rows, oriented[index], -paths.most[grouped])
    return ArcUses(
        np.r_[paths.flow[alone], first_flow], np.r_[paths.arc[alone], group_arc], np.r_[paths.columns[alone], oriented]
    )


def link_flows_to_modules(model: Builder, problem: Problem, placement: Placement, layers: list[ArcUses]) -> None:
    """A path takes one arc of a link at most, and its backup takes none of them unless the link is safe."""
    spec, offers, labels = problem.spec, problem.offers, problem.labels
    link_of = np.array(spec.link_of)
    is_safe = np.array([link.safe for link in spec.links])
    first_arc = np.array([link.arcs[0] for link in spec.links])
    flow, arc, column = (np.concatenate(parts) for parts in zip(*layers, strict=True))
    layer = np.repeat(np.arange(len(layers)), [len(uses.flow) for uses in layers])
    layer[~is_safe[link_of[arc]]] = 0
    shape = len(layers), problem.flows.count, len(spec.links)
    keys, index = np.unique(np.ravel_multi_index((layer, flow, link_of[arc]), shape), return_inverse=True)
    row_layer, row_flow, row_link = np.unravel_index(keys, shape)
    axes = [labels.number(row_layer), labels.flow(row_flow), labels.arc(first_arc[row_link])]
    rows = model.rows("flow_needs_module", axes, upper=0)
    model.terms(rows[index], column)

    needed = np.full(len(rows), np.inf)
    np.minimum.at(needed, index, shortfall(problem, flow, arc))
    for_links = np.flatnonzero(~offers.is_node)
    row, offer = matches(row_link, link_of[offers.place[for_links]])
    share = np.minimum(1, offers.bandwidth[for_links[offer]] / needed[row])
    model.terms(rows[row], placement.buying.columns[for_links[offer]], -share)


def link_members_to_modules(model: Builder, problem: Problem, placement: Placement) -> None:
    """Likewise for a central member whose instances alone take more of a resource than its node has."""
    members, offers, labels = problem.members, problem.offers, problem.labels
    for_nodes = np.flatnonzero(offers.is_node)
    hosts = np.unique(offers.place[for_nodes])
    instances = np.array([-(-load // 1) for load in members.load], float)
    used = instances[:, None] * problem.needs[members.function]
    lacking = used[:, None] - problem.installed[hosts] * LEEWAY
    member, host, resource = np.nonzero((lacking > 0) & (placement.position[:, hosts, None] != ABSENT))
    axes = [labels.member(member), labels.node(hosts[host]), labels.resource(resource)]
    rows = model.rows("member_needs_module", axes, upper=0)
    model.terms(rows, placement.position[member, hosts[host]])
    row, offer = matches(hosts[host], offers.place[for_nodes])
    share = np.minimum(1, offers.resources[for_nodes[offer], resource[row]] / lacking[member, host, resource][row])
    model.terms(rows[row], placement.buying.columns[for_nodes[offer]], -share)
