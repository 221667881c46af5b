"""scipy.optimize.milp."""

import os
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scipy.optimize import OptimizeWarning, milp

from nsdplang.errors import SolverError
from nsdplang.solvers.adapters.highs_options import highs_options
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.sparse.arguments import milp_arguments
from nsdplang.sparse.model import SparseModel

_WORTH_WATCHING = 5_000  # nonzeros
_PROGRESS = re.compile(r"^ [ A-Za-z] +\S+ +\S+ +\S+ +[\d.]+% +(-?[\d.]+(?:e[-+]\d+)?) +\S+ .*s$", re.MULTILINE)
_FINAL_BOUND = re.compile(r"^ +Dual bound +(-?[\d.]+(?:e[-+]\d+)?)$", re.MULTILINE)
_ITERATIONS = re.compile(r"^ +LP iterations +(\d+)", re.MULTILINE)


def solve(model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    """milp tells no bound while it runs, none after a stop without a point, and never its work. Its log does."""
    options = highs_options(request, len(model.c)) | dict(request.options)
    if options["presolve"] in ("on", "off", "choose"):
        options["presolve"] = options["presolve"] != "off"
    with warnings.catch_warnings(), ExitStack() as stack:
        log = stack.enter_context(_captured_output())
        logging = {"disp": True, "mip_min_logging_interval": 1.0}
        if model.A.nnz > _WORTH_WATCHING:
            stack.enter_context(_watching(log, report))
        # SciPy warns of every option that it passes on, and warns differently of one that HiGHS refuses.
        warnings.simplefilter("ignore")
        warnings.simplefilter("error" if request.options else "ignore", OptimizeWarning)
        arguments: dict[str, Any] = milp_arguments(model) | {"options": logging | options}
        try:
            found: Any = milp(**arguments)
        except (OptimizeWarning, TypeError) as error:
            raise SolverError(f"scipy refuses a solver option: {error}") from error
        text = _text(log)
    iterations = next(map(int, _ITERATIONS.findall(text)), None)
    if found.x is not None:
        return Outcome("optimal" if found.status == 0 else "feasible", found.x, found.mip_dual_bound, 0, iterations)
    # Status 2 also covers a model that HiGHS rejects.
    if found.status == 2 and "infeasible" in found.message.lower() and "error" not in found.message.lower():
        return Outcome("infeasible", iterations=iterations)
    if found.status in (2, 3) or "unbounded" in found.message.lower():
        raise SolverError(f"scipy cannot solve the model: {found.message}")
    bound = _last_bound(_FINAL_BOUND, text) if model.integrality.any() else None
    return Outcome("unknown", None, bound, iterations=iterations)


@contextmanager
def _captured_output() -> Iterator[Path]:
    """milp passes `log_file` on without opening it, so the log is taken from this process's standard output."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, open(Path(folder, "log"), "wb") as log:
        before = os.dup(1)
        os.dup2(log.fileno(), 1)
        try:
            yield Path(log.name)
        finally:
            os.dup2(before, 1)
            os.close(before)


@contextmanager
def _watching(log: Path, report: Callable[[Outcome], None]) -> Iterator[None]:
    done = threading.Event()

    def follow() -> None:
        last = None
        while not done.wait(0.3):
            if (bound := _last_bound(_PROGRESS, _text(log))) != last:
                report(Outcome("unknown", None, last := bound))

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _text(log: Path) -> str:
    return log.read_text(encoding="ascii", errors="replace")


def _last_bound(pattern: re.Pattern[str], text: str) -> float | None:
    bounds = [float(bound) for bound in pattern.findall(text)]
    return bounds[-1] - 1e-8 * max(1, abs(bounds[-1])) if bounds else None  # the log rounds
