"""Searching part of the placements to the end. A region gives each member a subset of its positions."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from itertools import count

import numpy as np

from nsdplang.formulation.assembly import compact
from nsdplang.formulation.domain import propagated
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.search.engine import Engine
from nsdplang.search.exact.completion import Candidate, candidate_of, complete
from nsdplang.search.exact.refinement import refine
from nsdplang.search.relaxation.placement import MERGED, PRICED, Detail, relax
from nsdplang.search.relaxation.prices import price_bundles
from nsdplang.sparse.model import Bools, Ints

_SETTLING_SECONDS = 15.0
_ROUNDS_BEFORE_DIVIDING = 2
_MANY_HOPS = 20


def split_off(region: Bools, member: int, position: int) -> Bools:
    """The part of a region in which the member has this position."""
    part = region.copy()
    part[member] &= np.arange(region.shape[1]) == position
    return part


class Regions:
    """`explored` holds the regions that are proved to have no design better than the best."""

    def __init__(self, problem: Problem, engine: Engine, allowed: Bools) -> None:
        self._problem, self._engine, self._allowed = problem, engine, allowed
        self._standing = engine.standing
        self._required = ~problem.optional[problem.members.slice]
        self._needed = np.full(len(problem.flows.bundles), PRICED)  # the routing that some region has called for
        self.explored: list[Bools] = []

    def run_by(self, engine: Engine) -> "Regions":
        """The same search for another thread. What either learns, both know."""
        twin = copy(self)
        twin._engine = engine
        return twin

    def prove_by_parts(self, detail: Detail, pivot: int, last: int) -> None:
        """Search everything with whole flows, a part for each position of the pivot.

        Where links are so narrow that flows fit only if they split, this ends long before `sweep` does.
        """
        for position in sorted(np.flatnonzero(self._allowed[pivot]).tolist(), key=lambda at: (at == last, -at)):
            part = split_off(self._allowed, pivot, position)
            if not self._is_explored(part) and not self._exhaust(part, self._informed(detail), math.inf):
                return
            self._note(part)
        self._standing.raise_bound(self._standing.objective)
        self._standing.stop.set()

    def _around(self, positions: Ints) -> Bools:
        """Data functions stay among the positions that their slice uses, and control functions are free."""
        members, placed = self._problem.members, positions != REJECTED
        used = np.zeros((len(members.chains), self._allowed.shape[1]), bool)
        used[members.slice[placed], positions[placed]] = True

        return np.asarray((used[members.slice] | ~members.is_data[:, None]) & self._allowed)

    def settle(self, candidate: Candidate, detail: Detail) -> bool:
        """Search the narrow region around a solution whose flows may be split. Says whether it is now explored."""
        hop = float(self._problem.spec.objective.hops)
        if self._standing.objective > candidate.objective + _MANY_HOPS * hop:  # any routing would be a gain
            complete(self._problem, replace(candidate, paths=[None] * len(candidate.paths)), self._engine)
        region = self._around(candidate.positions)
        if explored := self._exhaust(region, self._informed(detail), self._standing.seconds() + _SETTLING_SECONDS):
            self._note(region)
        return explored

    def sweep(self, region: Bools, detail: Detail, seconds: float, pivots: Sequence[int] = ()) -> bool:
        """Search a wide region, by settling one solution with split flows after another. Says whether it is explored.

        Each round solves again from the start, so a region that takes many is divided by the first pivot's position.
        """
        problem, standing = self._problem, self._standing
        give_up = standing.seconds() + seconds
        allowed = propagated(problem, region)
        prices = price_bundles(problem, allowed)
        for round in count(1):
            if self._is_explored(region):
                return True
            if self._engine.finished or standing.seconds() >= give_up:
                return False
            nearby = [known for known in list(self.explored) if (known & allowed)[self._required].any(axis=1).all()]
            model = relax(problem, allowed, prices, replace(self._informed(detail), fractional=True), nearby)
            left = give_up - standing.seconds()
            outcome = self._engine.solve(model.sparse, seconds=left, cutoff=standing.cutoff(), lean=True)
            candidate = candidate_of(model, outcome, standing)
            if candidate is None:
                if outcome.status not in ("optimal", "infeasible"):
                    return False
                break
            is_settled = self.settle(candidate, detail)
            if outcome.status == "optimal" and standing.beats(candidate.objective):
                break
            if pivots and (round >= _ROUNDS_BEFORE_DIVIDING or not is_settled):
                if not self.divide(allowed, detail, give_up - standing.seconds(), pivots, candidate):
                    return False
                break
            if not is_settled:
                return False
        self._note(region)
        return True

    def divide(self, region: Bools, detail: Detail, seconds: float, pivots: Sequence[int], best: Candidate) -> bool:
        """Sweep a region in parts, one for each position of the first pivot, starting with that in `best`."""
        give_up, pivot = self._standing.seconds() + seconds, pivots[0]
        explored = []
        for position in sorted(np.flatnonzero(region[pivot]).tolist(), key=lambda at: at != best.positions[pivot]):
            left = give_up - self._standing.seconds()
            explored.append(self.sweep(split_off(region, pivot, position), detail, left, pivots[1:]))
        return all(explored)

    def _informed(self, detail: Detail) -> Detail:
        return replace(detail, routing=np.maximum(self._needed, detail.routing))

    def _note(self, region: Bools) -> None:
        self.explored[:] = [*(known for known in list(self.explored) if not (known <= region).all()), region]

    def _is_explored(self, region: Bools) -> bool:
        return any((region <= known).all() for known in list(self.explored))

    def _exhaust(self, region: Bools, detail: Detail | None, give_up: float) -> bool:
        problem, standing = self._problem, self._standing
        allowed = propagated(problem, region)
        prices = price_bundles(problem, allowed)
        while not self._engine.finished:
            model = compact(problem, allowed) if detail is None else relax(problem, allowed, prices, detail)
            left = give_up - standing.seconds()
            # With no cost on hops there is nothing to guide branching, and the solver's heuristics must find routes.
            outcome = self._engine.solve(
                model.sparse, seconds=left, cutoff=standing.cutoff(), lean=bool(problem.spec.objective.hops)
            )
            candidate = candidate_of(model, outcome, standing)
            if candidate is not None:
                complete(problem, candidate, self._engine)
            if outcome.status != "optimal":
                return outcome.status == "infeasible"
            if candidate is None or standing.beats(candidate.objective):
                return True
            if detail is None:
                break
            detail = refine(problem, prices, detail, candidate)
            if detail is not None:
                self._needed[:] = np.maximum(self._needed, detail.routing.clip(max=MERGED + problem.flows.leg_bundles))
        return False
