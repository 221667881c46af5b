"""Solving a model whose costs are too far apart for one run of a solver to tell the small ones apart."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csc_array

from nsdplang.solvers.protocol import Outcome, Request, Solver
from nsdplang.solvers.registry import BuiltIn
from nsdplang.solvers.running import run
from nsdplang.sparse.editing import with_columns, with_rows
from nsdplang.sparse.model import Block, Floats, SparseModel

_MOST_UNITS = 10_000  # in one cost of the upper level: the row that holds that level must be exact in a solver
_LEAST_DROP = 100  # from the upper level's unit to the largest cost below
_LAST_DIGITS = 4e-16

_Solve = Callable[[SparseModel, Request], Outcome]


def run_precisely(
    solver: BuiltIn | Solver,
    model: SparseModel,
    request: Request,
    *,
    report: Callable[[Outcome], object] | None = None,
    stop: Callable[[], bool] | None = None,
    widest_margin_at: Callable[[float], float] | None = None,
) -> Outcome:
    """Like `run`, but a finished solve whose margin is wider than the request allows is done again in parts.

    `widest_margin_at` allows a wider margin, given the objective's value.
    """
    deadline = time.monotonic() + (math.inf if request.time_limit is None else request.time_limit)

    def once(part: SparseModel, asked: Request) -> Outcome:
        left = None if request.time_limit is None else max(0.0, deadline - time.monotonic())
        return run(solver, part, replace(asked, time_limit=left), report=report if part is model else None, stop=stop)

    return _precisely(once, model, request, widest_margin_at)


def _precisely(
    once: _Solve, model: SparseModel, request: Request, widest_margin_at: Callable[[float], float] | None = None
) -> Outcome:
    rough = once(model, request)
    if rough.margin <= request.widest_margin or not _is_finished(rough) or request.gap:
        return rough
    value = request.cutoff if rough.x is None else float(model.c @ rough.x)
    assert value is not None
    if widest_margin_at and rough.margin <= widest_margin_at(value):
        return rough
    request, again = replace(request, start=None), partial(_precisely, once)
    if (cheaper := _without_dear_columns(model, value + rough.margin)) is not None:
        fine = again(cheaper, request)
    elif (unit := _upper_unit(model)) is not None:
        fine = _in_two_levels(again, model, request, unit)
    else:
        fine = _shifted(once, model, request, value)
    lost_the_point = fine.status == "infeasible" and rough.x is not None
    return fine if _is_finished(fine) and fine.margin < rough.margin and not lost_the_point else rough


def _is_finished(outcome: Outcome) -> bool:
    return outcome.status == "infeasible" or (outcome.status == "optimal" and outcome.bound is not None)


def _never_pays_back(model: SparseModel) -> bool:
    return bool((model.c >= 0).all() and (model.col_lower[model.c > 0] >= 0).all())


def _without_dear_columns(model: SparseModel, most: float) -> SparseModel | None:
    """An integer column that costs more than a whole known point is 0 in every better one."""
    dear = (model.c > most) & (model.integrality == 1) & (model.col_lower == 0)
    if not (dear.any() and _never_pays_back(model)):
        return None
    return replace(model, c=np.where(dear, 0, model.c), col_upper=np.where(dear, 0, model.col_upper))


def _upper_unit(model: SparseModel) -> float | None:
    """An amount such that each cost is a few of it, on an integer column, and a much smaller rest."""
    if not (_never_pays_back(model) and model.c.any()):
        return None
    largest = float(model.c.max())
    large = np.unique(model.c[model.c * _MOST_UNITS >= largest])
    common = float(math.gcd(*(int(cost) for cost in large.tolist())))
    powers = [10.0 ** (math.floor(math.log10(largest)) - lower) for lower in range(4)]
    for unit in sorted({common, float(large[0]), *powers}, reverse=True):
        if unit * _MOST_UNITS >= largest:
            units, rest = _divided(model, unit)
            if rest.any() and units.any() and rest.max() * _LEAST_DROP <= unit:
                return unit
    return None


def _divided(model: SparseModel, unit: float) -> tuple[Floats, Floats]:
    units = np.where(model.integrality, np.floor(model.c / unit * (1 + _LAST_DIGITS)), 0.0)
    rest = model.c - units * unit
    return units, np.where(rest > _LAST_DIGITS * model.c, rest, 0)


def _in_two_levels(solve: _Solve, model: SparseModel, request: Request, unit: float) -> Outcome:
    """The fewest units first, then the least rest with so few. A point with more units costs a whole unit more."""
    units, rest = _divided(model, unit)
    upper = solve(replace(model, c=units), replace(request, cutoff=None, widest_margin=0.1))
    if upper.status == "infeasible":
        return upper
    if upper.x is None or upper.bound is None or (fewest := float(units @ upper.x)) >= upper.bound - upper.margin + 1:
        return Outcome("unknown")
    row, limit = csc_array(units[None]), np.array([fewest])
    held = with_rows(replace(model, c=rest), Block("upper_level", 0, 1, ()), row, np.array([-np.inf]), limit)
    lower = solve(held, replace(request, cutoff=None))
    if lower.status != "optimal" or lower.x is None or lower.bound is None or lower.bound > unit:
        return Outcome("unknown")
    bound = fewest * unit + lower.bound
    margin = lower.margin + _LAST_DIGITS * bound
    if request.cutoff is not None and bound > request.cutoff:
        return Outcome("infeasible", margin=max(0.0, margin - (bound - request.cutoff)))
    return Outcome("optimal", lower.x, bound, margin)


def _shifted(solve: _Solve, model: SparseModel, request: Request, value: float) -> Outcome:
    """With the optimum moved near 0, a tolerance that is a share of the objective hides nothing."""
    amount, one = np.array([-value]), np.ones(1)
    moved = with_columns(model, Block("shift", 0, 1, ()), amount, amount, one, 0 * one)
    outcome = solve(moved, replace(request, cutoff=None if request.cutoff is None else request.cutoff - value))
    return replace(
        outcome,
        x=None if outcome.x is None else outcome.x[:-1],
        bound=None if outcome.bound is None else outcome.bound + value,
        margin=outcome.margin + 1e-13 * abs(value),
    )
