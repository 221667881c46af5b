"""What a spec says about how to read a file, and the hints that tell how to say it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.measures import DIMENSIONS, unit_size
from nsdplang.importers.names import is_called
from nsdplang.importers.records import Point

COORDINATES = ("lonlat", "latlon", "none")
ENDS = ("id", "index")
REPEATS = ("keep", "sum", "max")
TO_ADD = "add to the import:"


@dataclass(frozen=True)
class Surroundings:
    """What the rest of the spec has."""

    resources: Sequence[str] = ("cpu",)
    slices: Collection[str] = ()
    nodes: Mapping[str, Point | None] = field(default_factory=dict)
    numbered: Sequence[Sequence[str]] = ()  # the nodes of each REPETITA graph, in order
    sells_modules: bool = False
    moot: Collection[str] = ()  # fields that cannot change its answer


@dataclass(frozen=True)
class Options:
    """The attributes of an import's block, by the same names."""

    column: Mapping[str, str] = field(default_factory=dict)
    unit: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    directed: bool | None = None
    coordinates: str | None = None
    ends: str | None = None
    snap: float = 0.1  # km
    repeats: str | None = None
    slice: str | None = None
    buy: int | None = None
    has_modules: bool = False  # the block gives its links modules, so they may start from no bandwidth
    spec: Surroundings = field(default_factory=Surroundings)

    def ignores(self, heading: str) -> bool:
        return any(is_called(heading, name) for name in self.ignore)

    def unit_of(self, key: str, own: str, heading: str, span: Span, findings: Findings) -> str:
        """The unit of a column or attribute whose heading gives `own`."""
        stated = self.unit.get(key)
        if stated is None:
            return own
        size = unit_size(own, DIMENSIONS[key]) if own else None
        if size and size != unit_size(stated, DIMENSIONS[key]) and key not in self.column:
            message = f"{quoted(heading)} is read in {stated}, as unit.{key} says, and not in {own}"
            findings.remark("W568", message, span, f"if that is meant, {to_add(choosing(key, heading))}")
        return stated


def to_add(*settings: str) -> str:
    return f"{TO_ADD} {', or '.join(settings)}"


def choosing(key: str, heading: str) -> str:
    return f"column.{key} = {in_quotes(heading)}"


def ignoring(heading: str) -> str:
    return f"ignore = [{in_quotes(heading)}]"


def keeping(heading: str, value: str) -> str:
    key = heading if re.fullmatch(r"[^\W\d]\w*", heading) else in_quotes(heading)
    return f"where.{key} = {in_quotes(value)}"


def in_quotes(text: str) -> str:
    return '"' + text[:200].replace("\\", "\\\\").replace('"', '\\"') + '"'
