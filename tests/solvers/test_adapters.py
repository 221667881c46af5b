import json
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import milp

import nsdplang
from nsdplang.errors import SolverError
from nsdplang.solvers import find_solver
from nsdplang.solvers.protocol import Outcome, Request
from nsdplang.solvers.registry import BUILT_IN
from nsdplang.solvers.running import run
from nsdplang.sparse.arguments import milp_arguments
from tests.support import CASES, EXAMPLES, expected, require_module, require_program

FIRST = nsdplang.load(EXAMPLES / "first.nsdp")
METRO = nsdplang.compile(nsdplang.load(EXAMPLES / "metro.nsdp"))


class OwnSolver:
    def solve(self, model, request, report):
        found = milp(**milp_arguments(model))
        return Outcome("optimal", found.x) if found.status == 0 else Outcome("infeasible")


@pytest.fixture(params=[*BUILT_IN, "own"])
def solver(request):
    if request.param == "own":
        return OwnSolver()
    built_in = BUILT_IN[request.param]
    require = (
        pytest.importorskip if built_in.name == "gurobi" else require_program if built_in.is_program else require_module
    )
    require(built_in.needs)
    return built_in.name


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_the_known_answers(solver, method):
    for case in CASES:
        result = nsdplang.solve(nsdplang.load(case), solver=solver, method=method)
        assert (result.status, result.objective) == ("optimal" if expected(case) else "infeasible", expected(case)), (
            case
        )


def test_a_cutoff_hides_only_what_is_above_it(solver):
    above, below = (run(find_solver(solver), METRO.sparse, Request(cutoff=cutoff)) for cutoff in (35.0465, 35.0455))
    assert (above.status, METRO.c @ above.x, below.status) == ("optimal", pytest.approx(35.046), "infeasible")


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_costs_of_any_size(solver, scale):
    outcome = run(
        find_solver(solver), replace(METRO.sparse, c=METRO.c * scale), Request(time_limit=60, threads=2, seed=7)
    )
    assert (METRO.c @ outcome.x, outcome.bound / scale) == pytest.approx((35.046, 35.046))


def test_a_gap_is_a_share_of_the_objective(solver):
    result = nsdplang.solve(METRO, solver=solver, gap=0.2)
    assert result.bound <= 35.046 + 1e-6 <= result.objective + 2e-6
    assert result.gap <= 0.2 + 1e-9


def test_a_start_is_never_lost(solver):
    poor = nsdplang.solve(nsdplang.loads((EXAMPLES / "first.nsdp").read_text() + "split = 2")).design
    assert nsdplang.solve(FIRST, solver=solver, method="direct", start=poor).objective == 3.008
    assert nsdplang.solve(FIRST, solver=solver, start=poor, time_limit=0).objective == 4.008


def test_an_unknown_option_is_refused(solver):
    if isinstance(solver, str):
        with pytest.raises(SolverError, match="nonsense"):
            nsdplang.solve(FIRST, solver=solver, solver_options={"nonsense": 1})
    else:
        assert nsdplang.solve(FIRST, solver=solver, solver_options={"nonsense": 1}).status == "optimal"


def test_a_known_option_is_passed_on(nsdp):
    assert nsdp("solve", EXAMPLES / "first.nsdp", "--solver-option", "mip_heuristic_effort=0.5")[0] == 0


def test_a_wrong_point_is_never_believed():
    class Liar:
        def solve(self, model, request, report):
            return Outcome("optimal", np.zeros(len(model.c)), 0.0)

    with pytest.raises(SolverError, match="does not satisfy"):
        nsdplang.solve(FIRST, solver=Liar(), method="direct")


def test_a_solver_that_ignores_its_limit_is_left_behind():
    class Sleeper:
        def solve(self, model, request, report):
            threading.Event().wait()

    result = nsdplang.solve(FIRST, solver=Sleeper(), time_limit=3, threads=2)
    assert (result.status, result.reason) == ("feasible", "reached the time limit")


def test_a_missing_solver_gets_a_remedy(nsdp, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, _, err = nsdp("solve", EXAMPLES / "first.nsdp", "--solver", "cbc")
    assert (status, err) == (2, f"error: the solver cbc is not installed: {BUILT_IN['cbc'].remedy}\n")
    installed = {entry["name"]: entry["installed"] for entry in json.loads(nsdp("solvers", "--json")[1])["solvers"]}
    assert (installed["scipy"], installed["cbc"]) == (True, False)


def test_a_licence_limit_gets_a_remedy():
    pytest.importorskip("gurobipy")
    try:
        result = nsdplang.solve(nsdplang.generate(), solver="gurobi", formulation="paper", time_limit=10)
    except SolverError as error:
        assert "--solver scipy" in str(error)
    else:
        pytest.skip(f"this licence has no size limit ({result.status})")
