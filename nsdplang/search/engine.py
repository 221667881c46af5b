"""Running the chosen solver within a solve's limits, without letting its tolerance stretch a capacity."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from nsdplang.ledger.standing import Standing
from nsdplang.solvers.protocol import Outcome, Request, Solver
from nsdplang.solvers.registry import BuiltIn
from nsdplang.solvers.running import run
from nsdplang.sparse.editing import with_columns, with_rows
from nsdplang.sparse.inputs import as_matrix
from nsdplang.sparse.model import Block, Floats, Ints, SparseModel

_ROUNDING = 1e-14  # of a float sum, relative to it


@dataclass(frozen=True)
class Engine:
    solver: BuiltIn | Solver
    request: Request
    standing: Standing
    stop: threading.Event

    @property
    def finished(self) -> bool:
        return self.standing.finished or self.stop.is_set()

    def prove(
        self,
        model: SparseModel,
        *,
        seconds: float = math.inf,
        start: Floats | None = None,
        lean: bool = False,
        report: Callable[[Outcome], None] | None = None,
    ) -> Outcome:
        """Look for a point better than the best design, in a model whose bound holds for the whole problem."""
        standing = self.standing
        if self.finished:
            return Outcome("unknown")
        best, cutoff = standing.objective, standing.cutoff() if start is None else None

        def take(outcome: Outcome) -> None:
            beyond = cutoff is not None and outcome.bound is not None and outcome.bound >= cutoff
            standing.raise_bound(best if beyond or outcome.status == "infeasible" else outcome.bound)

        def relay(outcome: Outcome) -> None:
            if report:
                report(outcome)
            take(outcome)
            if standing.proved or standing.within_gap:
                standing.stop.set()

        outcome = self.solve(
            model, seconds=seconds, gap=standing.gap, cutoff=cutoff, start=start, lean=lean, report=relay
        )
        take(outcome)
        return outcome

    def solve(
        self,
        model: SparseModel,
        *,
        seconds: float = math.inf,
        gap: float = 0.0,
        cutoff: float | None = None,
        start: Floats | None = None,
        lean: bool = False,
        report: Callable[[Outcome], None] | None = None,
    ) -> Outcome:
        """Solve again, with the culprits excluded, while a point overfills a capacity by a hair."""
        width, give_up = len(model.c), self.standing.seconds() + seconds

        def trimmed(outcome: Outcome) -> Outcome:
            return outcome if outcome.x is None else replace(outcome, x=outcome.x[:width])

        while True:
            left = max(0.0, min(self.standing.time_left(), give_up - self.standing.seconds()))
            request = replace(
                self.request,
                time_limit=left if left < math.inf else None,
                gap=gap,
                cutoff=cutoff,
                start=start,
                lean=lean,
            )
            relay = None if report is None else lambda outcome: report(trimmed(outcome))
            outcome = run(self.solver, model, request, report=relay, stop=self.stop)
            if outcome.x is None or (row := _overfilled_row(model, outcome.x)) is None:
                return trimmed(outcome)
            if outcome.status != "optimal":
                return Outcome("unknown", None, outcome.bound)
            model, start = _without_cover(model, row, outcome.x), None


def _overfilled_row(model: SparseModel, x: Floats) -> int | None:
    """A row of non-negative integer columns and coefficients whose upper limit the point exceeds."""
    for row in np.flatnonzero(np.asarray(model.A @ x) > model.row_upper + _ROUNDING * np.abs(model.row_upper)).tolist():
        columns, values = _row(model, row)
        bounded = (model.col_lower[columns] >= 0) & (model.col_upper[columns] < np.inf)
        if (values > 0).all() and (bounded & (model.integrality[columns] == 1)).all():
            return int(row)
    return None


def _without_cover(model: SparseModel, row: int, x: Floats) -> SparseModel:
    """The model in which at least one of the row's columns is lower than at x."""
    columns = _row(model, row)[0]
    columns = columns[x[columns] > 0.5]
    count, upper, width = len(columns), model.col_upper[columns], len(model.c)
    zeros, ones = np.zeros(count), np.ones(count)
    model = with_columns(model, Block("lowered", 0, count, ()), zeros, ones, zeros, ones)
    terms = [{column: 1, width + k: upper[k] - x[column] + 1} for k, column in enumerate(columns.tolist())]
    terms.append(dict.fromkeys(range(width, width + count), -1))
    cuts, block = as_matrix(terms, width + count), Block("cover", 0, count + 1, ())
    return with_rows(model, block, cuts, np.full(count + 1, -np.inf), np.r_[upper, -1])


def _row(model: SparseModel, row: int) -> tuple[Ints, Floats]:
    entries = model.A[[row]].tocsr()
    return entries.indices.astype(np.int64), entries.data
