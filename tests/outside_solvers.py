"""Running each solver on an exported model as its own users would. Run as a module, it rewrites the fixtures."""

import subprocess
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

import nsdplang
from tests.support import ROOT, require_module, require_program

FIXTURES = ROOT / "tests" / "solutions" / "files"
FIXTURE_SPEC = FIXTURES / "spec.nsdp"


def highs(model, solution, start=None, style=0):
    solver = require_module("highspy").Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(model)
    if start:
        solver.readSolution(start, 0)
        solver.setOptionValue("time_limit", 0.0)
    solver.run()
    solver.writeSolution(solution, style)


def cbc(model, solution, start=None, *flags):
    flags = ("-mipstart", start, "-preprocess", "off", "-maxNodes", "0", "-heuristics", "off") if start else flags
    command = [require_program("cbc"), model, *flags, "-solve", "-solution", solution]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def glpk(model, solution, flag="-w"):
    form = "--lp" if model.endswith(".lp") else "--mps" if "fixed" in model else "--freemps"
    subprocess.run([require_program("glpsol"), form, model, flag, solution], check=True, capture_output=True)


def scip(model, solution, start=None):
    solver = require_module("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(model)
    if start:
        return solver.checkSol(solver.readSolFile(start))
    solver.optimize()
    return solver.writeBestSol(solution)


def gurobi(model, solution, start=None):
    gurobipy = pytest.importorskip("gurobipy")
    solver = gurobipy.read(model, gurobipy.Env(params={"OutputFlag": 0, "MIPGap": 0}))
    if start:
        solver.read(start)
        solver.Params.SolutionLimit = 1
    solver.optimize()
    solver.write(solution)


def cplex(model, solution, start=None):
    solver = pytest.importorskip("cplex").Cplex()
    solver.set_results_stream(None)
    solver.read(model)
    solver.parameters.mip.tolerances.mipgap.set(0)
    if start:
        solver.MIP_starts.read(start)
        solver.parameters.mip.limits.solutions.set(1)
    solver.solve()
    solver.solution.write(solution)


def xpress(model, solution, start=None):
    solver = pytest.importorskip("xpress").problem()
    solver.controls.outputlog, solver.controls.miprelstop = 0, 0
    solver.readProb(model)
    if start:
        solver.readSlxSol(start)
        solver.controls.maxmipsol = 1
    solver.optimize()
    solver.writeSlxSol("answer.slx")
    Path("answer.slx").rename(solution)


SOLVERS = {solver.__name__: solver for solver in (highs, cbc, glpk, scip, gurobi, cplex, xpress)}
STYLES = {
    **SOLVERS,
    "highs-sparse": lambda *files: highs(*files, style=4),
    "highs-table": lambda *files: highs(*files, style=1),
    "cbc-all": lambda *files: cbc(*files, None, "-printingOptions", "all"),
    "glpk-report": lambda *files: glpk(*files, "-o"),
}

if __name__ == "__main__":
    assert all(map(find_spec, ["gurobipy", "cplex", "xpress"]))
    with TemporaryDirectory() as folder, chdir(folder):
        nsdplang.compile(nsdplang.load(FIXTURE_SPEC)).write("model.mps")
        for name, solve in STYLES.items():
            solve("model.mps", "model.sol")
            (FIXTURES / f"{name}.sol").write_bytes(Path("model.sol").read_bytes())
        nsdplang.compile(nsdplang.load(FIXTURE_SPEC, {"rate": "5 Gbps"})).write("model.mps")
        for name in ("highs", "cbc", "glpk", "glpk-report"):
            STYLES[name]("model.mps", "model.sol")
            (FIXTURES / f"{name}.infeasible").write_bytes(Path("model.sol").read_bytes())
