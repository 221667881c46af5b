"""Arguments that several commands share."""

import argparse
import json
import math
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from nsdplang.cli import OutOfTime
from nsdplang.design import Design
from nsdplang.errors import NsdpError
from nsdplang.language import load
from nsdplang.spec import Spec

_LEAST_READING = 0.8  # seconds, so that even a limit of 0 shows a small spec's errors


def add_spec(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="an .nsdp file")
    add_params(parser)


def add_params(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], type=assignment, metavar="NAME=VALUE", help="override a param"
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document and nothing else")


def add_formulation(parser: argparse.ArgumentParser, default: str | None = "compact") -> None:
    parser.add_argument(
        "--formulation", choices=["compact", "paper", "paths"], default=default, help="default: compact"
    )


def add_candidates(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--candidates", type=int, metavar="N", help="hosts and paths to choose from (default: 3)")
    parser.add_argument("--around", metavar="DESIGN.json", help="a design that the paths formulation must hold")


def add_solving(parser: argparse.ArgumentParser, each: str | None = None) -> None:
    """`each` names the jobs of a command that solves many."""
    scope = f"for each {each}" if each else "in all"
    cores = "all, or 1 for each parallel job" if each else "all"
    parser.add_argument("--time-limit", type=non_negative, metavar="S", help=f"seconds of wall time, {scope}")
    parser.add_argument("--solver", default="scipy", metavar="NAME", help="see `nsdp solvers` (default: scipy)")
    parser.add_argument("--threads", type=int, metavar="N", help=f"cores to use (default: {cores}); 1 repeats exactly")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="random seed (default: 0)")
    parser.add_argument(
        "--solver-option",
        action="append",
        default=[],
        type=assignment,
        metavar="K=V",
        help="pass one of the solver's own options",
    )


def add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gap", type=non_negative, default=0.0, metavar="G", help="stop at this relative gap")
    parser.add_argument("--method", choices=["auto", "direct"], help="default: auto, or direct with --formulation")
    add_formulation(parser, default=None)


def read_spec(args: argparse.Namespace) -> Spec:
    """Load the command's spec and show its warnings on standard error."""
    reading = partial(load, args.spec, params=dict(args.set))
    left = time_left(args) if "time_limit" in args else None
    spec = reading() if left is None else _within(max(left, _LEAST_READING), reading)
    for warning in (own for own in spec.warnings if own.code != "N401"):  # `check` shows the counts of defaults
        print(warning, file=sys.stderr)
    return spec


def solver_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `add_solving`, but for the time limit, as keywords of `solve`."""
    options = {key: _typed(value) for key, value in args.solver_option}
    return {"solver": args.solver, "threads": args.threads, "seed": args.seed, "solver_options": options}


def method_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The same, with those of `add_method`."""
    return {"gap": args.gap, "method": args.method, "formulation": args.formulation, **solver_keywords(args)}


def candidate_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `add_candidates`, as keywords of `compile` and `solve`."""
    return {"candidates": args.candidates, "around": None if args.around is None else read_design(args.around)}


def read_design(path: str) -> Design:
    from nsdplang.design_file import load_result

    design = load_result(path).design
    if design is None:
        raise NsdpError(f"{path} holds no design")
    return design


def time_left(args: argparse.Namespace) -> float | None:
    """What remains of --time-limit, which covers the whole command."""
    if args.time_limit is None:
        return None
    return max(0.0, float(args.time_limit - (time.monotonic() - args.started)))


def refuse_overwriting(output: str | None, *inputs: str | None) -> None:
    from os.path import exists, samefile

    if output and exists(output) and any(path and exists(path) and samefile(output, path) for path in inputs):
        raise NsdpError(f"{output} is an input of this command; choose another name for the output")


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def non_negative(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number that is 0 or more, not {text!r}")
    return value


def _within(seconds: float, reading: Callable[[], Spec]) -> Spec:
    read: list[Spec | Exception] = []

    def work() -> None:
        try:
            read.append(reading())
        except Exception as error:
            read.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(min(seconds, threading.TIMEOUT_MAX))
    if not read:
        raise OutOfTime("reached the time limit while reading the spec")
    if isinstance(read[0], Exception):
        raise read[0]
    return read[0]


def _typed(text: str) -> str | int | float | bool:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            pass
    return {"true": True, "false": False}.get(text.lower(), text)
