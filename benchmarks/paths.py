"""The paths formulation on national networks: time and memory of an export, and the way through outside solvers."""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import nsdplang

LARGE = Path(__file__).resolve().parents[2] / "shared" / "operator" / "large"
SIZES = ("national_300", "national_1000", "national_5000")
MOST_SECONDS, MOST_BYTES = 60, 4e9
MOST_GROWTH = 1.5  # of the memory for each demand, over that of the smallest network
MOST_EXCESS = 0.05  # over the search's design, with no start
ROUND_TRIPS = (
    ("national_1000", "highs"),
    ("national_1000", "scip"),
    ("grown_300", "highs"),
    ("grown_300", "scip"),
    ("national_300", "cbc"),
)


def highs(model, start, solution, seconds):
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", seconds)
    solver.readModel(model)
    if start:
        solver.readSolution(start, 0)
    solver.run()
    solver.writeSolution(solution, 0)


def scip(model, start, solution, seconds):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(model)
    solver.addSol(solver.readSolFile(start))
    solver.setParam("limits/time", seconds)
    solver.optimize()
    solver.writeBestSol(solution)


def cbc(model, start, solution, seconds):
    command = ["cbc", model, "-mipstart", start, "-seconds", str(seconds), "-solve", "-solution", solution]
    subprocess.run(command, check=True, capture_output=True)


SOLVERS = {solver.__name__: solver for solver in (highs, scip, cbc)}


def files_of(name, args):
    """The spec and a design of it, which is searched for unless the folder has one."""
    spec, design = args.specs / f"{name}.nsdp", args.designs / f"{name}.json"
    if not design.exists():
        args.designs.mkdir(parents=True, exist_ok=True)
        nsdplang.save_result(nsdplang.solve(nsdplang.load(spec), time_limit=args.search_time), design)
    return spec, design


def export(args, folder):
    """Whole commands, each in a process of its own."""
    bytes_per_demand = []
    for name in SIZES:
        spec, design = files_of(name, args)
        flags = ["--formulation", "paths", "--around", design, "-o", folder / "model.mps"]
        started = time.monotonic()
        process = subprocess.Popen([sys.executable, "-m", "nsdplang", "export", spec, *flags])
        _, status, usage = os.wait4(process.pid, 0)
        seconds, memory = time.monotonic() - started, usage.ru_maxrss * 1024
        demands = sum(len(item.demands) for item in nsdplang.load(spec).slices)
        bytes_per_demand.append(memory / demands)
        print(f"{name}: {demands:,} demands, {seconds:.1f} s, {memory / 1e6:,.0f} MB", flush=True)
        yield status == 0 and seconds < MOST_SECONDS and memory < MOST_BYTES
    yield max(bytes_per_demand) <= MOST_GROWTH * bytes_per_demand[0]


def start(args, folder):
    for name, solver in ROUND_TRIPS:
        yield excess(name, solver, args, folder, args.start_time, with_start=True) <= 1e-9


def cold(args, folder):
    yield excess("national_300", "highs", args, folder, args.cold_time, with_start=False) <= MOST_EXCESS


def excess(name, solver, args, folder, seconds, with_start):
    """By what share the solver's verified design is dearer than the search's."""
    spec, design = files_of(name, args)
    searched = nsdplang.load_result(design)
    model = nsdplang.compile(nsdplang.load(spec), "paths", around=searched.design)
    mps, first, solution = (str(folder / f"{name}.{solver}.{ending}") for ending in ("mps", "start.sol", "sol"))
    model.write(mps)
    if with_start:
        model.write_start(searched.design, first, solver)
    started = time.monotonic()
    SOLVERS[solver](mps, first if with_start else None, solution, seconds)
    spent, found = time.monotonic() - started, model.read_solution(solution)
    how = f"{solver} {'with a' if with_start else 'with no'} start, {spent:.0f} s"
    print(f"{name}, {how}: {found.status}, {found.objective} against {searched.objective}", flush=True)
    return float("inf") if found.objective is None else found.objective / searched.objective - 1


PARTS = {part.__name__: part for part in (export, start, cold)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", type=Path, help="a folder in which the search's designs are kept")
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--specs", type=Path, default=LARGE, metavar="FOLDER")
    parser.add_argument("--search-time", type=float, default=120, metavar="S")
    parser.add_argument("--start-time", type=float, default=30, metavar="S", help="for a solver with a start")
    parser.add_argument("--cold-time", type=float, default=300, metavar="S", help="for HiGHS with none")
    args = parser.parse_args()
    with TemporaryDirectory() as folder:
        parts = [args.only] if args.only else PARTS
        missed = [part for part in parts if not all(list(PARTS[part](args, Path(folder))))]
    return f"missed: {', '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(main())
