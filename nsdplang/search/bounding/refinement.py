"""The refinement loop: solve a relaxation, route its placement, and tighten where the two differ."""

import math

from nsdplang.formulation.assembly import compact
from nsdplang.formulation.domain import propagated
from nsdplang.formulation.footprint import check_room_to_solve, packing_nonzeros
from nsdplang.search.bounding.relaxation.placement import Detail, relax
from nsdplang.search.bounding.relaxation.tightening import tighten
from nsdplang.search.exact_tuning import BUDGETS, growing_turns
from nsdplang.search.heuristics.completion import Candidate, candidate_of, complete
from nsdplang.search.paths.hop_bounds import HopBounds
from nsdplang.search.strategy import Context, Task
from nsdplang.solvers.effort import root_work
from nsdplang.solvers.memory import machine_memory
from nsdplang.sparse.model import Bools


class Refinement:
    """Of one region, or of the whole problem. A `detail` of None stands for the compact model."""

    def __init__(
        self, context: Context, region: Bools | None, allowed: Bools, hop_bounds: list[HopBounds], detail: Detail | None
    ) -> None:
        self._context, self._region = context, region
        self.allowed, self.hop_bounds, self.detail = allowed, hop_bounds, detail
        self.candidate: Candidate | None = None  # the last relaxation's solution
        self.last_detail = detail  # the closest short of the compact model
        self._was_solved = False

    @classmethod
    def of_region(cls, context: Context, region: Bools, hop_bounds: list[HopBounds], detail: Detail) -> "Refinement":
        """`hop_bounds` are those of a wider region."""
        allowed, bundles = propagated(context.problem, region), context.problem.flows.bundles
        narrowed = [bounds.among(bundle, allowed) for bounds, bundle in zip(hop_bounds, bundles, strict=True)]
        return cls(context, region, allowed, narrowed, detail)

    def run(self, work: float = math.inf) -> Task[None]:
        give_up = self._context.engine.work + work
        while (yield from self.round(give_up - self._context.engine.work)):
            pass

    def round(self, work: float = math.inf) -> Task[bool]:
        """Says whether another round can do more."""
        problem, ledger = self._context.problem, self._context.ledger
        candidate = yield from self.solve(self.detail, work)
        if candidate is None:
            return False
        complete(self._context, candidate)
        if self.detail is None or not self._was_solved or ledger.finished or ledger.beats(candidate.objective):
            return False
        self.detail = tighten(problem, self.hop_bounds, self.detail, candidate)
        self.last_detail = self.detail or self.last_detail
        return True

    def solve(self, detail: Detail | None, work: float = math.inf, aim: float = math.inf) -> Task[Candidate | None]:
        """Bound the region by one relaxation, up to `aim`, and return its solution if that may lead to a gain."""
        problem, ledger, engine = self._context.problem, self._context.ledger, self._context.engine
        self.candidate = None
        if ledger.finished or work <= 0:
            return None
        required = ~problem.optional[problem.members.slice]
        closed = [
            known
            for known in (ledger.closed_regions() if detail and (detail.fractional or self._region is None) else ())
            if known.region is not None and (known.region & self.allowed)[required].any(axis=1).all()
        ]
        if detail is None or detail.numbered_nfs:
            check_room_to_solve(packing_nonzeros(problem, self.allowed), machine_memory())
        if detail is None:
            model, source = compact(problem, self.allowed), "the compact model"
        else:
            regions = [known.region for known in closed if known.region is not None]
            model, source = relax(problem, self.allowed, self.hop_bounds, detail, regions), "a relaxation"
        # With no cost on hops there is nothing to guide branching, and the solver's heuristics must find routes.
        lean = detail is not None and not detail.coarse
        lean &= self._region is None or bool(problem.spec.objective.hops or (detail and detail.fractional))
        check_room_to_solve(model.sparse.A.nnz, machine_memory())
        for turn in growing_turns(BUDGETS.first_refinement_turn, self._context.cores) if work == math.inf else [work]:
            yield root_work(model.sparse)  # told in advance, so that the others have had their share by a long solve
            outcome = engine.prove(
                model.sparse, source, region=self._region, without=closed, aim=aim, work=turn, lean=lean
            )
            self.candidate = None if detail and detail.coarse else candidate_of(model, outcome, ledger)
            self._was_solved = outcome.status in ("optimal", "infeasible")
            if self._was_solved or turn >= work or ledger.finished:
                break
            if self.candidate is not None:
                complete(self._context, self.candidate)
        return self.candidate
