"""The compact model as a strategy: it proves, gives way, and refuses what memory cannot hold."""

import math
from dataclasses import replace

import pytest

import nsdplang
from nsdplang.formulation.assembly import compact
from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.footprint import packing_nonzeros
from nsdplang.formulation.limits import ModelTooLargeError
from nsdplang.formulation.problem import Problem
from nsdplang.search.bounding import direct
from nsdplang.search.bounding.direct import solve_compact_model
from nsdplang.search.bounding.exact import exact_strategies
from nsdplang.search.bounding.regions import Regions
from nsdplang.search.exact_tuning import SIZES
from nsdplang.search.scheduler import run_strategies
from nsdplang.solvers.protocol import Outcome
from tests.search.strategies import alone, context_of
from tests.search.test_false_proofs import FIRST, fault


def steps_of(context):
    return solve_compact_model(viable_positions(context.problem), context)


def test_ten_sizes_of_module_are_combined():
    result = alone(solve_compact_model, fault("ten_modules")).result()
    assert (result.status, result.objective) == ("optimal", 5620)


def test_a_large_model_first_gives_the_bound_of_its_linear_relaxation(monkeypatch):
    monkeypatch.setattr(direct, "SIZES", replace(SIZES, interior_point_rows=0))
    monkeypatch.setattr("nsdplang.search.engine._INTERIOR_POINT_ROWS", 0)
    context = context_of(fault("tiny_buying"))
    steps = steps_of(context)
    next(steps)
    next(steps)
    assert context.ledger.design is None
    assert 28.8 < context.ledger.bound <= 31.039


@pytest.mark.parametrize("cores", [1, 2])
def test_on_one_core_it_solves_in_growing_turns(cores):
    limits = []

    class NeverDone:
        def solve(self, model, request, report):
            limits.append(request.nodes)
            return Outcome("unknown")

    context = context_of(FIRST, cores)
    context.engine.solver = NeverDone()
    steps = list(steps_of(context))
    assert (len(steps), limits[-1]) == (len(limits), None)
    assert limits[:-1] == sorted(set(limits[:-1]))
    assert (len(limits) > 1) == (cores == 1)


def test_a_model_that_memory_cannot_hold_is_not_built(monkeypatch):
    monkeypatch.setattr(direct, "machine_memory", lambda: 16 * 10**9)
    monkeypatch.setattr(direct, "compact", lambda *_, **__: pytest.fail("the model was built"))
    with pytest.raises(ModelTooLargeError, match=r"about 8\.7 GB, and a solve can spare 5\.3 GB"):
        next(steps_of(context_of(fault("nf_limit_no_design"))))


def test_a_model_that_can_be_built_but_not_solved_is_refused(monkeypatch):
    problem = Problem(fault("tiny_buying"))
    nonzeros = compact(problem, viable_positions(problem), tightened=True).sparse.A.nnz
    assert packing_nonzeros(problem, viable_positions(problem)) == 0
    monkeypatch.setattr(direct, "machine_memory", lambda: 1_000 * nonzeros)
    with pytest.raises(ModelTooLargeError, match=f"{nonzeros:,} or so nonzeros"):
        next(steps_of(context_of(problem.spec)))


def test_the_exact_strategies_prove_a_spec_with_no_heuristic():
    context = context_of(FIRST)
    run_strategies(exact_strategies(context.problem), context)
    assert (context.ledger.result().status, context.ledger.objective) == ("optimal", 3.008)


def test_an_aim_is_dropped_once_a_design_is_near_it():
    context = context_of(FIRST)  # whose first bound is 3
    regions = Regions(context, viable_positions(context.problem), [], None)
    regions.aim_at(3.005)
    assert regions.aim == 3.005
    context.ledger.offer(nsdplang.solve(FIRST).design)
    assert regions.aim == math.inf
    regions.aim_at(3.002)
    assert regions.aim == 3.002
