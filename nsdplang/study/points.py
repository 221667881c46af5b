"""The points of a sweep, each with a key that changes whenever its problem or its options do."""

import hashlib
import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, fields, is_dataclass
from itertools import product

from nsdplang.errors import NsdpError, SpecError
from nsdplang.files.writing import StrPath
from nsdplang.language import load
from nsdplang.spec import Spec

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
    files: Sequence[StrPath],
    vary: Mapping[str, Sequence[Value]],
    params: Mapping[str, Value],
    options: Mapping[str, object],
) -> list[Point]:
    for name, values in vary.items():
        if not values:
            raise NsdpError(f"there are no values to vary {name} over")
        if name in params:
            raise NsdpError(f"{name} is both set and varied")
    count = len(files) * math.prod(map(len, vary.values()))
    if count > MOST_POINTS:
        raise NsdpError(f"the sweep has {count:,} points, and the limit is {MOST_POINTS:,}")
    combinations = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]
    return [_point(os.fspath(file), values, params, options) for file in files for values in combinations]


def _point(file: str, values: Mapping[str, Value], params: Mapping[str, Value], options: Mapping[str, object]) -> Point:
    try:
        spec = load(file, params={**params, **values})
    except SpecError as error:
        first = next(found for found in error.diagnostics if found.severity == "error")
        reason = f"{first.span}: {first.message}" if first.span else first.message
        return Point(file, values, _key([file, values, reason]), None, reason)
    return Point(file, values, _key([spec, options]), spec)


def _key(content: object) -> str:
    # The letter keeps a spreadsheet from reading a key as a number.
    return "k" + hashlib.sha256(json.dumps(_plain(content), sort_keys=True).encode()).hexdigest()[:16]


def _plain(value: object) -> object:
    """Fields at their defaults are left out, so that a later release's new fields keep old keys valid."""
    if is_dataclass(value):
        return {
            field.name: _plain(own)
            for field in fields(value)
            if field.compare
            and (own := getattr(value, field.name))
            != (field.default if field.default_factory is MISSING else field.default_factory())
        }
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return None if value is None else str(value)
