"""The cbc program."""

import re
from collections.abc import Callable

import numpy as np

from nsdplang.solvers.adapters.programs import NUMBER, model_file, run_program
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.solvers.solution_files import read_cbc
from nsdplang.sparse.model import SparseModel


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
        answer = path.with_suffix(".sol")
        command = ["cbc", str(path), *flags, "-solve", "-solution", str(answer)]
        log, text = run_program(
            command, answer, "No match for|Multiple matches|is illegal|valid range|Possible options"
        )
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
    x = np.zeros(len(model.c))
    for name, value in reading.values.items():
        x[int(name[1:])] = value
    if text.startswith("Optimal"):
        return Outcome("optimal", x)
    return Outcome("feasible", x, bound)
