"""The quality and the speed of the search, in this checkout and beside it in another.

python benchmarks/search.py FOLDER [--groups classics faults operators start] [--against CHECKOUT] [--log FILE]

FOLDER holds classics/, faults/, operator/ and plans/. Each run has a new process. Exits with 1 if a run crashes, or if
a bound exceeds a known value or the design of any run.
"""

import argparse
import csv
import json
import math
import re
import statistics
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from measuring import Job, Run, checkout_path, exceeds, measure

ROUNDING = 1e-6  # of a published value, and of a design that only the solver has checked
RIGHT_RESULT = re.compile(r"(optimal|at most) (\d+(?:\.\d+)?)")  # on the first line of a fault's spec


class Case(NamedTuple):
    name: str
    job: Job
    known: float = math.inf  # the objective of a design
    needs_proof: bool = False


class Log:
    """The runs so far, each as a line of JSON. A job that the file holds is not run again."""

    def __init__(self, path):
        self._path, self._lock = path, threading.Lock()
        lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
        self._runs = [(Job(**entry["job"]), Run(**entry["run"])) for entry in map(json.loads, lines)]

    def run(self, name, runner, job):
        logged = next((run for known, run in self._runs if known == job), None)
        run = logged or measure(job)
        with self._lock:
            print(f"{name:<26}{runner:<9}{run}" + "  (from the log)" * bool(logged), flush=True)
            if self._path and not logged and run.status != "crashed":
                with self._path.open("a", encoding="utf-8") as stream:
                    print(json.dumps({"name": name, "job": asdict(job), "run": asdict(run)}), file=stream)
        return run


def file_job(path, limit, **params):
    return Job("file", {"path": str(path), "params": params}, limit)


def classics(folder):
    with open(folder / "classics/published.csv", encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            job = file_job(folder / f"classics/{row['spec']}.nsdp.gz", 60)
            yield Case(row["spec"], job, float(row["value"] or "inf"))


def faults(folder):
    for path in sorted((folder / "faults/search").glob("*.nsdp")):
        claim, value = RIGHT_RESULT.search(path.read_text(encoding="utf-8").partition("\n")[0]).groups()
        yield Case(path.stem, file_job(path, 10), float(value), needs_proof=claim == "optimal")


def operators(folder):
    large = folder / "operator/large"
    westcountry = file_job(folder / "plans/westcountry/protected.nsdp", 120, g_embb="1.95", g_fwa="2.74")
    cases = [
        Case("national_300", file_job(large / "national_300.nsdp", 120)),
        Case("national_1000", file_job(large / "national_1000.nsdp", 300)),
        Case("national_5000", file_job(large / "national_5000.nsdp", 600)),
        Case("grown_300", file_job(large / "grown_300.nsdp", 120)),
        Case("westcountry", westcountry),
        Case("placeran_400", file_job(large / "placeran_400.nsdp", 60), known=463),
        Case("generated_1000", Job("generated", {"nodes": 1000, "slices": 20, "demands": 4000, "seed": 1}, 120)),
        Case("ouest", file_job(folder / "faults/planner/ouest.nsdp", 10)),
    ]
    return [case._replace(job=replace(case.job, with_handling=True)) for case in cases]


def starts(folder):
    job = file_job(folder / "operator/large/national_300.nsdp", 30)
    return [Case("national_300_start", replace(job, from_start=True))]


def in_seconds(seconds):
    return "never" if seconds is None else f"{seconds:.1f} s"


def compare_classics(results):
    excesses = {}
    for case, runs in results:
        # Where no value is published, the best design of these runs stands in.
        reference = case.known if case.known < math.inf else min(run.objective for run in runs.values())
        relaxation = runs["textbook"].relaxation if "textbook" in runs else None
        print(f"{case.name:<26}against {reference:.10g}" + (f", textbook LP {relaxation:.10g}" if relaxation else ""))
        for runner, run in runs.items():
            excess = run.objective / reference - 1
            of_relaxation = f", bound {run.bound / relaxation - 1:+.2%} of the LP" if relaxation else ""
            print(f"{'':<26}{runner:<9}design {excess:+.2%}, gap {run.gap:.2%}{of_relaxation}")
            if case.known < math.inf:
                excesses.setdefault(runner, {})[case.name] = excess
    for runner, by_name in excesses.items():
        worst = max(by_name, key=by_name.get)
        mean = statistics.fmean(by_name.values())
        print(f"{runner}: {mean:.2%} over {len(by_name)} published values, at worst {by_name[worst]:.2%} ({worst})")


def compare_faults(results):
    for case, runs in results:
        for runner, run in runs.items():
            is_right = not exceeds(run.objective, case.known) and (run.status == "optimal" or not case.needs_proof)
            reached = in_seconds(run.seconds_to(case.known))
            print(f"{case.name:<26}{runner:<9}{'right' if is_right else 'MISSED'}, reaches {case.known:g}: {reached}")


def compare_operators(results):
    for case, runs in results:
        this, other = runs["this"], runs.get("other")
        print(f"{case.name:<26}" + ", ".join(f"{task} {seconds:.2f} s" for task, seconds in this.handling.items()))
        if other and other.designs and this.designs:
            times = " against ".join(in_seconds(run.seconds_to(other.objective)) for run in (this, other))
            sooner = other.designs[0][0] / this.designs[0][0]
            print(f"{'':<26}reaches {other.objective:.10g}: {times}; first design {sooner:.1f} times sooner")


def compare_starts(results):
    for case, runs in results:
        for runner, run in runs.items():
            if run.start is None:
                print(f"{case.name:<26}{runner:<9}found no design to start from")
                continue
            improved = next((seconds for seconds, found in run.designs if exceeds(run.start, found)), None)
            change = f"{run.start:.10g} to {run.objective:.10g} ({run.objective / run.start - 1:+.2%})"
            print(f"{case.name:<26}{runner:<9}{change}, first improved: {in_seconds(improved)}")


GROUPS = {
    "classics": (classics, compare_classics),
    "faults": (faults, compare_faults),
    "operators": (operators, compare_operators),
    "start": (starts, compare_starts),
}


def is_wrong(case, runs):
    bound = max(run.bound for run in runs.values())
    verified = min(run.objective for runner, run in runs.items() if runner != "textbook")
    unverified = min(case.known, runs["textbook"].objective if "textbook" in runs else math.inf)
    has_failed = any(run.status in ("crashed", "infeasible") for run in runs.values())
    return has_failed or exceeds(bound, verified) or exceeds(bound, unverified, ROUNDING)


def run_cases(cases, args, log, with_textbook):
    """Each case with its runs, by runner."""
    runners = {"this": {}}
    if args.against:
        runners["other"] = {"checkout": args.against, "with_handling": False}
    if args.direct:
        runners["direct"] = {"method": "direct", "with_handling": False}
    jobs = [replace(case.job, limit=case.job.limit * args.limit_scale, python=args.python) for case in cases]
    runs = [
        {
            runner: log.run(case.name, runner, replace(job, seed=args.seed, **changes))
            for runner, changes in runners.items()
        }
        for case, job in zip(cases, jobs, strict=True)
    ]

    def add_textbook(case, job, by_runner):
        by_runner["textbook"] = log.run(case.name, "textbook", replace(job, method="textbook"))

    if with_textbook:
        with ThreadPoolExecutor(args.textbook_jobs) as pool:
            list(pool.map(add_textbook, cases, jobs, runs))
    return list(zip(cases, runs, strict=True))


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--groups", nargs="+", default=list(GROUPS), choices=GROUPS)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these cases of the groups")
    parser.add_argument("--against", type=checkout_path, metavar="CHECKOUT")
    parser.add_argument("--direct", action="store_true", help="also run this checkout's direct method")
    parser.add_argument("--python", default=sys.executable, help="the interpreter of the runs")
    parser.add_argument("--limit-scale", type=float, default=1.0, help="a factor on every time limit")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--textbook-jobs", type=int, default=2, help="textbook models at once; 0 leaves them out")
    parser.add_argument("--log", type=Path, help="runs are added to it, and those that it holds are not repeated")
    return parser.parse_args()


def main():
    args = parse_arguments()
    listed = {group: list(GROUPS[group][0](args.folder.resolve())) for group in args.groups}
    if unknown := set(args.only or ()) - {case.name for cases in listed.values() for case in cases}:
        sys.exit(f"these groups have no case {', '.join(sorted(unknown))}")
    log, wrong = Log(args.log), []
    for group, cases in listed.items():
        if chosen := [case for case in cases if not args.only or case.name in args.only]:
            print(f"\n{group}", flush=True)
            results = run_cases(chosen, args, log, with_textbook=group == "classics" and args.textbook_jobs > 0)
            print()
            GROUPS[group][1](results)
            wrong += [case.name for case, runs in results if is_wrong(case, runs)]
    if wrong:
        sys.exit(f"contradictions or crashes in {', '.join(wrong)}")


if __name__ == "__main__":
    main()
