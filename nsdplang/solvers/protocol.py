"""What a solver adapter is given and what it answers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol

from nsdplang.sparse.model import Floats, SparseModel


@dataclass(frozen=True)
class Request:
    """How to solve a model. An adapter may ignore the fields from `start` on, which are hints."""

    time_limit: float | None = None  # seconds of wall time
    gap: float = 0.0  # (objective - bound) / objective at which to stop
    threads: int = 1
    seed: int = 0
    options: Mapping[str, str | int | float | bool] = field(default_factory=dict)  # the solver's own
    start: Floats | None = None  # a feasible point
    cutoff: float | None = None  # points that cost more than this are of no interest
    lean: bool = False  # branching will do better here than cuts and heuristics
    careful: bool = False  # an answer is in doubt: use no presolve, and tight tolerances
    nodes: int | None = None  # of branch and bound, after which to stop
    widest_margin: float = math.inf  # that is of use to the caller
    strong_branching: bool = False  # with `lean`: the model is small, and the choice of branch decides its time
    interior_point: bool = False  # the model is a large linear program, on which the simplex method is slow


@dataclass(frozen=True)
class Outcome:
    """A solver's answer. `bound` is a proved lower bound on the objective of every point within the cutoff.

    "optimal" means solved to the requested gap, and "infeasible" that no point exists within the cutoff.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    x: Floats | None = None
    bound: float | None = None
    margin: float = 0.0  # how much too high the bound, or the cutoff of "infeasible", may be; set by `run`
    iterations: int | None = None  # of the simplex method; 0 means that presolve gave the answer


class Solver(Protocol):
    """Anything with this method can be passed as `solver`."""

    def solve(self, model: SparseModel, request: Request, report: Callable[[Outcome], None]) -> Outcome:
        """Solve the model, calling `report` with better points or bounds on the way if it can."""
        ...
