"""The design that the plans describe, and a network sized so that it fits."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from nsdplang.design import Design, NetworkFunction, Route, SliceDesign
from nsdplang.generator.network import Layer, Path
from nsdplang.spec import Slice, Spec
from nsdplang.verifier import measure

_LEAST_RESOURCES = {"cpu": 4, "ram": 8}
_LEAST_BANDWIDTH = 10**8


@dataclass(frozen=True)
class Plan:
    """A slice, and where it is known to run."""

    slice: Slice
    hosts: Mapping[str, Mapping[str, str]]  # by function and site
    way: Callable[[str, str], Path]
    detour: Callable[[Path], Path] | None = None  # the backup of a path


def design_of(spec: Spec, plans: Sequence[Plan]) -> Design:
    # A slice with a rule has network functions to itself, so the others may all share one on each node.
    alone = {name for rule in spec.isolations for name in rule.slices}
    packs: dict[tuple[str, str | None], dict[tuple[str, str], Fraction]] = defaultdict(dict)
    for plan in plans:
        name = plan.slice.name
        for function, node, load in _loads(spec, plan):
            packs[node, name if name in alone else None][name, function] = load
    slices = {plan.slice.name: _slice_design(plan) for plan in plans}
    return Design(slices, tuple(_packed(node, members) for (node, _), members in packs.items()))


def sized(spec: Spec, witness: Design, layers: Mapping[str, Layer], tightness: float) -> Spec:
    usage = measure(spec, witness)
    fill = Fraction(200 + round(800 * tightness), 1000)
    hosts = [node for node in spec.nodes if node.kind != "app"]
    resources: dict[str, dict[str, Fraction]] = defaultdict(dict)
    for resource in spec.resources:
        used = [(layers[node.name], usage.node_use[node.name][resource]) for node in hosts]
        for node, capacity in zip(hosts, _capacities(used, _LEAST_RESOURCES[resource], fill), strict=True):
            resources[node.name][resource] = capacity
    # The two arcs of a link are neighbours, and get the same bandwidth.
    carried = [
        (
            frozenset([layers[arc.source], layers[arc.target]]),
            max(usage.arc_use[index], usage.arc_use[index ^ 1]),
        )
        for index, arc in enumerate(spec.arcs)
    ]
    bandwidths = _capacities(carried, _LEAST_BANDWIDTH, fill)
    return replace(
        spec,
        nodes=tuple(replace(node, resources=resources[node.name]) for node in spec.nodes),
        arcs=tuple(replace(arc, bandwidth=rate) for arc, rate in zip(spec.arcs, bandwidths, strict=True)),
    )


def _capacities(uses: Sequence[tuple[Hashable, Fraction]], least: int, fill: Fraction) -> list[Fraction]:
    """Room for each use. What the witness leaves idle gets room too, or no other design could exist."""
    busy: dict[Hashable, list[Fraction]] = defaultdict(list)
    for family, use in uses:
        if use:
            busy[family].append(use)
    typical = {family: sum(amounts) / Fraction(len(amounts)) for family, amounts in busy.items()}
    idle = max(typical.values(), default=Fraction(0)) / 4
    floors = {family: max(Fraction(least), typical[family] / 2 if family in typical else idle) for family, _ in uses}
    return [_rounded_up(max(use, floors[family]) / fill) for family, use in uses]


def _rounded_up(amount: Fraction) -> Fraction:
    """To a whole number with two significant digits."""
    step = 10 ** max(0, len(str(math.ceil(amount))) - 2)
    return Fraction(math.ceil(amount / step) * step)


def _slice_design(plan: Plan) -> SliceDesign:
    placement = {function: tuple(dict.fromkeys(hosts.values())) for function, hosts in plan.hosts.items()}
    spread = {rule.function: plan.hosts[rule.function] for rule in plan.slice.spread}
    return SliceDesign(placement, tuple(_routes(plan)), spread)


def _routes(plan: Plan) -> Iterator[Route]:
    item, hosts = plan.slice, plan.hosts

    def route(number: int | None, sender: str | None, receiver: str | None) -> Route:
        demand = item.demands[number or 0]
        start = demand.origin if sender is None else hosts[sender][demand.origin]
        end = demand.target if receiver is None else hosts[receiver][demand.origin]
        if start == end:
            return Route(number, sender, receiver, (start,))
        path = plan.way(start, end)
        return Route(number, sender, receiver, path, backup=plan.detour(path) if plan.detour else None)

    signalling = [(c.source, c.target) for c in item.connections if {c.source, c.target} & {*item.uses}]
    per_demand = [ends for ends in signalling if not {*ends} <= {*item.uses}]
    for number in range(len(item.demands)):
        yield from (route(number, *ends) for ends in [*pairwise((None, *item.chain, None)), *per_demand])
    yield from (route(None, *ends) for ends in signalling if ends not in per_demand)


def _loads(spec: Spec, plan: Plan) -> Iterator[tuple[str, str, Fraction]]:
    item = plan.slice
    shares = [Fraction(1), *(spec.function[name].compression for name in item.chain)]
    for name, share in zip(item.chain, shares, strict=False):
        served: dict[str, Fraction] = defaultdict(Fraction)
        for demand in item.demands:
            served[plan.hosts[name][demand.origin]] += demand.rate + demand.downlink
        yield from ((name, node, rate * share / spec.function[name].capacity) for node, rate in served.items())
    for name in item.uses:
        function = spec.function[name]
        yield name, plan.hosts[name][item.demands[0].origin], item.ues * function.rate_per_ue / function.capacity


def _packed(node: str, members: Mapping[tuple[str, str], Fraction]) -> NetworkFunction:
    totals: dict[str, Fraction] = defaultdict(Fraction)
    for (_, function), load in members.items():
        totals[function] += load
    return NetworkFunction(node, tuple(members), {name: math.ceil(load) for name, load in totals.items()})
