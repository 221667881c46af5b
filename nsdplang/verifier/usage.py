"""What a design takes of the network, and what it costs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from nsdplang.design import Design
from nsdplang.spec import Spec
from nsdplang.spec.units import RATE_UNITS, show_number
from nsdplang.verifier.flows import FlowKey
from nsdplang.verifier.packing import NodeUse
from nsdplang.verifier.positions import Positions, copies_of, distribution, moves_of, split_of
from nsdplang.verifier.purchases import Equipment
from nsdplang.verifier.routing import Traffic
from nsdplang.verifier.violation import Violation

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Usage:
    """Exact figures of a design. `objective` is the weighted sum of the terms, plus `rejected_value`."""

    objective: Fraction
    instances: int
    hops: int
    cost: Fraction
    max_link_load: Fraction
    active_nodes: int
    moves: int
    rejected_value: Fraction
    distributed_instances: int
    central_instances: int
    max_node_load: Fraction
    splits: Mapping[str, int] = field(repr=False)  # how many functions are distributed at every site
    latencies: Mapping[str, tuple[Fraction, ...]] = field(repr=False)  # seconds, by slice and demand
    node_use: NodeUse = field(repr=False)  # by node and resource
    node_load: Mapping[str, Fraction] = field(repr=False)  # share of the node's fullest resource
    arc_use: tuple[Fraction, ...] = field(repr=False)  # bit/s, in the order of Spec.arcs
    arc_load: tuple[Fraction | None, ...] = field(repr=False)  # share of the bandwidth, if it is limited
    loads: tuple[Mapping[str, Fraction], ...] = field(repr=False)  # by network function and function type
    paths: Mapping[str, Mapping[FlowKey, tuple[int, ...]]] = field(repr=False)  # arcs, by slice and flow
    transport: Fraction
    fixed_cost: Fraction
    investment: Fraction
    site_splits: Mapping[str, Mapping[str, int]] = field(repr=False)  # by slice and site
    capacities: NodeUse = field(repr=False)  # with what is bought; an absent resource is 0
    bandwidths: tuple[Fraction | None, ...] = field(repr=False)  # by arc, with what is bought
    backups: Mapping[str, Mapping[FlowKey, tuple[int, ...]]] = field(repr=False)  # like `paths`, where there is one


def total_up(
    spec: Spec,
    design: Design,
    positions: Positions,
    traffic: Traffic,
    equipment: Equipment,
    use: NodeUse,
    loads: tuple[Mapping[str, Fraction], ...],
) -> Usage:
    running = [(nf.node, sum(map(int, nf.instances.values()))) for nf in design.network_functions]
    instances = sum(count for _, count in running)
    distributed = sum(count for node, count in running if node in spec.node and spec.node[node].kind == "access")
    active = {node for node, count in running if count}
    for name, here in positions.items():
        for position in here.values():
            active.update(copies_of(spec.slice[name], position))
    scale = traffic.scale
    arc_load = tuple(
        None if bandwidth is None else _share(carried, scale, bandwidth)
        for carried, bandwidth in zip(traffic.carried, equipment.bandwidths, strict=True)
    )
    node_load = {name: _fullest(own, equipment.capacities[name]) for name, own in use.items()}
    priced = [
        (price, use[node.name].get(resource, 0)) for node in spec.nodes for resource, price in node.prices.items()
    ]
    carriage = _sum_of_products(zip([arc.price_per_gbps for arc in spec.arcs], traffic.carried, strict=True))
    terms: dict[str, Any] = {
        "instances": instances,
        "hops": traffic.hops,
        "cost": _sum_of_products(priced),
        "max_link_load": _greatest(filter(None, arc_load)),
        "active_nodes": len(active),
        "moves": sum(1 for old in spec.deployed for _ in moves_of(old, positions.get(old.name, {}))),
        "transport": carriage / (scale * RATE_UNITS["Gbps"]),
        "fixed_cost": _sum_of_products((node.fixed_cost, 1) for node in spec.nodes if node.name in active),
        "investment": equipment.investment,
    }
    lost = sum((item.value for item in spec.slices if item.value and item.name not in positions), _ZERO)
    return Usage(
        objective=spec.objective.weigh(terms.__getitem__) + lost,
        **terms,
        rejected_value=lost,
        distributed_instances=distributed,
        central_instances=instances - distributed,
        max_node_load=_greatest(node_load.values()),
        splits={name: split_of(spec.slice[name], here) for name, here in positions.items()},
        site_splits={
            name: {site: sum(own) for site, own in distribution(spec.slice[name], here).items()}
            for name, here in positions.items()
        },
        latencies=traffic.latencies,
        node_use=use,
        node_load=node_load,
        capacities=equipment.capacities,
        arc_use=tuple(Fraction(carried, scale) if carried else _ZERO for carried in traffic.carried),
        arc_load=arc_load,
        bandwidths=equipment.bandwidths,
        loads=loads,
        paths=traffic.paths,
        backups=traffic.backups,
    )


def check_limits(spec: Spec, usage: Usage) -> Iterator[Violation]:
    for limit in spec.limits:
        amount = getattr(usage, limit.term)
        if amount > limit.value:
            over = f"{show_number(amount - limit.value)} over its limit of {show_number(limit.value)}"
            yield Violation("limit", f"the design's {limit.term} is {show_number(amount)}, {over}", limit.span)


def _sum_of_products(pairs: Iterable[tuple[Fraction, Fraction | int]]) -> Fraction:
    by_denominator: dict[int, int] = defaultdict(int)
    for one, other in pairs:
        if other:
            by_denominator[one.denominator * other.denominator] += one.numerator * other.numerator
    return sum((Fraction(numerator, denominator) for denominator, numerator in by_denominator.items()), _ZERO)


def _greatest(shares: Iterable[Fraction]) -> Fraction:
    numerator, denominator = 0, 1
    for n, d in map(Fraction.as_integer_ratio, shares):
        if n * denominator > numerator * d:
            numerator, denominator = n, d
    return Fraction(numerator, denominator)


def _fullest(use: Mapping[str, Fraction], capacities: Mapping[str, Fraction]) -> Fraction:
    shares = [_share(*used.as_integer_ratio(), capacities.get(resource, _ZERO)) for resource, used in use.items()]
    return max(shares, default=_ZERO)


def _share(used: int, scale: int, capacity: Fraction) -> Fraction:
    return Fraction(used * capacity.denominator, scale * capacity.numerator) if used and capacity else _ZERO
