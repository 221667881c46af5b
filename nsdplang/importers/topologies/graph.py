"""What every topology format comes down to: nodes, edges and demands, with attributes as the file names them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings
from nsdplang.importers.records import NodeRecord
from nsdplang.spec import Module

MAX_DEPTH = 100
MAX_ITEMS = 5_000_000  # XML elements, GML keys, JSON lists and objects, words

Attributes = Mapping[str, str]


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
    """`pos` says what the file tells of that attribute: what are usually degrees, or a drawing's."""

    nodes: list[GraphNode] = field(default_factory=list)
    edges: list[GraphEdge] = field(default_factory=list)
    demands: list[GraphEdge] = field(default_factory=list)
    pos: Literal["degrees", "planar"] | None = None
    has_crs: bool = False  # it states a coordinate system, as OSMnx does, so its nodes' x and y are places
    settings: Sequence[str] = ()  # those that only its format heeds
    ignorable: Sequence[str] = ()  # what `ignore` may name, besides attributes
    modules: Sequence[Module] = ()
    outside: dict[str, NodeRecord] = field(default_factory=dict)  # nodes of other files that ends refer to, by id


def check_limits(depth: int, items: int) -> str | None:
    if depth > MAX_DEPTH:
        return f"this is nested deeper than the limit of {MAX_DEPTH} levels"
    return f"the file has more than the limit of {MAX_ITEMS:,} items" if items > MAX_ITEMS else None


def malformed(findings: Findings, form: str, problem: str, span: Span) -> SpecError:
    return findings.fatal("E521", f"this is not well-formed {form}: {problem}", span)
