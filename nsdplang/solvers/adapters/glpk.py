"""The glpsol program. It has one thread, and counts time in whole seconds."""

import re
from collections.abc import Callable

import numpy as np

from nsdplang.errors import SolverError
from nsdplang.solvers.adapters.programs import NUMBER, model_file, run_program
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.solvers.solution_files import read_glpk_raw
from nsdplang.sparse.model import SparseModel


def solve(model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    flags = ["--mipgap", str(request.gap), "--seed", str(request.seed), "--pcost"]
    if request.time_limit is not None:
        flags += ["--tmlim", str(min(max(1, int(request.time_limit)), 2_000_000))]
    if request.careful:
        flags += ["--nopresol", "--nointopt"]
    for name, value in request.options.items():
        flags += [] if value is False else [f"--{name}"] if value is True else [f"--{name}", str(value)]
    with model_file(model) as path:
        answer = path.with_suffix(".sol")
        log, text = run_program(["glpsol", "--freemps", str(path), *flags, "-w", str(answer)], answer, "Invalid ")
    if re.search("HAS UNBOUNDED|HAS NO DUAL FEASIBLE", log):
        raise SolverError("glpk cannot solve the model: it is unbounded, or unbounded or infeasible")
    reading = read_glpk_raw(text.splitlines())
    if reading.claim == "infeasible" or re.search("HAS NO (PRIMAL|INTEGER) FEASIBLE SOLUTION", log):
        return Outcome("infeasible")
    bounds = re.findall(rf">=\s+({NUMBER})", log)
    bound = float(bounds[-1]) - 1e-9 * abs(float(bounds[-1])) if bounds else None
    if reading.claim == "none":
        return Outcome("unknown", None, bound)
    x = np.array(reading.by_position)
    if reading.claim == "optimal":
        return Outcome("optimal", x, float(model.c @ x))
    return Outcome("optimal" if "GAP TOLERANCE REACHED" in log else "feasible", x, bound)
