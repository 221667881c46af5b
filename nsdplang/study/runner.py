"""`sweep`: a job for each point."""

from collections.abc import Callable, Mapping, Sequence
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
from nsdplang.search import solve
from nsdplang.spec import Spec
from nsdplang.study.jobs import Job, Settled, options_on, run_jobs
from nsdplang.study.keys import telling_options
from nsdplang.study.points import Point, Value, list_points
from nsdplang.study.rows import figures_of, layout_for, param_column
from nsdplang.study.store import Row


def sweep(
    specs: StrPath | Sequence[StrPath],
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
    """
    files = [specs] if isinstance(specs, str | PathLike) else list(specs)
    varied = {name: [values] if isinstance(values, str) else list(values) for name, values in (vary or {}).items()}
    points = list_points(files, varied, params or {}, telling_options(options))
    jobs = [_job(point, options_on(executor, options), designs) for point in points]

    def has_its_design(row: Row) -> bool:
        return designs is None or row["objective"] is None or Path(designs, f"{row['key']}.json").is_file()

    layout = layout_for(varied)
    return run_jobs(jobs, layout, output=output, executor=executor, progress=progress, is_usable=has_its_design)


def _job(point: Point, options: Mapping[str, Any], designs: StrPath | None) -> Job[Result] | Settled:
    labels = {"spec": point.file} | {param_column(name): value for name, value in point.values.items()}
    if point.spec is None:
        return Settled(point.key, labels, {"status": "invalid", "reason": point.error})
    design_file = None if designs is None else Path(designs, f"{point.key}.json")
    return Job(point.key, labels, partial(solve, point.spec, **options), partial(_figures, point.spec, design_file))


def _figures(spec: Spec, design_file: Path | None, result: Result) -> Row:
    if result.interrupted:
        raise KeyboardInterrupt
    figures = figures_of(spec, result)
    if design_file and result.design:
        try:
            design_file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise NsdpError(f"cannot make the folder {design_file.parent}: {error.strerror}") from error
        save_result(replace(result, design=replace(result.design, spec=spec)), design_file)
        figures["design"] = str(design_file)
    return figures
