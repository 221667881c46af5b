"""What every topology format comes down to: nodes and edges, with those attributes that mean something."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings
from nsdplang.importers.measures import Dimension, unit_size
from nsdplang.importers.names import split_heading

MAX_DEPTH = 100
MAX_ITEMS = 5_000_000  # XML elements, GML keys, JSON lists and objects, SNDlib words

DIMENSIONS: Mapping[str, Dimension] = {"bandwidth": "rate", "delay": "time", "length": "length"}

_ROLES = {
    key: role
    for role, keys in {
        "label": "label",
        "name": "name",
        "kind": "kind",
        "cpu": "cpu",
        "longitude": "longitude lon lng long",
        "latitude": "latitude lat",
        "pos": "pos",
        "bandwidth": "bandwidth capacity speed bw",
        "delay": "delay latency",
        "length": "length dist distance",
        "raw_speed": "linkspeedraw",
        "speed": "linkspeed",
        "speed_unit": "linkspeedunits",
        "link_label": "linklabel",
    }.items()
    for key in keys.split()
}


class Value(NamedTuple):
    text: str
    unit: str = ""  # from the attribute's name, as in delay_ms


Attributes = dict[str, Value]


class GraphNode(NamedTuple):
    id: str | None
    attributes: Attributes
    span: Span


class GraphEdge(NamedTuple):
    source: str | None
    target: str | None
    directed: bool | None
    attributes: Attributes
    span: Span


@dataclass
class Graph:
    """`pos` is a pair of numbers that may be degrees, unless the file says that they are `planar`."""

    nodes: list[GraphNode] = field(default_factory=list)
    edges: list[GraphEdge] = field(default_factory=list)
    planar: bool = False


def attributes_of(pairs: Iterable[tuple[str, str]]) -> Attributes:
    """The attributes that have a role, by role. Of two with the same role, the first counts."""
    attributes: Attributes = {}
    for key, text in pairs:
        if (meaning := _meaning(key)) and text.strip():
            attributes.setdefault(meaning[0], Value(text.strip(), meaning[1]))
    return attributes


def check_limits(depth: int, items: int) -> str | None:
    if depth > MAX_DEPTH:
        return f"this is nested deeper than the limit of {MAX_DEPTH} levels"
    return f"the file has more than the limit of {MAX_ITEMS:,} items" if items > MAX_ITEMS else None


def malformed(findings: Findings, form: str, problem: str, span: Span) -> SpecError:
    return findings.fatal("E521", f"this is not well-formed {form}: {problem}", span)


@lru_cache(maxsize=1024)
def _meaning(key: str) -> tuple[str, str] | None:
    for name, unit in split_heading(key):
        role = _ROLES.get(name)
        if role and (not unit or (role in DIMENSIONS and unit_size(unit, DIMENSIONS[role]))):
            return role, unit
    return None
