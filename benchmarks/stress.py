"""`stress` without repairs against `verify`, on one design; and saving and loading that design."""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import nsdplang

NATIONAL = Path(__file__).resolve().parents[2] / "shared" / "operator" / "large" / "national_1000.nsdp"
MOST = 5  # times verify
ROUNDS = 5


def seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", nargs="?", type=Path, default=NATIONAL)
    parser.add_argument("--design", metavar="FILE", help="a saved design of the spec; by default it is solved")
    parser.add_argument("--time-limit", type=float, default=60, metavar="S", help="for that solve")
    args = parser.parse_args()
    spec = nsdplang.load(args.spec)
    result = (
        nsdplang.load_result(args.design) if args.design else nsdplang.solve(spec, time_limit=args.time_limit, gap=1)
    )
    if result.design is None:
        sys.exit(f"there is no design: {result.status}")
    result = replace(result, design=replace(result.design, spec=spec))
    failures = nsdplang.stress(spec, result.design).failures  # raises unless the design is sound
    losses = sum(len(failure.lost) for failure in failures)
    routes = sum(len(part.routes) for part in result.design.slices.values())
    print(f"{args.spec.stem}: {routes:,} routes, {len(failures):,} failures, {losses:,} losses")
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "design.json")
        works = {
            "verify": lambda: nsdplang.verify(spec, result.design),
            "stress": lambda: nsdplang.stress(spec, result.design),
            "save": lambda: nsdplang.save_result(result, file),
            "load": lambda: nsdplang.load_result(file),
        }
        rounds = [{name: seconds(work) for name, work in works.items()} for _ in range(ROUNDS)]
    times = {name: median(own[name] for own in rounds) for name in works}
    for name, taken in times.items():
        print(f"{name}: {taken:.3f} s of CPU, {taken / times['verify']:.1f} times verify")
    if times["stress"] >= MOST * times["verify"]:
        sys.exit(f"stress should take under {MOST} times as long as verify")


if __name__ == "__main__":
    main()
