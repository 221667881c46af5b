"""Rows that keep some best design and cut off fractional purchases. No exported model has them."""

import numpy as np

from nsdplang.formulation.arcs import leaders
from nsdplang.formulation.cut_sets import add_cut_sets
from nsdplang.formulation.directed_cuts import add_directed_cuts
from nsdplang.formulation.linking import (
    link_flows_to_modules,
    link_members_to_modules,
    orient_links,
    uses_needing_modules,
)
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.formulation.routing import Routing
from nsdplang.sparse.builder import ABSENT, Builder
from nsdplang.sparse.model import Ints

_MOST_FLOW_ARCS = 150_000  # past this, columns for single flows make the relaxation too slow to be of use
_LARGEST_GROUP_TO_PART = 6  # flows; directed cuts serve a larger group in a far smaller model


def disaggregated(problem: Problem, leader: Ints) -> Ints:
    """The leaders, with small groups parted where a flow may need a module by itself: its row is then stronger."""
    flows, network = problem.flows, problem.network
    narrowest = network.installed[network.installed < network.bandwidth].min(initial=np.inf)
    may_need_module = np.maximum(flows.rate, flows.downlink) > narrowest
    is_few = np.bincount(leader)[leader] <= _LARGEST_GROUP_TO_PART
    parted = np.where(may_need_module & is_few, np.arange(flows.count), leader)
    return parted if len(np.unique(parted)) * len(network.tail) <= _MOST_FLOW_ARCS else leader


def add_valid_inequalities(model: Builder, problem: Problem, placement: Placement, routing: Routing) -> None:
    """For a model of the whole problem, in which only interchangeable flows share columns."""
    if problem.offers.is_node.any():
        link_members_to_modules(model, problem, placement)
    if problem.offers.is_node.all():
        return
    group = leaders(problem, placement.position != ABSENT, np.ones(len(problem.flows.bundles), bool))
    layers = [orient_links(model, problem, routing.paths, group)]
    add_directed_cuts(model, problem, placement, routing.paths, group, layers[0])
    if routing.backups:
        layers.append(uses_needing_modules(problem, routing.backups))
    link_flows_to_modules(model, problem, placement, layers)
    add_cut_sets(model, problem, placement)
