"""A checked problem in the domain's words. Rates are bit/s, times are seconds, and numbers are exact."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from nsdplang.diagnostics import Diagnostic, Span

NodeKind = Literal["access", "core", "app"]
Plane = Literal["data", "control"]

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Located:
    """Where a part was stated, and where each of its attributes was. Neither counts in equality."""

    span: Span | None = field(default=None, compare=False, repr=False, kw_only=True)
    attribute_spans: Mapping[str, Span] | None = field(default=None, compare=False, repr=False, kw_only=True)

    def span_of(self, attribute: str) -> Span | None:
        return (self.attribute_spans or {}).get(attribute, self.span)


@dataclass(frozen=True)
class Node(Located):
    """A site. A resource or price that is absent is 0."""

    name: str
    kind: NodeKind
    resources: Mapping[str, Fraction] = field(default_factory=dict)
    prices: Mapping[str, Fraction] = field(default_factory=dict)
    position: tuple[float, float] | None = None  # longitude, latitude


@dataclass(frozen=True)
class Arc(Located):
    """One direction of a link between two different nodes."""

    source: str
    target: str
    delay: Fraction
    bandwidth: Fraction | None = None


@dataclass(frozen=True)
class Function(Located):
    """A function type. `needs` is what one instance takes of each resource."""

    name: str
    plane: Plane
    capacity: Fraction
    needs: Mapping[str, Fraction] = field(default_factory=dict)
    compression: Fraction = Fraction(1)
    rate_per_ue: Fraction = _ZERO


@dataclass(frozen=True)
class Connection(Located):
    """An ordered pair of functions. Between neighbours in a chain it only limits the delay."""

    source: str
    target: str
    rate_per_ue: Fraction = _ZERO
    max_delay: Fraction | None = None


@dataclass(frozen=True)
class Demand(Located):
    origin: str
    target: str
    rate: Fraction


@dataclass(frozen=True)
class Slice(Located):
    """A slice with everything resolved: `connections` holds each pair that applies to it, once.

    Its split is the number of functions at the start of `chain` that are distributed.
    A slice with a `value` is optional, and turning it away adds that value to the objective.
    """

    name: str
    chain: tuple[str, ...]
    demands: tuple[Demand, ...]
    uses: tuple[str, ...] = ()
    connections: tuple[Connection, ...] = ()
    ues: Fraction = _ZERO
    max_latency: Fraction | None = None
    min_split: int = 0
    max_split: int | None = None
    value: Fraction | None = None


@dataclass(frozen=True)
class Isolation(Located):
    """No NF holds `functions` of one of `slices` with `peers` of a different slice in `others`."""

    slices: tuple[str, ...]
    others: tuple[str, ...]
    functions: tuple[str, ...]
    peers: tuple[str, ...]


@dataclass(frozen=True)
class Separation(Located):
    """No core or app node hosts one of `slices` together with a different slice in `others`."""

    slices: tuple[str, ...]
    others: tuple[str, ...]


@dataclass(frozen=True)
class Group(Located):
    """Subnets: any two admitted slices hold each control function that both use in one NF.

    With `same_split`, each data function that both run is on the same side of their splits.
    """

    name: str
    slices: tuple[str, ...]
    same_split: bool = False


@dataclass(frozen=True)
class CommonSplit(Located):
    """Among these slices, when admitted, a data function is distributed for all that run it or for none."""

    slices: tuple[str, ...]


@dataclass(frozen=True)
class PlacementRule(Located):
    """Every copy of these functions of these slices stands on `nodes` (pin), or on none of them (avoid)."""

    kind: Literal["pin", "avoid"]
    slices: tuple[str, ...]
    functions: tuple[str, ...]
    nodes: tuple[str, ...]


@dataclass(frozen=True)
class NetworkFunctionLimit(Located):
    count: int


@dataclass(frozen=True)
class KeptRoute:
    """A deployed flow and the indices in `Spec.arcs` of its simple path."""

    demand: int | None
    source: str | None
    target: str | None
    arcs: tuple[int, ...]


@dataclass(frozen=True)
class DeployedSlice(Located):
    """Where a slice's functions stand today: a central node each, or None where distributed.

    A kept slice is admitted and retains these positions and `routes`. For any admitted slice,
    each function that is listed here and stands elsewhere is one move.
    """

    name: str
    positions: Mapping[str, str | None]
    kept: bool = False
    routes: tuple[KeptRoute, ...] = ()


@dataclass(frozen=True)
class Objective(Located):
    """Non-negative weights on the terms to minimise.

    `max_link_load` is the highest share of its bandwidth that a limited arc carries.
    `active_nodes` counts the nodes, of any kind, on which some function stands.
    """

    instances: Fraction = _ZERO
    hops: Fraction = _ZERO
    cost: Fraction = _ZERO
    max_link_load: Fraction = _ZERO
    active_nodes: Fraction = _ZERO
    moves: Fraction = _ZERO


DEFAULT_OBJECTIVE = Objective(instances=Fraction(1), hops=Fraction(1, 1000))


@dataclass(frozen=True, repr=False)
class Spec:
    """A whole problem. Two specs are equal when they state the same problem in the same order."""

    nodes: tuple[Node, ...] = ()
    arcs: tuple[Arc, ...] = ()
    functions: tuple[Function, ...] = ()
    slices: tuple[Slice, ...] = ()
    resources: tuple[str, ...] = ("cpu",)
    isolations: tuple[Isolation, ...] = ()
    separations: tuple[Separation, ...] = ()
    groups: tuple[Group, ...] = ()
    common_splits: tuple[CommonSplit, ...] = ()
    placement_rules: tuple[PlacementRule, ...] = ()
    network_function_limit: NetworkFunctionLimit | None = None
    deployed: tuple[DeployedSlice, ...] = ()
    objective: Objective = DEFAULT_OBJECTIVE
    file: str | None = field(default=None, compare=False)
    params: Mapping[str, str] = field(default_factory=dict, compare=False)  # each value as text
    warnings: tuple[Diagnostic, ...] = field(default=(), compare=False)  # notes too

    def __repr__(self) -> str:
        return f"<Spec: {len(self.nodes)} nodes, {len(self.arcs)} arcs, {len(self.slices)} slices>"

    @cached_property
    def node(self) -> Mapping[str, Node]:
        return {node.name: node for node in self.nodes}

    @cached_property
    def function(self) -> Mapping[str, Function]:
        return {function.name: function for function in self.functions}

    @cached_property
    def slice(self) -> Mapping[str, Slice]:
        return {item.name: item for item in self.slices}

    @cached_property
    def lanes(self) -> tuple[int, ...]:
        """For each arc, how many earlier arcs have the same source and target."""
        seen: Counter[tuple[str, str]] = Counter()
        lanes = []
        for arc in self.arcs:
            lanes.append(seen[arc.source, arc.target])
            seen[arc.source, arc.target] += 1
        return tuple(lanes)

    @cached_property
    def arc_index(self) -> Mapping[tuple[str, str, int], int]:
        """The index of each arc, by source, target and lane."""
        pairs = enumerate(zip(self.arcs, self.lanes, strict=True))
        return {(arc.source, arc.target, lane): index for index, (arc, lane) in pairs}
