"""`nsdp stress`: fail each link, risk and node of a saved design."""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence

from nsdplang.cli import DONE, STOPPED, arguments
from nsdplang.cli.saved import load_for
from nsdplang.design import Design
from nsdplang.errors import DesignError, NsdpError
from nsdplang.errors.diagnostics import printable
from nsdplang.resilience import Failure, Loss, Repair, Stress, stress
from nsdplang.spec import Spec
from nsdplang.spec.units import show_rate

_LISTED = 20  # failures
_NAMED = 3  # slices, and sites of each
_FOR_REPAIR = ("output", "jobs", "scheduler", "time_limit", "solver", "threads", "seed", "solver_option")
_OUTCOMES = {
    "rerouted": "by re-routing",
    "moved": "by moving functions",
    "impossible": "cannot be repaired",
    "unknown": "undecided",
    "crashed": "crashed",
}


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    parser.add_argument("design", metavar="DESIGN.json", help="a design saved by `nsdp solve -o`")
    arguments.add_json(parser)
    parser.add_argument("--repair", action="store_true", help="solve each failure again; the flags below are for this")
    parser.add_argument("-o", "--output", metavar="REPAIRS.csv", help="written as repairs finish, and resumed from")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, default=1, metavar="N", help="local processes (default: 1)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    arguments.add_solving(parser, each="failure")
    parser.set_defaults(defaults={name: parser.get_default(name) for name in _FOR_REPAIR})


def run(args: argparse.Namespace) -> int:
    if not args.repair and (given := [name for name in _FOR_REPAIR if getattr(args, name) != args.defaults[name]]):
        raise NsdpError(f"--{given[0].replace('_', '-')} has no effect without --repair")
    arguments.refuse_overwriting(args.output, args.spec, args.design)
    # The time limit is for each failure, so reading is not held to it.
    spec = arguments.read_spec(argparse.Namespace(**{**vars(args), "time_limit": None}))
    result = load_for(spec, args.design)
    if result.design is None:
        raise DesignError(f"{args.design} holds no design; its status is {result.status}")
    try:
        found = _with_repairs(args, spec, result.design) if args.repair else stress(spec, result.design)
    except KeyboardInterrupt:
        if not args.output:
            raise
        print("interrupted: finished repairs are saved, and the same command resumes", file=sys.stderr)
        return STOPPED
    print(_json(found) if args.json else "\n".join(map(printable, _lines(spec, found))))
    return DONE


def _with_repairs(args: argparse.Namespace, spec: Spec, design: Design) -> Stress:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from nsdplang.study.executors import executor_for

    console = Console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with (
        executor_for(args.jobs, args.scheduler) as executor,
        Progress(*columns, console=console, disable=not console.is_terminal) as bar,
    ):
        task = bar.add_task("", total=None)
        return stress(
            spec,
            design,
            repair=True,
            output=args.output,
            executor=executor,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
            time_limit=args.time_limit,
            **arguments.solver_keywords(args),
        )


def _json(found: Stress) -> str:
    """A failure to a line: there may be a million losses, and `indent` would take four lines for each."""
    document = found.to_dict()
    failures = ",".join(f"\n    {json.dumps(failure)}" for failure in document.pop("failures"))
    fields = "".join(f'  "{name}": {json.dumps(value)},\n' for name, value in document.items())
    return f'{{\n{fields}  "failures": [{failures}\n  ]\n}}'


def _lines(spec: Spec, found: Stress) -> Iterator[str]:
    harmful = [failure for failure in found.failures if failure.lost]
    tried, hit = (Counter(failure.kind for failure in failures) for failures in (found.failures, harmful))
    yield f"the design carries {_counted(found.demands, 'demand')}, {show_rate(found.traffic)} in all"
    tally = ", ".join(
        f"{hit[kind]} of {_counted(tried[kind], kind)}" for kind in ("link", "risk", "node") if tried[kind]
    )
    yield f"failures that lose demands: {tally or 'none'}"
    repairs: Counter[str] = Counter(failure.repair.status for failure in harmful if failure.repair)
    if repairs:
        yield "repairs: " + ", ".join(
            f"{repairs[status]} {text}" for status, text in _OUTCOMES.items() if repairs[status]
        )
    rows = [(f"{f.kind} {f.name}", show_rate(f.traffic), _counted(len(f.lost), "demand")) for f in harmful[:_LISTED]]
    if rows:
        yield ""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for failure, (name, traffic, count) in zip(harmful, rows, strict=False):
        yield f"{name:{widths[0]}}  {traffic:>{widths[1]}}  {count:{widths[2]}}  {_losses(spec, failure.lost)}"
        if failure.repair:
            yield f"  {_outcome(failure, failure.repair)}"
    if len(harmful) > _LISTED:
        yield f"and {len(harmful) - _LISTED:,} more; --json lists all"


def _losses(spec: Spec, lost: Sequence[Loss]) -> str:
    origins: dict[str, list[str]] = {}
    for name, number in lost:
        origins.setdefault(name, []).append(spec.slice[name].demands[number].origin)
    parts = [
        f"all of {name}" if len(own) == len(spec.slice[name].demands) else f"{name} from {_few(own, ', ')}"
        for name, own in origins.items()
    ]
    return _few(parts, "; ")


def _outcome(failure: Failure, repair: Repair) -> str:
    if repair.status not in ("rerouted", "moved"):
        return f"{_OUTCOMES[repair.status]}: {repair.reason}"
    how = repair.moved or f"{_counted(repair.flows or 0, 'flow')} on a new path"
    restored = f"{len(failure.lost) - len(repair.lost):,} restored" if repair.lost else "repaired"
    rest = f"; no path is left for the other {len(repair.lost):,}" if repair.lost else ""
    return f"{restored} {_OUTCOMES[repair.status]}: {how}{f' ({repair.reason})' if repair.reason else ''}{rest}"


def _few(names: Sequence[str], separator: str) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _NAMED + 1:
        distinct[_NAMED:] = [f"and {len(distinct) - _NAMED:,} more"]
    return separator.join(distinct)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
