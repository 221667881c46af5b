"""Keeping a solver's tolerance from stretching a capacity."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nsdplang.solvers.levels import run_precisely
from nsdplang.solvers.protocol import Outcome, Request, Solver
from nsdplang.solvers.registry import BuiltIn
from nsdplang.sparse.editing import with_columns, with_rows
from nsdplang.sparse.inputs import as_matrix
from nsdplang.sparse.model import Block, Floats, Ints, SparseModel

# A model's floats stand for exact numbers, or short sums of them. A smaller excess is the verifier's to judge.
_REPRESENTATION = Fraction(1, 10**13)


def run_without_overfilling(
    solver: BuiltIn | Solver,
    model: SparseModel,
    request: Request,
    *,
    report: Callable[[Outcome], object] | None = None,
    stop: Callable[[], bool] | None = None,
    widest_margin_at: Callable[[float], float] | None = None,
) -> Outcome:
    """Solve again, with the culprits excluded, while a point overfills a row of integer columns by a hair."""
    width, started = len(model.c), time.monotonic()

    def trimmed(outcome: Outcome) -> Outcome:
        return outcome if outcome.x is None else replace(outcome, x=outcome.x[:width])

    relay = None if report is None else lambda outcome: report(trimmed(outcome))
    attempt = request
    while True:
        outcome = run_precisely(solver, model, attempt, report=relay, stop=stop, widest_margin_at=widest_margin_at)
        if outcome.x is None or not (covers := _covers(model, outcome.x)):
            return trimmed(outcome)
        if outcome.status != "optimal":
            return replace(outcome, status="unknown", x=None)
        for columns, signs in covers:
            model = _without_cover(model, columns, signs, outcome.x)
        left = None if request.time_limit is None else max(0.0, request.time_limit - (time.monotonic() - started))
        attempt = replace(request, start=None, time_limit=left)


def _covers(model: SparseModel, x: Floats) -> list[tuple[Ints, Floats]]:
    """For each overfilled row, the columns that overfill it whatever the others are, and their signs in it."""
    suspects = np.flatnonzero(np.asarray(model.A @ x) > model.row_upper)
    if not len(suspects):
        return []
    rows, covers = model.A[suspects].tocsr(), []
    for index, limit in enumerate(model.row_upper[suspects].tolist()):
        entries = slice(rows.indptr[index], rows.indptr[index + 1])
        columns, values = rows.indices[entries].astype(np.int64), rows.data[entries]
        lower, upper = model.col_lower[columns], model.col_upper[columns]
        if not (model.integrality[columns].all() and np.isfinite(upper - lower).all()):
            continue
        terms = [Fraction(value) * int(count) for value, count in zip(values, x[columns], strict=True) if count]
        excess = sum(terms) - Fraction(limit) - _REPRESENTATION * sum(map(abs, terms))
        if excess > 0:
            relief = np.abs(values) * np.where(values > 0, x[columns] - lower, upper - x[columns])
            order = np.argsort(relief, kind="stable")
            needed = order[np.cumsum(relief[order]) >= math.nextafter(0.99 * float(excess), 1)]
            covers.append((columns[needed], np.sign(values[needed])))
    return covers


def _without_cover(model: SparseModel, columns: Ints, signs: Floats, x: Floats) -> SparseModel:
    """The model in which at least one of the columns takes less of its row than at x."""
    count, width = len(columns), len(model.c)
    most = np.where(signs > 0, model.col_upper[columns], -model.col_lower[columns])
    zeros, ones = np.zeros(count), np.ones(count)
    model = with_columns(model, Block("relieved", 0, count, ()), zeros, ones, zeros, ones)
    terms = [
        {column: signs[k], width + k: most[k] - signs[k] * x[column] + 1} for k, column in enumerate(columns.tolist())
    ]
    terms.append(dict.fromkeys(range(width, width + count), -1))
    cuts, block = as_matrix(terms, width + count), Block("cover", 0, count + 1, ())
    return with_rows(model, block, cuts, np.full(count + 1, -np.inf), np.r_[most, -1])
