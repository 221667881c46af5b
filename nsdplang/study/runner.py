"""Solving the points that are missing, here or on an executor."""

import logging
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import replace
from inspect import signature
from os import PathLike
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from nsdplang.design import Result
from nsdplang.design_file import save_result
from nsdplang.errors import DesignError, NsdpError
from nsdplang.files.writing import StrPath
from nsdplang.search import solve
from nsdplang.spec import Spec
from nsdplang.study.points import Point, Value, list_points
from nsdplang.study.rows import Row, columns, figures_of, row_for
from nsdplang.study.store import Store

_log = logging.getLogger("nsdplang")

_DEFAULTS = signature(solve).parameters
_Answer = tuple[str, Result | str]  # a point's key, and its result or why it crashed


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
    points = list_points(files, varied, params or {}, _telling(options))
    store = Store(output, columns(varied)) if output is not None else None
    known = _recall(store, points, designs) if store else {}
    known |= {point.key: {"status": "invalid", "reason": point.error} for point in points if point.spec is None}
    alike: dict[str, list[Point]] = {}
    for point in points:
        alike.setdefault(point.key, []).append(point)
    missing = {point.key: point.spec for point in points if point.key not in known and point.spec is not None}

    def rows() -> list[Row]:
        return [row_for(point, known[point.key]) for point in points if point.key in known]

    done = len(rows())
    if store:
        store.rewrite(rows())
    if progress:
        progress(done, len(points))
    answers = _solve_here(missing, options) if executor is None else _solve_on(executor, missing, options)
    with closing(answers):
        for key, answer in answers:
            known[key] = _figures(missing[key], answer, None if designs is None else Path(designs, f"{key}.json"))
            if store:
                store.append(row_for(point, known[key]) for point in alike[key])
            done += len(alike[key])
            if progress:
                progress(done, len(points))
    if store:
        store.rewrite(rows())
    return rows()


def _telling(options: Mapping[str, Any]) -> dict[str, object]:
    """The options that differ from their defaults. Wrong ones are refused before any point is solved."""
    solve(Spec(), **options)

    telling = {name: value for name, value in options.items() if value not in (_DEFAULTS[name].default, {}, "auto")}
    if not isinstance(telling.get("solver", ""), str):
        telling["solver"] = type(telling["solver"]).__qualname__
    return {name: float(value) if isinstance(value, int) else value for name, value in telling.items()}


def _recall(store: Store, points: list[Point], designs: StrPath | None) -> dict[str, Row]:
    known, copy = store.recall({point.key for point in points})
    if copy:
        _log.warning("the results file has rows of other specs, values or options; it is kept as %s", copy)
    if designs is None:
        return known
    return {
        key: row for key, row in known.items() if row["objective"] is None or Path(designs, f"{key}.json").is_file()
    }


def _figures(spec: Spec, answer: Result | str, design_file: Path | None) -> Row:
    if isinstance(answer, str):
        return {"status": "crashed", "reason": answer}
    try:
        figures = figures_of(spec, answer)
    except DesignError as error:
        return {"status": "crashed", "reason": str(error)}
    if design_file and answer.design:
        try:
            design_file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise NsdpError(f"cannot make the folder {design_file.parent}: {error.strerror}") from error
        save_result(replace(answer, design=replace(answer.design, spec=spec)), design_file)
        figures["design"] = str(design_file)
    return figures


def _solve_point(spec: Spec, options: Mapping[str, Any]) -> Result | str:
    try:
        return solve(spec, **options)
    except Exception as error:
        return _describe(error)


def _solve_here(specs: Mapping[str, Spec], options: Mapping[str, Any]) -> Generator[_Answer, None, None]:
    for key, spec in specs.items():
        yield key, _finished(_solve_point(spec, options))


def _solve_on(
    executor: Executor, specs: Mapping[str, Spec], options: Mapping[str, Any]
) -> Generator[_Answer, None, None]:
    """A point whose worker dies gets one more try: the death may not have been its fault."""
    running: dict[Future[Result | str], str] = {}
    ended: SimpleQueue[Future[Result | str]] = SimpleQueue()
    retried: set[str] = set()

    def submit(key: str) -> None:
        try:
            future = executor.submit(_solve_point, specs[key], options)
        except Exception as error:
            future = Future()
            future.set_exception(error)
        running[future] = key
        future.add_done_callback(ended.put)

    try:
        for key in specs:
            submit(key)
        while running:
            future = ended.get()
            key = running.pop(future)
            failure = NsdpError("the executor cancelled it") if future.cancelled() else future.exception()
            if failure is None:
                yield key, _finished(future.result())
            elif key in retried:
                yield key, _describe(failure)
            else:
                retried.add(key)
                submit(key)
    finally:
        for future in running:
            future.cancel()


def _finished(answer: Result | str) -> Result | str:
    """A point cut short by Ctrl-C is not finished, and ends the sweep."""
    if isinstance(answer, Result) and answer.interrupted:
        raise KeyboardInterrupt
    return answer


def _describe(error: BaseException) -> str:
    return str(error) if isinstance(error, NsdpError) else f"{type(error).__name__}: {error}"
