"""Rows that keep some best design and cut off fractional purchases. No exported model has them."""

import numpy as np

from nsdplang.formulation.arcs import leaders
from nsdplang.formulation.cut_sets import add_cut_sets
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


def add_valid_inequalities(model: Builder, problem: Problem, placement: Placement, routing: Routing) -> None:
    """For a model of the whole problem, in which only interchangeable flows share columns.

    The rows are strongest where no flows do.
    """
    if problem.offers.is_node.any():
        link_members_to_modules(model, problem, placement)
    if problem.offers.is_node.all():
        return
    group = leaders(problem, placement.position != ABSENT, np.ones(len(problem.flows.bundles), bool))
    layers = [orient_links(model, problem, routing.paths, group)]
    if routing.backups:
        layers.append(uses_needing_modules(problem, routing.backups))
    link_flows_to_modules(model, problem, placement, layers)
    add_cut_sets(model, problem, placement)
