"""`auto` against `direct`. Exits with 1 if a run contradicts its reference, or the other method.

python benchmarks/solving.py published FOLDER [--classes medium medium_big] [--methods auto direct] [--jobs 2]
python benchmarks/solving.py generated [--seeds 0 1]
python benchmarks/solving.py ring [--nodes 600]

A run that ends unproved counts as its time limit, so a ratio to `direct` understates what `auto` gains.
"""

import argparse
import csv
import math
import statistics
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import psutil

import nsdplang
from nsdplang.importers.published import read_instance

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Run:
    status: str
    objective: float  # infinite with no design
    bound: float
    seconds: float
    first_design: float | None
    gigabytes: float

    def contradicts(self, lower, upper):
        return self.objective < lower - TOLERANCE or self.bound > upper + TOLERANCE or self.status == "infeasible"

    def __str__(self):
        first = "-" if self.first_design is None else f"{self.first_design:.1f} s"
        figures = f"{self.objective:.10g} >= {self.bound:.10g}, first {first}, {self.gigabytes:.2f} GB"
        return f"{self.status:<9}{self.seconds:7.2f} s  {figures}"


def ring(nodes):
    """One demand on a long ring, whose only design of note costs an instance and five hops."""
    links = "".join(f"link c{at} <-> c{(at + 1) % nodes} {{ delay = 1 ms }}\n" for at in range(nodes))
    return nsdplang.loads(
        f"access du\napp cloud\ncore c[0..{nodes - 1}] {{ cpu = 4 }}\n{links}"
        "link du <-> c0 { delay = 1 ms }\nlink cloud <-> c3 { delay = 1 ms }\n"
        "data upf { cpu = 1, capacity = 1 Gbps }\nchain upf\nslice s { demand du -> cloud { rate = 1 Mbps } }\n"
    )


def timed(spec, method, limit, threads=None):
    """The run and its result. Memory is the most that this process and its solvers held together."""
    first, peak, done = [], [0], threading.Event()

    def sample():
        with suppress(psutil.Error):
            family = [psutil.Process(), *psutil.Process().children(recursive=True)]
            peak.append(sum(process.memory_info().rss for process in family))

    def keep_sampling():
        while not done.wait(0.5):
            sample()

    def watch(now):
        first.extend([now.seconds] * (now.design is not None))

    # So that neither method pays for loading the solver. The solves of auto have one thread each.
    nsdplang.solve(ring(4), method="direct", threads=threads if method == "direct" else 1)
    threading.Thread(target=keep_sampling, daemon=True).start()
    started = time.perf_counter()
    result = nsdplang.solve(spec, method=method, time_limit=limit, threads=threads, progress=watch)
    seconds = time.perf_counter() - started if result.status == "optimal" else limit
    done.set()
    sample()
    objective, bound = math.inf if result.objective is None else result.objective, result.bound or 0.0
    return Run(result.status, objective, bound, seconds, min(first, default=None), max(peak) / 1e9), result


def run_published(folder, row, method, limit):
    # The branch and bound of HiGHS has one thread, so several direct runs can share the machine.
    threads = 1 if method == "direct" else None
    run, _ = timed(read_instance(folder / row["instance"], row["objective"]), method, limit, threads)
    is_wrong = run.contradicts(float(row["lower"] or 0), float(row["upper"] or "inf"))
    name = f"{row['instance']} {row['objective']}"
    print(f"{name:<34}{method:<7}{run}" + "  CONTRADICTS THE REFERENCE" * is_wrong, flush=True)
    return run, is_wrong


def published(args):
    with open(args.folder / "reference.csv", encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["instance"].partition("/")[0] in args.classes]
    if not rows:
        sys.exit(f"reference.csv has no instance of the classes {', '.join(args.classes)}")
    runs, wrong = {}, 0
    for method in args.methods:
        with ProcessPoolExecutor(args.jobs if method == "direct" else 1) as pool:
            jobs = [pool.submit(run_published, args.folder, row, method, args.limit) for row in rows]
        runs[method] = [job.result()[0] for job in jobs]
        wrong += sum(job.result()[1] for job in jobs)
        proved, times = sum(run.status == "optimal" for run in runs[method]), [run.seconds for run in runs[method]]
        mean = statistics.geometric_mean(times)
        print(f"{method}: {proved} of {len(rows)} proved, geometric mean {mean:.2f} s, slowest {max(times):.1f} s")
    if len(runs) == 2:
        pairs = list(zip(runs["auto"], runs["direct"], strict=True))
        wrong += sum(auto.contradicts(direct.bound, direct.objective) for auto, direct in pairs)
        print(f"auto is {statistics.geometric_mean(d.seconds / a.seconds for a, d in pairs):.1f} times faster")
        worst = max((auto.seconds / direct.seconds for auto, direct in pairs if auto.seconds > 1), default=0)
        print(f"where auto takes over a second, it takes at most {worst:.2f} of the time of direct")
    return wrong


def generated(args):
    wrong = 0
    for seed in args.seeds:
        run, _ = timed(nsdplang.generate(nodes=150, slices=40, demands=400, seed=seed), "auto", args.limit)
        print(f"{f'150 nodes, seed {seed}':<34}auto   {run}", flush=True)
        wrong += run.contradicts(run.bound, run.objective)  # a generated spec is feasible
    return wrong


def run_ring(nodes, method, limit):
    return timed(ring(nodes), method, limit)[0]


def long_ring(args):
    best = {}
    for method in ("auto", "direct"):
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            runs = [pool.submit(run_ring, args.nodes, method, args.limit).result() for _ in range(3)]
        best[method] = min(runs, key=lambda run: run.seconds)
        print(f"{f'a ring of {args.nodes}, best of three':<34}{method:<7}{best[method]}")
    auto, direct = best.values()
    print(f"auto takes {auto.seconds / direct.seconds:.2f} times the time of direct", end=" ")
    print(f"and {auto.gigabytes / direct.gigabytes:.2f} times the memory")
    return sum(run.contradicts(1.005, 1.005) for run in best.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--limit", type=float, default=120)
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("published")
    command.add_argument("folder", type=Path, help="the instances by class, with reference.csv")
    command.add_argument("--classes", nargs="+", default=["medium", "medium_big"])
    command.add_argument("--methods", nargs="+", default=["auto", "direct"], choices=["auto", "direct"])
    command.add_argument("--jobs", type=int, default=1, help="direct runs at once; each uses one core")
    command.set_defaults(run=published)
    command = commands.add_parser("generated")
    command.add_argument("--seeds", nargs="+", type=int, default=[0, 1])
    command.set_defaults(run=generated)
    command = commands.add_parser("ring")
    command.add_argument("--nodes", type=int, default=600)
    command.set_defaults(run=long_ring)
    arguments = parser.parse_args()
    if contradictions := arguments.run(arguments):
        sys.exit(f"{contradictions} runs contradict their reference")
