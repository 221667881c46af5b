"""The limits and rules that a spec states."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from nsdplang.errors.diagnostics import Span
from nsdplang.precheck.cause import Cause
from nsdplang.spec import Connection, Spec

Kind = Literal[
    "max_latency",
    "max_delay",
    "split",
    "bandwidth",
    "resource",
    "network_functions",
    "kept",
    "isolations",
    "separations",
    "groups",
    "common_splits",
    "placement_rules",
    "slice",
    "at_most",
    "module",
    "limit",
    "protect",
    "risk",
    "link_failure",
    "spread",
]
RULE_KINDS: tuple[Kind, ...] = ("isolations", "separations", "groups", "common_splits", "placement_rules")


@dataclass(frozen=True)
class Requirement:
    """`where` finds it in the spec: an index, or the names that lead to it."""

    kind: Kind
    where: tuple[str | int, ...]
    limit: Fraction | None = field(default=None, compare=False)  # None for a rule, which has no amount
    span: Span | None = field(default=None, compare=False)


Changes = Mapping[Requirement, Fraction | None]  # a new limit, or None to lift the requirement


def requirements_of(spec: Spec) -> list[Requirement]:
    """Wishes come before the network's limits, and a conflict is sought among the earliest first."""
    return [*_of_slices(spec), *_of_rules(spec), *_of_failures(spec), *_of_network(spec), *_of_modules(spec)]


def slice_requirements(spec: Spec) -> list[Requirement]:
    return [Requirement("slice", (item.name,), None, item.span) for item in spec.slices]


def unspread_functions(spec: Spec) -> list[Requirement]:
    """What a spec asks by saying nothing: one host for all the sites of a slice."""
    return [
        Requirement("spread", (item.name, function), None, item.span)
        for item in spec.slices
        if len({demand.origin for demand in item.demands}) > 1
        for function in item.chain[item.min_split :]
        if all(rule.function != function for rule in item.spread)
    ]


def requirements_behind(spec: Spec, cause: Cause) -> list[Requirement]:
    """Those that the cause's proof may use. It holds with all others lifted."""
    arcs, nodes, items = set(cause.arcs), set(cause.nodes), [spec.slice[name] for name in cause.slices]
    modules = {name for node in nodes for name in spec.node[node].modules}
    modules |= {name for arc in arcs for name in spec.links[spec.link_of[arc]].modules}
    delays = {delay_key(link) for item in items for link in item.connections}

    def is_used(requirement: Requirement) -> bool:
        where = requirement.where
        match requirement.kind:
            case "bandwidth":
                return not arcs.isdisjoint(where)
            case "resource":
                return spec.nodes[int(where[0])].name in nodes
            case "module":
                return where[0] in modules
            case "limit":
                return where == ("max_link_load",) and bool(arcs)
            case "risk" | "link_failure":
                return where[0] == cause.risk
            case "max_delay":
                return "max_delay" in cause.attributes and where in delays
        return requirement.kind in cause.attributes and where[0] in cause.slices

    return list(filter(is_used, requirements_of(spec)))


def _of_slices(spec: Spec) -> Iterator[Requirement]:
    delays: dict[Requirement, None] = {}
    for item in spec.slices:
        if item.max_latency is not None:
            yield Requirement("max_latency", (item.name,), item.max_latency, item.span_of("max_latency"))
        if item.min_split or item.max_split is not None:
            yield Requirement("split", (item.name,), None, item.span_of("split"))
        if item.protected:
            yield Requirement("protect", (item.name,), None, item.span_of("protect"))
        for rule in item.spread:
            if rule.at_most is not None:
                yield Requirement(
                    "at_most", (item.name, rule.function), Fraction(rule.at_most), rule.span_of("at_most")
                )
        for link in item.connections:
            if link.max_delay is not None:
                where = delay_key(link)
                delays[Requirement("max_delay", where, link.max_delay, link.span)] = None
    yield from delays


def delay_key(link: Connection) -> tuple[str, ...]:
    """One `connect` line is one requirement, however many slices it applies to."""
    return link.source, link.target, str(link.max_delay), str(link.span)


def _of_rules(spec: Spec) -> Iterator[Requirement]:
    for kind in RULE_KINDS:
        yield from (Requirement(kind, (index,), None, rule.span) for index, rule in enumerate(getattr(spec, kind)))
    yield from (Requirement("kept", (item.name,), None, item.span) for item in spec.deployed if item.kept)
    if limit := spec.network_function_limit:
        yield Requirement("network_functions", (), Fraction(limit.count), limit.span)
    yield from (Requirement("limit", (bound.term,), bound.value, bound.span) for bound in spec.limits)


def _of_network(spec: Spec) -> Iterator[Requirement]:
    for arcs in _bandwidth_holders(spec):
        if (arc := spec.arcs[arcs[0]]).bandwidth is not None:
            yield Requirement("bandwidth", arcs, arc.bandwidth, arc.span_of("bandwidth"))
    needed = [name for name in spec.resources if any(function.needs.get(name) for function in spec.functions)]
    origins = {demand.origin for item in spec.slices for demand in item.demands}
    for index, node in enumerate(spec.nodes):
        for name in needed if node.kind != "access" or node.name in origins else ():
            yield Requirement("resource", (index, name), node.resources.get(name, Fraction(0)), node.span_of(name))


def _bandwidth_holders(spec: Spec) -> Iterator[tuple[int, ...]]:
    """Each arc alone, unless the spec depends on which arcs form a link: changing one of two could part them."""
    has_downlink = any(demand.downlink for item in spec.slices for demand in item.demands)
    if not (has_downlink or spec.modules or any(item.protected for item in spec.slices)):
        yield from ((index,) for index in range(len(spec.arcs)))
        return
    for link in spec.links:
        is_symmetric = spec.arcs[link.arcs[0]].bandwidth == spec.arcs[link.arcs[-1]].bandwidth
        yield from [link.arcs] if is_symmetric else [(arc,) for arc in link.arcs]


def _of_failures(spec: Spec) -> Iterator[Requirement]:
    if any(item.protected for item in spec.slices):
        named = (Requirement("risk", (name,), None, arc.span_of("risks")) for arc in spec.arcs for name in arc.risks)
        yield from dict.fromkeys(named)
        for index, link in enumerate(spec.links):
            if not link.safe:
                yield Requirement("link_failure", (index,), None, spec.arcs[link.arcs[0]].span)


def _of_modules(spec: Spec) -> Iterator[Requirement]:
    offered = {name for node in spec.nodes for name in node.modules} | {n for arc in spec.arcs for n in arc.modules}
    for module in spec.modules:
        if module.name in offered:
            yield Requirement("module", (module.name,), Fraction(module.at_most), module.span_of("at_most"))
