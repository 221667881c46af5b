"""The direct method: the one compiled model goes to the solver."""

import math
from contextlib import suppress
from typing import Protocol

from nsdplang.design import Design
from nsdplang.errors import DesignError
from nsdplang.search.engine import Engine
from nsdplang.solvers.protocol import Outcome
from nsdplang.sparse.model import Floats, SparseModel


class Decodable(Protocol):
    @property
    def sparse(self) -> SparseModel: ...

    def decode(self, x: Floats) -> Design: ...


def solve_directly(
    model: Decodable, engine: Engine, start: Floats | None = None, own_costs: bool = False, seconds: float = math.inf
) -> None:
    """With `own_costs`, a design is worth what the model charges for its point, not what the spec does."""

    def take(outcome: Outcome) -> None:
        if outcome.x is not None:
            with suppress(DesignError):
                objective = float(model.sparse.c @ outcome.x) if own_costs else None
                engine.standing.offer(model.decode(outcome.x), objective)

    take(Outcome("feasible", start))
    take(engine.prove(model.sparse, seconds=seconds, start=start, report=take))
