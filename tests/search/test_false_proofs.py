"""Inputs on which a solver's status word, tolerance or file format would give a wrong claim."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from scipy.optimize import milp

import nsdplang
from nsdplang.errors import SolverError
from nsdplang.search.engine import TOO_FAR_APART
from nsdplang.solvers import find_solver
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.solvers.running import run
from nsdplang.sparse.arguments import milp_arguments
from tests.outside_solvers import cbc, glpk
from tests.support import EXAMPLES, require_module, require_program

FAULTS = Path(__file__).parent / "faults"
FIRST = nsdplang.load(EXAMPLES / "first.nsdp")
METHODS = pytest.mark.parametrize("method", ["auto", "direct"])


def fault(name):
    return nsdplang.load(FAULTS / f"{name}.nsdp")


def installed(solver):
    needs = {"cbc": "cbc", "glpk": "glpsol"}.get(solver)
    require_program(needs) if needs else require_module({"scip": "pyscipopt", "highs": "highspy"}.get(solver, solver))
    return solver


def assert_claims_no_more_than(result, optimum):
    assert result.bound is None or result.bound <= optimum + 1e-9
    assert result.objective >= optimum - 1e-9
    assert result.status == "feasible" or result.objective == pytest.approx(optimum, abs=1e-9, rel=0)


@METHODS
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("exactly_full", 2.806), ("large_value", 4.012), ("near_tolerance", 9.72), ("kept/spec", 1.005)],
)
def test_the_right_optimum_is_proved(name, optimum, method):
    result = nsdplang.solve(fault(name), method=method, threads=1)
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)


@METHODS
@pytest.mark.parametrize(
    ("solver", "option", "value"),
    [
        ("scipy", "mip_rel_gap", 0.1),
        ("highs", "mip_abs_gap", 5),
        ("scip", "limits/gap", 0.5),
        ("cbc", "ratioGap", 0.5),
        ("cbc", "allowableGap", 9),
        ("glpk", "mipgap", 0.5),
    ],
)
def test_a_solvers_own_gap_closes_nothing(solver, option, value, method):
    options = {"solver": installed(solver), "solver_options": {option: value}}
    assert_claims_no_more_than(nsdplang.solve(fault("gap_option"), method=method, threads=1, **options), 18)


@pytest.mark.parametrize(("option", "value"), [("ratioGap", 0.5), ("allowableGap", 40)])
def test_cbc_within_its_gap_is_no_proof(option, value):
    options = {"solver": installed("cbc"), "solver_options": {option: value}}
    result = nsdplang.solve(fault("glpk_layout"), method="direct", threads=1, **options)
    assert_claims_no_more_than(result, 78.22)
    assert result.reason == "the solver stopped within the gap that its options allow"


def test_a_solvers_own_cutoff_proves_no_infeasibility():
    result = nsdplang.solve(FIRST, method="direct", solver_options={"objective_bound": 1.0})
    assert (result.status, result.objective) == ("optimal", 3.008)


@METHODS
def test_weights_too_wide_for_one_run_are_solved_in_levels(method):
    result = nsdplang.solve(fault("wide_weights"), method=method, solver=installed("glpk"), threads=1)
    assert (result.status, result.objective) == ("optimal", 2000000.035)


def test_a_file_is_no_proof_where_its_solvers_tolerance_is_wider_than_a_hop(tmp_path):
    model = nsdplang.compile(fault("wide_weights"))
    model.write(tmp_path / "a.mps")
    glpk(str(tmp_path / "a.mps"), str(tmp_path / "a.sol"))
    result = model.read_solution(tmp_path / "a.sol")
    assert_claims_no_more_than(result, 2000000.035)
    assert (result.status, "GLPK's tolerances" in result.reason) == ("feasible", True)


@pytest.mark.parametrize("form", ["mps", "lp"])
@pytest.mark.parametrize("style", range(5))
def test_highs_within_its_gap_is_no_proof_in_any_layout(nsdp, tmp_path, style, form):
    model, solver = tmp_path / f"a.{form}", require_module("highspy").Highs()
    nsdp("export", FAULTS / "glpk_layout.nsdp", "-o", model)
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.3)
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(tmp_path / "a.sol"), style)
    result = json.loads(nsdp("decode", FAULTS / "glpk_layout.nsdp", tmp_path / "a.sol", "--json")[1])
    assert result["status"] == "feasible"
    assert (result["bound"] or 0) <= 78.22 < result["objective"]


@pytest.mark.parametrize("solver", ["scipy", "highs", "scip", "cbc", "glpk"])
def test_an_unbounded_model_is_not_called_infeasible(solver):
    with pytest.raises(SolverError, match="unbounded"):
        nsdplang.solve(nsdplang.compile(FIRST).add_columns("gain", cost=-1), solver=installed(solver))


def test_values_that_lose_digits_in_a_file(tmp_path):
    model = nsdplang.compile(FIRST).add_columns("many", lower=123456789, cost=0.001, integer=True)
    result = nsdplang.solve(model, solver=installed("cbc"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(123459.797, abs=1e-9, rel=0))
    model.write(tmp_path / "a.mps")
    cbc(str(tmp_path / "a.mps"), str(tmp_path / "a.sol"))
    assert_claims_no_more_than(model.read_solution(tmp_path / "a.sol"), 123459.797)


def test_numbers_that_no_levels_can_part_give_a_gap_and_the_reason():
    model = nsdplang.compile(FIRST).add_columns("gain", lower=1, upper=2, cost=-1e14)
    result = nsdplang.solve(model)
    assert (result.status, result.reason) == ("feasible", TOO_FAR_APART)


class WrongUnlessCareful:
    """A solver whose presolve errs."""

    def __init__(self, wrong):
        self.wrong = wrong

    def solve(self, model, request, report):
        if not request.careful:
            return self.wrong(model)
        found = milp(**milp_arguments(model))
        return Outcome("optimal", found.x, found.mip_dual_bound) if found.status == 0 else Outcome("infeasible")


@METHODS
def test_infeasible_from_presolve_is_checked_again(method):
    solver = WrongUnlessCareful(lambda _: Outcome("infeasible", iterations=0))
    result = nsdplang.solve(fault("large_value"), method=method, solver=solver, threads=1)
    assert (result.status, result.objective) == ("optimal", 4.012)


def test_a_bound_above_a_verified_design_is_withdrawn_and_found_again():
    def worst(model):
        x = milp(**milp_arguments(replace(model, c=-model.c))).x
        return Outcome("optimal", x, float(model.c @ x))

    best = nsdplang.solve(FIRST).design
    result = nsdplang.solve(FIRST, method="direct", solver=WrongUnlessCareful(worst), start=best)
    assert (result.status, result.objective, result.bound) == ("optimal", 3.008, 3.008)


def test_a_refuted_bound_that_comes_again_leaves_a_gap_and_the_reason():
    class Stubborn:
        def solve(self, model, request, report):
            x = milp(**milp_arguments(replace(model, c=-model.c))).x
            return Outcome("optimal", x, float(model.c @ x))

    result = nsdplang.solve(FIRST, method="direct", solver=Stubborn(), start=nsdplang.solve(FIRST).design)
    assert (result.status, result.objective, result.bound) == ("feasible", 3.008, 3)
    assert result.reason == "a verified design refuted the bound from the whole model, which was withdrawn"


def test_scipy_tells_its_work_and_its_bound_without_a_point():
    model = nsdplang.compile(fault("glpk_layout")).sparse
    assert run(find_solver("scipy"), model, Request()).iterations > 0
    stopped = run(find_solver("scipy"), model, Request(nodes=1, lean=True, cutoff=78.215))
    assert stopped.x is None
    assert stopped.status == "infeasible" or 0 < stopped.bound < 78.22


def test_arrays_changed_in_place_make_an_edited_model(tmp_path):
    model = nsdplang.compile(FIRST)
    model.c[:] *= 2
    assert nsdplang.solve(model).objective == pytest.approx(6.016)
    model.write(tmp_path / "a.mps")
    cbc(str(tmp_path / "a.mps"), str(tmp_path / "a.sol"))
    assert model.read_solution(tmp_path / "a.sol").objective == pytest.approx(6.016)
    with pytest.raises(nsdplang.SpecError, match="E704"):
        nsdplang.compile(FIRST).read_solution(tmp_path / "a.sol")
