"""Gurobi through gurobipy, with a warm start and live incumbents."""

from collections.abc import Callable
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from nsdplang.errors import SolverError
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.sparse.model import SparseModel


def solve(model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as gurobi:
            return _solve(gurobi, model, request, report)
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise SolverError(
                "the model is too large for this Gurobi licence: get a full one, or use --solver scipy"
            ) from error
        if error.errno == GRB.Error.NO_LICENSE:
            raise SolverError(f"Gurobi has no valid licence ({error}): install one, or use --solver scipy") from error
        raise SolverError(f"gurobi failed: {error}") from error


def _solve(gurobi: Any, model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    options: dict[str, Any] = {"MIPGap": request.gap, "Threads": request.threads, "Seed": request.seed % 2_000_000_000}
    options |= {
        "TimeLimit": request.time_limit,
        "Cutoff": request.cutoff,
        "NodeLimit": request.nodes,
        "DualReductions": 0,
    }
    if request.careful:
        options |= {"Presolve": 0, "IntFeasTol": 1e-9}
    for name, value in (options | dict(request.options)).items():
        if gurobi.getParamInfo(name) is None:
            raise SolverError(f"gurobi refuses the solver option {name}={value}")
        if value is not None:
            gurobi.setParam(name, value)
    kinds = np.where(model.integrality, GRB.INTEGER, GRB.CONTINUOUS)
    x = gurobi.addMVar(len(model.c), lb=model.col_lower, ub=model.col_upper, obj=model.c, vtype=kinds)
    matrix, equal = model.A.tocsr(), model.row_lower == model.row_upper
    for rows, sense, sides in (
        (equal, "=", model.row_lower),
        (~equal & (model.row_lower > -np.inf), ">", model.row_lower),
        (~equal & (model.row_upper < np.inf), "<", model.row_upper),
    ):
        if rows.any():
            gurobi.addMConstr(matrix[np.flatnonzero(rows)], x, sense, sides[rows])
    if request.start is not None:
        x.Start = request.start

    def on_event(running: Any, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            report(Outcome("feasible", running.cbGetSolution(x), running.cbGet(GRB.Callback.MIPSOL_OBJBND)))

    gurobi.optimize(on_event)
    if gurobi.Status in (GRB.INFEASIBLE, GRB.CUTOFF):
        return Outcome("infeasible")
    if gurobi.Status == GRB.UNBOUNDED:
        raise SolverError("gurobi cannot solve the model: it is unbounded")
    bound = gurobi.ObjBound if gurobi.IsMIP else None
    if not gurobi.SolCount:
        return Outcome("unknown", None, bound)
    return Outcome("optimal" if gurobi.Status == GRB.OPTIMAL else "feasible", x.X, bound)
