"""The staged method: refine a relaxation of the whole problem, and search regions where links are narrow."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.ledger import Ledger
from nsdplang.ledger.evidence import split_off
from nsdplang.search.bounding.refinement import Refinement
from nsdplang.search.bounding.regions import Regions
from nsdplang.search.bounding.relaxation.placement import IGNORED, MERGED, Detail
from nsdplang.search.bounding.relaxation.tightening import first_detail
from nsdplang.search.exact_tuning import BUDGETS, SIZES
from nsdplang.search.heuristics.completion import Candidate
from nsdplang.search.paths.hop_bounds import HopBounds
from nsdplang.search.strategy import WAITING, Context, Steps, Task
from nsdplang.sparse.model import Bools


class Stages:
    """The strategies that work on one relaxation. `allowed` must hold every position that some design uses."""

    def __init__(self, problem: Problem, allowed: Bools, hop_bounds: list[HopBounds]) -> None:
        self._problem, self._allowed, self._hop_bounds = problem, allowed, hop_bounds
        self._first = first_detail(problem, hop_bounds)
        traffic = np.bincount(problem.flows.slice, problem.flows.rate, len(problem.optional))
        heaviest = [index for index in np.argsort(-traffic, kind="stable") if not problem.optional[index]]
        self._pivots = [
            int(last) for index in heaviest[: BUDGETS.pivots] for last in problem.members.chains[index][-1:]
        ]
        self._crowded: tuple[Detail, Candidate] | None = None  # set once links are known to be too narrow

    def refine(self, context: Context) -> Steps:
        """The refinement loop on the whole problem. It explores once, when legs first get arc columns."""
        if (size := sum(3 * max(bounds.hops.shape) for bounds in self._hop_bounds)) > SIZES.slow_columns:
            yield from self.bound_coarsely(context, split_first=size > SIZES.very_slow_columns)
        whole = self._whole(context)
        while (yield from whole.round()):
            if whole.detail and whole.candidate and (whole.detail.routing == MERGED).any() and not self._crowded:
                self._crowded = whole.detail, whole.candidate
                yield from self.explore(context, whole.detail)

    def bound_coarsely(self, context: Context, split_first: bool = True) -> Task[None]:
        """A quick bound that leaves out the hops between functions; before it, one with few whole columns."""
        unpriced = replace(self._first, pricing=np.full_like(self._first.pricing, IGNORED))
        if split_first:
            yield from self._whole(context).solve(replace(unpriced, coarse=True), BUDGETS.coarse_bound)
        yield from self._whole(context).solve(unpriced, BUDGETS.unpriced_bound)

    def explore(self, context: Context, detail: Detail) -> Task[None]:
        """Let flows split, so that the solver branches on placement alone, and search near each answer exactly.

        A region that has been closed is cut out of the relaxation, which raises the bound. A low cutoff makes
        each solve many times quicker, so the search aims just above the bound first, and then ever higher.
        """
        ledger, regions = context.ledger, Regions(context, self._allowed, self._hop_bounds, detail)
        for aim in self._aims(ledger):
            regions.aim_at(aim)
            for _ in range(BUDGETS.rounds_before_dividing):
                best = yield from self._whole(context).solve(replace(detail, fractional=True), aim=regions.aim)
                if best is None or not (yield from regions.settle(best)):
                    break
            if best is not None and self._pivots:
                yield from regions.divide(self._allowed, BUDGETS.division, self._pivots, best)
                regions.extend(self._allowed, None)

    def _aims(self, ledger: Ledger) -> Iterator[float]:
        """Above the bound by a hop for each demand, then by one instance, three and nine; last, no aim."""
        problem = self._problem
        hops = float(problem.spec.objective.hops) * len(problem.flows.demand_names)
        instance = problem.instance_cost[problem.instance_cost > 0].min(initial=math.inf)
        for distance in sorted([hops or math.inf, instance, 3 * instance, 9 * instance]):
            if not ledger.finished and ledger.bound + distance < ledger.objective:
                yield ledger.bound + distance + ledger.resolution.step / 2
        yield math.inf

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
        regions, last = Regions(context, self._allowed, self._hop_bounds, detail), priced.positions[pivot]
        for position in sorted(np.flatnonzero(self._allowed[pivot]).tolist(), key=lambda at: (at == last, -at)):
            yield from regions.exhaust(split_off(self._allowed, pivot, position))
        context.ledger.record_division(self._allowed, pivot)
        regions.extend(self._allowed, None)

    def _whole(self, context: Context) -> Refinement:
        return Refinement(context, None, self._allowed, self._hop_bounds, self._first)
