"""The nodes' side: each opens, buys modules and runs whole instances for as long as the prices pay for them."""

from typing import NamedTuple

import numpy as np

from nsdplang.search.bounding.lagrangian.floors import least_instances
from nsdplang.search.strands.chains import Chains
from nsdplang.search.strands.pools import Pools
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.model import Floats, Ints


class Supply(NamedTuple):
    cost: float
    served: Floats  # the share of each bid that is taken
    instances: Floats  # by pool
    excess: Floats  # by node and resource: what is used beyond the capacity
    slack: Floats  # by pool: further bids up to this sum would not lower the cost


class Nodes:
    """`busy` nodes are open, and each pool has its `least` instances, at any prices."""

    def __init__(self, chains: Chains, pools: Pools) -> None:
        problem = chains.problem
        self._problem, self._pools, self.busy = problem, pools, chains.busy_nodes()
        self.least = least_instances(chains, pools)
        self.busy[pools.node[self.least > 0]] = True
        self._most = problem.most_instances[pools.function, pools.node].astype(float)
        self.needs = problem.needs[pools.function]  # by pool and resource
        offers = problem.offers
        own = offers.is_node
        self._offers = offers.place[own], offers.cost[own], offers.resources[own], offers.at_most[own]

    def instance_costs(self, rents: Floats) -> Floats:
        """By pool, given the rent on each resource of each node."""
        return np.asarray(self._pools.cost + (self.needs * rents[self._pools.node]).sum(axis=1))

    def capped(self, rents: Floats, excess: Floats) -> Floats:
        """No rent is worth more than a module costs, as long as the modules on offer would make up the excess."""
        place, cost, gives, at_most = self._offers
        worth, share = (gives * rents[place]).sum(axis=1), np.ones(len(rents))
        over = (worth > cost) & (excess[place] <= gives * at_most[:, None]).all(axis=1)
        np.minimum.at(share, place[over], cost[over] / worth[over] * (1 - 1e-9))
        return rents * share[:, None]

    def supply(self, unit_costs: Floats, rents: Floats, pool: Ints, load: Floats, bid: Floats) -> Supply:
        """The cheapest answer to positive bids, each for serving a load in a pool. No unit cost is negative."""
        problem, pools, size = self._problem, self._pools, self._problem.network.size
        served, instances, gains, slack = self._fill(unit_costs, pool, load, bid)
        place, cost, gives, at_most = self._offers
        net = np.minimum(0, cost - (gives * rents[place]).sum(axis=1))
        balance = problem.node_cost - (rents * problem.installed).sum(axis=1)
        balance += totals(place, net * at_most, size) - totals(pools.node, gains, size)
        active = (balance < 0) | self.busy
        instances *= active[pools.node]
        excess = np.stack([totals(pools.node, instances * needs, size) for needs in self.needs.T], axis=1)
        excess -= problem.installed * active[:, None]
        np.subtract.at(excess, place, gives * (at_most * (net < 0) * active[place])[:, None])
        return Supply(float(balance[active].sum()), served * active[pools.node[pool]], instances, excess, slack)

    def _fill(self, unit_costs: Floats, pool: Ints, load: Floats, bid: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Each pool takes the bids that pay most for their load first, so each further instance earns less."""
        count = self._pools.count
        total = totals(pool, load, count)
        earned = totals(pool, bid, count)
        simple = (total <= 1) & (self._most > 0)
        instances = np.maximum(simple & (earned > unit_costs), self.least)
        served = instances[pool].clip(max=1)
        gains, slack = (instances > 0) * earned - instances * unit_costs, (unit_costs - earned).clip(0)

        crowded = np.flatnonzero(total > 1)
        if len(crowded):
            bids = np.flatnonzero(total[pool] > 1)
            bids = bids[np.argsort(load[bids] / bid[bids])]
            bids = bids[np.sort(pool[bids] * len(bids) + np.arange(len(bids))) % len(bids)]  # quicker than lexsort
            filled, paid = np.r_[0, load[bids].cumsum()], np.r_[0, bid[bids].cumsum()]
            starts, stops = (np.searchsorted(pool[bids], crowded, side) for side in ("left", "right"))
            steps = np.maximum(np.minimum(np.ceil(total), self._most), self.least)[crowded].astype(np.int64)
            owner = np.repeat(np.arange(len(crowded)), steps)
            number = np.arange(len(owner)) - np.repeat(steps.cumsum() - steps, steps)
            lower, upper = (
                np.minimum(filled[starts[owner]] + own, filled[stops[owner]]) for own in (number, number + 1)
            )
            gain = np.interp(upper, filled, paid) - np.interp(lower, filled, paid) - unit_costs[crowded[owner]]
            runs = (gain > 0) | (number < self.least[crowded[owner]])
            instances[crowded], gains[crowded] = (
                totals(owner, runs, len(crowded)),
                totals(owner, gain * runs, len(crowded)),
            )
            slack[crowded[steps > 0]] = -gain[(steps.cumsum() - steps)[steps > 0]].clip(max=0)
            room = np.repeat(filled[starts] + instances[crowded], stops - starts) - filled[:-1]
            served[bids] = (room / load[bids]).clip(0, 1)
        return served, instances, gains, slack * (self.least == 0)
