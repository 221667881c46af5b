"""Keys for jobs, which change whenever a job's problem or its options do."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from inspect import signature
from typing import Any

from nsdplang.errors import NsdpError
from nsdplang.search import solve
from nsdplang.spec import Spec

_DEFAULTS = {name: parameter.default for name, parameter in signature(solve).parameters.items()}


def key_of(content: object) -> str:
    """`content` is any nest of dataclasses, mappings, lists and scalars."""
    # The letter keeps a spreadsheet from reading a key as a number.
    return "k" + hashlib.sha256(json.dumps(_plain(content), sort_keys=True).encode()).hexdigest()[:16]


def telling_options(options: Mapping[str, Any]) -> dict[str, object]:
    """The options of `solve` that belong in a key. Wrong ones are refused here, before any job is run."""
    if unknown := [name for name in options if name not in _DEFAULTS or name == "spec"]:
        raise NsdpError(f"solve has no option {unknown[0]!r}")
    solve(Spec(), **options)
    telling = {name: value for name, value in options.items() if value not in (_DEFAULTS[name], {}, "auto")}
    if telling.get("threads") == 1:  # stored keys leave one thread out
        del telling["threads"]
    if not isinstance(telling.get("solver", ""), str):
        telling["solver"] = type(telling["solver"]).__qualname__
    return {name: float(value) if isinstance(value, int) else value for name, value in telling.items()}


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
