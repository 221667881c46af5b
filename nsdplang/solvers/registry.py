"""The built-in solvers, and whether each is installed."""

import os
import shutil
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

from nsdplang.errors import SolverError
from nsdplang.errors.diagnostics import did_you_mean
from nsdplang.errors.installing import pip_install

if TYPE_CHECKING:
    from nsdplang.solvers.protocol import Solver


@dataclass(frozen=True)
class BuiltIn:
    """A solver whose adapter, `adapters/<name>.py`, runs in a child process."""

    name: str
    needs: str
    debian_package: str | None = None  # for a program; otherwise `needs` is a Python package

    @property
    def is_program(self) -> bool:
        return self.debian_package is not None

    @property
    def remedy(self) -> str:
        if self.is_program:
            return f"put {self.needs} on PATH (Debian: apt install {self.debian_package})"
        return pip_install(self.needs)

    @property
    def installed(self) -> bool:
        return (shutil.which(self.needs) if self.is_program else find_spec(self.needs)) is not None


BUILT_IN = {
    solver.name: solver
    for solver in (
        BuiltIn("scipy", "scipy"),
        BuiltIn("highs", "highspy"),
        BuiltIn("scip", "pyscipopt"),
        BuiltIn("gurobi", "gurobipy"),
        BuiltIn("cbc", "cbc", "coinor-cbc"),
        BuiltIn("glpk", "glpsol", "glpk-utils"),
    )
}


def cores_for(threads: int | None) -> int:
    """The cores that were asked for, or else those that this process may use."""
    if threads is not None:
        return int(threads)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def find_solver(solver: "str | Solver") -> "BuiltIn | Solver":
    if not isinstance(solver, str):
        if not callable(getattr(solver, "solve", None)):
            raise SolverError(f"a solver is a name or an object with a solve method, not {solver!r}")
        return solver
    if solver not in BUILT_IN:
        hint = did_you_mean(solver, BUILT_IN) or f"choose from {', '.join(BUILT_IN)}"
        raise SolverError(f"unknown solver {solver!r}; {hint}")
    if not BUILT_IN[solver].installed:
        raise SolverError(f"the solver {solver} is not installed: {BUILT_IN[solver].remedy}")
    return BUILT_IN[solver]
