"""A design under construction, which chains enter and leave whole."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nsdplang.formulation.layout import Layout, pack
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.problem import REJECTED
from nsdplang.search.heuristics.sitewise.couplings import Couplings
from nsdplang.search.heuristics.sitewise.hosting import LEAST_LOAD, Hosting
from nsdplang.search.heuristics.sitewise.routing import Routing
from nsdplang.search.heuristics.sitewise.traffic import Traffic
from nsdplang.search.heuristics.sitewise.ways import Way
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.pools import Pools
from nsdplang.sparse.model import Floats
from nsdplang.spec import TERMS

Laid = tuple[int, tuple[Way, Way]]  # a flow, with its path and its backup


class Placed(NamedTuple):
    """What it takes to put a chain back."""

    states: list[int]
    laid: list[Laid]


class Signal(NamedTuple):
    """A flow to or from a control function, by the slots at its ends."""

    flow: int
    sender: int
    receiver: int


class Draft:
    """`terms` are the objective's, unweighted. `weights` guide the choice of paths."""

    def __init__(self, chains: Chains, pools: Pools, weights: Mapping[str, float]) -> None:
        self.chains, self.pools, self.problem = chains, pools, chains.problem
        problem, flows = self.problem, self.problem.flows
        self.terms = dict.fromkeys(TERMS, 0.0)
        self.hosting = Hosting(problem, pools, self.terms)
        self.traffic = Traffic(problem, self.terms)
        self.routing = Routing(problem, self.traffic, weights)
        self.couplings = Couplings(chains)
        self.state = [-1] * len(chains.member)  # by slot
        self.is_placed = [False] * len(chains.all)
        self.missing = [len(own) for own in chains.of_slice]  # chains, by slice
        self.ways: list[tuple[Way, Way] | None] = [None] * flows.count
        self.signals = _signals(chains)
        self._hubs: list[int] = chains.hubs.tolist()
        self._origin, self._target = flows.origin.tolist(), flows.target.tolist()
        self._max_delay, self._max_latency = (flows.max_delay * LEEWAY).tolist(), (flows.max_latency * LEEWAY).tolist()
        self._legs: list[list[list[int]]] = [chain.legs.T.tolist() for chain in chains.all]
        self.flows_of = [
            [*chain.legs.ravel().tolist(), *(own.flow for own in self.signals[chain.number])] for chain in chains.all
        ]
        self.flows_handled = 0  # a measure of work
        self._first_pool, self._load = pools.first.tolist(), _at_least(chains.load)
        copies = list(zip(pools.of_copy.tolist(), _at_least(chains.copy_load), strict=True))
        self._copies = [copies[first:last] for first, last in pairwise(chains.first_copy.tolist())]
        self._moved: dict[int, int] = {}  # how many of each member's slots stand elsewhere than today

    def place(
        self, chain: Chain, states: list[int], wished: Mapping[int, tuple[Way, Way]] | None = None
    ) -> tuple[int, ...]:
        """Nothing if it worked. Else the draft is as it was, and these steps are at fault: one, or a leg's ends.

        Flows take the ways that are `wished` for them, where those have room.
        """
        fault = self._host(chain, states) or self._route(chain, states, wished)
        if fault:
            self.remove(chain)
        return fault

    def rehearse(self, chain: Chain, states: list[int]) -> list[Laid] | None:
        """The ways that the chain's flows would take in these states, if they all find one."""
        self.state[chain.slots.start : chain.slots.stop] = states
        fault, laid = self._route(chain, states, None), self._lift(chain)
        self.state[chain.slots.start : chain.slots.stop] = [-1] * len(states)
        return None if fault else laid

    def remove(self, chain: Chain) -> Placed:
        laid = self._lift(chain)
        states = self.states(chain)
        for slot, state in zip(chain.slots, states, strict=True):
            self.state[slot] = -1
            for pool, _ in self.loads(slot, state):
                self.hosting.remove(pool, slot)
        self._count(chain, states, -1)
        return Placed(states, laid)

    def restore(self, chain: Chain, placed: Placed) -> None:
        self._host(chain, placed.states)
        for flow, own in placed.laid:
            self.ways[flow] = own
            self.traffic.shift(flow, own[0], 1)
            self.traffic.shift(flow, own[1], 1)

    def states(self, chain: Chain) -> list[int]:
        return self.state[chain.slots.start : chain.slots.stop]

    def loads(self, slot: int, state: int) -> list[tuple[int, float]]:
        """The pools that a slot loads in this state, and by how much."""
        return self._copies[slot] if state == self.chains.home else [(self._first_pool[slot] + state, self._load[slot])]

    def layout(self) -> Layout:
        chains, problem = self.chains, self.problem
        positions = np.full(problem.members.count, REJECTED)
        positions[chains.member] = np.r_[chains.hubs, problem.distributed, REJECTED][self.state]
        paths = [() if own is None else own[0].arcs for own in self.ways]
        backups = [() if own is None else own[1].arcs for own in self.ways] if problem.flows.protected.any() else []
        bought = self.hosting.bought + self.traffic.bought
        return Layout(np.array(self.missing) == 0, positions, paths, pack(problem, positions, []), backups, bought)

    def _lift(self, chain: Chain) -> list[Laid]:
        ways, shift, laid = self.ways, self.traffic.shift, []
        self.flows_handled += len(self.flows_of[chain.number])
        for flow in self.flows_of[chain.number]:
            if (own := ways[flow]) is not None:
                laid.append((flow, own))
                ways[flow] = None
                shift(flow, own[0], -1)
                shift(flow, own[1], -1)
        return laid

    def _host(self, chain: Chain, states: list[int]) -> tuple[int, ...]:
        fault: tuple[int, ...] = ()
        for step, (slot, state) in enumerate(zip(chain.slots, states, strict=True)):
            self.state[slot] = state
            for pool, load in self.loads(slot, state):
                if not self.hosting.add(pool, slot, load) and not fault:
                    fault = (step,)
        self._count(chain, states, 1)
        return fault

    def _count(self, chain: Chain, states: list[int], change: int) -> None:
        self.is_placed[chain.number] = change > 0
        self.missing[chain.slice] -= change
        self.couplings.count(chain, states, change)
        if deployed := self.chains.deployed:
            for slot, member, state in zip(chain.slots, chain.members, states, strict=True):
                if deployed.get(slot, state) != state:
                    before = self._moved.get(member, 0)
                    self._moved[member] = before + change
                    self.terms["moves"] += bool(before + change) - bool(before)

    def _route(self, chain: Chain, states: list[int], wished: Mapping[int, tuple[Way, Way]] | None) -> tuple[int, ...]:
        metric, lay, hubs, home, last = self.routing.metric, self.routing.lay, self._hubs, self.chains.home, len(states)
        self.flows_handled += len(self.flows_of[chain.number])
        for legs in self._legs[chain.number]:
            start, slack, moving = self._origin[legs[0]], self._max_latency[legs[0]], []
            for step, flow in enumerate(legs):
                stop = self._target[flow] if step == last else start if states[step] == home else hubs[states[step]]
                if stop != start:
                    if (ideal := metric[flow].ideal(start, stop)) is None:
                        return step - 1, step
                    slack -= ideal[1]
                    moving.append((step, flow, start, stop, *ideal))
                    start = stop
            if slack < 0:
                return (-1, 0) if not last else (max(moving, key=lambda leg: leg[5] * (0 < leg[0] < last))[0] % last,)
            for step, flow, start, stop, way, least in moving:
                if (
                    own := lay(
                        flow,
                        start,
                        stop,
                        way,
                        min(self._max_delay[flow], least + slack),
                        wished.get(flow) if wished else None,
                    )
                ) is None:
                    return step - 1, step
                self.ways[flow] = own
                slack -= max(own[0].delay, own[1].delay) - least
        for flow, sender, receiver in self.signals[chain.number]:
            ends = self.state[sender], self.state[receiver]
            if min(ends) >= 0:
                start, stop = (self._origin[flow] if state == home else hubs[state] for state in ends)
                if start != stop:
                    ideal = metric[flow].ideal(start, stop)
                    if ideal is None or (own := lay(flow, start, stop, ideal[0], self._max_delay[flow], None)) is None:
                        return ((sender if sender in chain.slots else receiver) - chain.slots.start,)
                    self.ways[flow] = own
        return ()


def _at_least(loads: Floats) -> list[float]:
    listed: list[float] = np.where(loads > 0, loads.clip(LEAST_LOAD), 0).tolist()
    return listed


def _signals(chains: Chains) -> list[list[Signal]]:
    """For each chain, the flows between it and control functions."""
    flows = chains.problem.flows
    signals: list[list[Signal]] = [[] for _ in chains.all]
    chain_of = {demand: chain for chain in chains.all for demand in flows.demand[chain.legs[0]].tolist()}
    alone = {chain.members[0]: chain for chain in chains.all if not len(chain.origins)}
    own = np.flatnonzero(~flows.is_leg)
    for flow, demand, *ends in zip(
        own.tolist(), *(part[own].tolist() for part in (flows.demand, flows.sender, flows.receiver)), strict=True
    ):
        both = [alone.get(member) or chain_of[demand] for member in ends]
        signal = Signal(
            flow, *(chain.slots[chain.members.index(member)] for chain, member in zip(both, ends, strict=True))
        )
        for chain in both:
            signals[chain.number].append(signal)
    return signals
