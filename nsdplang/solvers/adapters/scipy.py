"""scipy.optimize.milp."""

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


@contextmanager
def _watching_log(report: Callable[[Outcome], None]) -> Iterator[dict[str, Any]]:
    """milp tells no bound while it runs, nor after a stop without a point, but the log of HiGHS does."""
    done = threading.Event()

    def follow(log: Path) -> None:
        last = None
        for is_last in iter(lambda: done.wait(0.3), None):
            bounds = _PROGRESS.findall(log.read_text(errors="replace")) if log.exists() else []
            if bounds and bounds[-1] != last:
                last = bounds[-1]
                report(Outcome("unknown", None, float(last) - 1e-8 * max(1, abs(float(last)))))  # it is rounded
            if is_last:
                return

    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        thread = threading.Thread(target=follow, args=[Path(folder, "log")], daemon=True)
        thread.start()
        try:
            yield {"log_file": str(Path(folder, "log")), "output_flag": True, "mip_min_logging_interval": 1.0}
        finally:
            done.set()
            thread.join()


def solve(model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    options = highs_options(request) | {"presolve": not request.careful} | dict(request.options)
    if options["presolve"] in ("on", "off", "choose"):
        options["presolve"] = options["presolve"] != "off"
    is_slow = model.A.nnz > _WORTH_WATCHING and bool(model.integrality.any())
    with warnings.catch_warnings(), ExitStack() as stack:
        logging = stack.enter_context(_watching_log(report)) if is_slow else {}
        # SciPy warns of every option that it passes on, and warns differently of one that HiGHS refuses.
        warnings.simplefilter("ignore")
        warnings.simplefilter("error" if request.options else "ignore", OptimizeWarning)
        try:
            found: Any = milp(**milp_arguments(model) | {"options": logging | options})
        except (OptimizeWarning, TypeError) as error:
            raise SolverError(f"scipy refuses a solver option: {error}") from error
    if found.x is not None:
        return Outcome("optimal" if found.status == 0 else "feasible", found.x, found.mip_dual_bound)
    # Status 2 also covers a model that HiGHS rejects.
    if found.status == 2 and "infeasible" in found.message.lower() and "error" not in found.message.lower():
        return Outcome("infeasible")
    if found.status in (2, 3) or "unbounded" in found.message.lower():
        raise SolverError(f"scipy cannot solve the model: {found.message}")
    return Outcome("unknown")
