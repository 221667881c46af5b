"""The chosen solver as a strategy uses it: within a counted budget, and with its bounds handed to the ledger."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from nsdplang.ledger import Evidence, Ledger
from nsdplang.solvers.effort import nodes_within, work_of
from nsdplang.solvers.overfilling import run_without_overfilling
from nsdplang.solvers.protocol import Outcome, Request, Solver
from nsdplang.solvers.registry import BuiltIn
from nsdplang.sparse.model import Bools, Floats, SparseModel

TOO_FAR_APART = "the objective's numbers are too far apart for the solver's tolerances to give a proof"

_RESERVE = 0.05  # of the time limit, in which a point found at the last moment becomes a design
_INTERIOR_POINT_ROWS = 20_000  # of a linear program
_NEAR_BEST = 1e-3  # of the objective. HiGHS proves far sooner with a point of its own than with a cutoff alone


class Engine:
    """A budget is `nodes` of branch and bound, or `work` from which they are estimated. The root is always solved."""

    def __init__(self, solver: BuiltIn | Solver, request: Request, ledger: Ledger) -> None:
        self.solver, self.request, self.ledger = solver, request, ledger
        self.work = 0.0  # of all its solves so far

    def fork(self, seed: int) -> "Engine":
        return Engine(self.solver, replace(self.request, seed=seed), self.ledger)

    def prove(
        self,
        model: SparseModel,
        source: str,
        *,
        region: Bools | None = None,
        without: Sequence[Evidence] = (),
        aim: float = math.inf,
        work: float = math.inf,
        nodes: int | None = None,
        start: Floats | None = None,
        lean: bool = False,
        strong_branching: bool = False,
        may_find_best: bool = False,
        report: Callable[[Outcome], None] | None = None,
    ) -> Outcome:
        """Look for a point better than the best design and within the aim, and record the bound.

        The model must be a relaxation of the region, or else of the whole problem, less the regions of `without`.
        `report` sees each point before the bound that comes with it is recorded.
        With `may_find_best`, a cutoff that no step sets apart from the best design lets that design in.
        """
        ledger = self.ledger
        gap = ledger.gap if region is None else 0.0
        cutoff = ledger.cutoff(gap) if start is None else None
        if may_find_best and cutoff is not None and not (gap or ledger.resolution.step):
            cutoff += _NEAR_BEST * abs(cutoff)
        cutoff = aim if aim < (math.inf if cutoff is None else cutoff) else cutoff

        def take(outcome: Outcome) -> bool:
            if report:
                report(outcome)
            bound = math.inf if outcome.status == "infeasible" else outcome.bound
            if bound is None:
                return True
            bound = bound if cutoff is None else min(bound, cutoff)
            caveat = self._caveat(model, outcome, gap, bound)
            return ledger.record(Evidence(source, bound, outcome.margin, region, tuple(without), True, caveat))

        def attempt() -> Outcome:
            return self.solve(
                model,
                work=work,
                nodes=nodes,
                gap=gap,
                cutoff=cutoff,
                start=start,
                lean=lean,
                strong_branching=strong_branching,
                report=take,
            )

        was_careful = self._is_in_doubt
        if not take(outcome := attempt()) and not was_careful:
            take(outcome := attempt())
        return outcome

    def solve(
        self,
        model: SparseModel,
        *,
        work: float = math.inf,
        nodes: int | None = None,
        gap: float = 0.0,
        cutoff: float | None = None,
        start: Floats | None = None,
        lean: bool = False,
        strong_branching: bool = False,
        report: Callable[[Outcome], object] | None = None,
    ) -> Outcome:
        """Solve any model. Nothing is recorded."""
        ledger = self.ledger
        if ledger.finished:
            return Outcome("unknown")
        left = ledger.time_left()
        reserve = _RESERVE * (left + ledger.seconds())
        request = replace(
            self.request,
            time_limit=None if left == math.inf else left - reserve if left > 1.5 * reserve else left,
            gap=gap,
            cutoff=cutoff,
            start=start,
            lean=lean,
            strong_branching=strong_branching,
            interior_point=not model.integrality.any() and len(model.row_lower) > _INTERIOR_POINT_ROWS,
            careful=self._is_in_doubt,
            nodes=nodes_within(model, work) if nodes is None else nodes,
            widest_margin=ledger.resolution.widest_margin,
        )
        outcome = run_without_overfilling(
            self.solver,
            model,
            request,
            report=report,
            stop=self._must_stop,
            widest_margin_at=ledger.resolution.widest_margin_at,
        )
        self.work += work_of(model, outcome, request.nodes)
        return outcome

    def _must_stop(self) -> bool:
        """Not on reaching the gap: a running solver's bounds arrive by the clock, and the design would depend on it."""
        return self.ledger.proved or self.ledger.cancelled.is_set()

    @property
    def _is_in_doubt(self) -> bool:
        """Once a design has refuted one of the solver's bounds, it works without presolve and to tight tolerances."""
        return any(evidence.by_solver for evidence in self.ledger.withdrawn)

    def _caveat(self, model: SparseModel, outcome: Outcome, gap: float, bound: float) -> str | None:
        widest = self.ledger.resolution.widest_margin_at(bound)
        if outcome.status not in ("optimal", "infeasible"):
            return None
        if outcome.margin > widest:
            return TOO_FAR_APART
        if self.request.options and not gap and outcome.x is not None and outcome.bound is not None:
            is_short = float(model.c @ outcome.x) - outcome.bound > widest
            return "the solver stopped within the gap that its options allow" if is_short else None
        return None
