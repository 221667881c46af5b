"""`auto` against `direct`, and against other checkouts. Exits with 1 if a run contradicts its reference, or another.

python benchmarks/solving.py published FOLDER [--classes medium medium_big] [--methods auto direct] [--jobs 2]
python benchmarks/solving.py published FOLDER --methods auto --against CHECKOUT [--against CHECKOUT]
python benchmarks/solving.py generated [--seeds 0 1]
python benchmarks/solving.py ring [--nodes 600]

Each run has a new process. One that ends unproved counts as its time limit, so a ratio to `direct` understates what
`auto` gains.
"""

import argparse
import csv
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from measuring import THIS_CHECKOUT, Job, checkout_path, measure

SLOWEST_SHOWN = 8
NOTICEABLE = 0.5  # seconds; a shorter run counts as this long when the slowest are ranked


def is_wrong(run, lower, upper):
    return run.status in ("crashed", "refused") or run.contradicts(lower, upper)


def name_of(row):
    return f"{row['instance']} {row['objective']}"


def run_published(args, method, checkout, row):
    # The branch and bound of HiGHS has one thread, so several direct runs can share the machine.
    threads = 1 if method == "direct" else None
    instance = {"path": str(args.folder / row["instance"]), "objective": row["objective"]}
    run = measure(Job("published", instance, args.limit, method, checkout, args.python, threads))
    contradicts = is_wrong(run, float(row["lower"] or 0), float(row["upper"] or "inf"))
    print(f"{name_of(row):<34}{method:<7}{run}" + "  CONTRADICTS THE REFERENCE" * contradicts, flush=True)
    return run, contradicts


def run_all_published(args, rows, method, checkout):
    """The runs, and how many of them are wrong."""
    print(f"{method} of {checkout}", flush=True)
    with ThreadPoolExecutor(args.jobs if method == "direct" else 1) as pool:
        runs, contradictions = zip(*pool.map(partial(run_published, args, method, checkout), rows), strict=True)
    proved, times = sum(run.status == "optimal" for run in runs), [run.seconds for run in runs]
    mean = statistics.geometric_mean(times)
    print(f"{method}: {proved} of {len(rows)} proved, geometric mean {mean:.2f} s, slowest {max(times):.1f} s")
    return runs, sum(contradictions)


def print_slowest(rows, runs, others, checkout):
    ratios = [
        max(run.seconds, NOTICEABLE) / max(other.seconds, NOTICEABLE) for run, other in zip(runs, others, strict=True)
    ]
    mean = statistics.geometric_mean(run.seconds / other.seconds for run, other in zip(runs, others, strict=True))
    print(f"auto takes {mean:.2f} of the time that it takes in {checkout}, and is slowest beside it on:")
    for at in sorted(range(len(rows)), key=lambda at: -ratios[at])[:SLOWEST_SHOWN]:
        print(f"  {name_of(rows[at]):<34}{runs[at].seconds:7.2f} s against {others[at].seconds:7.2f} s")


def published(args):
    with open(args.folder / "reference.csv", encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["instance"].partition("/")[0] in args.classes]
    rows = [row for row in rows if not args.only or row["instance"] in args.only]
    if not rows:
        sys.exit(f"reference.csv has no such instance in the classes {', '.join(args.classes)}")
    if args.against and "auto" not in args.methods:
        sys.exit("--against compares the method auto")
    runs, wrong = {}, 0
    for method in args.methods:
        runs[method], contradictions = run_all_published(args, rows, method, str(THIS_CHECKOUT))
        wrong += contradictions
    if len(runs) == 2:
        pairs = list(zip(runs["auto"], runs["direct"], strict=True))
        wrong += sum(auto.contradicts(direct.bound, direct.objective) for auto, direct in pairs)
        print(f"auto is {statistics.geometric_mean(d.seconds / a.seconds for a, d in pairs):.1f} times faster")
        worst = max((auto.seconds / direct.seconds for auto, direct in pairs if auto.seconds > 1), default=0)
        print(f"where auto takes over a second, it takes at most {worst:.2f} of the time of direct")
    for checkout in args.against:
        others, contradictions = run_all_published(args, rows, "auto", checkout)
        pairs = zip(runs["auto"], others, strict=True)
        wrong += contradictions + sum(run.contradicts(other.bound, other.objective) for run, other in pairs)
        print_slowest(rows, runs["auto"], others, checkout)
    return wrong


def generated(args):
    wrong = 0
    for seed in args.seeds:
        sizes = {"nodes": 150, "slices": 40, "demands": 400, "seed": seed}
        run = measure(Job("generated", sizes, args.limit, python=args.python))
        print(f"{f'150 nodes, seed {seed}':<34}auto   {run}", flush=True)
        wrong += is_wrong(run, run.bound, run.objective)  # a generated spec is feasible
    return wrong


def long_ring(args):
    best = {}
    for method in ("auto", "direct"):
        runs = [measure(Job("ring", {"nodes": args.nodes}, args.limit, method, python=args.python)) for _ in range(3)]
        best[method] = min(runs, key=lambda run: run.seconds)
        print(f"{f'a ring of {args.nodes}, best of three':<34}{method:<7}{best[method]}")
    auto, direct = best.values()
    print(f"auto takes {auto.seconds / direct.seconds:.2f} times the time of direct", end=" ")
    print(f"and {auto.gigabytes / direct.gigabytes:.2f} times the memory")
    return sum(is_wrong(run, 1.005, 1.005) for run in best.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--limit", type=float, default=120)
    parser.add_argument("--python", default=sys.executable, help="the interpreter of the runs")
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("published")
    command.add_argument("folder", type=Path, help="the instances by class, with reference.csv")
    command.add_argument("--classes", nargs="+", default=["medium", "medium_big"])
    command.add_argument("--methods", nargs="+", default=["auto", "direct"], choices=["auto", "direct"])
    command.add_argument("--jobs", type=int, default=1, help="direct runs at once; each uses one core")
    command.add_argument("--only", nargs="+", metavar="INSTANCE", help="as reference.csv names them")
    command.add_argument("--against", action="append", default=[], type=checkout_path, metavar="CHECKOUT")
    command.set_defaults(run=published)
    command = commands.add_parser("generated")
    command.add_argument("--seeds", nargs="+", type=int, default=[0, 1])
    command.set_defaults(run=generated)
    command = commands.add_parser("ring")
    command.add_argument("--nodes", type=int, default=600)
    command.set_defaults(run=long_ring)
    arguments = parser.parse_args()
    if contradictions := arguments.run(arguments):
        sys.exit(f"{contradictions} runs crash or contradict their reference")
