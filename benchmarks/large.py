"""Operators' networks: `auto` beside `direct`, and what it takes to verify, draw and save the design.

python benchmarks/large.py FOLDER [--only national_300 ouest] [--methods auto direct]

Each run has a new process. Exits with 1 if the two methods, or a method and a published design, contradict each other.
"""

import argparse
import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from solving import timed

import nsdplang
from nsdplang.formulation.limits import ModelTooLargeError
from nsdplang.views.report import write_report


class Case(NamedTuple):
    file: str | None  # None for the generated network
    limit: float  # seconds
    known_design: float = math.inf


CASES = {
    "national_300": Case("operator/large/national_300.nsdp", 120),
    "national_1000": Case("operator/large/national_1000.nsdp", 300),
    "national_5000": Case("operator/large/national_5000.nsdp", 600),
    "generated_1000": Case(None, 120),
    "grown_300": Case("operator/large/grown_300.nsdp", 120),
    "placeran_400": Case("operator/large/placeran_400.nsdp", 60, known_design=463),
    "ouest": Case("faults/planner/ouest.nsdp", 10),
}


def seconds(work, *args):
    started = time.perf_counter()
    work(*args)
    return time.perf_counter() - started


def measure(folder, name, method):
    case, started = CASES[name], time.perf_counter()
    if case.file:
        spec = nsdplang.load(folder / case.file)
    else:
        spec = nsdplang.generate(nodes=1000, slices=20, demands=4000, seed=1)
    loading = time.perf_counter() - started
    try:
        run, result = timed(spec, method, case.limit)
    except ModelTooLargeError as error:
        print(f"{name:<16}{method:<7}refused: {error}", flush=True)
        return None
    print(f"{name:<16}{method:<7}{run}" + ("" if result.gap is None else f", gap {result.gap:.2%}"), flush=True)
    if method == "auto" and result.design is not None:
        with TemporaryDirectory() as scratch:
            times = {
                "load": loading,
                "verify": seconds(nsdplang.verify, spec, result.design),
                "report": seconds(write_report, spec, result, Path(scratch, "report.html")),
                "save": seconds(nsdplang.save_result, result, Path(scratch, "design.json")),
            }
        print(" " * 23 + ", ".join(f"{work} {taken:.2f} s" for work, taken in times.items()), flush=True)
    return run


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="the data, with operator/ and faults/")
    parser.add_argument("--only", nargs="+", default=list(CASES), choices=CASES)
    parser.add_argument("--methods", nargs="+", default=["auto", "direct"], choices=["auto", "direct"])
    args, wrong = parser.parse_args(), []
    for name in args.only:
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            runs = [run for method in args.methods if (run := pool.submit(measure, args.folder, name, method).result())]
        lower = max((run.bound for run in runs), default=0)
        upper = min([CASES[name].known_design, *(run.objective for run in runs)])
        wrong += [name] * any(run.contradicts(lower, upper) for run in runs)
    if wrong:
        sys.exit(f"contradictions in {', '.join(wrong)}")


if __name__ == "__main__":
    main()
