"""Every strand's functions, loads and possible states. A control function is a strand of one step and no demands."""

import math
from dataclasses import dataclass

import numpy as np

from nsdplang.formulation.domain import stated_positions
from nsdplang.formulation.problem import Problem
from nsdplang.search.strands.distances import Table, hubs_of
from nsdplang.sparse.model import Bools, Floats, Ints

_MOST_DISTANCES = 60_000_000  # entries of one table

_NOT_DEPLOYED = -2


@dataclass(slots=True)
class Chain:
    """A *slot* is one step of one chain. Slots are numbered chain by chain."""

    number: int
    slice: int
    slots: range
    members: list[int]
    legs: Ints  # flows, by step and demand
    origins: Ints  # by demand
    targets: Ints  # hubs, by demand


def has_room_for_chains(problem: Problem) -> bool:
    return len(hubs_of(problem)) * problem.network.size <= _MOST_DISTANCES


class Chains:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        members, flows, network = problem.members, problem.flows, problem.network
        self.hubs = hubs_of(problem)
        self.home = len(self.hubs)
        self.hub_of = np.full(network.size + 1, -1)
        self.hub_of[self.hubs], self.hub_of[-1] = np.arange(self.home), self.home
        self.delay = Table(problem, self.hubs, network.delay, np.inf)
        self.widest_delay = float(np.max(self.delay.from_node, where=self.delay.from_node < np.inf, initial=0))

        self.all: list[Chain] = []
        self.of_slice: list[list[Chain]] = [[] for _ in problem.optional]
        for strand in members.strands:
            if strand.demands:
                self._add(strand.slice, strand.members, flows.legs_of(strand))
        for member in np.flatnonzero(~members.is_data).tolist():
            self._add(int(members.slice[member]), [member], np.empty((2, 0), np.int64))
        self.member: Ints = np.array([member for chain in self.all for member in chain.members], np.int64)  # by slot
        self.chain: Ints = np.repeat(np.arange(len(self.all)), [len(chain.slots) for chain in self.all])
        self.role = members.role[self.member]
        self._add_loads()
        self._add_leg_ends()
        self.allowed = self._allowed()
        # A member that several chains pass through divides its move between them.
        self._move_share: Floats = 1 / np.bincount(self.member)[self.member]
        self.deployed: dict[int, int] = {  # today's state of each slot that has one; -1 if that is none of them
            slot: -1 if (position := problem.deployed[member]) is None else int(self.hub_of[position])
            for slot, member in enumerate(self.member.tolist() if problem.deployed else ())
            if member in problem.deployed
        }
        self._today = np.full(len(self.member), _NOT_DEPLOYED)
        self._today[list(self.deployed)] = list(self.deployed.values())
        self.widest_out, self.widest_in = np.zeros((2, network.size))
        np.maximum.at(self.widest_out, network.tail, network.bandwidth)
        np.maximum.at(self.widest_in, network.head, network.bandwidth)

    def moves(self, slot: Ints, state: Ints) -> Floats:
        """What each slot adds to `moves` in its state."""
        today = self._today[slot]
        return np.asarray(self._move_share[slot] * ((today != _NOT_DEPLOYED) & (today != state)))

    def busy_nodes(self) -> Bools:
        """The nodes on which every design has a function."""
        problem = self.problem
        required = ~problem.optional[problem.members.slice[self.member]]
        forced = required & (self.allowed.sum(axis=1) == 1)
        busy = np.zeros(problem.network.size, bool)
        busy[self.hubs] = self.allowed[forced, :-1].any(axis=0)
        busy[self.copy_site[(forced & self.allowed[:, -1])[self.copy_slot]]] = True
        return busy

    def _add(self, owner: int, members: list[int], legs: Ints) -> None:
        flows, first = self.problem.flows, self.all[-1].slots.stop if self.all else 0
        slots = range(first, first + len(members))
        chain = Chain(
            len(self.all), owner, slots, members, legs, flows.origin[legs[0]], self.hub_of[flows.target[legs[0]]]
        )
        self.all.append(chain)
        self.of_slice[owner].append(chain)

    def _add_leg_ends(self) -> None:
        """The slots before and after each leg. Origins are at the slot -1, and targets at -2."""
        self.before, self.after = np.full((2, self.problem.flows.count), -1)
        for chain in self.all:
            slots = np.array([-1, *chain.slots, -2])[:, None]
            self.before[chain.legs], self.after[chain.legs] = slots[:-1], slots[1:]

    def leg_ends(self, legs: Ints, state: Ints) -> tuple[Ints, Ints]:
        """The node from which each leg starts and the state in which it stops, given a state for each slot."""
        flows, padded = self.problem.flows, np.append(state, [self.home, self.home])
        before, after = padded[self.before[legs]], self.after[legs]
        starts = np.where(before == self.home, flows.origin[legs], np.append(self.hubs, 0)[before])
        return starts, np.where(after == -2, self.hub_of[flows.target[legs]], padded[after])

    def _add_loads(self) -> None:
        """`load` is a slot's when central. At HOME it has a *copy* at each site: those from `first_copy[slot]` on."""
        members, sites, loads, first, central = self.problem.members, [], [], [0], []
        for chain in self.all:
            own = list(dict.fromkeys(chain.origins.tolist()))
            for member in chain.members:
                at_sites = [float(members.origin_loads[member][site]) for site in own]
                central.append(math.fsum(at_sites) if own else float(members.load[member]))
                sites += own
                loads += at_sites
                first.append(len(sites))
        self.load: Floats = np.array(central, float)
        self.copy_site: Ints = np.array(sites, np.int64)
        self.copy_load: Floats = np.array(loads, float)
        self.first_copy: Ints = np.array(first, np.int64)
        self.copy_slot: Ints = np.repeat(np.arange(len(central)), np.diff(self.first_copy))

    def _allowed(self) -> Bools:
        """Slots by states: what the spec's rules allow, and fits on a node that holds nothing else."""
        problem, members = self.problem, self.problem.members
        allowed = stated_positions(problem, self.hubs)
        needed = np.array([math.ceil(load) for load in members.load], np.int64)
        for function, fitting in enumerate(problem.most_instances):
            own = members.function == function
            allowed[own, :-1] &= needed[own, None] <= fitting[self.hubs]
        room = problem.most_instances[members.function[self.member[self.copy_slot]], self.copy_site]
        allowed[self.member[self.copy_slot[self.copy_load > room * (1 + 1e-12)]], -1] = False
        return allowed[self.member]
