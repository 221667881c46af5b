"""Running the jobs that a results file lacks, and saving a row for each as it ends."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from nsdplang.errors import DesignError
from nsdplang.files.writing import StrPath
from nsdplang.study.dispatch import Crash, answers
from nsdplang.study.store import Layout, Row, Store

_A = TypeVar("_A")


@dataclass(frozen=True)
class Job(Generic[_A]):
    """`work` is pickled and may run on another machine; `figures` turns its answer into cells, in this process.

    Jobs with one `key` (see `key_of`) are run once. A job whose `work` raises or dies, or whose `figures`
    raises a DesignError, gets the status "crashed" and a reason.
    `figures` ends the run with a KeyboardInterrupt if the answer shows that Ctrl-C cut the work short.
    """

    key: str
    labels: Row  # the cells that name the job
    work: Callable[[], _A]
    figures: Callable[[_A], Row]


@dataclass(frozen=True)
class Settled:
    """A row that needs no work."""

    key: str
    labels: Row
    cells: Row


def run_jobs(
    jobs: Sequence[Job[_A] | Settled],
    layout: Layout,
    *,
    output: StrPath | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
    is_usable: Callable[[Row], bool] | None = None,
) -> list[Row]:
    """A row for each job, in order. Finished rows in the CSV file `output` are kept, unless `is_usable` objects."""
    alike: dict[str, list[Job[_A] | Settled]] = {}
    for job in jobs:
        alike.setdefault(job.key, []).append(job)
    store = None if output is None else Store(output, layout)
    known = (
        {key: row for key, row in store.recall(set(alike)).items() if not is_usable or is_usable(row)} if store else {}
    )
    known |= {job.key: job.cells for job in jobs if isinstance(job, Settled)}
    missing = {job.key: job for job in jobs if isinstance(job, Job) and job.key not in known}

    def rows(among: Sequence[Job[_A] | Settled]) -> list[Row]:
        return [layout.row(job.key, job.labels, known[job.key]) for job in among if job.key in known]

    done = sum(job.key in known for job in jobs)
    if store:
        store.rewrite(rows(jobs))
    if progress:
        progress(done, len(jobs))
    with closing(answers({key: job.work for key, job in missing.items()}, executor)) as arriving:
        for key, answer in arriving:
            known[key] = _cells(missing[key], answer)
            if store:
                store.append(rows(alike[key]))
            done += len(alike[key])
            if progress:
                progress(done, len(jobs))
    if store:
        store.rewrite(rows(jobs))
    return rows(jobs)


def options_on(executor: Executor | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of `solve` for each job. Jobs that run side by side get one thread each, unless told otherwise."""
    return dict(options) | ({"threads": 1} if executor is not None and options.get("threads") is None else {})


def _cells(job: Job[_A], answer: _A | Crash) -> Row:
    if isinstance(answer, Crash):
        return {"status": "crashed", "reason": answer.reason}
    try:
        return job.figures(answer)
    except DesignError as error:
        return {"status": "crashed", "reason": str(error)}
