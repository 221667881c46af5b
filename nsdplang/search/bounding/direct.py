"""The direct method: the one compiled model goes to the solver."""

from contextlib import suppress
from typing import Protocol

from nsdplang.design import Design
from nsdplang.errors import DesignError
from nsdplang.formulation.assembly import compact
from nsdplang.search.engine import Engine
from nsdplang.search.strategy import Context, Steps
from nsdplang.solvers.effort import root_work
from nsdplang.solvers.protocol import Outcome
from nsdplang.sparse.model import Bools, Floats, SparseModel


class Decodable(Protocol):
    @property
    def sparse(self) -> SparseModel: ...

    def decode(self, x: Floats) -> Design: ...


def solve_directly(model: Decodable, engine: Engine, start: Floats | None = None, own_costs: bool = False) -> None:
    """With `own_costs`, a design is worth what the model charges for its point, not what the spec does."""

    def take(outcome: Outcome) -> None:
        if outcome.x is not None:
            with suppress(DesignError):
                objective = float(model.sparse.c @ outcome.x) if own_costs else None
                engine.ledger.offer(model.decode(outcome.x), objective)

    take(Outcome("feasible", start))
    engine.prove(model.sparse, "the whole model", start=start, report=take)


def solve_compact_model(allowed: Bools, context: Context) -> Steps:
    """The direct method as a strategy. `allowed` must hold every position that some design uses."""
    model = compact(context.problem, allowed)
    yield root_work(model.sparse)
    solve_directly(model, context.engine)
