"""Admission, split and placement: the columns and rules that every formulation has."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from nsdplang.errors import DesignError
from nsdplang.formulation.budgets import Budgets
from nsdplang.formulation.buying import Buying
from nsdplang.formulation.column_table import ColumnTable
from nsdplang.formulation.graphs import clique_cover
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Bools, Floats, Ints

Allowed: TypeAlias = "Bools | csr_array[np.bool_]"  # members by positions


@dataclass(frozen=True)
class Placement:
    """Column indices, ABSENT where a choice does not exist."""

    admit: Ints  # by slice
    reject: Ints  # by slice
    positions: ColumnTable  # by member and position
    copies: ColumnTable  # by member and node: the column that puts a copy there
    buying: Buying
    budgets: Budgets

    @property
    def position(self) -> Ints:
        """`positions` in full, for a model that is not large."""
        return self.positions.dense

    @property
    def here(self) -> Ints:
        """`copies` in full, likewise."""
        return self.copies.dense

    @property
    def distributed(self) -> Ints:
        """By member."""
        member_count, position_count = self.positions.shape
        return self.positions.at(np.arange(member_count), position_count - 1)

    def central(self) -> tuple[Ints, Ints, Ints]:
        """The member, node and column of each central position."""
        table = self.positions
        is_central = table.place < table.shape[1] - 1
        return table.member[is_central], table.place[is_central], table.column[is_central]

    def read(self, problem: Problem, x: Floats) -> tuple[Bools, Ints]:
        """Which slices a solution admits, and its position for each member."""
        members, table = problem.members, self.positions
        admitted, chosen = x[self.admit] > 0.5, x[table.column] > 0.5
        wrong = np.flatnonzero(np.bincount(table.member[chosen], minlength=members.count) != admitted[members.slice])
        if len(wrong):
            owner, function = members.names[wrong[0]]
            raise DesignError(f"the solution does not give {function} of {owner} exactly one position")
        positions = np.full(members.count, REJECTED)
        positions[table.member[chosen]] = table.place[chosen]
        return admitted, positions


def chosen_in(x: Floats, columns: Ints) -> Bools:
    return np.asarray((columns != ABSENT) & (x[columns] > 0.5))


def add_positions(model: Builder, problem: Problem, allowed: Allowed, whole: bool = True) -> Placement:
    labels, slices = problem.labels, np.arange(len(problem.optional))
    optional = np.flatnonzero(problem.optional)
    admit = model.columns("admit", [labels.slice(slices)], lower=~problem.optional)
    reject = model.columns("reject", [labels.slice(optional)], cost=problem.values[optional])
    admission = model.rows("admission", [labels.slice(optional)], lower=1, upper=1)
    model.terms(admission, [admit[optional], reject])

    members = problem.members
    member, position = (np.asarray(indices, np.int64) for indices in allowed.nonzero())
    at_site, is_spread = position == problem.distributed, members.is_spread[member]
    column = np.full(len(member), ABSENT)
    chosen = at_site & ~is_spread
    column[chosen] = model.columns("distributed", [labels.role(members.role[member[chosen]])])
    chosen = ~at_site & ~is_spread
    axes = [labels.role(members.role[member[chosen]]), labels.node(position[chosen])]
    column[chosen] = model.columns("place", axes, integer=whole)
    host = np.where(at_site, members.site[member], position)
    axes = [labels.member(member[is_spread]), labels.node(host[is_spread])]
    column[is_spread] = model.columns("host", axes, integer=whole | at_site[is_spread])
    budgets = Budgets(model, problem)
    if problem.deployed:
        moving = column[problem.is_move(member, position)]
        model.costs(moving, float(problem.spec.objective.moves))
        budgets.count("moves", moving)
    positions = ColumnTable((members.count, problem.distributed + 1), member, position, column)
    buying = Buying(model, problem, budgets)
    return Placement(admit, scatter(problem.optional, reject), positions, _copies(problem, positions), buying, budgets)


def _copies(problem: Problem, positions: ColumnTable) -> ColumnTable:
    """A central position is one copy, and a distributed one is a copy at each origin."""
    at_site = positions.place == problem.distributed
    origins = [problem.members.origin_loads[member] for member in positions.member[at_site].tolist()]
    copy_counts = np.array([len(nodes) for nodes in origins], np.int64)
    entry = np.r_[np.flatnonzero(~at_site), np.flatnonzero(at_site).repeat(copy_counts)]
    node = np.r_[positions.place[~at_site], np.array([node for nodes in origins for node in nodes], np.int64)]
    shape = problem.members.count, problem.network.size
    return ColumnTable(shape, positions.member[entry], node, positions.column[entry])


def one_position_each(model: Builder, problem: Problem, placement: Placement) -> None:
    rows = model.rows("one_position", [problem.labels.member(np.arange(problem.members.count))], lower=0, upper=0)
    model.terms(rows[placement.positions.member], placement.positions.column)
    model.terms(rows, placement.admit[problem.members.slice], -1)


def distribute_a_prefix(model: Builder, problem: Problem, placement: Placement) -> None:
    distributed, labels, pairs = placement.distributed, problem.labels, problem.members.successions
    pairs = pairs[distributed[pairs[:, 1]] != ABSENT]
    spread = problem.members.is_spread[pairs].any(axis=1)
    earlier, later = pairs[~spread].T
    rows = model.rows("split_order", [labels.member(later)], upper=0)
    model.terms(rows, [distributed[later], distributed[earlier]], [[1], [-1]])
    earlier, later = pairs[spread].T
    rows = model.rows("site_split_order", [labels.member(later), labels.other_member(earlier)], upper=0)
    model.terms(rows, [distributed[later], distributed[earlier]], [[1], [-1]])


def add_rules(model: Builder, problem: Problem, placement: Placement) -> None:
    members, distributed = problem.members, placement.distributed
    one, other = members.same_side.T
    across = members.slice[one] != members.slice[other]
    _tie(model, problem, placement, "same_split", members.same_side[across], central=False)
    within = ~across & (one > other)
    rows = model.rows("sites_split_alike", [problem.labels.member(one[within])], lower=0, upper=0)
    model.terms(rows, [distributed[one[within]], distributed[other[within]]], [[1], [-1]])
    _tie(model, problem, placement, "same_node", members.same_nf, central=True)
    _keep_separate(model, problem, placement)
    _limit_hosts(model, problem, placement)


def add_active_nodes(model: Builder, problem: Problem, placement: Placement) -> Ints:
    labels, copies = problem.labels, placement.copies
    nodes = np.bincount(copies.place, minlength=problem.network.size) > 0
    active = model.columns("active", [labels.node(np.flatnonzero(nodes))], cost=problem.node_cost[nodes])
    placement.budgets.count("active_nodes", active)
    placement.budgets.count("fixed_cost", active, problem.fixed_cost[nodes])
    rows = model.rows("activation", [labels.member(copies.member), labels.node(copies.place)], upper=0)
    model.terms(rows, [copies.column, scatter(nodes, active)[copies.place]], [[1], [-1]])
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
    member, node, place = placement.central()
    for role, most in members.roles.most_hosts.items():
        of_role = members.role[member] == role
        nodes, host = np.unique(node[of_role], return_inverse=True)
        if min(len(members.by_site[role]), len(nodes)) > most:
            serves = model.columns("serves", [labels.role(np.full(len(nodes), role)), labels.node(nodes)])
            model.terms(model.rows("at_most", [labels.role([role])], upper=most), serves)
            rows = model.rows("service", [labels.member(member[of_role]), labels.node(node[of_role])], upper=0)
            model.terms(rows, [place[of_role], serves[host]], [[1], [-1]])


def _tie(model: Builder, problem: Problem, placement: Placement, name: str, ties: Ints, central: bool) -> None:
    """A member takes a central position, or else the distributed one, only if the other does or is turned away."""
    labels, slices, table = problem.labels, problem.members.slice, placement.positions
    tie, entry = table.entries_of(ties[:, 0])
    is_tied = (table.place[entry] != problem.distributed) == central
    one, other = ties[tie[is_tied]].T
    where = table.place[entry[is_tied]]
    axes = [labels.member(one), labels.other_slice(slices[other])]
    rows = model.rows(name, [*axes, labels.node(where)] if central else axes, upper=0)
    model.terms(rows, table.at(one, where))
    model.terms(rows, [table.at(other, where), placement.reject[slices[other]]], -1)


def _keep_separate(model: Builder, problem: Problem, placement: Placement) -> None:
    members, labels = problem.members, problem.labels
    member, host, place = placement.central()
    possible = np.zeros((len(problem.optional), problem.network.size), bool)
    possible[members.slice[member], host] = True
    possible &= members.separated @ possible
    owner, node = np.nonzero(possible)
    occupies = scatter(possible, model.columns("occupies", [labels.slice(owner), labels.node(node)]))

    occupied = occupies[members.slice[member], host]
    matters = occupied != ABSENT
    rows = model.rows("occupation", [labels.member(member[matters]), labels.node(host[matters])], upper=0)
    model.terms(rows, [place[matters], occupied[matters]], [[1], [-1]])

    # One row for a set of mutually separate slices is tighter than a row for each pair.
    for number, clique in enumerate(clique_cover(members.separated)):
        nodes = np.flatnonzero(possible[clique].sum(axis=0) > 1)
        rows = model.rows("separation", [labels.number(np.full(len(nodes), number)), labels.node(nodes)], upper=1)
        model.terms(rows, occupies[clique][:, nodes])
