"""The cbc program."""

import re
from collections.abc import Callable

import numpy as np

from nsdplang.errors import SolverError
from nsdplang.solvers.adapters.programs import NUMBER, model_file, run_program
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.solvers.solution_files import read_cbc
from nsdplang.sparse.model import Floats, SparseModel


def solve(model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
    # Cbc's ratio is taken of the larger of objective and bound, like ours; its seed 0 means the clock.
    options: dict[str, object] = {"ratioGap": request.gap, "increment": 1e-7, "timeMode": "elapsed"}
    options |= {"randomCbcSeed": request.seed % (2**31 - 1) + 1}
    if request.threads > 1:
        options["threads"] = request.threads
    if request.time_limit is not None:
        options["seconds"] = max(request.time_limit, 0.01)
    if request.nodes is not None:
        options["maxNodes"] = request.nodes
    if request.careful:
        options |= {"presolve": "off", "preprocess": "off", "integerTolerance": 1e-9}
    flags = [word for name, value in (options | dict(request.options)).items() for word in (f"-{name}", str(value))]
    with model_file(model) as path:
        answer, exact = path.with_suffix(".sol"), path.with_suffix(".bin")
        command = ["cbc", str(path), *flags, "-solve", "-solution", str(answer), "-saveSolution", str(exact)]
        log, text = run_program(
            command, answer, "No match for|Multiple matches|is illegal|valid range|Possible options"
        )
        saved = exact.read_bytes() if exact.exists() else b""
    if text.startswith("Unbounded"):
        raise SolverError("cbc cannot solve the model: it is unbounded")
    reading = read_cbc(text.splitlines())
    if reading.claim == "infeasible":
        # Preprocessing that runs out of time calls the model infeasible.
        spent = re.search(rf"Wallclock seconds\):\s+({NUMBER})", log)
        timed_out = request.time_limit is not None and spent and float(spent[1]) >= 0.9 * request.time_limit
        return Outcome("unknown" if timed_out else "infeasible")
    stated = re.search(rf"^Lower bound:\s+({NUMBER})", log, re.MULTILINE)
    bound = float(stated[1]) - 1e-3 if stated else None  # the log rounds to three decimals
    if reading.claim == "none":
        return Outcome("unknown", None, bound)
    x = _columns(saved, len(model.c))
    if not text.startswith("Optimal"):
        return Outcome("feasible", x, bound)
    stopped_on_gap = "Exiting as integer gap" in log
    if reading.claim == "optimal" and not stopped_on_gap:
        return Outcome("optimal", x, float(model.c @ x))
    return Outcome("feasible" if bound is None else "optimal", x, bound)


def _columns(saved: bytes, count: int) -> Floats:
    """The text file keeps eight digits. The binary one ends with the columns' values, then their reduced costs."""
    if len(saved) < 16 * (count + 1):
        raise SolverError("cbc failed: it saved no solution")
    return np.frombuffer(saved[-16 * count :], float, count).copy()
