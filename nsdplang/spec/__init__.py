"""A checked problem in the domain's words. Rates are bit/s, times are seconds, and numbers are exact."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.spec.located import Located
from nsdplang.spec.network import Arc, Link, Module, Node, NodeKind, pair_arcs
from nsdplang.spec.objective import DEFAULT_OBJECTIVE, TERMS, Limit, Objective
from nsdplang.spec.rules import (
    CommonSplit,
    DeployedSlice,
    Group,
    Isolation,
    KeptRoute,
    NetworkFunctionLimit,
    PlacementRule,
    Separation,
)
from nsdplang.spec.services import Connection, Demand, Function, Plane, Slice, Spread
from nsdplang.spec.totals import FileTotals

__all__ = [
    "DEFAULT_OBJECTIVE",
    "TERMS",
    "Arc",
    "CommonSplit",
    "Connection",
    "Demand",
    "DeployedSlice",
    "FileTotals",
    "Function",
    "Group",
    "Isolation",
    "KeptRoute",
    "Limit",
    "Link",
    "Located",
    "Module",
    "NetworkFunctionLimit",
    "Node",
    "NodeKind",
    "Objective",
    "PlacementRule",
    "Plane",
    "Separation",
    "Slice",
    "Spec",
    "Spread",
]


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
    modules: tuple[Module, ...] = ()
    limits: tuple[Limit, ...] = ()  # at most one for each term
    # When re-planning, what the deployed design runs and bought. They are for listing changes, and bind no design.
    deployed_instances: Mapping[tuple[str, str], int] | None = field(default=None, compare=False)
    deployed_purchases: Mapping[tuple[str, str, str], int] = field(default_factory=dict, compare=False)
    imports: tuple[FileTotals, ...] = field(default=(), compare=False)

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

    @cached_property
    def module(self) -> Mapping[str, Module]:
        return {module.name: module for module in self.modules}

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return pair_arcs(self.arcs)

    @cached_property
    def link_of(self) -> tuple[int, ...]:
        """For each arc, its index in `links`."""
        owner = {arc: index for index, link in enumerate(self.links) for arc in link.arcs}
        return tuple(owner[arc] for arc in range(len(self.arcs)))

    @cached_property
    def opposite(self) -> tuple[int | None, ...]:
        """For each arc, the one that carries its downlink; None on a one-way link."""
        pairs = (self.links[link].arcs for link in self.link_of)
        return tuple(sum(pair) - arc if len(pair) == 2 else None for arc, pair in enumerate(pairs))
