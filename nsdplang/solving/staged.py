"""The staged method: solve a relaxation, route its placement, and tighten where the two differ."""

import math
import os
from dataclasses import replace

import numpy as np

from nsdplang.formulation.assembly import Formulation, compact
from nsdplang.formulation.domain import propagated, viable_positions
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.solvers.protocol import Outcome
from nsdplang.solving.completion import Candidate, complete
from nsdplang.solving.direct import solve_directly
from nsdplang.solving.engine import Engine
from nsdplang.solving.local_search import LocalSearch
from nsdplang.solving.prices import end_nodes, price_bundles
from nsdplang.solving.refinement import first_detail, refine
from nsdplang.solving.relaxation import MERGED, ROUTED, Detail, relax
from nsdplang.sparse.model import Bools

_MOST_DISTANCES = 4_000_000  # past this, tables of hops between all nodes cost more than they save
_FIRST_STEPS = 15
_MOST_REGIONS = 25
_ROUTING_SECONDS = 5.0
_REGION_SECONDS = 15.0
_LARGE = 20_000  # nonzeros from which a relaxation may take long to give any bound


def solve_in_stages(problem: Problem, engine: Engine) -> None:
    allowed = viable_positions(problem)
    if len(end_nodes(problem, allowed)) * problem.network.size > _MOST_DISTANCES:
        solve_directly(compact(problem, allowed), engine)
    else:
        _Stages(problem, engine, allowed).run()


class _Stages:
    def __init__(self, problem: Problem, engine: Engine, allowed: Bools) -> None:
        self._problem, self._engine, self._allowed = problem, engine, allowed
        self._standing = engine.standing
        self._prices = price_bundles(problem, allowed)
        self._search = LocalSearch(problem, allowed, self._prices, engine.standing, engine.request.seed)
        self._explored: list[Bools] = []
        self._late = np.zeros(len(self._prices), bool)

    def log(self, *a):
        s = self._standing
        if os.environ.get("V"):
            print(f"   {s.seconds():6.1f} {s.objective:.4f} {s.bound:.4f}", *a, flush=True)

    def run(self) -> None:
        self._search.construct()
        self.log("built")
        self._search.improve(_FIRST_STEPS)
        self.log("searched")
        detail: Detail | None = first_detail(self._problem, self._prices)
        self._bound_linearly(detail)
        while detail is not None and not self._standing.finished:
            if (detail.routing == MERGED).any() and not self._explored:
                self._explore_regions(detail)
            candidate = self._solve_whole(detail)
            if candidate is None:
                break
            complete(self._problem, candidate, self._engine, _ROUTING_SECONDS)
            self.log("completed")
            detail = refine(self._problem, self._prices, detail, candidate)
        if detail is None and not self._standing.finished:
            self.log("direct")
            solve_directly(compact(self._problem, self._allowed), self._engine)
        while self._standing.time_left() < math.inf and not self._standing.finished:
            self._search.improve(1)

    def _bound_linearly(self, detail: Detail) -> None:
        """Some solvers give no bound when stopped without a point, so a large problem gets a cheap one first."""
        if not self._standing.finished:
            model = relax(self._problem, self._allowed, self._prices, detail).sparse
            if model.A.nnz > _LARGE and self._standing.design is not None:
                with self._search.alongside():
                    self._engine.prove(replace(model, integrality=np.zeros_like(model.integrality)))
                self.log("lp", model.A.shape, model.A.nnz)

    def _solve_whole(self, detail: Detail) -> Candidate | None:
        """Raise the bound. Returns the relaxation's solution, if it may lead to a better design."""
        if self._standing.finished:
            return None
        master = relax(self._problem, self._allowed, self._prices, detail, self._explored)
        with self._search.alongside():
            outcome = self._engine.prove(
                master.sparse, seconds=0.9 * self._standing.time_left(), lean=LEAN or detail.fractional
            )
        self.log(
            "master",
            master.sparse.A.shape,
            np.bincount(detail.routing),
            np.bincount(detail.pricing),
            detail.fractional,
            outcome.status,
            outcome.bound,
        )
        return self._candidate(master, outcome)

    def _explore_regions(self, detail: Detail) -> None:
        """Let flows split, so that the solver branches on placement alone, and search near its answers exactly.

        A region that has been searched to the end is cut out of the relaxation, which raises the bound.
        """
        for _ in range(_MOST_REGIONS):
            pass
            candidate = self._solve_whole(replace(detail, fractional=True))
            if candidate is None:
                return
            complete(
                self._problem,
                replace(candidate, paths=[None] * len(candidate.paths)),
                self._engine,
                _ROUTING_SECONDS / 5,
            )
            region = self._region_of(candidate)
            if self._explored and os.environ.get("UNION"):
                region = region | self._explored[-1]
            if self._standing.finished or not self._exhaust(region, replace(detail, routing=np.where(self._late, ROUTED, detail.routing))):
                return
            self._explored.append(region)

    def _region_of(self, candidate: Candidate) -> Bools:
        """A data function may take any position that its slice uses, and a control function any at all."""
        members = self._problem.members
        used = np.zeros((len(candidate.admitted), self._allowed.shape[1]), bool)
        placed = candidate.positions != REJECTED
        used[members.slice[placed], candidate.positions[placed]] = True
        return np.asarray((used[members.slice] | ~members.is_data[:, None]) & self._allowed)

    def _exhaust(self, region: Bools, detail: Detail | None) -> bool:
        """Whether the region is now known to hold no better design."""
        problem, standing = self._problem, self._standing
        allowed = propagated(problem, region)
        prices = price_bundles(problem, allowed)
        give_up = standing.seconds() + _REGION_SECONDS
        while not standing.finished:
            model = compact(problem, allowed) if detail is None else relax(problem, allowed, prices, detail)
            seconds = give_up - standing.seconds()
            outcome = self._engine.solve(model.sparse, seconds=seconds, cutoff=standing.cutoff(), lean=RLEAN)
            self.log(
                "  region",
                model.sparse.A.shape,
                detail and np.bincount(detail.routing),
                outcome.status,
                outcome.bound,
            )
            candidate = self._candidate(model, outcome)
            if candidate is not None:
                complete(problem, candidate, self._engine, _ROUTING_SECONDS)
            if outcome.status != "optimal":
                return outcome.status == "infeasible"
            if candidate is None or standing.beats(candidate.objective):
                return True
            if detail is None:
                return False
            detail = refine(problem, prices, detail, candidate)
            if detail is not None:
                self._late |= (detail.routing == ROUTED) & np.array([b.is_leg for b in problem.flows.bundles])
        return False

    def _candidate(self, model: Formulation, outcome: Outcome) -> Candidate | None:
        if outcome.x is None or self._standing.beats(objective := float(model.sparse.c @ outcome.x)):
            return None
        return Candidate(objective, *model.read(outcome.x))


LEAN = bool(os.environ.get("LEAN"))
RLEAN = bool(os.environ.get("RLEAN"))
