"""Turning a relaxation's solution into a design by routing its placement."""

from dataclasses import dataclass, replace

import numpy as np

from nsdplang.formulation.assembly import Formulation, place, route
from nsdplang.formulation.domain import only
from nsdplang.formulation.layout import Layout, Packing, Path, pack, to_design
from nsdplang.formulation.problem import Problem
from nsdplang.ledger import Ledger
from nsdplang.search.engine import Engine
from nsdplang.search.paths.router import Router
from nsdplang.search.paths.whole_flows import fit_whole_flows
from nsdplang.solvers.protocol import Outcome
from nsdplang.sparse.builder import Builder
from nsdplang.sparse.model import Bools, Ints

_WORK = 3000  # for one routing; a closer relaxation takes over what is not settled by then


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


def complete(problem: Problem, candidate: Candidate, engine: Engine) -> None:
    """Offer the best routing found: by a quick greedy pass, then by the solver if that falls short."""
    ledger = engine.ledger
    layout = Layout(candidate.admitted, candidate.positions, [], pack(problem, candidate.positions, candidate.proposal))

    def offer(paths: list[Path | None] | None) -> None:
        if paths is not None and None not in paths:
            ledger.offer(to_design(problem, replace(layout, paths=[path or () for path in paths])))

    def settled() -> bool:
        return ledger.finished or ledger.beats(candidate.objective)

    offer(_route_greedily(problem, candidate, candidate.paths))
    legs = problem.flows.leg_bundles
    are_charged = bool(problem.spec.objective.hops or problem.spec.objective.max_link_load)
    # Control flows are many and light: try first to fit them around the best routing of the data.
    for routed in (legs, np.ones(len(legs), bool))[int(legs.all()) :]:
        if settled():
            return
        formulation = _routing_model(problem, candidate, routed)
        # Where routes are free any will do, and the cost on hops only guides the solver.
        outcome = engine.solve(formulation.sparse, work=_WORK, gap=0 if are_charged else 1)
        if outcome.x is None:
            return
        paths = _route_greedily(problem, candidate, formulation.read(outcome.x)[2])
        offer(paths)
        if paths is not None and not are_charged:
            return


def _route_greedily(problem: Problem, candidate: Candidate, preferred: list[Path | None]) -> list[Path | None] | None:
    router = Router(problem)
    router.aim(candidate.positions)
    for flow, path in enumerate(preferred):
        if path is not None and (not path or router.fits(flow, path, router.left)):
            router.assign(flow, path)
    stuck = router.route([flow for flow, path in enumerate(router.paths) if path is None])
    return router.paths if stuck is None else None


def _routing_model(problem: Problem, candidate: Candidate, routed: Bools) -> Formulation:
    model = Builder()
    placement = place(model, problem, only(problem, candidate.positions))
    routing = route(model, problem, placement, routed & candidate.admitted[[b.slice for b in problem.flows.bundles]])
    fit_whole_flows(model, problem, routing)
    weights = problem.spec.objective
    model.costs(routing.columns, float(weights.hops) if weights.hops or weights.max_link_load else 1)
    admit = placement.admit[candidate.admitted]
    model.terms(model.rows("admitted", [], lower=len(admit)), admit)
    return Formulation(model, problem, placement, None, routing)
