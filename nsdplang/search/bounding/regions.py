"""Searching part of the placements to the end. A region gives each member a subset of its positions."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from nsdplang.formulation.problem import REJECTED
from nsdplang.ledger import Evidence
from nsdplang.ledger.evidence import split_off
from nsdplang.search.bounding.refinement import Refinement
from nsdplang.search.bounding.relaxation.placement import MERGED, Detail
from nsdplang.search.exact_tuning import BUDGETS
from nsdplang.search.heuristics.completion import Candidate
from nsdplang.search.paths.hop_bounds import HopBounds
from nsdplang.search.strategy import Context, Task
from nsdplang.sparse.model import Bools, Ints


class Regions:
    """Each method says whether the ledger has closed its region. `detail` grows by what some region has called for."""

    def __init__(self, context: Context, allowed: Bools, hop_bounds: list[HopBounds], detail: Detail) -> None:
        self._context, self._allowed, self._hop_bounds, self._detail = context, allowed, hop_bounds, detail
        self._aim = self._out_of_reach = math.inf
        self._problem, self._ledger, self._engine = context.problem, context.ledger, context.engine

    def aim_at(self, objective: float) -> None:
        """Search wide regions only for what costs less, until a design comes as near to it as the bound is now."""
        self._aim = objective
        self._out_of_reach = objective + (objective - self._ledger.bound)

    @property
    def aim(self) -> float:
        """An aim just below the best design saves little, and every region would be searched again without it."""
        return self._aim if self._ledger.objective > self._out_of_reach else math.inf

    def exhaust(self, region: Bools, work: float = math.inf) -> Task[bool]:
        """Search a region with whole flows."""
        if not self._ledger.is_closed(region):
            refinement = Refinement.of_region(self._context, region, self._hop_bounds, self._detail)
            yield from refinement.run(work)
            needed = (refinement.last_detail or self._detail).routing.clip(max=MERGED + self._problem.flows.leg_bundles)
            self._detail = replace(self._detail, routing=np.maximum(self._detail.routing, needed))
        return self._ledger.is_closed(region)

    def settle(self, candidate: Candidate) -> Task[bool]:
        """Search the narrow region around a solution whose flows may be split."""
        return (yield from self.exhaust(self._around(candidate.positions), BUDGETS.narrow_region))

    def sweep(self, region: Bools, work: float, pivots: Sequence[int] = ()) -> Task[bool]:
        """Search a wide region, by settling one solution with split flows after another.

        Each round solves again from the start, so a region that takes many is divided by the first pivot's position.
        """
        ledger, engine = self._ledger, self._engine
        if ledger.is_closed(region) or ledger.finished:
            return ledger.is_closed(region)
        give_up = engine.work + work
        refinement = Refinement.of_region(self._context, region, self._hop_bounds, self._detail)
        for round in count(1):
            split = replace(self._detail, fractional=True)
            candidate = yield from refinement.solve(split, give_up - engine.work, self.aim)
            if candidate is None:
                break
            is_settled = yield from self.settle(candidate)
            if ledger.is_closed(region):
                break
            if pivots and (round >= BUDGETS.rounds_before_dividing or not is_settled):
                yield from self.divide(refinement.allowed, give_up - engine.work, pivots, candidate)
                self.extend(refinement.allowed, region)
                break
            if not is_settled:
                break
        return ledger.is_closed(region)

    def divide(self, region: Bools, work: float, pivots: Sequence[int], best: Candidate) -> Task[None]:
        """Sweep a region in parts, one for each position of the first pivot, starting with that in `best`."""
        give_up, pivot = self._engine.work + work, pivots[0]
        for position in sorted(np.flatnonzero(region[pivot]).tolist(), key=lambda at: at != best.positions[pivot]):
            yield from self.sweep(split_off(region, pivot, position), give_up - self._engine.work, pivots[1:])
        self._ledger.record_division(region, pivot)

    def extend(self, viable: Bools, region: Bools | None) -> None:
        """Carry a bound over to a wider region, whose other positions are in no design."""
        if (known := self._ledger.best_evidence(viable)) is not None:
            self._ledger.record(Evidence("the positions that are ruled out", math.inf, 0, region, (known,)))

    def _around(self, positions: Ints) -> Bools:
        """Data functions stay among the positions that their slice uses, and control functions are free."""
        members, placed = self._problem.members, positions != REJECTED
        used = np.zeros((len(members.chains), self._allowed.shape[1]), bool)
        used[members.slice[placed], positions[placed]] = True
        return np.asarray((used[members.slice] | ~members.is_data[:, None]) & self._allowed)
