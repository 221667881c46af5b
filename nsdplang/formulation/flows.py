"""Every flow that a design must route."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from nsdplang.formulation.members import Members
from nsdplang.formulation.network import Network, megabits, milliseconds
from nsdplang.sparse.model import Bools, Floats, Ints
from nsdplang.spec import Slice, Spec

TERMINAL = -1  # as a sender, the demand's origin; as a receiver, its target

FlowName = tuple[str, int | None, str | None, str | None]  # slice, demand, from, to


@dataclass(frozen=True)
class Bundle:
    """The flows of a slice from one member to another: one a demand, or one between control functions."""

    slice: int
    sender: int
    receiver: int
    is_leg: bool  # a step of the data chain, which counts towards latency
    max_delay: float
    flows: range


class Flows:
    """Flows as arrays, bundle by bundle. Rates are in Mbps and limits in ms, infinite where none binds."""

    def __init__(self, spec: Spec, network: Network, members: Members) -> None:
        self._spec, self._network, self._members = spec, network, members
        self.bundles: list[Bundle] = []
        self.names: list[FlowName] = []
        self._rates: list[float] = []
        self._demands: list[int] = []
        self.demand_names = [(item.name, k) for item in spec.slices for k in range(len(item.demands))]
        first_demand = 0
        for item in spec.slices:
            self._add_slice(item, range(first_demand, first_demand + len(item.demands)))
            first_demand += len(item.demands)

        self.count = len(self.names)
        self.index = {name: flow for flow, name in enumerate(self.names)}
        self.rate: Floats = np.array(self._rates, float)
        self.demand: Ints = np.array(self._demands, np.int64)  # across all slices; -1 for none
        self.bundle: Ints = np.repeat(np.arange(len(self.bundles)), [len(b.flows) for b in self.bundles])
        self.slice: Ints = np.array([b.slice for b in self.bundles], np.int64)[self.bundle]
        self.sender: Ints = np.array([b.sender for b in self.bundles], np.int64)[self.bundle]
        self.receiver: Ints = np.array([b.receiver for b in self.bundles], np.int64)[self.bundle]
        self.leg_bundles: Bools = np.array([b.is_leg for b in self.bundles], bool)
        self.is_leg: Bools = self.leg_bundles[self.bundle]
        self.max_delay: Floats = np.array([b.max_delay for b in self.bundles], float)[self.bundle]
        latency = np.array([milliseconds(item.max_latency) for item in spec.slices], float)
        self.max_latency: Floats = np.where(self.is_leg, latency[self.slice], np.inf)

        demands = [demand for item in spec.slices for demand in item.demands]
        # The last entry serves the flows of no demand, whose ends are never at an origin or target.
        self.origin: Ints = np.array([*(network.index[d.origin] for d in demands), 0])[self.demand]
        self.target: Ints = np.array([*(network.index[d.target] for d in demands), 0])[self.demand]
        self.kept = {
            self.index[deployed.name, route.demand, route.source, route.target]: route.arcs
            for deployed in spec.deployed
            if deployed.kept
            for route in deployed.routes
        }

    def _add_slice(self, item: Slice, demands: range) -> None:
        function = self._spec.function
        limits = {(link.source, link.target): link.max_delay for link in item.connections}
        for source, target in zip((None, *item.chain), (*item.chain, None), strict=True):
            share = function[source].compression if source is not None else 1
            rates = [megabits(demand.rate * share) for demand in item.demands]
            limit = None if source is None or target is None else limits.get((source, target))
            self._add_bundle(item, (source, target), demands, rates, limit, is_leg=True)
        for link in item.connections:
            planes = {function[link.source].plane, function[link.target].plane}
            ends, rate = (link.source, link.target), item.ues * link.rate_per_ue
            if planes == {"control"}:
                self._add_bundle(item, ends, None, [megabits(rate)], link.max_delay, is_leg=False)
            elif "control" in planes and demands:
                rates = [megabits(rate / len(demands))] * len(demands)
                self._add_bundle(item, ends, demands, rates, link.max_delay, is_leg=False)

    def _add_bundle(
        self,
        item: Slice,
        ends: tuple[str | None, str | None],
        demands: range | None,
        rates: list[float],
        limit: Fraction | None,
        is_leg: bool,
    ) -> None:
        if not rates:
            return
        sender, receiver = (TERMINAL if end is None else self._members.index[item.name, end] for end in ends)
        max_delay = milliseconds(limit) if milliseconds(limit) <= self._network.longest_delay else np.inf
        flows = range(len(self.names), len(self.names) + len(rates))
        self.bundles.append(Bundle(self._members.slice_index[item.name], sender, receiver, is_leg, max_delay, flows))
        self.names += [(item.name, k if demands else None, *ends) for k in range(len(rates))]
        self._rates += rates
        self._demands += demands or [-1]
