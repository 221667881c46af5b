"""One solve on any solver: scaled on the way in, checked on the way out, and stopped on time."""

import math
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from queue import Empty, SimpleQueue
from typing import Literal

import numpy as np

from nsdplang.errors import SolverError
from nsdplang.solvers.child import solve as solve_in_child
from nsdplang.solvers.margins import tolerances_of
from nsdplang.solvers.processes import Child, Message, take_child
from nsdplang.solvers.protocol import Outcome, Request, Solver
from nsdplang.solvers.registry import BuiltIn
from nsdplang.solvers.scaling import scaled
from nsdplang.sparse.checks import broken_rows, outside_bounds, rounded
from nsdplang.sparse.model import SparseModel

_OVERRUN = 0.25  # seconds past its limit at which a solver is stopped
_POLL = 0.02
_LAST_MOMENT = 0.2  # seconds
_CHEAP = 20_000  # nonzeros up to which every "infeasible" with no cutoff is confirmed without presolve
_CONFIRMING_NODES = 200
# A solver that is given one of these may discard better points and still state a bound, or say "infeasible".
_BENDS_PROOFS = re.compile(r"cut_?off|objective_(bound|target)|obj[lu]l|^inc|tol|eps|numerics/|small_matrix", re.I)


def run(
    solver: BuiltIn | Solver,
    model: SparseModel,
    request: Request,
    *,
    report: Callable[[Outcome], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Outcome:
    """Solve the model. Every point in an outcome satisfies it and the cutoff, with whole integer columns."""
    if not len(model.c):
        feasible = not len(broken_rows(model, np.zeros(0))) and (request.cutoff is None or request.cutoff >= 0)
        return Outcome("optimal", np.zeros(0), 0.0) if feasible else Outcome("infeasible")
    deadline = time.monotonic() + (math.inf if request.time_limit is None else request.time_limit)
    tolerances = tolerances_of(solver.name if isinstance(solver, BuiltIn) else None)
    given, factor = scaled(model, 4 * tolerances.absolute / request.widest_margin)
    cutoff = None if request.cutoff is None or not model.integrality.any() else request.cutoff * factor
    plain = {name: value for name, value in request.options.items() if not _BENDS_PROOFS.search(name)}
    best = Outcome("unknown")

    def with_margin(outcome: Outcome) -> Outcome:
        level = request.cutoff if outcome.status == "infeasible" else outcome.bound
        return outcome if level is None else replace(outcome, margin=tolerances.margin(model, level, factor))

    def attempt(asked: Request) -> Outcome | None:
        def checked(outcome: Outcome) -> Outcome | None:
            nonlocal best
            sound = _sound(given, outcome, request, factor)
            if sound is None:
                return None
            if asked.options != plain:
                sound = Outcome("unknown" if sound.x is None else "feasible", sound.x)
            points = [x for x in (sound.x, best.x) if x is not None]
            bounds = [bound for bound in (sound.bound, best.bound) if bound is not None]
            x = min(points, key=lambda x: float(model.c @ x), default=None)
            status: Literal["unknown", "feasible"] = "unknown" if x is None else "feasible"
            best = Outcome(status, x, max(bounds, default=None), iterations=outcome.iterations)
            return replace(sound, iterations=outcome.iterations)

        def relay(outcome: Outcome) -> None:
            if (sound := checked(outcome)) and report:
                report(with_margin(sound))

        return checked(_call(solver, given, replace(asked, cutoff=cutoff), deadline, relay, stop))

    if request.options != plain:
        attempt(request)
    request = replace(request, options=plain)
    outcome = attempt(request) or attempt(replace(request, careful=True))
    if outcome is None:
        raise SolverError("the solver returned a point that does not satisfy the model")
    if outcome.status == "infeasible" and not request.careful:
        is_doubtful = outcome.iterations == 0 or (request.cutoff is None and model.A.nnz <= _CHEAP)
        if is_doubtful and best.x is None:
            attempt(replace(request, careful=True, nodes=_CONFIRMING_NODES))
        if best.x is not None:
            best = replace(best, bound=None)
            outcome = attempt(replace(request, careful=True)) or best
    if outcome.status == "infeasible" and best.x is None and request.cutoff is None and _may_be_unbounded(model):
        # Some solvers have one word for both.
        free = _call(solver, replace(given, c=0 * given.c), request, deadline, lambda _: None, stop)
        if free.x is not None:
            raise SolverError("the model is unbounded: it has solutions, and their costs fall without limit")
        outcome = outcome if free.status == "infeasible" else best
    is_final = outcome.status == "optimal" or (outcome.status == "infeasible" and best.x is None)
    return with_margin(outcome if is_final else best)


def _may_be_unbounded(model: SparseModel) -> bool:
    return bool(((model.c < 0) & (model.col_upper == np.inf) | (model.c > 0) & (model.col_lower == -np.inf)).any())


def _sound(model: SparseModel, outcome: Outcome, request: Request, factor: float) -> Outcome | None:
    """The outcome in the caller's scale, claiming no more than holds; None if its point is wrong."""
    x, status = outcome.x, outcome.status
    bound = outcome.bound / factor if outcome.bound is not None and abs(outcome.bound) < 1e19 else None
    if status == "infeasible":
        return Outcome("infeasible")
    if x is not None:
        x = np.asarray(x, float)
        if x.shape != model.c.shape or not np.isfinite(x).all():
            return None
        x = rounded(model, x)
        if len(broken_rows(model, x)) or len(outside_bounds(model, x)):
            return None
        objective = float(model.c @ x) / factor
        is_exact = status == "optimal" and not (request.gap and model.integrality.any())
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
    stop: Callable[[], bool] | None,
) -> Outcome:
    left = deadline - time.monotonic()
    if left <= 0 or (stop and stop()):
        return Outcome("unknown")
    # A solver that is stopped from outside may lose its best point, so it is told to end a little early.
    request = replace(request, time_limit=None if left == math.inf else left - min(0.02 * left, 1.0))
    answers: SimpleQueue[Message] = SimpleQueue()
    child = take_child(solver, request.threads) if isinstance(solver, BuiltIn) else None

    def work() -> None:
        if child:
            child.ask(partial(solve_in_child, child.kind[0], model, request, time.time()), answers)
        elif not isinstance(solver, BuiltIn):
            try:
                answers.put(("done", solver.solve(model, request, lambda found: answers.put(("report", found)))))
            except Exception as error:
                answers.put(("failed", error))

    kind = ""
    try:
        threading.Thread(target=work, name="nsdplang solver", daemon=True).start()
        while time.monotonic() < deadline + _OVERRUN and not (stop and stop()):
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
        if child and kind == "done":
            child.release()
        elif child:
            threading.Thread(target=_retire, args=(child, answers), name="nsdplang solver", daemon=True).start()


def _retire(child: Child, answers: SimpleQueue[Message]) -> None:
    """A solver is often stopped just before its end, and a new process costs more than that moment."""
    give_up = time.monotonic() + _LAST_MOMENT
    with suppress(Empty):
        while (left := give_up - time.monotonic()) > 0:
            if answers.get(timeout=left)[0] == "done":
                return child.release()
    child.kill()
