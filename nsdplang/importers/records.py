"""What a topology or a table says. None means that the file does not say. Rates are bit/s, times seconds."""

from dataclasses import dataclass, field
from fractions import Fraction

from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.spec import NodeKind


@dataclass(frozen=True, slots=True)
class NodeRecord:
    name: str
    kind: NodeKind | None = None
    attributes: dict[str, Fraction] = field(default_factory=dict)  # by resource, or "price.<resource>"
    position: tuple[float, float] | None = None  # longitude, latitude
    span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class LinkRecord:
    source: str
    target: str
    directed: bool | None = None
    bandwidth: Fraction | None = None
    delay: Fraction | None = None
    span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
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
