"""The staged method: solve a relaxation, route its placement, and tighten where the two differ."""

from dataclasses import replace

import numpy as np

from nsdplang.formulation.assembly import Formulation, compact
from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.problem import Problem
from nsdplang.search.engine import Engine
from nsdplang.search.exact.completion import Candidate, candidate_of, complete
from nsdplang.search.exact.direct import solve_directly
from nsdplang.search.exact.improver import Improver
from nsdplang.search.exact.refinement import first_detail, refine
from nsdplang.search.exact.regions import Regions, split_off
from nsdplang.search.heuristics.local_search import LocalSearch
from nsdplang.search.relaxation.placement import IGNORED, MERGED, Detail, relax
from nsdplang.search.relaxation.prices import end_nodes, price_bundles
from nsdplang.sparse.model import Bools

_MOST_DISTANCES = 4_000_000  # past this, tables of hops between all nodes cost more than they save
_SLOW = 40_000  # nonzeros from which a relaxation may take minutes to give any bound
_LARGE = 150_000  # and from which it is slow even without the prices between members
_GLANCE_SECONDS = 1.5
_UNPRICED_SECONDS = 15.0
_COARSE_SECONDS = 60.0
_FEW_FLOW_ARCS = 15_000
_DIRECT_SECONDS = 0.7
_FIRST_SECONDS = 5.0
_EXPLORING_SECONDS = 600.0
_MOST_PIVOTS = 3
_SHARE = 0.92  # of the time left, for the relaxation; its solution must still be routed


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
        self._first = first_detail(problem, self._prices)
        self._search = LocalSearch(problem, allowed, self._prices, engine.standing, engine.request.seed)
        self._improver = Improver(problem, engine, allowed, self._search, self._first)
        self._regions = Regions(problem, engine, allowed)

    def run(self) -> None:
        self._search.construct()
        with self._improver.alongside():
            self._prove()
        while self._standing.time_left() < np.inf and not self._engine.finished and not self._search.has_stalled(150):
            self._search.improve(1)
        self._search.hand_in()

    def _prove(self) -> None:
        problem, engine = self._problem, self._engine
        detail: Detail | None = self._first
        has_explored = False
        while detail is not None and not engine.finished:
            candidate = self._solve(detail)
            if candidate is None:
                break
            complete(problem, candidate, engine)
            detail = refine(problem, self._prices, detail, candidate)
            if detail is not None and (detail.routing == MERGED).any() and not has_explored:
                has_explored = True
                self._try_directly()
                self._explore(detail, candidate)
        if detail is None and not engine.finished:
            solve_directly(compact(problem, self._allowed), engine)

    def _solve(self, detail: Detail) -> Candidate | None:
        """Raise the bound. Returns the relaxation's solution, if it may lead to a better design."""
        if self._engine.finished:
            return None
        model = self._relax(detail)
        if detail is self._first:
            self._bound_first(model.sparse.A.nnz)
        outcome = self._engine.prove(model.sparse, seconds=_SHARE * self._standing.time_left(), lean=True)
        return candidate_of(model, outcome, self._standing)

    def _try_directly(self) -> None:
        """Exploring takes seconds, and a small model sometimes falls to the solver in less."""
        problem = self._problem
        if not self._engine.finished and problem.flows.count * len(problem.network.tail) <= _FEW_FLOW_ARCS:
            solve_directly(compact(problem, self._allowed), self._engine, seconds=_DIRECT_SECONDS)

    def _bound_first(self, nonzeros: int) -> None:
        if nonzeros > _LARGE:
            self._bound_quickly(_COARSE_SECONDS, coarse=True)
        elif nonzeros > _SLOW:
            self._bound_quickly(_GLANCE_SECONDS, coarse=True)
            self._bound_quickly(_UNPRICED_SECONDS, coarse=False)

    def _bound_quickly(self, seconds: float, coarse: bool) -> None:
        model = self._relax(replace(self._first, pricing=np.full_like(self._first.pricing, IGNORED), coarse=coarse))
        self._engine.prove(model.sparse, seconds=min(seconds, self._standing.time_left() / 2), lean=not coarse)

    def _relax(self, detail: Detail) -> Formulation:
        return relax(self._problem, self._allowed, self._prices, detail, list(self._regions.explored))

    def _explore(self, detail: Detail, priced: Candidate) -> None:
        """Let flows split, so that the solver branches on placement alone, and search near each answer exactly.

        A region that has been searched to the end is cut out of the relaxation, which raises the bound.
        """
        problem, regions = self._problem, self._regions
        traffic = np.bincount(problem.flows.slice, problem.flows.rate, len(problem.optional))
        heaviest = [index for index in np.argsort(-traffic, kind="stable") if not problem.optional[index]]
        pivots = [int(last) for index in heaviest[:_MOST_PIVOTS] for last in problem.members.chains[index][-1:]]
        if pivots:  # a good design first, since its cutoff makes the whole search much quicker
            first = priced.positions[pivots[0]]
            self._improver.when_idle(lambda engine: regions.run_by(engine).prove_by_parts(detail, pivots[0], first))
            regions.sweep(split_off(self._allowed, pivots[0], first), detail, _FIRST_SECONDS)
        best = self._solve(replace(detail, fractional=True))
        if best is not None:
            regions.settle(best, detail)
            if pivots and regions.divide(self._allowed, detail, _EXPLORING_SECONDS, pivots, best):
                self._standing.raise_bound(self._standing.objective)
