"""The least that one chain's legs cost and take between its hosts."""

import numpy as np

from nsdplang.jit.arrays import Arrays, Floats2, Floats5
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.demand import Chains
from nsdplang.search.flat.distances import DELAY, DOWNLINK, HOPS, UPLINK
from nsdplang.search.flat.graph import FORWARD, Graph
from nsdplang.sparse.model import Floats, Ints

_INBOUND, _OUTBOUND = 0, 1


class Reach(Arrays):
    """Arrays are by host, and first by side where they have one: from the origins, or to the targets."""

    graph: Graph
    chains: Chains
    table: Floats5  # as in `Distances`
    priced_table: Floats5  # the same, with prices that include the weight on `transport` and the arcs' multipliers
    is_priced: int
    hop_price: float
    transport_price: float
    scope: Ints  # the hubs to measure; by default all
    scope_size: int
    chain: int
    hops: Floats2  # their cost
    transport: Floats2  # its cost, at the rates of the origins
    delay: Floats2  # of the demand that is slowest from end to end, which stands for all
    slowest_in: Floats  # of any demand, from its origin
    latency_cost: Floats  # 0 if every demand can pass within its latency, and else infinite
    demands: float
    rate: float  # of all demands
    downlink: float

    def __init__(self, graph: Graph, chains: Chains, table: Floats) -> None:
        hubs = len(graph.hubs)
        self.graph, self.chains = graph, chains
        self.table = self.priced_table = table
        self.scope, self.scope_size = np.arange(hubs), hubs
        self.hops, self.transport, self.delay = np.zeros((3, 2, hubs + 1))
        self.slowest_in, self.latency_cost = np.zeros((2, hubs + 1))


@kernel
def measure_reach(reach: Reach, chain: int) -> None:
    """For the hubs in the scope, and the sites."""
    chains, site = reach.chains, len(reach.graph.hubs)
    table = (reach.priced_table if reach.is_priced else reach.table)[FORWARD, chains.protected[chain]]
    max_latency = min(chains.max_latency[chain], 1e300)
    reach.chain = chain
    reach.demands = reach.rate = reach.downlink = 0.0
    for index in range(reach.scope_size + 1):
        host = reach.scope[index] if index < reach.scope_size else site
        reach.slowest_in[host] = reach.latency_cost[host] = 0.0
        for side in range(2):
            reach.hops[side, host] = reach.transport[side, host] = reach.delay[side, host] = 0.0
    longest = 0.0
    for demand in chains.demands[chain]:
        origin, target = chains.ends[demand, 0], chains.ends[demand, 1]
        reach.demands += 1
        reach.rate += chains.rates[demand, 0]
        reach.downlink += chains.rates[demand, 1]
        longest = max(longest, table[origin, target, DELAY])
        is_slowest = table[origin, target, DELAY] == longest
        if table[origin, target, DELAY] > max_latency:
            reach.latency_cost[site] = np.inf
        else:
            _add_way(reach, _OUTBOUND, site, demand, table[origin, target], is_slowest)
        for hub in reach.scope[: reach.scope_size]:
            way_in, way_out = table[origin, hub], table[reach.graph.hubs[hub], target]
            if way_in[DELAY] + way_out[DELAY] > max_latency:
                reach.latency_cost[hub] = np.inf
                continue
            reach.slowest_in[hub] = max(reach.slowest_in[hub], way_in[DELAY])
            _add_way(reach, _INBOUND, hub, demand, way_in, is_slowest)
            _add_way(reach, _OUTBOUND, hub, demand, way_out, is_slowest)


@kernel
def _add_way(reach: Reach, side: int, host: int, demand: int, way: Floats, is_slowest: bool) -> None:
    rates = reach.chains.rates[demand]
    reach.hops[side, host] += reach.hop_price * way[HOPS]
    reach.transport[side, host] += reach.transport_price * (rates[0] * way[UPLINK] + rates[1] * way[DOWNLINK])
    if is_slowest:
        reach.delay[side, host] = way[DELAY]


@kernel
def cost_through(reach: Reach, slot: int, host: int) -> float:
    """No more than all the chain's legs cost if the slot has this host; infinite if it cannot."""
    chains = reach.chains
    if reach.latency_cost[host] or reach.slowest_in[host] > chains.max_delay_in[slot]:
        return np.inf
    cost: float = reach.hops[_INBOUND, host] + chains.least_share_in[slot] * reach.transport[_INBOUND, host]
    return cost + cost_onward(reach, slot, host)


@kernel
def cost_onward(reach: Reach, slot: int, host: int) -> float:
    """No more than the legs after the slot cost."""
    return float(reach.hops[_OUTBOUND, host] + reach.chains.least_share_out[slot] * reach.transport[_OUTBOUND, host])


@kernel
def last_leg_cost(reach: Reach, host: int) -> float:
    chains = reach.chains
    share = chains.share[chains.members.first[reach.chain + 1] + reach.chain]
    cost: float = reach.hops[_OUTBOUND, host] + share * reach.transport[_OUTBOUND, host]
    return cost + float(reach.latency_cost[host])


@kernel
def direct_cost(reach: Reach, slot: int, host: int) -> float:
    """Of the leg into the slot if it came from the sites. No leg costs less than the difference between its ends'."""
    share = reach.chains.share[slot + reach.chain]
    return float(reach.hops[_INBOUND, host] + share * reach.transport[_INBOUND, host])


@kernel
def leg_cost(reach: Reach, slot: int, start: int, stop: int) -> float:
    """Of the leg into the slot, between two hosts; infinite where a limit on delay rules it out."""
    chains = reach.chains
    site, leg = len(reach.slowest_in) - 1, slot + reach.chain
    if start == stop:
        return 0.0
    if stop == site:
        return np.inf
    if start == site:
        return direct_cost(reach, slot, stop) if reach.slowest_in[stop] <= chains.max_delay_from_sites[leg] else np.inf
    if not reach.demands:
        return 0.0
    table = reach.priced_table if reach.is_priced else reach.table
    way = table[FORWARD, chains.protected[reach.chain], reach.graph.hubs[start], stop]
    latency = reach.delay[_INBOUND, start] + way[DELAY] + reach.delay[_OUTBOUND, stop]
    if way[DELAY] > chains.max_delay[leg] or latency > min(chains.max_latency[reach.chain], 1e300):
        return np.inf
    cost = reach.transport_price * chains.share[leg] * (reach.rate * way[UPLINK] + reach.downlink * way[DOWNLINK])
    return float(cost + reach.hop_price * reach.demands * way[HOPS])
