"""What must be placed and routed: members, flows and chains. Loads and rates have a last axis for scenarios."""

import math

import numpy as np

from nsdplang.formulation.domain import stated_positions
from nsdplang.formulation.flows import TERMINAL
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.problem import Problem
from nsdplang.jit.arrays import Arrays, Bools2, Floats2, Ints2
from nsdplang.jit.lists import Lists, starts
from nsdplang.search.flat.exact_sums import on_one_grid
from nsdplang.search.flat.graph import Graph
from nsdplang.sparse.model import Bools, Floats, Ints

NOT_DEPLOYED, GONE = -2, -1


class Members(Arrays):
    """An *entry* is a load that a member can put on a node: first the one on a hub, then one for each of its sites."""

    role: Ints
    function: Ints
    slice: Ints
    allowed: Bools2  # by member and host: the spec's rules allow it, and it fits on a node that holds nothing else
    deployed: Ints  # today's host, NOT_DEPLOYED or GONE
    first_entry: Ints
    site: Ints  # by entry
    load: Floats2  # by entry, in instances

    def __init__(self, problem: Problem, graph: Graph) -> None:
        members = problem.members
        self.role, self.function, self.slice = members.role, members.function, members.slice
        self.first_entry = starts([1 + len(loads) for loads in members.origin_loads])
        self.site = np.array([site for loads in members.origin_loads for site in (-1, *loads)], np.int64)
        pairs = zip(members.load, members.origin_loads, strict=True)
        exact = [load for central, at_sites in pairs for load in (central, *at_sites.values())]
        loads = np.array([load.numerator / load.denominator for load in exact]).reshape(-1, 1)
        self.load = on_one_grid(loads, loads.sum())
        self.of_entry = np.repeat(np.arange(members.count), np.diff(self.first_entry))
        self.allowed = self._allowed(problem, np.array([math.ceil(load) for load in exact], np.int64))
        self.deployed = np.full(members.count, NOT_DEPLOYED)
        host_of = np.append(graph.hub_of, len(graph.hubs))
        for member, position in problem.deployed.items():
            self.deployed[member] = GONE if position is None else host_of[position]

    def _allowed(self, problem: Problem, needed: Ints) -> Bools:
        allowed = stated_positions(problem, problem.hubs)
        for function, fitting in enumerate(problem.most_instances[:, problem.hubs]):
            chosen = np.flatnonzero(self.function == function)
            allowed[chosen, :-1] &= needed[self.first_entry[chosen], None] <= fitting
        is_too_large = needed > problem.most_instances[self.function[self.of_entry], self.site]
        allowed[self.of_entry[is_too_large & (self.site >= 0)], -1] = False
        return allowed


class Flows(Arrays):
    """As in `formulation.flows`. Limits on delay have their leeway."""

    sender: Ints
    receiver: Ints
    origin: Ints  # -1 between two control functions
    target: Ints
    demand: Ints  # -1 unless the flow is a leg
    slice: Ints
    rate: Floats2
    downlink: Floats2
    mean_rates: Floats2  # by flow: uplink and downlink, over the scenarios
    max_delay: Floats
    max_latency: Floats
    protected: Ints  # 0 or 1
    two_way: Ints  # 0 or 1
    kept: Lists  # by 2 * flow for the path, and the next for the backup; empty unless the route is kept
    legs: Lists  # by demand
    of_member: Lists

    def __init__(self, problem: Problem) -> None:
        flows = problem.flows
        self.sender, self.receiver, self.slice = flows.sender, flows.receiver, flows.slice
        self.origin, self.target = np.where(flows.demand < 0, -1, flows.origin), flows.target
        self.demand = np.where(flows.is_leg, flows.demand, -1)
        self.most_carried = 2 * float((flows.rate + flows.downlink).sum())  # by one arc
        self.rate = on_one_grid(flows.rate[:, None], self.most_carried)
        self.downlink = on_one_grid(flows.downlink[:, None], self.most_carried)
        self.mean_rates = np.c_[self.rate.mean(axis=1), self.downlink.mean(axis=1)]
        self.max_delay, self.max_latency = flows.max_delay * LEEWAY, flows.max_latency * LEEWAY
        self.protected, self.two_way = flows.protected.astype(np.int64), flows.two_way.astype(np.int64)
        kept = [
            (2 * flow + layer, arc)
            for layer, routes in enumerate((flows.kept, flows.kept_backups))
            for flow, arcs in routes.items()
            for arc in arcs
        ]
        paths, arcs = np.array(kept, np.int64).reshape(-1, 2).T
        self.kept = Lists(paths, arcs, 2 * flows.count)
        legs = np.flatnonzero(flows.is_leg)
        self.legs = Lists(flows.demand[legs], legs, len(flows.demand_names))
        ends, numbers = np.r_[flows.sender, flows.receiver], np.tile(np.arange(flows.count), 2)
        self.of_member = Lists(ends[ends != TERMINAL], numbers[ends != TERMINAL], problem.members.count)


class Chains(Arrays):
    """A *chain* is demands that pass through the same members, or one control function with no demands.

    A *slot* is one step of one chain. A chain has one leg more than steps, so its legs start at `first + chain`.
    """

    slice: Ints
    of_slice: Lists
    members: Lists  # by chain; the items are by slot
    demands: Lists
    of_member: Lists
    of_demand: Ints
    side_flows: Lists  # by member: those that do not belong to its chain alone
    ends: Ints2  # by demand: its origin, and its target's hub
    rates: Floats2  # by demand: the mean uplink and downlink at its origin
    protected: Ints  # by chain, 0 or 1
    max_latency: Floats  # by chain
    share: Floats  # by leg: of the rates at the origin
    max_delay: Floats  # by leg
    max_delay_from_sites: Floats  # by leg; negative if it is too wide to leave some site
    least_share_in: Floats  # by slot, of the legs that can lie between the sites and its hub
    least_share_out: Floats  # by slot, of the legs after it
    max_delay_in: Floats  # by slot, from the sites to its hub

    def __init__(self, problem: Problem, graph: Graph, members: Members, flows: Flows) -> None:
        spec = problem.spec
        first_demand = starts([len(item.demands) for item in spec.slices]).tolist()
        listed: list[tuple[int, list[int], list[int]]] = []
        for strand in problem.members.strands:
            demands = [first_demand[strand.slice] + demand for demand in strand.demands]
            # With no function between them, demands have nothing in common.
            groups = [demands] if strand.members else [[demand] for demand in demands]
            listed += [(strand.slice, strand.members, group) for group in groups]
        controls = np.flatnonzero(~problem.members.is_data).tolist()
        listed += [(int(members.slice[member]), [member], []) for member in controls]
        self.count = len(listed)
        self.slice = np.array([owner for owner, _, _ in listed], np.int64)
        self.of_slice = Lists(self.slice, np.arange(self.count), len(spec.slices))
        self.members = Lists.of([steps for _, steps, _ in listed])
        self.demands = Lists.of([demands for _, _, demands in listed])
        self.of_member = self.members.inverted(problem.members.count)
        self.of_demand = self.demands.inverted(len(problem.flows.demand_names)).items
        member, flow = flows.of_member.owners(), flows.of_member.items
        is_aside = (flows.demand[flow] < 0) | (np.diff(self.of_member.first) > 1)[member]
        self.side_flows = Lists(member[is_aside], flow[is_aside], problem.members.count)
        self.protected = np.array([item.protected for item in spec.slices], np.int64)[self.slice]
        first_legs = flows.legs.items[flows.legs.first[:-1]]
        self.ends = np.c_[flows.origin[first_legs], graph.hub_of[flows.target[first_legs]]]
        self.rates = flows.mean_rates[first_legs]
        self._add_legs(problem, members, flows)

    def _add_legs(self, problem: Problem, members: Members, flows: Flows) -> None:
        first_leg = self.members.first + np.arange(self.count + 1)
        compression = np.array([function.compression for function in problem.spec.functions], float)
        chain_of_slot = self.members.owners()
        entering = np.arange(len(chain_of_slot)) + chain_of_slot
        self.share = np.ones(first_leg[-1])
        self.share[entering + 1] = compression[members.function[self.members.items]]
        self.max_delay, self.max_latency = np.full(first_leg[-1], np.inf), np.full(self.count, np.inf)
        carrying = np.flatnonzero(np.diff(self.demands.first))
        one_demand = flows.legs.first[self.demands.items[self.demands.first[carrying]]]
        self.max_latency[carrying] = flows.max_latency[flows.legs.items[one_demand]]
        is_leg = flows.demand >= 0
        leg = np.empty(len(flows.demand), np.int64)
        step = np.arange(len(flows.legs.items)) - flows.legs.first[flows.legs.owners()]
        leg[flows.legs.items] = first_leg[self.of_demand[flows.legs.owners()]] + step
        self.max_delay[leg[is_leg]] = flows.max_delay[is_leg]
        self.max_delay_from_sites = self.max_delay.copy()
        self.max_delay_from_sites[leg[is_leg & _is_too_wide_for_its_site(problem)]] = -1
        self.bound_legs(members)

    def bound_legs(self, members: Members) -> None:
        """From the hosts that are still allowed. A step that its traffic cannot reach from the sites loses its hubs."""
        steps, member = np.diff(self.members.first), self.members.items
        entering = np.arange(len(member)) + self.members.owners()
        may_move = np.asarray(members.allowed[:, :-1].any(axis=1))[member]
        self.least_share_in, self.max_delay_in = np.zeros((2, len(member)))
        self.least_share_out = self.share[entering + 1]
        for step in range(steps.max(initial=0)):
            slot = self.members.first[:-1][steps > step] + step
            leg, may_have_left = entering[slot], may_move[slot - 1] & (step > 0)
            may_move[slot] &= may_have_left | (self.max_delay_from_sites[leg] >= 0)
            share_before = np.where(may_have_left, self.least_share_in[slot - 1], np.inf)
            self.least_share_in[slot] = np.minimum(self.share[leg], share_before)
            self.max_delay_in[slot] = self.max_delay[leg] + np.where(may_have_left, self.max_delay_in[slot - 1], 0)
            slot = self.members.first[1:][steps > step + 1] - 2 - step
            self.least_share_out[slot] = np.minimum(self.least_share_out[slot], self.least_share_out[slot + 1])
        members.allowed[member[~may_move], :-1] = False
        last = self.members.first[1:][steps > 0] - 1
        members.allowed[member[last[self.max_delay_from_sites[entering[last] + 1] < 0]], -1] = False


def _is_too_wide_for_its_site(problem: Problem) -> Bools:
    """By flow: no link could take it out of its origin, or its downlink in."""
    network, flows = problem.network, problem.flows
    widest_out, widest_in = np.zeros((2, network.size))
    np.maximum.at(widest_out, network.tail, network.bandwidth)
    np.maximum.at(widest_in, network.head, network.bandwidth)
    return np.asarray((flows.rate > widest_out[flows.origin]) | (flows.downlink > widest_in[flows.origin]))
