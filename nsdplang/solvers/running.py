"""One solve on any solver: scaled on the way in, checked on the way out, and stopped on time."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from queue import Empty, SimpleQueue

import numpy as np

from nsdplang.errors import SolverError
from nsdplang.solvers.processes import Message, take_child
from nsdplang.solvers.protocol import Outcome, Request, Solver
from nsdplang.solvers.registry import BuiltIn
from nsdplang.sparse.checks import broken_rows, outside_bounds, rounded
from nsdplang.sparse.model import SparseModel

_OVERRUN = 0.25  # seconds past its limit at which a solver is stopped
_POLL = 0.02
_CHEAP = 20_000  # nonzeros up to which "infeasible" is confirmed without presolve
_CONFIRM_SECONDS = 1.0


def run(
    solver: BuiltIn | Solver,
    model: SparseModel,
    request: Request,
    *,
    report: Callable[[Outcome], None] | None = None,
    stop: threading.Event | None = None,
) -> Outcome:
    """Solve the model. Every point in an outcome satisfies it and the cutoff, with whole integer columns."""
    if not len(model.c):
        feasible = not len(broken_rows(model, np.zeros(0))) and (request.cutoff is None or request.cutoff >= 0)
        return Outcome("optimal", np.zeros(0), 0.0) if feasible else Outcome("infeasible")
    deadline = time.monotonic() + (math.inf if request.time_limit is None else request.time_limit)
    scaled, factor = _scaled(model)
    best = Outcome("unknown")

    def checked(outcome: Outcome) -> Outcome | None:
        nonlocal best
        sound = _sound(scaled, outcome, request, factor)
        if sound is not None:
            points = [x for x in (sound.x, best.x) if x is not None]
            bounds = [bound for bound in (sound.bound, best.bound) if bound is not None]
            x = min(points, key=lambda x: float(model.c @ x), default=None)
            best = Outcome("unknown" if x is None else "feasible", x, max(bounds, default=None))
        return sound

    def relay(outcome: Outcome) -> None:
        if (sound := checked(outcome)) and report:
            report(sound)

    def attempt(careful: bool, seconds: float = math.inf) -> Outcome | None:
        cutoff = None if request.cutoff is None or not model.integrality.any() else request.cutoff * factor
        until = min(deadline, time.monotonic() + seconds)
        return checked(_call(solver, scaled, replace(request, cutoff=cutoff, careful=careful), until, relay, stop))

    outcome = attempt(careful=False) or attempt(careful=True)
    if outcome is None:
        raise SolverError("the solver returned a point that does not satisfy the model")
    if outcome.status == "infeasible" and request.cutoff is None and model.A.nnz <= _CHEAP:
        second = attempt(careful=True, seconds=_CONFIRM_SECONDS)
        outcome = second if second and second.x is not None else outcome
    return outcome if outcome.status in ("optimal", "infeasible") else best


def _scaled(model: SparseModel) -> tuple[SparseModel, float]:
    """Costs and rows brought into the range where tolerances work, by powers of two, and the costs' factor."""
    if not (np.isfinite(model.c).all() and np.isfinite(model.A.data).all()):
        raise SolverError("the model has a cost or coefficient that is not a finite number")
    costs = np.abs(model.c[model.c != 0])
    factor = 1.0
    if len(costs):
        factor = 2.0 ** min(max(0, math.ceil(math.log2(0.05 / costs.min()))), math.floor(math.log2(1e9 / costs.max())))
    largest = np.zeros(len(model.row_lower))
    np.maximum.at(largest, model.A.indices, np.abs(model.A.data))
    extreme = (largest > 1e6) | ((largest < 1e-2) & (largest > 0))
    rows = np.ones(len(largest))
    rows[extreme] = 2.0 ** -np.round(np.log2(largest[extreme]))
    matrix = model.A
    if extreme.any():
        matrix = matrix.copy()
        matrix.data *= rows[matrix.indices]
    lower, upper = model.row_lower * rows, model.row_upper * rows
    return SparseModel(
        model.c * factor, matrix, lower, upper, model.col_lower, model.col_upper, model.integrality
    ), factor


def _sound(scaled: SparseModel, outcome: Outcome, request: Request, factor: float) -> Outcome | None:
    """The outcome in the caller's scale, claiming no more than holds; None if its point is wrong."""
    x, status = outcome.x, outcome.status
    bound = outcome.bound / factor if outcome.bound is not None and abs(outcome.bound) < 1e19 else None
    if status == "infeasible":
        return Outcome("infeasible")
    if x is not None:
        x = np.asarray(x, float)
        if x.shape != scaled.c.shape or not np.isfinite(x).all():
            return None
        x = rounded(scaled, x)
        if len(broken_rows(scaled, x)) or len(outside_bounds(scaled, x)):
            return None
        objective = float(scaled.c @ x) / factor
        is_exact = status == "optimal" and not (request.gap and scaled.integrality.any())
        if status == "optimal" and bound is None:
            bound = objective if is_exact else objective - request.gap * abs(objective)
        bound = None if bound is None else min(bound, objective)
        if request.cutoff is not None and objective > request.cutoff:
            x = None
    if request.cutoff is not None and bound is not None and bound >= request.cutoff and x is None:
        return Outcome("infeasible")
    return Outcome("unknown" if x is None else "optimal" if status == "optimal" else "feasible", x, bound)


def _call(
    solver: BuiltIn | Solver,
    model: SparseModel,
    request: Request,
    deadline: float,
    report: Callable[[Outcome], None],
    stop: threading.Event | None,
) -> Outcome:
    left = deadline - time.monotonic()
    if left <= 0 or (stop and stop.is_set()):
        return Outcome("unknown")
    # A solver that is stopped from outside may lose its best point, so it is told to end a little early.
    request = replace(request, time_limit=None if left == math.inf else left - min(0.02 * left, 1.0))
    answers: SimpleQueue[Message] = SimpleQueue()
    child = take_child(solver, request.threads) if isinstance(solver, BuiltIn) else None

    def work() -> None:
        if child:
            child.ask((model, request, time.time()), answers)
        elif not isinstance(solver, BuiltIn):
            try:
                answers.put(("done", solver.solve(model, request, lambda found: answers.put(("report", found)))))
            except Exception as error:
                answers.put(("failed", error))

    kind = ""
    try:
        threading.Thread(target=work, name="nsdplang solver", daemon=True).start()
        while time.monotonic() < deadline + _OVERRUN and not (stop and stop.is_set()):
            try:
                kind, content = answers.get(timeout=_POLL)
            except Empty:
                continue
            if isinstance(content, Exception):
                raise SolverError(f"the solver failed: {content!r}") from content
            if kind == "failed" or not isinstance(content, Outcome):
                raise SolverError(content if kind == "failed" else f"the solver answered {content!r}, not an Outcome")
            if kind == "done":
                return content
            report(content)
        return Outcome("unknown")
    finally:
        if child:
            (child.release if kind == "done" else child.kill)()
