"""What a topology or a table says. None means that the file does not say. Rates are bit/s, times seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.spec import Module, NodeKind

What = Literal["nodes", "links", "demands"]
Point = tuple[float, float]  # longitude, latitude


@dataclass(slots=True)
class NodeRecord:
    name: str
    kind: NodeKind | None = None
    attributes: dict[str, Fraction] = field(default_factory=dict)  # by resource, "price.<resource>" or "fixed_cost"
    position: Point | None = None
    span: Span | None = field(default=None, compare=False, repr=False)
    modules: tuple[str, ...] | None = None
    id: str | None = field(default=None, compare=False, repr=False)
    label: str | None = field(default=None, compare=False, repr=False)  # if an earlier node has it as its name
    is_junction: bool = False  # where a map's lines meet at no site


@dataclass(slots=True)
class LinkRecord:
    source: str
    target: str
    directed: bool | None = None
    bandwidth: Fraction | None = None
    delay: Fraction | None = None
    span: Span | None = field(default=None, compare=False, repr=False)
    others: dict[str, Any] | None = None  # further fields of Arc; a bandwidth of None here says "no limit"
    km: Fraction | None = field(default=None, compare=False, repr=False)  # if the delay comes from a length


@dataclass(slots=True)
class DemandRecord:
    slice: str | None
    origin: str
    target: str | None = None
    rate: Fraction | None = None
    span: Span | None = field(default=None, compare=False, repr=False)
    downlink: Fraction | None = None


@dataclass(frozen=True, slots=True)
class Imported:
    """A file's records, with the warnings and notes that reading it gave."""

    nodes: tuple[NodeRecord, ...] = ()
    links: tuple[LinkRecord, ...] = ()
    demands: tuple[DemandRecord, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = field(default=(), compare=False)
    modules: tuple[Module, ...] = ()  # those that the file itself offers
    sheet: str | None = field(default=None, compare=False)
    # The nodes' names by what other columns call them, for each such heading.
    aliases: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    # For a field that the file may state and that was not read: the diagnostic that says so.
    doubts: Mapping[str, Diagnostic] = field(default_factory=dict, compare=False)
    has_true_names: bool = False  # its links' ends are the nodes' names, whatever the file called them

    @property
    def sites(self) -> list[NodeRecord]:
        return [node for node in self.nodes if not node.is_junction]
