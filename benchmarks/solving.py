"""The staged method against the direct one, on published instances and on generated specs.

python benchmarks/solving.py published FOLDER [--classes medium medium_big] [--methods auto direct]
python benchmarks/solving.py generated [--seeds 0 1]
"""

import argparse
import csv
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

import nsdplang
from nsdplang.importers.published import read_instance


def timed(spec, method, limit):
    """The result, its seconds (the limit if unproved), the seconds to a first design, and the peak GB."""
    first, peak = [], [0]

    def watch(now):
        first.extend([now.seconds] * (now.design is not None))
        with suppress(psutil.Error):
            family = [psutil.Process(), *psutil.Process().children(recursive=True)]
            peak.append(sum(process.memory_info().rss for process in family))

    started = time.perf_counter()
    result = nsdplang.solve(spec, method=method, time_limit=limit, progress=watch)
    seconds = time.perf_counter() - started
    return result, seconds if result.status == "optimal" else limit, min(first, default=None), max(peak) / 1e9


def line(name, method, result, seconds, first, peak):
    gap = "-" if result.gap is None else f"{result.gap:.3%}"
    first = "-" if first is None else f"{first:.1f} s"
    figures = f"{result.objective} >= {result.bound}, gap {gap}, first {first}, {peak:.2f} GB"
    return f"{name:<34}{method:<7}{result.status:<9}{seconds:6.1f} s  {figures}"


def run_published(job):
    folder, row, method, limit = job
    result, seconds, *rest = timed(read_instance(folder / row["instance"], row["objective"]), method, limit)
    too_good = result.objective is not None and result.objective < float(row["lower"] or 0) - 1e-6
    too_high = (result.bound or 0) > float(row["upper"] or "inf") + 1e-6 or result.status == "infeasible"
    text = line(f"{row['instance']} {row['objective']}", method, result, seconds, *rest)
    print(text + "  CONTRADICTS THE REFERENCE" * (too_good or too_high), flush=True)
    return seconds, result.status


def published(args):
    with open(args.folder / "reference.csv", encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["instance"].partition("/")[0] in args.classes]
    runs = {}
    for method in args.methods:
        with ProcessPoolExecutor(args.jobs if method == "direct" else 1) as pool:
            runs[method] = list(pool.map(run_published, [(args.folder, row, method, args.limit) for row in rows]))
        proved = sum(status == "optimal" for _, status in runs[method])
        mean = statistics.geometric_mean(seconds for seconds, _ in runs[method])
        print(f"{method}: {proved} of {len(rows)} proved, geometric mean {mean:.2f} s")
    if len(runs) == 2:
        pairs = [(auto, direct) for (auto, _), (direct, _) in zip(runs["auto"], runs["direct"], strict=True)]
        print(f"auto is {statistics.geometric_mean(direct / auto for auto, direct in pairs):.1f} times faster")
        worst = max((auto / direct for auto, direct in pairs if auto > 1), default=0)
        print(f"where auto takes over a second, it takes at most {worst:.2f} of the time of direct")


def generated(args):
    for seed in args.seeds:
        spec = nsdplang.generate(nodes=150, slices=40, demands=400, seed=seed)
        print(line(f"150 nodes, seed {seed}", "auto", *timed(spec, "auto", args.limit)), flush=True)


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
    arguments = parser.parse_args()
    arguments.run(arguments)
