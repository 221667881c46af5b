"""A model of the whole problem that prices most flows instead of routing them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nsdplang.formulation.assembly import Formulation, place, route
from nsdplang.formulation.flows import TERMINAL
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.packing import IndexedPacking
from nsdplang.formulation.placement import Placement, add_active_nodes
from nsdplang.formulation.pooling import Pooling
from nsdplang.formulation.problem import Problem
from nsdplang.formulation.routing import Routing
from nsdplang.search.bounding.relaxation.control_traffic import carry_control_traffic
from nsdplang.search.bounding.relaxation.pairing import (
    ELSEWHERE,
    Pairing,
    add_walk,
    links_between,
    pair_members,
    pair_with_terminal,
    require_partners,
)
from nsdplang.search.bounding.relaxation.sharing import Together, take_sides, tighten_groups
from nsdplang.search.paths.hop_bounds import HopBounds
from nsdplang.search.paths.whole_flows import fit_whole_flows
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Bools, Floats, Ints

PRICED, MERGED, ROUTED = range(3)  # how closely a bundle's routing is modelled
IGNORED, LUMPED, TABLED = range(3)  # how closely a bundle between two members is priced

_MOST_SLOT_SIZES = 8
_PAIRS_A_LINK = 5


@dataclass(frozen=True)
class Detail:
    """How closely the relaxation follows the problem. At every setting its optimum is a lower bound."""

    routing: Ints  # by bundle
    pricing: Ints  # by bundle
    numbered_nfs: bool = False
    fractional: bool = False  # routed flows may split
    coarse: bool = False  # central functions may split between nodes, and need not round up together


def with_legs_merged(problem: Problem, detail: Detail) -> Detail:
    return replace(
        detail, routing=np.where(problem.flows.leg_bundles & (detail.routing == PRICED), MERGED, detail.routing)
    )


def relax(
    problem: Problem, allowed: Bools, hop_bounds: list[HopBounds], detail: Detail, explored: Sequence[Bools] = ()
) -> Formulation:
    """`explored` are domains that are known to hold no better design, and are left out."""
    model, spec = Builder(), problem.spec
    placement = place(model, problem, allowed, whole=not detail.coarse)
    packing: Pooling | IndexedPacking
    together: Together = {}
    if detail.numbered_nfs:
        packing = IndexedPacking(model, problem, placement, roaming=False)
    else:
        packing = Pooling(model, problem, placement, relaxed=True, coarse=detail.coarse)
        together = tighten_groups(model, problem, packing)
    if spec.objective.active_nodes or spec.network_function_limit:
        active = add_active_nodes(model, problem, placement)
        if spec.network_function_limit:
            model.terms(model.rows("active_limit", [], upper=spec.network_function_limit.count), active)
    routing = route(model, problem, placement, detail.routing != PRICED, detail.routing == MERGED, detail.fractional)
    fit_whole_flows(model, problem, routing)
    carry_control_traffic(model, problem, placement, routing, detail.routing == PRICED)
    model.costs(routing.columns, float(spec.objective.hops))

    pairings = _pair_all(model, problem, placement, hop_bounds, detail)
    if together:
        take_sides(model, problem, together | _on_one_node(problem, hop_bounds, pairings))
    if spec.objective.hops:
        _charge_hops(model, problem, hop_bounds, pairings, detail, routing.columns, problem.flows.bundle[routing.flow])
    _limit_total_delay(model, problem, detail, routing)
    _limit_latency(model, problem, hop_bounds, pairings)
    _limit_traffic_at_nodes(model, problem, hop_bounds, pairings)
    for number, region in enumerate(explored):
        outside = model.rows("unexplored", [problem.labels.number([number])], lower=1)
        model.terms(outside, placement.position[~region])
    return Formulation(model, problem, placement, packing, routing)


def _limit_total_delay(model: Builder, problem: Problem, detail: Detail, routing: Routing) -> None:
    """Merged legs cannot be timed demand by demand, but together they must fit the sum of the limits."""
    flows = problem.flows
    timed = (detail.routing == MERGED)[flows.bundle] & (flows.max_latency < np.inf)
    limited = np.isin(np.arange(len(problem.optional)), flows.slice[timed])
    total = np.zeros(len(limited))
    first_legs = flows.sender == TERMINAL
    np.add.at(total, flows.slice[first_legs], flows.max_latency[first_legs])
    rows = model.rows("total_latency", [problem.labels.slice(np.flatnonzero(limited))], upper=total[limited])
    row_of = np.where(flows.is_leg, scatter(limited, rows)[flows.slice], ABSENT)
    model.terms(row_of[routing.flow], routing.columns, problem.network.delay[routing.arc])


def _pair_all(
    model: Builder, problem: Problem, placement: Placement, hop_bounds: list[HopBounds], detail: Detail
) -> dict[int, Pairing]:
    """A pairing for each bundle that is priced. Bundles between the same two members share one."""
    bundles = problem.flows.bundles
    pairings: dict[int, Pairing] = {}
    between: dict[frozenset[int], list[int]] = {}
    for index, bundle in enumerate(bundles):
        if TERMINAL in (bundle.sender, bundle.receiver):
            pairings[index] = pair_with_terminal(model, placement, problem, index, hop_bounds[index])
        else:
            between.setdefault(frozenset((bundle.sender, bundle.receiver)), []).append(index)
    for indices in between.values():
        first, bounds = bundles[indices[0]], hop_bounds[indices[0]]
        forward = {index: bundles[index].sender == first.sender for index in indices}
        possible = np.isfinite(sum(hop_bounds[i].hops if forward[i] else hop_bounds[i].hops.T for i in indices))
        ends = (
            placement.position[first.sender, bounds.senders],
            placement.position[first.receiver, bounds.receivers],
        )
        pricing = detail.pricing[indices].max()
        central = np.outer(bounds.senders != problem.distributed, bounds.receivers != problem.distributed)
        if pricing != TABLED and (pricing == IGNORED or (central & ~possible).any()):
            require_partners(model, problem, ends, possible)
        if pricing != IGNORED:
            lumped = possible & central & (bounds.senders[:, None] != bounds.receivers) & (pricing == LUMPED)
            pairing = pair_members(model, problem, ends, possible, lumped)
            pairings |= {index: pairing if forward[index] else pairing.reversed() for index in indices}
    return pairings


def _on_one_node(problem: Problem, hop_bounds: list[HopBounds], pairings: dict[int, Pairing]) -> Together:
    together: Together = {}
    for index, pairing in pairings.items():
        bundle, bounds = problem.flows.bundles[index], hop_bounds[index]
        ends = min(bundle.sender, bundle.receiver), max(bundle.sender, bundle.receiver)
        if TERMINAL not in ends and ends not in together:
            start, stop = bounds.senders[pairing.sender], bounds.receivers[pairing.receiver]
            is_exact = (pairing.sender != ELSEWHERE) & (pairing.receiver != ELSEWHERE)
            together[ends] = pairing.columns[is_exact & (start == stop) & (start != problem.distributed)]
    return together


def _charge_hops(
    model: Builder,
    problem: Problem,
    hop_bounds: list[HopBounds],
    pairings: dict[int, Pairing],
    detail: Detail,
    routes: Ints,
    bundle_of_route: Ints,
) -> None:
    """A priced bundle pays its fewest hops. A routed one pays for its arcs, which are no fewer.

    Where a table of pairs would be much larger than the network, lumped pairs pay for a walk between them.
    """
    walks: dict[int, Ints] = {}  # by the first column of the pairing, which bundles share
    ends = np.concatenate([np.r_[bounds.senders, bounds.receivers] for bounds in hop_bounds] or [np.empty(0, np.int64)])
    links = links_between(problem, ends)
    routed = (detail.routing != PRICED) & np.isin(np.arange(len(hop_bounds)), list(pairings))
    floors = scatter(routed, model.rows("fewest_hops", [problem.labels.number(np.flatnonzero(routed))], upper=0))
    model.terms(floors[bundle_of_route], routes, -1)
    for index, pairing in pairings.items():
        hops = pairing.at_most(hop_bounds[index].hops)
        if not routed[index] and pairing.lumped.sum() > _PAIRS_A_LINK * links.shape[1]:
            if (first := int(pairing.columns[0])) not in walks:
                walks[first] = add_walk(model, problem, hop_bounds[index], pairing, links)
            model.costs(walks[first], float(problem.spec.objective.hops) * len(problem.flows.bundles[index].flows))
            hops = np.where((pairing.sender == ELSEWHERE) | (pairing.receiver == ELSEWHERE), 0, hops)
        if routed[index]:
            model.terms(floors[index], pairing.columns, hops)
        else:
            model.costs(pairing.columns, float(problem.spec.objective.hops) * hops)


def _limit_latency(model: Builder, problem: Problem, hop_bounds: list[HopBounds], pairings: dict[int, Pairing]) -> None:
    """The least delays of a demand's legs fit its latency."""
    flows = problem.flows
    legs: dict[int, list[int]] = {}
    for index in sorted(pairings):
        if flows.max_latency[flows.bundles[index].flows[0]] < np.inf:
            legs.setdefault(flows.bundles[index].slice, []).append(index)
    for indices in legs.values():
        first_legs = flows.bundles[indices[0]].flows
        limit = flows.max_latency[first_legs]
        delays = [pairings[index].at_most(hop_bounds[index].delays()) for index in indices]
        binding = sum(delay.max(axis=1, initial=0) for delay in delays) > limit * LEEWAY
        rows = model.rows(
            "least_latency", [problem.labels.demand(flows.demand[first_legs][binding])], upper=limit[binding]
        )
        for index, delay in zip(indices, delays, strict=True):
            model.terms(rows[:, None], pairings[index].columns, delay[binding])


def _limit_traffic_at_nodes(
    model: Builder, problem: Problem, hop_bounds: list[HopBounds], pairings: dict[int, Pairing]
) -> None:
    """The legs that start at a node and end elsewhere fit its outgoing arcs, and likewise those that end there.

    Flows do not split, so this also holds when rates and bandwidths are counted in whole slots.
    """
    flows, network = problem.flows, problem.network
    legs = [index for index in pairings if flows.bundles[index].is_leg]
    rates, counts = np.unique(flows.rate[flows.is_leg & (flows.rate > 0)], return_counts=True)
    slots = rates[np.argsort(-counts * rates, kind="stable")[:_MOST_SLOT_SIZES], None]

    def measured(amounts: Floats) -> Floats:
        return np.vstack([amounts, np.floor(amounts * LEEWAY / slots)])

    for name, leaving in (("leaving", True), ("entering", False)) if legs else ():
        room = np.zeros((network.size, len(slots) + 1))
        np.add.at(room, network.tail if leaving else network.head, measured(network.bandwidth).T)
        node, column, flow = map(
            np.concatenate,
            zip(*(_crossings(problem, i, hop_bounds[i], pairings[i], leaving) for i in legs), strict=True),
        )
        taken = measured(flows.rate).T
        most = np.zeros(room.shape)
        at, crossing = np.divmod(np.unique(node * flows.count + flow), flows.count)
        np.add.at(most, at, taken[crossing])
        binding = most > room
        # Counting in slots helps only where it wastes a fair share of the bandwidth.
        binding[:, 1:] &= room[:, 1:] * slots.T < 0.97 * room[:, :1]
        at, measure = np.nonzero(binding)
        rows = model.rows(name, [problem.labels.node(at), problem.labels.number(measure)], upper=room[binding])
        model.terms(scatter(binding, rows)[node], column[:, None], taken[flow])


def _crossings(problem: Problem, index: int, bounds: HopBounds, pairing: Pairing, leaving: bool) -> tuple[Ints, ...]:
    """Node, column and flow for each way in which a flow of the bundle leaves (or enters) a node."""
    start = np.where(pairing.sender == ELSEWHERE, ABSENT, bounds.starts[:, pairing.sender])
    stop = np.where(pairing.receiver == ELSEWHERE, ABSENT, bounds.stops[:, pairing.receiver])
    node = start if leaving else stop
    flow, k = np.nonzero((start != stop) & (node != ABSENT))
    return node[flow, k], pairing.columns[k], flow + problem.flows.bundles[index].flows[0]
