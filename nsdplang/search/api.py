"""`solve`: checks its arguments, and watches the search for the deadline and for Ctrl-C."""

import math
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from numbers import Integral, Real

from nsdplang.design import Design, Result
from nsdplang.errors import DesignError, NsdpError
from nsdplang.formulation import formulate
from nsdplang.formulation.assembly import check_choice
from nsdplang.formulation.problem import Problem
from nsdplang.ledger import Ledger, Progress
from nsdplang.precheck.causes import quick_causes
from nsdplang.search.bounding.direct import solve_directly
from nsdplang.search.engine import Engine
from nsdplang.search.first_design import first_design
from nsdplang.search.portfolio import portfolio
from nsdplang.search.scheduler import run_strategies
from nsdplang.search.solvable import Solvable
from nsdplang.search.strategy import Context
from nsdplang.solvers import find_solver, warm_up
from nsdplang.solvers.protocol import Request, Solver
from nsdplang.solvers.registry import cores_for
from nsdplang.sparse.editing import fixed
from nsdplang.sparse.model import Floats
from nsdplang.spec import Spec
from nsdplang.verifier import verify

_POLL = 0.05  # seconds between looks at the search
_HEARTBEAT = 0.5  # seconds between progress reports while nothing changes
_GRACE = 0.3  # seconds that the search gets to hand in its last design


def solve(
    spec: Spec | Solvable,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    method: str | None = None,
    formulation: str | None = None,
    solver: str | Solver = "scipy",
    threads: int | None = None,
    seed: int = 0,
    solver_options: Mapping[str, str | int | float | bool] | None = None,
    start: Design | None = None,
    progress: Callable[[Progress], object] | None = None,
    candidates: int | None = None,
    around: Design | None = None,
) -> Result:
    """Find the best design of a spec, or of a compiled model with its added rows and costs.

    `method` is "auto" (several strategies) or "direct"; a `formulation` or a model implies "direct".
    `candidates` and `around` are as for `compile`; `around` is by default the `start`.
    `threads` is the cores to use, by default all; with 1, a solve repeats exactly.
    `progress` is called in the caller's thread. On Ctrl-C the result holds the best so far.
    """
    _check_arguments(spec, time_limit, gap, method, formulation, threads, seed)
    spec = spec._as_it_stands() if isinstance(spec, Solvable) else spec
    ledger = Ledger(spec.spec if isinstance(spec, Solvable) else spec, time_limit, gap)
    if start is not None and (violations := verify(ledger.spec, start)):
        raise DesignError(f"the start is not a design for this spec: {violations[0].message}")
    if isinstance(spec, Spec):
        check_choice(spec, formulation or "compact", candidates, around)
    elif candidates is not None or around is not None:
        raise NsdpError("this model has its candidates already: give 'candidates' and 'around' to compile")
    if isinstance(spec, Spec) and (causes := quick_causes(spec)):
        find_solver(solver)
        return Result("infeasible", reason=causes[0].message, seconds=ledger.seconds())
    if start is not None and isinstance(spec, Spec):
        with ledger.credits.to("start"):
            ledger.offer(replace(start, spec=spec))
    is_direct, cores = isinstance(spec, Solvable) or method == "direct" or formulation is not None, cores_for(threads)
    request = Request(threads=cores if is_direct else 1, seed=seed, options=dict(solver_options or {}))
    engine = Engine(find_solver(solver), request, ledger)
    warm_up(engine.solver, request.threads)

    def attempt() -> None:
        if is_direct:
            before = engine.work
            with ledger.credits.to("direct"):
                directly()
                ledger.charge(engine.work - before)
        else:
            assert isinstance(spec, Spec)
            ledger.open(problem := Problem(spec))
            context = Context(problem, ledger, engine, seed, cores)
            run_strategies(portfolio(context), context)

    def directly() -> None:
        if isinstance(spec, Solvable):
            spec._open(ledger)
            solve_directly(spec, engine, _first_point(spec, start), own_costs=spec.edited)
        else:
            centre = around or start if formulation == "paths" else None
            model = formulate(spec, formulation or "compact", candidates, centre, partial(first_design, watcher=ledger))
            ledger.open(model.problem)
            first = model.around or start
            if model.around is not None:
                ledger.offer(replace(model.around, spec=spec))
            point = None if first is None else engine.solve(fixed(model.sparse, *model.encode(first))).x
            solve_directly(model, engine, point)

    def search() -> None:
        attempt()
        if ledger.withdrawn and not ledger.finished:  # the engine now takes more care
            attempt()

    return _watch(search, ledger, progress)


def _first_point(model: Solvable, start: Design | None) -> Floats | None:
    if start is not None:
        return model.encode(start)
    with suppress(DesignError):  # rows that were added may forbid the design
        return None if model.around is None else model.encode(model.around)
    return None


def _watch(search: Callable[[], None], ledger: Ledger, progress: Callable[[Progress], object] | None) -> Result:
    """Run the search in a thread, so that no long step of it can delay the answer."""
    failures: list[Exception] = []
    ended = threading.Event()

    def guarded() -> None:
        try:
            search()
        except Exception as error:
            failures.append(error)
        finally:
            ended.set()

    interrupted, shown = False, Progress(-math.inf, None, None, None)
    try:
        threading.Thread(target=guarded, name="nsdplang search", daemon=True).start()
        while not ended.wait(_POLL) and not ledger.overdue(_GRACE):
            now = ledger.progress()
            changed = (now.objective, now.bound) != (shown.objective, shown.bound)
            if progress and (changed or now.seconds - shown.seconds >= _HEARTBEAT):
                progress(shown := now)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        ledger.cancelled.set()
        ended.wait(_GRACE)
    got_far = ledger.design is not None and any(evidence.by_solver for evidence in ledger.evidence)
    if failures and not (got_far and isinstance(failures[0], NsdpError | MemoryError)):
        raise failures[0]
    if progress and not interrupted:
        progress(ledger.progress())
    result = ledger.result(interrupted)
    # A solver that fails late must not cost the design already found.
    return replace(result, reason=str(failures[0]) or "out of memory") if failures and result.reason else result


def _check_arguments(
    spec: object,
    time_limit: object,
    gap: object,
    method: object,
    formulation: object,
    threads: object,
    seed: object,
) -> None:
    if not isinstance(spec, Spec | Solvable):
        raise NsdpError(f"solve takes a spec or a compiled model, not {type(spec).__name__}; see nsdplang.load")
    if method not in (None, "auto", "direct"):
        raise NsdpError(f"unknown method {method!r}: choose 'auto' or 'direct'")
    if isinstance(spec, Solvable) and formulation not in (None, spec.formulation):
        raise NsdpError(f"this model was compiled with the {spec.formulation} formulation")
    for name, value in (("time_limit", time_limit or 0), ("gap", gap)):
        if not (isinstance(value, Real) and float(value) >= 0):
            raise NsdpError(f"{name} must be a number that is 0 or more, not {value!r}")
    for name, value, least in (("threads", 1 if threads is None else threads, 1), ("seed", seed, 0)):
        if not (isinstance(value, Integral) and least <= int(value) < 2**31):
            raise NsdpError(f"{name} must be a whole number from {least} to {2**31 - 1}, not {value!r}")
