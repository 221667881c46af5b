"""Admission, split and placement: the columns and rules that every formulation has."""

from dataclasses import dataclass

import numpy as np

from nsdplang.errors import DesignError
from nsdplang.formulation.budgets import Budgets
from nsdplang.formulation.buying import Buying
from nsdplang.formulation.graphs import clique_cover
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Bools, Floats, Ints


@dataclass(frozen=True)
class Placement:
    """Column indices, ABSENT where a choice does not exist."""

    admit: Ints  # by slice
    reject: Ints  # by slice
    position: Ints  # by member and position
    here: Ints  # by member and node: the column that puts a copy there
    buying: Buying
    budgets: Budgets

    def read(self, problem: Problem, x: Floats) -> tuple[Bools, Ints]:
        """Which slices a solution admits, and its position for each member."""
        admitted, chosen = x[self.admit] > 0.5, chosen_in(x, self.position)
        wrong = np.flatnonzero(chosen.sum(axis=1) != admitted[problem.members.slice])
        if len(wrong):
            owner, function = problem.members.names[wrong[0]]
            raise DesignError(f"the solution does not give {function} of {owner} exactly one position")
        return admitted, np.where(chosen.any(axis=1), chosen.argmax(axis=1), REJECTED)


def chosen_in(x: Floats, columns: Ints) -> Bools:
    return np.asarray((columns != ABSENT) & (x[columns] > 0.5))


def add_positions(model: Builder, problem: Problem, allowed: Bools, whole: bool = True) -> Placement:
    labels, slices = problem.labels, np.arange(len(problem.optional))
    optional = np.flatnonzero(problem.optional)
    admit = model.columns("admit", [labels.slice(slices)], lower=~problem.optional)
    reject = model.columns("reject", [labels.slice(optional)], cost=problem.values[optional])
    admission = model.rows("admission", [labels.slice(optional)], lower=1, upper=1)
    model.terms(admission, [admit[optional], reject])

    members, position = problem.members, np.full(allowed.shape, ABSENT)
    plain = allowed & ~members.is_spread[:, None]
    position[plain[:, -1], -1] = model.columns("distributed", [labels.role(members.role[plain[:, -1]])])
    member, node = np.nonzero(plain[:, :-1])
    position[member, node] = model.columns(
        "place", [labels.role(members.role[member]), labels.node(node)], integer=whole
    )
    member, at = np.nonzero(allowed & ~plain)
    at_site = at == problem.distributed
    axes = [labels.member(member), labels.node(np.where(at_site, members.site[member], at))]
    position[member, at] = model.columns("host", axes, integer=whole | at_site)
    budgets = Budgets(model, problem)
    if problem.deployed:
        model.costs(position, problem.move_cost)
        budgets.count("moves", position[problem.moves])
    here = np.where(problem.is_origin, position[:, -1:], position[:, :-1])
    return Placement(admit, scatter(problem.optional, reject), position, here, Buying(model, problem, budgets), budgets)


def one_position_each(model: Builder, problem: Problem, placement: Placement) -> None:
    rows = model.rows("one_position", [problem.labels.member(np.arange(problem.members.count))], lower=0, upper=0)
    model.terms(rows[:, None], placement.position)
    model.terms(rows, placement.admit[problem.members.slice], -1)


def distribute_a_prefix(model: Builder, problem: Problem, placement: Placement) -> None:
    distributed, labels, pairs = placement.position[:, -1], problem.labels, problem.members.successions
    pairs = pairs[distributed[pairs[:, 1]] != ABSENT]
    spread = problem.members.is_spread[pairs].any(axis=1)
    earlier, later = pairs[~spread].T
    rows = model.rows("split_order", [labels.member(later)], upper=0)
    model.terms(rows, [distributed[later], distributed[earlier]], [[1], [-1]])
    earlier, later = pairs[spread].T
    rows = model.rows("site_split_order", [labels.member(later), labels.other_member(earlier)], upper=0)
    model.terms(rows, [distributed[later], distributed[earlier]], [[1], [-1]])


def add_rules(model: Builder, problem: Problem, placement: Placement) -> None:
    members, distributed = problem.members, placement.position[:, -1]
    one, other = members.same_side.T
    across = members.slice[one] != members.slice[other]
    _tie(model, problem, placement, "same_split", members.same_side[across], distributed[:, None])
    within = ~across & (one > other)
    rows = model.rows("sites_split_alike", [problem.labels.member(one[within])], lower=0, upper=0)
    model.terms(rows, [distributed[one[within]], distributed[other[within]]], [[1], [-1]])
    _tie(model, problem, placement, "same_node", members.same_nf, placement.position[:, :-1])
    _keep_separate(model, problem, placement)
    _limit_hosts(model, problem, placement)


def add_active_nodes(model: Builder, problem: Problem, placement: Placement) -> Ints:
    labels, possible = problem.labels, placement.here != ABSENT
    nodes = possible.any(axis=0)
    active = model.columns("active", [labels.node(np.flatnonzero(nodes))], cost=problem.node_cost[nodes])
    placement.budgets.count("active_nodes", active)
    placement.budgets.count("fixed_cost", active, problem.fixed_cost[nodes])
    member, node = np.nonzero(possible)
    rows = model.rows("activation", [labels.member(member), labels.node(node)], upper=0)
    model.terms(rows, [placement.here[member, node], scatter(nodes, active)[node]], [[1], [-1]])
    return active


def add_node_capacity(
    model: Builder, problem: Problem, placement: Placement, instances: Ints, function: Ints, node: Ints
) -> None:
    """`instances` are the columns that count a `function` on a `node`."""
    needs = problem.needs[function]
    used = np.zeros(problem.capacity.shape, bool)
    np.logical_or.at(used, node, needs > 0)
    at, resource = np.nonzero(used)
    axes = [problem.labels.node(at), problem.labels.resource(resource)]
    rows = scatter(used, model.rows("node_capacity", axes, upper=problem.installed[used]))
    model.terms(rows[node], instances[:, None], needs)
    placement.buying.enlarge_nodes(rows)
    placement.budgets.count("instances", instances)
    placement.budgets.count("cost", instances, problem.instance_price[function, node])


def _limit_hosts(model: Builder, problem: Problem, placement: Placement) -> None:
    members, labels = problem.members, problem.labels
    for role, most in members.roles.most_hosts.items():
        own = np.flatnonzero(members.role == role)
        place = placement.position[own, :-1]
        possible = (place != ABSENT).any(axis=0)
        if min(len(own), int(possible.sum())) > most:
            nodes = np.flatnonzero(possible)
            serves = model.columns("serves", [labels.role(np.full(len(nodes), role)), labels.node(nodes)])
            model.terms(model.rows("at_most", [labels.role([role])], upper=most), serves)
            member, node = np.nonzero(place != ABSENT)
            rows = model.rows("service", [labels.member(own[member]), labels.node(node)], upper=0)
            model.terms(rows, [place[member, node], scatter(possible, serves)[node]], [[1], [-1]])


def _tie(model: Builder, problem: Problem, placement: Placement, name: str, ties: Ints, columns: Ints) -> None:
    """A member takes one of these columns only if the other does, or is turned away."""
    labels, slices = problem.labels, problem.members.slice
    tie, where = np.nonzero(columns[ties[:, 0]] != ABSENT)
    one, other = ties[tie].T
    axes = [labels.member(one), labels.other_slice(slices[other])]
    rows = model.rows(name, [*axes, labels.node(where)] if name == "same_node" else axes, upper=0)
    model.terms(rows, columns[one, where])
    model.terms(rows, [columns[other, where], placement.reject[slices[other]]], -1)


def _keep_separate(model: Builder, problem: Problem, placement: Placement) -> None:
    members, labels = problem.members, problem.labels
    place = placement.position[:, :-1]
    possible = np.zeros((len(problem.optional), problem.network.size), bool)
    np.logical_or.at(possible, members.slice, place != ABSENT)
    possible &= members.separated @ possible
    owner, node = np.nonzero(possible)
    occupies = scatter(possible, model.columns("occupies", [labels.slice(owner), labels.node(node)]))

    member, node = np.nonzero((place != ABSENT) & possible[members.slice])
    rows = model.rows("occupation", [labels.member(member), labels.node(node)], upper=0)
    model.terms(rows, [place[member, node], occupies[members.slice[member], node]], [[1], [-1]])

    # One row for a set of mutually separate slices is tighter than a row for each pair.
    for number, clique in enumerate(clique_cover(members.separated)):
        nodes = np.flatnonzero(possible[clique].sum(axis=0) > 1)
        rows = model.rows("separation", [labels.number(np.full(len(nodes), number)), labels.node(nodes)], upper=1)
        model.terms(rows, occupies[clique][:, nodes])
