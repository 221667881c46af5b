"""Every flow that a design must route."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nsdplang.formulation.members import ALL_SITES, Members, Strand
from nsdplang.formulation.network import Network, milliseconds
from nsdplang.sparse.model import Bools, Floats, Ints
from nsdplang.spec import Slice, Spec

TERMINAL = -1  # as a sender, the demand's origin; as a receiver, its target

FlowName = tuple[str, int | None, str | None, str | None]  # slice, demand, from, to


class Bundle(NamedTuple):
    """The flows of a slice from one member to another: one a demand, or one between control functions."""

    slice: int
    sender: int
    receiver: int
    is_leg: bool  # a step of the data chain, which counts towards latency
    max_delay: float
    flows: range


class Flows:
    """Flows as arrays, bundle by bundle. Rates are in Mbps and limits in ms, infinite where none binds.

    `max_latency` is what the functions' own delays leave for the legs, and may be negative.
    """

    def __init__(self, spec: Spec, network: Network, members: Members) -> None:
        self._spec, self._network, self._members = spec, network, members
        self.bundles: list[Bundle] = []
        self.names: list[FlowName] = []
        self._rates: list[float] = []
        self._downlinks: list[float] = []
        self.demand_names = [(item.name, k) for item in spec.slices for k in range(len(item.demands))]
        self._first_demand = np.cumsum([0, *(len(item.demands) for item in spec.slices)])
        for item in spec.slices:
            self._add_slice(item)

        self.count = len(self.names)
        self.rate: Floats = np.array(self._rates, float)
        self.downlink: Floats = np.array(self._downlinks, float)  # on the opposite arcs
        self.bundle: Ints = np.repeat(np.arange(len(self.bundles)), [len(b.flows) for b in self.bundles])
        self.slice: Ints = np.array([b.slice for b in self.bundles], np.int64)[self.bundle]
        self.sender: Ints = np.array([b.sender for b in self.bundles], np.int64)[self.bundle]
        self.receiver: Ints = np.array([b.receiver for b in self.bundles], np.int64)[self.bundle]
        self.leg_bundles: Bools = np.array([b.is_leg for b in self.bundles], bool)
        self.is_leg: Bools = self.leg_bundles[self.bundle]
        self.max_delay: Floats = np.array([b.max_delay for b in self.bundles], float)[self.bundle]
        latency = np.array([milliseconds(_left_for_legs(spec, item)) for item in spec.slices], float)
        self.max_latency: Floats = np.where(self.is_leg, latency[self.slice], np.inf)
        self.protected: Bools = np.array([item.protected for item in spec.slices], bool)[self.slice]
        own = np.array([-1 if name[1] is None else name[1] for name in self.names], np.int64)
        self.demand: Ints = np.where(own < 0, -1, own + self._first_demand[self.slice])  # across all slices

        demands = [demand for item in spec.slices for demand in item.demands]
        # The last entry serves the flows of no demand, whose ends are never at an origin or target.
        self.origin: Ints = np.array([*(network.index[d.origin] for d in demands), 0])[self.demand]
        self.target: Ints = np.array([*(network.index[d.target] for d in demands), 0])[self.demand]
        self.two_way: Bools = np.array([*(d.downlink > 0 for d in demands), False])[self.demand] & self.is_leg
        kept = {
            self.index[deployed.name, route.demand, route.source, route.target]: route
            for deployed in spec.deployed
            if deployed.kept
            for route in deployed.routes
        }
        self.kept = {flow: route.arcs for flow, route in kept.items()}
        self.kept_backups = {flow: route.backup for flow, route in kept.items() if route.backup is not None}

    @cached_property
    def index(self) -> dict[FlowName, int]:
        return {name: flow for flow, name in enumerate(self.names)}

    @cached_property
    def legs(self) -> list[list[int]]:
        """For each demand, its legs from origin to target."""
        legs: list[list[int]] = [[] for _ in self.demand_names]
        for flow, demand in zip(np.flatnonzero(self.is_leg).tolist(), self.demand[self.is_leg].tolist(), strict=True):
            legs[demand].append(flow)
        return legs

    def legs_of(self, strand: Strand) -> Ints:
        """The strand's legs, by step and demand."""
        first = int(self._first_demand[strand.slice])
        legs = np.array([self.legs[first + demand] for demand in strand.demands], np.int64)
        return legs.reshape(len(strand.demands), len(strand.members) + 1).T

    def _add_slice(self, item: Slice) -> None:
        function, count = self._spec.function, len(item.demands)
        limits = {(link.source, link.target): link.max_delay for link in item.connections}
        at_site: dict[int, list[int]] = {}
        for number, demand in enumerate(item.demands):
            at_site.setdefault(self._network.index[demand.origin], []).append(number)
        uplinks, downlinks = [d.rate for d in item.demands], [d.downlink for d in item.demands]
        for source, target in zip((None, *item.chain), (*item.chain, None), strict=True):
            share = function[source].compression if source is not None else Fraction(1)
            limit = None if source is None or target is None else limits.get((source, target))
            rates = _megabits(uplinks, share), _megabits(downlinks, share)
            self._add_bundles(item, (source, target), at_site, rates, limit, is_leg=True)
        for link in item.connections:
            planes = {function[link.source].plane, function[link.target].plane}
            ends, rate = (link.source, link.target), item.ues * link.rate_per_ue
            if planes == {"control"}:
                self._add_bundles(item, ends, None, (_megabits([rate]), [0.0]), link.max_delay, is_leg=False)
            elif "control" in planes and count:
                rates = _megabits([rate / count]) * count, [0.0] * count
                self._add_bundles(item, ends, at_site, rates, link.max_delay, is_leg=False)

    def _add_bundles(
        self,
        item: Slice,
        ends: tuple[str | None, str | None],
        at_site: dict[int, list[int]] | None,
        rates: tuple[list[float], list[float]],
        limit: Fraction | None,
        is_leg: bool,
    ) -> None:
        """One bundle, or one for each site if an end is spread. With no sites, the flow belongs to no demand."""
        if not rates[0]:
            return
        members, owner = self._members, self._members.slice_index[item.name]
        sender, receiver = (
            {ALL_SITES: TERMINAL} if end is None else members.by_site[members.roles.index[item.name, end]]
            for end in ends
        )
        max_delay = milliseconds(limit) if milliseconds(limit) <= self._network.longest_delay else np.inf
        together = at_site is None or (ALL_SITES in sender and ALL_SITES in receiver)
        groups = at_site if at_site and not together else {ALL_SITES: list(range(len(rates[0])))}
        order = [demand for own in groups.values() for demand in own]
        start = len(self.names)
        for site, own in groups.items():
            one, other = (end[ALL_SITES] if ALL_SITES in end else end[site] for end in (sender, receiver))
            self.bundles.append(Bundle(owner, one, other, is_leg, max_delay, range(start, start := start + len(own))))
        self.names += [(item.name, None if at_site is None else demand, *ends) for demand in order]
        self._rates += [rates[0][demand] for demand in order]
        self._downlinks += [rates[1][demand] for demand in order]


def _megabits(rates: Sequence[Fraction], share: Fraction = Fraction(1)) -> list[float]:
    above, below = share.numerator, share.denominator * 1_000_000
    return [rate.numerator * above / (rate.denominator * below) for rate in rates]


def _left_for_legs(spec: Spec, item: Slice) -> Fraction | None:
    if item.max_latency is None:
        return None
    return item.max_latency - sum(spec.function[name].delay for name in item.chain)
