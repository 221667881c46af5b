"""What a user should hear before a sweep's points are solved."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.precheck.causes import hopeless_slices
from nsdplang.study.points import Point


def doubts_about(points: Sequence[Point]) -> Iterator[Diagnostic]:
    by_file: dict[str, list[Point]] = defaultdict(list)
    for point in points:
        by_file[point.file].append(point)
    yield from _warnings(points)
    for file, own in by_file.items():
        for name in own[0].values:
            if _changes_nothing(name, own):
                message = f"varying {name} changes nothing in {file}, so its rows will be alike"
                hint = f"use it in a value; rates from a table follow it only with `scale = {name}` in their import"
                yield Diagnostic("warning", "W407", message, hint=hint)


def _warnings(points: Sequence[Point]) -> Iterator[Diagnostic]:
    """Those of one code and place come from the first point that has any; the others would differ only in figures."""
    seen: set[tuple[str, Span | None]] = set()
    for spec in (point.spec for point in points if point.spec):
        warnings = (*spec.warnings, *hopeless_slices(spec))
        fresh = [warning for warning in warnings if (warning.code, warning.span) not in seen]
        seen.update((warning.code, warning.span) for warning in fresh)
        yield from fresh


def _changes_nothing(name: str, points: Sequence[Point]) -> bool:
    """Whether its different values give one problem, whatever the other params are."""
    keys: dict[str, set[str]] = defaultdict(set)
    values: dict[str, set[str | None]] = defaultdict(set)
    for point in points:
        if point.spec:
            others = repr([value for other, value in point.values.items() if other != name])
            keys[others].add(point.key)
            values[others].add(point.spec.params.get(name))
    return all(len(found) == 1 for found in keys.values()) and any(len(found) > 1 for found in values.values())
