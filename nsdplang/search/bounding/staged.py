"""The staged method: refine a relaxation of the whole problem, and search regions where links are narrow."""

from dataclasses import replace

import numpy as np

from nsdplang.formulation.assembly import compact
from nsdplang.formulation.problem import Problem
from nsdplang.ledger.evidence import split_off
from nsdplang.search.bounding.direct import solve_directly
from nsdplang.search.bounding.refinement import Refinement
from nsdplang.search.bounding.regions import Regions
from nsdplang.search.bounding.relaxation.placement import IGNORED, MERGED, Detail, with_legs_merged
from nsdplang.search.bounding.relaxation.tightening import first_detail
from nsdplang.search.heuristics.completion import Candidate
from nsdplang.search.paths.prices import Price
from nsdplang.search.strategy import WAITING, Context, Steps, Task
from nsdplang.sparse.model import Bools

_SLOW = 6_000  # columns for positions and their pairs, from which a relaxation may take minutes to give any bound
_COARSE_WORK = 1_500
_UNPRICED_WORK = 15_000
_FEW_FLOW_ARCS = 15_000
_DIRECT_WORK = 700
_FIRST_WORK = 5_000
_EXPLORING_WORK = 600_000
_MOST_PIVOTS = 3


class Stages:
    """The strategies that work on one relaxation. `allowed` must hold every position that some design uses."""

    def __init__(self, problem: Problem, allowed: Bools, prices: list[Price]) -> None:
        self._problem, self._allowed, self._prices = problem, allowed, prices
        self._first = first_detail(problem, prices)
        traffic = np.bincount(problem.flows.slice, problem.flows.rate, len(problem.optional))
        heaviest = [index for index in np.argsort(-traffic, kind="stable") if not problem.optional[index]]
        self._pivots = [int(last) for index in heaviest[:_MOST_PIVOTS] for last in problem.members.chains[index][-1:]]
        self._crowded: tuple[Detail, Candidate] | None = None  # set once links are known to be too narrow

    def refine(self, context: Context) -> Steps:
        """The refinement loop on the whole problem. It explores once, when legs first get arc columns."""
        if sum(3 * max(price.hops.shape) for price in self._prices) > _SLOW:
            yield from self.bound_coarsely(context)
        whole = self._whole(context)
        while (yield from whole.round()):
            if whole.detail and whole.candidate and (whole.detail.routing == MERGED).any() and not self._crowded:
                self._crowded = whole.detail, whole.candidate
                if self._problem.flows.count * len(self._problem.network.tail) <= _FEW_FLOW_ARCS:
                    solve_directly(compact(self._problem, self._allowed), context.engine, work=_DIRECT_WORK)
                yield from self.explore(context, *self._crowded)

    def bound_coarsely(self, context: Context) -> Task[None]:
        """Quick bounds that leave out the hops between functions, first with few whole columns and then with all."""
        unpriced = replace(self._first, pricing=np.full_like(self._first.pricing, IGNORED))
        yield from self._whole(context).solve(replace(unpriced, coarse=True), _COARSE_WORK)
        yield from self._whole(context).solve(unpriced, _UNPRICED_WORK)

    def explore(self, context: Context, detail: Detail, priced: Candidate) -> Task[None]:
        """Let flows split, so that the solver branches on placement alone, and search near each answer exactly.

        A region that has been closed is cut out of the relaxation, which raises the bound.
        """
        regions, pivots = Regions(context, self._allowed, detail), self._pivots
        if pivots:  # a good design first, since its cutoff makes the whole search much quicker
            yield from regions.sweep(split_off(self._allowed, pivots[0], priced.positions[pivots[0]]), _FIRST_WORK)
        best = yield from self._whole(context).solve(replace(detail, fractional=True))
        if best is not None:
            yield from regions.settle(best)
            if pivots:
                yield from regions.divide(self._allowed, _EXPLORING_WORK, pivots, best)
                regions.extend(self._allowed, None)

    def enumerate_parts(self, context: Context) -> Steps:
        """Where links are so narrow that flows fit only if they split, this ends long before exploring does."""
        while self._crowded is None:
            yield WAITING
        yield from self.exhaust_parts(context, *self._crowded)

    def exhaust_parts(self, context: Context, detail: Detail, priced: Candidate) -> Task[None]:
        """Search everything with whole flows, a part for each position of the heaviest slice's last function."""
        if not self._pivots:
            return
        pivot = self._pivots[0]
        regions, last = Regions(context, self._allowed, detail), priced.positions[pivot]
        for position in sorted(np.flatnonzero(self._allowed[pivot]).tolist(), key=lambda at: (at == last, -at)):
            yield from regions.exhaust(split_off(self._allowed, pivot, position))
        context.ledger.record_division(self._allowed, pivot)
        regions.extend(self._allowed, None)

    def search_region(self, context: Context, region: Bools, work: float) -> Task[bool]:
        return Regions(context, region, with_legs_merged(self._problem, self._first)).sweep(region, work)

    def _whole(self, context: Context) -> Refinement:
        return Refinement(context, None, self._allowed, self._prices, self._first)
