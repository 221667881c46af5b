"""scipy.optimize.milp."""

import warnings
from collections.abc import Callable
from typing import Any

from scipy.optimize import OptimizeWarning, milp

from nsdplang.errors import SolverError
from nsdplang.solvers.adapters.highs_options import highs_options
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.sparse.arguments import milp_arguments
from nsdplang.sparse.model import SparseModel


def solve(model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    options = highs_options(request) | {"presolve": not request.careful} | dict(request.options)
    if options["presolve"] in ("on", "off", "choose"):
        options["presolve"] = options["presolve"] != "off"
    with warnings.catch_warnings():
        # SciPy warns of every option that it passes on, and warns differently of one that HiGHS refuses.
        warnings.simplefilter("ignore")
        warnings.simplefilter("error" if request.options else "ignore", OptimizeWarning)
        try:
            found: Any = milp(**milp_arguments(model) | {"options": options})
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
