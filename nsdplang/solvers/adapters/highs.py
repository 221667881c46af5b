"""HiGHS through highspy, with a warm start and live incumbents."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from nsdplang.errors import SolverError
from nsdplang.solvers.adapters.highs_options import highs_options
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.sparse.model import SparseModel


def solve(model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    highs = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    for name, value in highs_options(request, len(model.c)).items():
        highs.setOptionValue(name, value)
    for name, value in request.options.items():
        if highs.setOptionValue(name, str(value).lower() if isinstance(value, bool) else str(value)).value < 0:
            raise SolverError(f"highs refuses the solver option {name}={value}")
    matrix = model.A
    sizes = (
        len(model.c),
        len(model.row_lower),
        matrix.nnz,
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
    )
    bounds = model.col_lower, model.col_upper, model.row_lower, model.row_upper
    arrays = matrix.indptr, matrix.indices, matrix.data, model.integrality.astype(np.int32)
    if highs.passModel(*sizes, 0.0, model.c, *bounds, *arrays).value < 0:
        raise SolverError("highs rejects the model")
    if request.start is not None:
        highs.setSolution(len(model.c), np.arange(len(model.c), dtype=np.int32), request.start)

    # Only the log's bound is sure to be the whole search's, and not that of a heuristic's sub-problem.
    highs.cbMipImprovingSolution.subscribe(lambda e: report(Outcome("feasible", np.array(e.data_out.mip_solution))))
    highs.cbMipLogging.subscribe(lambda event: report(Outcome("unknown", None, event.data_out.mip_dual_bound)))
    highs.run()
    status: Any = highs.getModelStatus()
    info = highs.getInfo()
    iterations = max(0, info.simplex_iteration_count)
    if status == highspy.HighsModelStatus.kInfeasible:
        return Outcome("infeasible", iterations=iterations)
    if status in (highspy.HighsModelStatus.kUnbounded, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        raise SolverError(f"highs cannot solve the model: {highs.modelStatusToString(status)}")
    bound = info.mip_dual_bound if model.integrality.any() else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome("unknown", None, bound, iterations=iterations)
    x = np.array(highs.getSolution().col_value)
    is_optimal = status == highspy.HighsModelStatus.kOptimal
    return Outcome("optimal" if is_optimal else "feasible", x, bound, iterations=iterations)
