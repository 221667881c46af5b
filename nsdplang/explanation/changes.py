"""A spec with some of its requirements lifted or loosened."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from nsdplang.explanation.requirements import RULE_KINDS, Changes, delay_key
from nsdplang.spec import Arc, DeployedSlice, Limit, Located, Module, Node, Objective, Slice, Spec, Spread

_SIDES = ("slices", "others")

_New = Mapping[tuple[str | int, ...], Fraction | None]  # by a requirement's kind and place


def changed(spec: Spec, changes: Changes) -> Spec:
    new = {(requirement.kind, *requirement.where): limit for requirement, limit in changes.items()}
    nf_limit = spec.network_function_limit
    if nf_limit and ("network_functions",) in new:
        count = new["network_functions",]
        nf_limit = None if count is None else replace(nf_limit, count=int(count))
    rules = {
        kind: tuple(rule for i, rule in enumerate(getattr(spec, kind)) if (kind, i) not in new) for kind in RULE_KINDS
    }
    spec = replace(
        spec,
        nodes=_nodes(spec, changes),
        arcs=_arcs(spec, changes),
        slices=tuple(_slice(item, new) for item in spec.slices),
        deployed=tuple(_deployed(spec, old, new) for old in spec.deployed),
        network_function_limit=nf_limit,
        modules=tuple(_module(spec, module, new) for module in spec.modules),
        limits=_limits(spec, new),
        **rules,  # type: ignore[arg-type]
    )
    return with_slices(spec, {item.name for item in spec.slices if ("slice", item.name) not in new})


def with_slices(spec: Spec, names: set[str]) -> Spec:
    """The spec with no other slices. Its rules keep their places, even those that no longer apply."""
    if len(names) == len(spec.slices):
        return spec

    def narrowed(rule: Located) -> Located:
        sides = [side for side in _SIDES if hasattr(rule, side)]
        return replace(rule, **{side: tuple(n for n in getattr(rule, side) if n in names) for side in sides})  # type: ignore[arg-type]

    return replace(
        spec,
        slices=tuple(item for item in spec.slices if item.name in names),
        deployed=tuple(item for item in spec.deployed if item.name in names),
        **{kind: tuple(map(narrowed, getattr(spec, kind))) for kind in RULE_KINDS},  # type: ignore[arg-type]
    )


def without_void_rules(spec: Spec) -> Spec:
    """A rule that has lost all the slices on one of its sides says nothing, and cannot be written."""

    def applies(rule: Located) -> bool:
        return all(getattr(rule, side, True) for side in _SIDES)

    return replace(spec, **{kind: tuple(filter(applies, getattr(spec, kind))) for kind in RULE_KINDS})  # type: ignore[arg-type]


def for_feasibility(spec: Spec) -> Spec:
    """The same question without an objective, so that the first design settles it."""
    kept = {item.name for item in spec.deployed if item.kept}
    spec = with_slices(spec, {item.name for item in spec.slices if item.value is None or item.name in kept})
    return replace(spec, objective=Objective(), slices=tuple(replace(item, value=None) for item in spec.slices))


def _nodes(spec: Spec, changes: Changes) -> tuple[Node, ...]:
    nodes, plenty = list(spec.nodes), _plenty(spec)
    for requirement, limit in changes.items():
        if requirement.kind == "resource":
            index, resource = int(requirement.where[0]), str(requirement.where[1])
            amounts = {**nodes[index].resources, resource: plenty if limit is None else limit}
            nodes[index] = replace(nodes[index], resources=amounts)
    return tuple(nodes)


def _arcs(spec: Spec, changes: Changes) -> tuple[Arc, ...]:
    arcs = list(spec.arcs)
    for requirement, limit in changes.items():
        if requirement.kind == "bandwidth":
            for index in map(int, requirement.where):
                arcs[index] = replace(arcs[index], bandwidth=limit)
        elif requirement.kind == "link_failure":
            for index in spec.links[int(requirement.where[0])].arcs:
                arcs[index] = replace(arcs[index], safe=True)
    accepted = {requirement.where[0] for requirement in changes if requirement.kind == "risk"}
    return tuple(
        arc if accepted.isdisjoint(arc.risks) else replace(arc, risks=tuple(r for r in arc.risks if r not in accepted))
        for arc in arcs
    )


def _slice(item: Slice, new: _New) -> Slice:
    connections = tuple(
        replace(link, max_delay=new.get(("max_delay", *delay_key(link)), link.max_delay)) for link in item.connections
    )
    spread = {function: Spread(function) for function in item.chain if ("spread", item.name, function) in new}
    for rule in item.spread:
        most = new.get(("at_most", item.name, rule.function), rule.at_most)
        spread[rule.function] = replace(rule, at_most=None if most is None else int(most))
    item = replace(
        item,
        connections=connections,
        max_latency=new.get(("max_latency", item.name), item.max_latency),
        spread=tuple(spread[function] for function in item.chain if function in spread),
        protected=item.protected and ("protect", item.name) not in new,
    )
    return replace(item, min_split=0, max_split=None) if ("split", item.name) in new else item


def _deployed(spec: Spec, old: DeployedSlice, new: _New) -> DeployedSlice:
    if ("kept", old.name) in new:
        old = replace(old, kept=False, routes=())
    if ("protect", old.name) in new:
        old = replace(old, routes=tuple(replace(route, backup=None) for route in old.routes))
    hosts = {
        function: {demand.origin: node or demand.origin for demand in spec.slice[old.name].demands}
        for function, node in old.positions.items()
        if ("spread", old.name, function) in new
    }
    positions = {function: node for function, node in old.positions.items() if function not in hosts}
    return replace(old, positions=positions, hosts={**old.hosts, **hosts})


def _module(spec: Spec, module: Module, new: _New) -> Module:
    if (most := new.get(("module", module.name), module.at_most)) is not None:
        return replace(module, at_most=int(most))
    enough = [_plenty(spec) / amount for amount in module.resources.values() if amount]
    if module.bandwidth:
        # A limit on the load, even if it has been raised, is at least the one stated.
        usable = min([Fraction(1), *(b.value for b in spec.limits if b.term == "max_link_load" and b.value)])
        enough.append(_all_traffic(spec) / usable / module.bandwidth)
    return replace(module, at_most=max([module.at_most, *map(math.ceil, enough)]))


def _limits(spec: Spec, new: _New) -> tuple[Limit, ...]:
    values = ((bound, new.get(("limit", bound.term), bound.value)) for bound in spec.limits)
    return tuple(replace(bound, value=value) for bound, value in values if value is not None)


def _peak_rate(spec: Spec, item: Slice) -> Fraction:
    most = max([Fraction(1), *(spec.function[name].compression for name in item.chain)])
    return most * sum(demand.rate + demand.downlink for demand in item.demands)


def _plenty(spec: Spec) -> Fraction:
    """More of any resource than all the slices could use on one node."""
    total = Fraction(0)
    for item in spec.slices:
        peak = _peak_rate(spec, item)
        for function in (spec.function[name] for name in (*item.chain, *item.uses)):
            load = (peak + item.ues * function.rate_per_ue) / function.capacity
            total += (load // 1 + 1) * max(function.needs.values(), default=0)
    return total


def _all_traffic(spec: Spec) -> Fraction:
    """What an arc would carry if every flow and every backup took it."""
    total = Fraction(0)
    for item in spec.slices:
        control = item.ues * sum(link.rate_per_ue for link in item.connections)
        total += (_peak_rate(spec, item) * (len(item.chain) + 1) + control) * (1 + item.protected)
    return total
