"""Turning a relaxation's solution into a design by routing its placement."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from nsdplang.formulation.arcs import leaders, viable_arcs
from nsdplang.formulation.assembly import Formulation, place
from nsdplang.formulation.domain import only
from nsdplang.formulation.flows import Bundle
from nsdplang.formulation.layout import Layout, Packing, Path, pack, to_design
from nsdplang.formulation.problem import Problem
from nsdplang.formulation.routing import Routing, Usable
from nsdplang.ledger import Ledger
from nsdplang.search.exact_tuning import BUDGETS
from nsdplang.search.paths.router import Router
from nsdplang.search.paths.whole_flows import fit_whole_flows
from nsdplang.search.strategy import Context
from nsdplang.solvers.protocol import Outcome
from nsdplang.sparse.builder import Builder
from nsdplang.sparse.model import Bools, Ints

_SHORT_DETOUR = 1  # hops; this leaves a tenth of the arcs, and most often the best routing


@dataclass(frozen=True)
class Candidate:
    """A relaxation's solution: its objective, its placement, and paths for the flows that it routes."""

    objective: float
    admitted: Bools
    positions: Ints
    paths: list[Path | None]
    proposal: Packing


def candidate_of(model: Formulation, outcome: Outcome, ledger: Ledger) -> Candidate | None:
    """The solution, if there is one that may lead to a better design."""
    if outcome.x is None or ledger.beats(objective := float(model.sparse.c @ outcome.x)):
        return None
    return Candidate(objective, *model.read(outcome.x))


def complete(context: Context, candidate: Candidate) -> None:
    """Offer the best routing found: by a quick greedy pass, then by the solver if that falls short."""
    problem, ledger, engine = context.problem, context.ledger, context.engine
    weights = problem.spec.objective
    layout = Layout(candidate.admitted, candidate.positions, [], pack(problem, candidate.positions, candidate.proposal))

    def offer(preferred: list[Path | None]) -> bool:
        paths = _route_greedily(problem, candidate, preferred)
        return paths is not None and ledger.offer(to_design(problem, replace(layout, paths=paths)))

    def solve(routed: Bools, detour: float) -> list[Path | None] | None:
        if ledger.finished or ledger.beats(candidate.objective):
            return None
        model = _routing_model(problem, candidate, routed, detour)
        # Where routes are free any will do, and the cost on hops only guides the solver.
        x = engine.solve(model.sparse, work=BUDGETS.routing, gap=0 if weights.hops or weights.max_link_load else 1).x
        return None if x is None else model.read(x)[2]

    offer(candidate.paths)
    if (placement := candidate.positions.tobytes()) in context.routed:
        return
    context.routed.add(placement)
    legs = problem.flows.leg_bundles
    everything = np.ones(len(legs), bool)
    if (paths := solve(everything, _SHORT_DETOUR)) is not None and offer(paths) and not weights.max_link_load:
        return
    # Control flows are many and light: try first to fit them around the best routing of the data.
    if (paths := solve(legs, np.inf)) is None or offer(paths) or legs.all():
        return
    if (paths := solve(everything, np.inf)) is not None:
        offer(paths)


def _route_greedily(problem: Problem, candidate: Candidate, preferred: list[Path | None]) -> list[Path] | None:
    router = Router(problem)
    router.aim(candidate.positions)
    for flow, path in enumerate(preferred):
        if path is not None and (not path or router.fits(flow, path, router.left)):
            router.assign(flow, path)
    stuck = router.route([flow for flow, path in enumerate(router.paths) if path is None])
    return [path or () for path in router.paths] if stuck is None else None


def _routing_model(problem: Problem, candidate: Candidate, routed: Bools, detour: float) -> Formulation:
    model, allowed = Builder(), only(problem, candidate.positions)
    placement = place(model, problem, allowed)
    leader = leaders(problem, allowed, routed & candidate.admitted[[b.slice for b in problem.flows.bundles]])
    routing = Routing(model, problem, placement, leader, _arcs_within(problem, candidate.positions, detour))
    fit_whole_flows(model, problem, routing)
    weights = problem.spec.objective
    model.costs(routing.columns, float(weights.hops) if weights.hops or weights.max_link_load else 1)
    admit = placement.admit[candidate.admitted]
    model.terms(model.rows("admitted", [], lower=len(admit)), admit)
    return Formulation(model, problem, placement, None, routing)


def _arcs_within(problem: Problem, positions: Ints, detour: float) -> Usable:
    """For each flow, the arcs of paths that are at most `detour` hops longer than its best on an empty network."""
    network, router = problem.network, Router(problem)
    router.aim(positions)
    allowed, dead_ends, (starts, stops) = only(problem, positions), network.dead_ends(), problem.flow_ends(positions)
    graph = network.graph(network.delay)[0]
    ends, at = np.unique([starts, stops], return_inverse=True)
    since, until = (dijkstra(directed, indices=ends, unweighted=True) for directed in (graph, graph.T.tocsr()))
    start_at, stop_at = at.reshape(2, -1)

    def usable(bundle: Bundle, kept: Mapping[int, Path]) -> Bools:
        flows = bundle.flows
        if (starts[flows] == stops[flows]).all():
            return np.zeros((len(flows), len(network.tail)), bool)
        fewest = np.array([len(router.best_path(flow, on_empty_network=True) or ()) for flow in flows])
        through = since[start_at[flows]][:, network.tail] + 1 + until[stop_at[flows]][:, network.head]
        return np.asarray(
            viable_arcs(problem, bundle, kept, allowed, dead_ends) & (through <= fewest[:, None] + detour)
        )

    return usable
