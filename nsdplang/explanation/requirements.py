"""The limits and rules that a spec states, and the spec with some of them lifted or loosened."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from nsdplang.errors.diagnostics import Span
from nsdplang.spec import Located, Objective, Slice, Spec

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
    return [*_of_slices(spec), *_of_rules(spec), *_of_network(spec)]


def changed(spec: Spec, changes: Changes) -> Spec:
    new = {(requirement.kind, *requirement.where): limit for requirement, limit in changes.items()}
    plenty = _plenty(spec)
    nodes = list(spec.nodes)
    for requirement, limit in changes.items():
        if requirement.kind == "resource":
            index, resource = int(requirement.where[0]), str(requirement.where[1])
            amounts = {**nodes[index].resources, resource: plenty if limit is None else limit}
            nodes[index] = replace(nodes[index], resources=amounts)
    nf_limit = spec.network_function_limit
    if nf_limit and ("network_functions",) in new:
        count = new["network_functions",]
        nf_limit = None if count is None else replace(nf_limit, count=int(count))
    rules = {
        kind: tuple(rule for i, rule in enumerate(getattr(spec, kind)) if (kind, i) not in new) for kind in RULE_KINDS
    }
    spec = replace(
        spec,
        nodes=tuple(nodes),
        arcs=tuple(
            replace(arc, bandwidth=new["bandwidth", i]) if ("bandwidth", i) in new else arc
            for i, arc in enumerate(spec.arcs)
        ),
        slices=tuple(_changed_slice(item, new) for item in spec.slices),
        deployed=tuple(replace(d, kept=False, routes=()) if ("kept", d.name) in new else d for d in spec.deployed),
        network_function_limit=nf_limit,
        **rules,  # type: ignore[arg-type]
    )
    return with_slices(spec, {item.name for item in spec.slices if ("slice", item.name) not in new})


def with_slices(spec: Spec, names: set[str]) -> Spec:
    """The spec with no other slices. Its rules keep their places, even those that no longer apply."""
    if len(names) == len(spec.slices):
        return spec

    def narrowed(rule: Located) -> Located:
        sides = [side for side in ("slices", "others") if hasattr(rule, side)]
        return replace(rule, **{side: tuple(n for n in getattr(rule, side) if n in names) for side in sides})  # type: ignore[arg-type]

    return replace(
        spec,
        slices=tuple(item for item in spec.slices if item.name in names),
        deployed=tuple(item for item in spec.deployed if item.name in names),
        **{kind: tuple(map(narrowed, getattr(spec, kind))) for kind in RULE_KINDS},  # type: ignore[arg-type]
    )


def for_feasibility(spec: Spec) -> Spec:
    """The same question without an objective, so that the first design settles it."""
    kept = {item.name for item in spec.deployed if item.kept}
    spec = with_slices(spec, {item.name for item in spec.slices if item.value is None or item.name in kept})
    return replace(spec, objective=Objective(), slices=tuple(replace(item, value=None) for item in spec.slices))


def _of_slices(spec: Spec) -> Iterator[Requirement]:
    delays: dict[Requirement, None] = {}
    for item in spec.slices:
        if item.max_latency is not None:
            yield Requirement("max_latency", (item.name,), item.max_latency, item.span_of("max_latency"))
        if item.min_split or item.max_split is not None:
            yield Requirement("split", (item.name,), None, item.span_of("split"))
        for link in item.connections:
            if link.max_delay is not None:
                where = delay_key(link.source, link.target, link.max_delay, link.span)
                delays[Requirement("max_delay", where, link.max_delay, link.span)] = None
    yield from delays


def delay_key(source: str, target: str, limit: Fraction, span: Span | None) -> tuple[str, ...]:
    """One `connect` line is one requirement, however many slices it applies to."""
    return source, target, str(limit), str(span)


def _of_rules(spec: Spec) -> Iterator[Requirement]:
    for kind in RULE_KINDS:
        yield from (Requirement(kind, (index,), None, rule.span) for index, rule in enumerate(getattr(spec, kind)))
    yield from (Requirement("kept", (item.name,), None, item.span) for item in spec.deployed if item.kept)
    if limit := spec.network_function_limit:
        yield Requirement("network_functions", (), Fraction(limit.count), limit.span)


def _of_network(spec: Spec) -> Iterator[Requirement]:
    for index, arc in enumerate(spec.arcs):
        if arc.bandwidth is not None:
            yield Requirement("bandwidth", (index,), arc.bandwidth, arc.span_of("bandwidth"))
    needed = [name for name in spec.resources if any(function.needs.get(name) for function in spec.functions)]
    origins = {demand.origin for item in spec.slices for demand in item.demands}
    for index, node in enumerate(spec.nodes):
        for name in needed if node.kind != "access" or node.name in origins else ():
            yield Requirement("resource", (index, name), node.resources.get(name, Fraction(0)), node.span_of(name))


def _changed_slice(item: Slice, new: Mapping[tuple[str | int, ...], Fraction | None]) -> Slice:
    connections = tuple(
        link
        if link.max_delay is None
        else replace(
            link,
            max_delay=new.get(
                ("max_delay", *delay_key(link.source, link.target, link.max_delay, link.span)), link.max_delay
            ),
        )
        for link in item.connections
    )
    item = replace(item, connections=connections, max_latency=new.get(("max_latency", item.name), item.max_latency))
    return replace(item, min_split=0, max_split=None) if ("split", item.name) in new else item


def _plenty(spec: Spec) -> Fraction:
    """More of any resource than all the slices could use on one node."""
    total = Fraction(0)
    for item in spec.slices:
        functions = [spec.function[name] for name in (*item.chain, *item.uses)]
        peak = sum(demand.rate for demand in item.demands) * max([Fraction(1), *(f.compression for f in functions)])
        for function in functions:
            load = (peak + item.ues * function.rate_per_ue) / function.capacity
            total += (load // 1 + 1) * max(function.needs.values(), default=0)
    return total
