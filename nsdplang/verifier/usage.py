"""What a design takes of the network, and what it costs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from nsdplang.design import Design
from nsdplang.spec import Spec
from nsdplang.verifier.flows import FlowKey
from nsdplang.verifier.packing import NodeUse
from nsdplang.verifier.placement import Positions, copies_of, moves, split_of
from nsdplang.verifier.routing import Traffic

TERMS = ("instances", "hops", "cost", "max_link_load", "active_nodes", "moves")

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Usage:
    """Exact figures of a design. `objective` is the weighted sum of the six terms, plus `rejected_value`."""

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
    splits: Mapping[str, int] = field(repr=False)
    latencies: Mapping[str, tuple[Fraction, ...]] = field(repr=False)  # seconds, by slice and demand
    node_use: NodeUse = field(repr=False)  # by node and resource
    node_load: Mapping[str, Fraction] = field(repr=False)  # share of the node's fullest resource
    arc_use: tuple[Fraction, ...] = field(repr=False)  # bit/s, in the order of Spec.arcs
    arc_load: tuple[Fraction | None, ...] = field(repr=False)  # share of the bandwidth, if it is limited
    loads: tuple[Mapping[str, Fraction], ...] = field(repr=False)  # by network function and function type
    paths: Mapping[str, Mapping[FlowKey, tuple[int, ...]]] = field(repr=False)  # arcs, by slice and flow


def total_up(
    spec: Spec,
    design: Design,
    positions: Positions,
    traffic: Traffic,
    use: NodeUse,
    loads: tuple[Mapping[str, Fraction], ...],
) -> Usage:
    running = [(nf.node, sum(map(int, nf.instances.values()))) for nf in design.network_functions]
    instances = sum(count for _, count in running)
    distributed = sum(count for node, count in running if node in spec.node and spec.node[node].kind == "access")
    active = {node for node, count in running if count}
    for name, here in positions.items():
        for position in set(here.values()):
            active.update(copies_of(spec.slice[name], position))
    arc_load = tuple(
        None if arc.bandwidth is None else _share(rate, arc.bandwidth)
        for arc, rate in zip(spec.arcs, traffic.arc_use, strict=True)
    )
    node_load = {
        node.name: max(
            (_share(used, node.resources.get(resource, _ZERO)) for resource, used in use[node.name].items()),
            default=_ZERO,
        )
        for node in spec.nodes
    }
    cost = _total(
        [price * use[node.name].get(resource, _ZERO) for node in spec.nodes for resource, price in node.prices.items()]
    )
    peak = max(filter(None, arc_load), default=_ZERO)
    moved = moves(spec, positions)
    lost = _total([item.value for item in spec.slices if item.value and item.name not in positions])
    amounts = (instances, traffic.hops, cost, peak, len(active), moved)
    weighted = [getattr(spec.objective, term) * amount for term, amount in zip(TERMS, amounts, strict=True)]
    return Usage(
        _total(weighted) + lost,
        *amounts,
        rejected_value=lost,
        distributed_instances=distributed,
        central_instances=instances - distributed,
        max_node_load=max(node_load.values(), default=_ZERO),
        splits={name: split_of(spec.slice[name], positions) for name in positions},
        latencies=traffic.latencies,
        node_use=use,
        node_load=node_load,
        arc_use=traffic.arc_use,
        arc_load=arc_load,
        loads=loads,
        paths=traffic.paths,
    )


def _total(values: list[Fraction]) -> Fraction:
    return sum(values, _ZERO)


def _share(used: Fraction, capacity: Fraction) -> Fraction:
    return used / capacity if used and capacity else _ZERO
