"""SCIP through PySCIPOpt, with a warm start and live incumbents. Its search uses one thread."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt

from nsdplang.errors import SolverError
from nsdplang.solvers.adapters.programs import model_file
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.sparse.model import SparseModel


def solve(model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    scip = pyscipopt.Model()
    scip.hideOutput()
    with model_file(model) as path:
        scip.readProblem(str(path))
    columns = sorted(scip.getVars(), key=lambda column: int(column.name[1:]))
    # SCIP divides the gap by the bound, not by the objective.
    options: dict[str, object] = {
        "limits/gap": request.gap / max(1 - request.gap, 1e-9),
        "misc/catchctrlc": False,
    }
    options["randomization/randomseedshift"] = request.seed
    if request.time_limit is not None:
        options["limits/time"] = request.time_limit
    if request.nodes is not None:
        options["limits/totalnodes"] = request.nodes
    if request.careful:
        options |= {"presolving/maxrounds": 0, "numerics/feastol": 1e-9}
    for name, value in (options | dict(request.options)).items():
        try:
            scip.setParam(name, value)
        except Exception as error:
            raise SolverError(f"scip refuses the solver option {name}={value}") from error
    if request.cutoff is not None:
        scip.setObjlimit(request.cutoff)
    if request.start is not None:
        start = scip.createSol()
        for column, value in zip(columns, request.start.tolist(), strict=True):
            scip.setSolVal(start, column, value)
        scip.addSol(start)

    def best() -> Any:
        solution = scip.getBestSol()
        return np.array([scip.getSolVal(solution, column) for column in columns])

    scip.attachEventHandlerCallback(
        lambda *_: report(Outcome("feasible", best())), [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND]
    )
    scip.optimizeNogil()
    status = scip.getStatus()
    if status == "infeasible":
        return Outcome("infeasible")
    if status in ("unbounded", "inforunbd"):
        raise SolverError("scip cannot solve the model: it is unbounded, or unbounded or infeasible")
    if not scip.getNSols():
        return Outcome("unknown", None, scip.getDualbound())
    return Outcome("optimal" if status in ("optimal", "gaplimit") else "feasible", best(), scip.getDualbound())
