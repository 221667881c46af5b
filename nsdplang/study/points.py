"""The points of a sweep, each with a key that changes whenever its problem or its options do."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from nsdplang.errors import NsdpError, SpecError
from nsdplang.files.writing import StrPath
from nsdplang.language import load
from nsdplang.spec import Spec
from nsdplang.study.keys import key_of

Value = str | int | float

MOST_POINTS = 100_000


@dataclass(frozen=True)
class Point:
    """`spec` is None if the file is invalid with these values, and `error` then says why."""

    file: str
    values: Mapping[str, Value]
    key: str
    spec: Spec | None
    error: str = ""


def list_points(
    sources: Sequence[StrPath | Spec],
    vary: Mapping[str, Sequence[Value]],
    params: Mapping[str, Value],
    options: Mapping[str, object],
) -> list[Point]:
    for name, values in vary.items():
        if not values:
            raise NsdpError(f"there are no values to vary {name} over")
        if name in params:
            raise NsdpError(f"{name} is both set and varied")
    count = len(sources) * math.prod(map(len, vary.values()))
    if count > MOST_POINTS:
        raise NsdpError(f"the sweep has {count:,} points, and the limit is {MOST_POINTS:,}")
    combinations = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]
    return [_point(source, values, params, options) for source in sources for values in combinations]


def _point(
    source: StrPath | Spec, values: Mapping[str, Value], params: Mapping[str, Value], options: Mapping[str, object]
) -> Point:
    if isinstance(source, Spec):
        return Point(source.file or "<spec>", values, key_of([source, options]), source)
    file = os.fspath(source)
    try:
        spec = load(file, params={**params, **values})
    except SpecError as error:
        first = next(found for found in error.diagnostics if found.severity == "error")
        reason = f"{first.span}: {first.message}" if first.span else first.message
        return Point(file, values, key_of([file, values, reason]), None, reason)
    return Point(file, values, key_of([spec, options]), spec)
