"""Which small models are solved, within what effort, and the floors that their bounds give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from nsdplang.formulation.assembly import compact
from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.network import Network
from nsdplang.formulation.problem import Problem
from nsdplang.search.bounding.investment.access import access_groups, contracted_spec
from nsdplang.search.bounding.investment.backbone import Backbone
from nsdplang.search.strategy import Context, Task
from nsdplang.solvers.effort import root_work
from nsdplang.sparse.model import Bools, Ints, SparseModel


class Floor(NamedTuple):
    """Every design invests at least this much, unweighted, in these of the problem's offers."""

    offers: Ints
    investment: float


@dataclass(frozen=True)
class FloorEffort:
    """Limits on the search for floors. Work is in the strategies' units."""

    backbone_work: float = 2_000  # after which no further model of the backbone is started
    access_work: float = 7_000  # the same, for the groups of access nodes
    solve_work: float = 200  # of branch and bound in one model
    setup_work: float = 20  # of making a model and handing it to the solver, beside what its size adds
    backbone_columns: int = 4_000  # pairs of a commodity and an arc, beyond which single cuts stand in for the whole
    access_columns: int = 6_000  # pairs of a leg and a link, beyond which a group gets no floor


EFFORT = FloorEffort()


class _Relaxation(NamedTuple):
    offers: Ints
    model: SparseModel  # whose objective is the investment in those offers


def investment_floors(context: Context) -> Task[list[Floor]]:
    """Floors above 0, whose offers may overlap. All hold, however early the search for them ends."""
    problem = context.problem
    if not problem.offers.price.any():
        return []
    network = problem.network
    within_access = network.is_access[network.tail] & network.is_access[network.head]
    # Where a known design buys nothing, the floor is 0 and takes no solve.
    design = context.ledger.design
    bought = problem.offers.at_most if design is None else problem.offers.counts(design.purchases)
    backbone = _backbone_relaxations(problem, within_access, bought)
    access = _access_relaxations(problem, within_access, bought)
    floors = yield from _solve_each(context, backbone, EFFORT.backbone_work)
    floors += yield from _solve_each(context, access, EFFORT.access_work)
    return floors


def _solve_each(context: Context, relaxations: Iterator[_Relaxation], most_work: float) -> Task[list[Floor]]:
    engine, floors = context.engine, []
    spent = 0.0
    while spent < most_work and not context.ledger.finished and (relaxation := next(relaxations, None)):
        before = engine.work
        outcome = engine.solve(relaxation.model, work=EFFORT.solve_work)
        if outcome.bound is not None:
            investment = _rounded_up(context.problem, relaxation.offers, outcome.bound - outcome.margin)
            if investment > 0:
                floors.append(Floor(relaxation.offers, investment))
        building = EFFORT.setup_work + root_work(relaxation.model)
        spent += building + engine.work - before
        yield building
    return floors


def _access_relaxations(problem: Problem, within_access: Bools, bought: Ints) -> Iterator[_Relaxation]:
    spec = problem.spec
    for group in access_groups(problem, _components(problem.network, within_access)):
        legs = sum(len(demands) * (len(spec.slice[name].chain) + 1) for name, demands in group.demands.items())
        if bought[group.offers].any() and legs * len(group.links) <= EFFORT.access_columns:
            contracted = Problem(contracted_spec(spec, group))
            yield _Relaxation(np.array(group.offers), compact(contracted, viable_positions(contracted)).sparse)


def _backbone_relaxations(problem: Problem, within_access: Bools, bought: Ints) -> Iterator[_Relaxation]:
    """The whole backbone, or if that is too large, the cut around each of its nodes."""
    network, backbone = problem.network, Backbone(problem)
    at_leaf = _at_leaf(network, _components(network, within_access))
    part = _components(network, within_access | (at_leaf & ~backbone.is_for_sale))
    offers = backbone.offers_between(part)
    if not bought[offers].any():
        return
    if whole := backbone.model(part, EFFORT.backbone_columns):
        yield _Relaxation(offers, whole)
        return
    for inside in np.unique(part[np.r_[network.tail, network.head][np.tile(backbone.is_for_sale, 2)]]):
        side = (part == inside).astype(np.int64)
        offers = backbone.offers_between(side)
        if bought[offers].any() and (cut := backbone.model(side, EFFORT.backbone_columns)):
            yield _Relaxation(offers, cut)


def _components(network: Network, joining: Bools) -> Ints:
    """For each node, the number of the set that these arcs join it to."""
    graph, _ = network.graph(np.where(joining, 1.0, np.inf))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def _at_leaf(network: Network, part: Ints) -> Bools:
    """The arcs with an end in a part that has one neighbouring part."""
    ends = np.c_[part[network.tail], part[network.head]]
    neighbours = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)
    is_leaf = np.bincount(neighbours.ravel(), minlength=network.size) == 1
    return np.asarray(is_leaf[ends].any(axis=1))


def _rounded_up(problem: Problem, offers: Ints, bound: float) -> float:
    """The least multiple of the prices' common step at or above the bound."""
    prices = [problem.spec.modules[module].price for module in np.unique(problem.offers.module[offers])]
    scale = math.lcm(*(price.denominator for price in prices))
    step = math.gcd(*(int(price * scale) for price in prices))
    return math.ceil(Fraction(bound) * scale / step) * step / scale if step else 0.0
