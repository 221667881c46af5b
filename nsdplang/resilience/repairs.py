"""A resumable job for each failure that loses a demand, run as the points of a sweep are."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from nsdplang.design import Design
from nsdplang.files.writing import StrPath
from nsdplang.resilience.attempts import attempt_repair
from nsdplang.resilience.damage import as_built
from nsdplang.resilience.results import Failure, Loss, Repair
from nsdplang.spec import Spec
from nsdplang.study.jobs import Job, options_on, run_jobs
from nsdplang.study.keys import key_of, telling_options
from nsdplang.study.store import Layout, Row
from nsdplang.verifier import Usage

_RESTORED = ("rerouted", "moved")


def with_repairs(
    spec: Spec,
    design: Design,
    usage: Usage,
    failures: Sequence[Failure],
    options: Mapping[str, Any],
    output: StrPath | None,
    executor: Executor | None,
    progress: Callable[[int, int], object] | None,
) -> list[Failure]:
    built = as_built(spec, design, usage)
    problem, own = key_of([built, telling_options(options)]), options_on(executor, options)
    harmful = [failure for failure in failures if failure.lost]
    jobs = [
        Job(
            key_of([problem, failure.kind, failure.name, failure.arcs]),
            {"kind": failure.kind, "name": failure.name, "lost": len(failure.lost), "traffic": float(failure.traffic)},
            partial(attempt_repair, built, failure, own),
            _cells,
        )
        for failure in harmful
    ]
    layout = Layout(
        "stress --repair",
        ("kind", "name", "lost", "traffic"),
        {"status": str, "flows": int, "moves": int, "moved": str, "cut_off": _losses, "reason": str, "key": str},
        (*_RESTORED, "impossible", "unknown"),
    )
    rows = iter(run_jobs(jobs, layout, output=output, executor=executor, progress=progress))
    return [replace(failure, repair=_repair(failure, next(rows))) if failure.lost else failure for failure in failures]


def _cells(repair: Repair | None) -> Row:
    if repair is None:
        raise KeyboardInterrupt
    numbers = defaultdict(list)
    for name, number in repair.lost if repair.status in _RESTORED else ():
        numbers[name].append(number)
    return {**vars(repair), "cut_off": json.dumps(numbers, separators=(",", ":")) if numbers else None}


def _repair(failure: Failure, row: Row) -> Repair:
    lost = _parsed(row["cut_off"] or "{}") if row["status"] in _RESTORED else failure.lost
    return Repair(row["status"], lost, row["flows"], row["moves"], row["moved"], row["reason"])


def _losses(cell: str) -> str:
    """The cell as it is. The ValueError for one that was spoilt has its failure solved again."""
    _parsed(cell)
    return cell


def _parsed(cell: str) -> tuple[Loss, ...]:
    try:
        return tuple(Loss(name, int(number)) for name, numbers in json.loads(cell).items() for number in numbers)
    except (AttributeError, TypeError) as error:
        raise ValueError(cell) from error
