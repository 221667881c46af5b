"""The flows that a slice has, with their rates and delay limits."""

from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import NamedTuple

from nsdplang.spec import Connection, Slice, Spec

FlowKey = tuple[int | None, str | None, str | None]  # demand, sender, receiver
Ends = tuple[str | None, str | None]


class Leg(NamedTuple):
    """What the flows between two functions have in common, whichever demand they belong to."""

    is_data: bool
    per_demand: bool
    rate: Fraction  # for data, a multiple of the demand's rate
    connection: Connection | None


class Rates:
    """Each demand's uplink and downlink, by slice, as whole numbers: bit/s times `scale`."""

    def __init__(self, spec: Spec) -> None:
        up = {item.name: [demand.rate.as_integer_ratio() for demand in item.demands] for item in spec.slices}
        down = {item.name: [demand.downlink.as_integer_ratio() for demand in item.demands] for item in spec.slices}
        self.scale = scale = lcm(*{d for ratios in (*up.values(), *down.values()) for _, d in ratios})
        self.uplinks = {name: [n * (scale // d) for n, d in ratios] for name, ratios in up.items()}
        self.downlinks = {name: [n * (scale // d) for n, d in ratios] for name, ratios in down.items()}


def legs_of(spec: Spec, item: Slice) -> dict[Ends, Leg]:
    connections: dict[Ends, Connection] = {(c.source, c.target): c for c in item.connections}
    legs: dict[Ends, Leg] = {}
    for ends in pairwise((None, *item.chain, None)):
        share = Fraction(1) if ends[0] is None else spec.function[ends[0]].compression
        legs[ends] = Leg(True, True, share, connections.get(ends))
    for ends, connection in connections.items():
        control_ends = (connection.source in item.uses) + (connection.target in item.uses)
        rate = item.ues * connection.rate_per_ue
        if control_ends == 2:
            legs[ends] = Leg(False, False, rate, connection)
        elif control_ends == 1 and item.demands:
            legs[ends] = Leg(False, True, rate / len(item.demands), connection)
    return legs


def flow_keys(item: Slice, legs: dict[Ends, Leg]) -> list[FlowKey]:
    keys: list[FlowKey] = []
    for (source, target), leg in legs.items():
        demands = range(len(item.demands)) if leg.per_demand else [None]
        keys += [(demand, source, target) for demand in demands]
    return keys


def describe(item: Slice, key: FlowKey) -> str:
    number, source, target = key
    sender, receiver = "origin" if source is None else source, "target" if target is None else target
    text = f"the flow {sender} -> {receiver} of {item.name}"
    if number is None:
        return text
    if not 0 <= number < len(item.demands):
        return f"{text} (demand {number})"
    return f"{text} (demand {number}, from {item.demands[number].origin})"
