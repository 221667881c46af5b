"""The direct method: the one compiled model goes to the solver."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from nsdplang.design import Design
from nsdplang.errors import DesignError
from nsdplang.formulation.assembly import RESTRICTION, Formulation, compact
from nsdplang.formulation.footprint import check_room_to_build, check_room_to_solve
from nsdplang.search.engine import Engine
from nsdplang.search.exact_tuning import BUDGETS, SIZES, growing_turns
from nsdplang.search.strategy import Context, Steps
from nsdplang.solvers.effort import root_work
from nsdplang.solvers.memory import machine_memory
from nsdplang.solvers.protocol import Outcome
from nsdplang.sparse.editing import fixed
from nsdplang.sparse.model import Bools, Floats, SparseModel


class Decodable(Protocol):
    @property
    def sparse(self) -> SparseModel: ...

    @property
    def is_restricted(self) -> bool: ...

    def decode(self, x: Floats) -> Design: ...


def solve_directly(model: Decodable, engine: Engine, start: Floats | None = None, own_costs: bool = False) -> None:
    """With `own_costs`, a design is worth what the model charges for its point, not what the spec does."""
    take = partial(_offer, model, engine, model_costs=own_costs)
    take(Outcome("feasible", start))
    if model.is_restricted:
        engine.ledger.shortfall = RESTRICTION
        take(engine.solve(model.sparse, gap=engine.ledger.gap, start=start, report=take))
    else:
        engine.prove(model.sparse, "the whole model", start=start, report=take)


def try_compact_model(allowed: Bools, context: Context) -> Steps:
    """A few nodes of branch and bound, which settle most small problems."""
    model = compact(context.problem, allowed, tightened=True)
    yield root_work(model.sparse)
    context.engine.prove(
        model.sparse,
        "the whole model",
        nodes=BUDGETS.first_nodes,
        lean=True,
        report=partial(_offer, model, context.engine),
    )


def solve_compact_model(allowed: Bools, context: Context) -> Steps:
    """The compact model with its valid inequalities. `allowed` must hold every position that some design uses."""
    ledger, engine = context.ledger, context.engine
    check_room_to_build(context.problem, allowed, machine_memory())
    model = compact(context.problem, allowed, tightened=True)
    sparse = model.sparse
    check_room_to_solve(sparse.A.nnz, machine_memory())
    linking_rows = sum(block.size for block in sparse.row_blocks if block.name == "flow_needs_module")
    if linking_rows > SIZES.interior_point_rows:
        yield root_work(sparse)
        engine.prove(replace(sparse, integrality=0 * sparse.integrality), "the compact model's linear relaxation")
    elif context.problem.offers.count and sparse.A.nnz <= SIZES.strong_branching_nonzeros:
        yield from _with_split_flows(model, engine)
    for turn in growing_turns(BUDGETS.first_compact_turn, context.cores):
        yield root_work(sparse)  # told in advance, so that the others have had their share by a long solve
        outcome = engine.prove(
            sparse, "the whole model", work=turn, may_find_best=True, report=partial(_offer, model, engine)
        )
        if outcome.status in ("optimal", "infeasible") or ledger.finished:
            return


def _with_split_flows(model: Formulation, engine: Engine) -> Steps:
    """Branch on hosts and purchases alone, and route each answer with whole flows, while that finds better designs."""
    sparse, ledger = model.sparse, engine.ledger
    integrality = sparse.integrality.copy()
    for block in sparse.column_blocks:
        if block.name in ("route", "backup_route"):
            integrality[block.start : block.start + block.size] = 0
    split, decided = replace(sparse, integrality=integrality), np.flatnonzero(integrality)
    while not ledger.finished:
        yield root_work(sparse)
        before = ledger.objective
        x = engine.prove(
            split,
            "the compact model with split flows",
            nodes=BUDGETS.split_flow_nodes,
            lean=True,
            strong_branching=True,
        ).x
        if x is not None:
            _offer(model, engine, engine.solve(fixed(sparse, decided, x[decided]), work=BUDGETS.routing))
        if ledger.objective == before:
            return


def _offer(model: Decodable, engine: Engine, outcome: Outcome, model_costs: bool = False) -> None:
    if outcome.x is not None:
        with suppress(DesignError):
            objective = float(model.sparse.c @ outcome.x) if model_costs else None
            engine.ledger.offer(model.decode(outcome.x), objective)
