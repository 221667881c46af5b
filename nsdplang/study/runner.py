"""`sweep`: a job for each point."""

import logging
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from nsdplang.design import Result
from nsdplang.design_file import save_result
from nsdplang.errors import NsdpError
from nsdplang.files.writing import StrPath
from nsdplang.model import Model
from nsdplang.search import solve
from nsdplang.spec import Spec
from nsdplang.study.doubts import doubts_about
from nsdplang.study.jobs import Job, Settled, options_on, run_jobs
from nsdplang.study.keys import telling_options
from nsdplang.study.points import Point, Value, list_points
from nsdplang.study.rows import figures_of, is_whole, layout_for, param_column
from nsdplang.study.store import Row

_log = logging.getLogger("nsdplang")


def sweep(
    specs: StrPath | Spec | Sequence[StrPath | Spec],
    vary: Mapping[str, Sequence[Value]] | None = None,
    *,
    params: Mapping[str, Value] | None = None,
    output: StrPath | None = None,
    designs: StrPath | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
    **options: Any,
) -> list[Row]:
    """Solve every combination of the values in `vary` for every spec file, and return a row for each.

    Rows are saved to the CSV file `output` as they come, and points already there are not solved
    again. `designs` is a folder for the designs. `options` are those of `solve`, for each point.
    `progress` is called with the number of finished points and of all points.
    A loaded spec may stand for a file where no param is given. Warnings go to the logger "nsdplang".
    """
    sources = _listed(specs)
    _check_arguments(sources, vary, params, executor)
    varied = {name: _listed(values) for name, values in (vary or {}).items()}
    points = list_points(sources, varied, params or {}, telling_options(options))
    for doubt in doubts_about(points):
        _log.warning("%s", doubt)
    jobs = [_job(point, options_on(executor, options), designs) for point in points]

    def is_usable(row: Row) -> bool:
        has_its_design = designs is None or row["objective"] is None or Path(designs, f"{row['key']}.json").is_file()
        return has_its_design and is_whole(row)

    layout = layout_for(varied)
    return run_jobs(jobs, layout, output=output, executor=executor, progress=progress, is_usable=is_usable)


def _listed(given: object) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]


def _check_arguments(sources: Sequence[object], vary: object, params: object, executor: object) -> None:
    for name, given in (("vary", vary), ("params", params)):
        if given is not None and not isinstance(given, Mapping):
            raise NsdpError(f"{name} must be a dictionary by the params' names, not {type(given).__name__}")
    for source in sources:
        if not isinstance(source, str | PathLike | Spec):
            what = "a compiled model" if isinstance(source, Model) else type(source).__name__
            raise NsdpError(f"sweep takes the paths of spec files, not {what}")
        if isinstance(source, Spec) and (vary or params):
            raise NsdpError("a loaded spec has its params worked out already; give sweep the path of its file")
    if executor is not None and not hasattr(executor, "submit"):
        raise NsdpError(f"executor must be one of concurrent.futures, not {type(executor).__name__}")


def _job(point: Point, options: Mapping[str, Any], designs: StrPath | None) -> Job[Result] | Settled:
    labels = {"spec": point.file} | {param_column(name): value for name, value in point.values.items()}
    if point.spec is None:
        return Settled(point.key, labels, {"status": "invalid", "reason": point.error})
    design_file = None if designs is None else Path(designs, f"{point.key}.json")
    figures = partial(_figures, point.spec, point.values, design_file)
    return Job(point.key, labels, partial(solve, point.spec, **options), figures)


def _figures(spec: Spec, varied: Collection[str], design_file: Path | None, result: Result) -> Row:
    if result.interrupted:
        raise KeyboardInterrupt
    figures = figures_of(spec, result, varied)
    if design_file and result.design:
        try:
            design_file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise NsdpError(f"cannot make the folder {design_file.parent}: {error.strerror}") from error
        save_result(replace(result, design=replace(result.design, spec=spec)), design_file)
        figures["design"] = str(design_file)
    return figures
