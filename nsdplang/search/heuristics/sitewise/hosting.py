"""The instances, resources and modules on the nodes, as loads come and go."""

import math
from typing import cast

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.search.heuristics.sitewise.covering import ForSale, cheapest_cover
from nsdplang.search.strands.pools import Pools
from nsdplang.sparse.model import Floats

SLACK = 1e-9  # by which sums of floats may overfill; the verifier has the last word
LEAST_LOAD = 1e-7  # any load needs an instance


class Hosting:
    """Arrays serve the pricing of many states at once, and views of them the changes one by one."""

    def __init__(self, problem: Problem, pools: Pools, terms: dict[str, float]) -> None:
        self._terms, offers = terms, problem.offers
        self.unused = np.full(pools.count, SLACK)  # of the pool's instances
        self.room = np.ascontiguousarray(problem.installed.T) + SLACK  # by resource and node
        self.idle = np.ones(problem.network.size)
        self.instances = [0] * pools.count
        self.users: dict[int, dict[int, float]] = {}  # the load of each slot in each pool that has any
        self.pools_on: list[dict[int, None]] = [{} for _ in problem.spec.nodes]
        self.bought = np.zeros(offers.count, np.int64)
        self._unused, self._idle, self._room = _view(self.unused), _view(self.idle), [_view(row) for row in self.room]
        self._node, self._function = pools.node.tolist(), pools.function.tolist()
        self._price = problem.instance_price[pools.function, pools.node].tolist()
        self._fixed_cost = problem.fixed_cost.tolist()
        self._needs = [
            [(room, need) for room, need in zip(self._room, own, strict=True) if need] for own in problem.needs.tolist()
        ]
        self._offers: dict[int, list[int]] = {}
        for offer in np.flatnonzero(offers.is_node).tolist():
            self._offers.setdefault(int(offers.place[offer]), []).append(offer)
        self._modules = {
            node: tuple(
                ForSale(float(offers.price[o]), tuple(offers.resources[o].tolist()), int(offers.at_most[o]))
                for o in own
            )
            for node, own in self._offers.items()
        }
        self._paid = dict.fromkeys(self._offers, (0.0, (0.0,) * len(self._room)))  # the price, and what it gave
        self.least_purchase = np.full(problem.network.size, np.inf)
        for node, modules in self._modules.items():
            self.least_purchase[node] = min(module.price for module in modules)

    def add(self, pool: int, slot: int, load: float) -> bool:
        """Whether the node still holds what is on it."""
        if (users := self.users.get(pool)) is None:
            users = self.users[pool] = {}
            if not (on_node := self.pools_on[node := self._node[pool]]):
                self._switch(node, 1)
            on_node[pool] = None
        users[slot] = load
        self._unused[pool] = unused = self._unused[pool] - load
        return unused >= 0 or self._run(pool, math.ceil(-unused))

    def remove(self, pool: int, slot: int) -> None:
        users = self.users[pool]
        self._unused[pool] = unused = self._unused[pool] + users.pop(slot)
        if unused >= 1:
            self._run(pool, -int(unused))
        if not users:
            del self.users[pool], self.pools_on[node := self._node[pool]][pool]
            self._unused[pool] = SLACK
            if not self.pools_on[node]:
                self._switch(node, -1)

    def _switch(self, node: int, change: int) -> None:
        self._idle[node] -= change
        self._terms["active_nodes"] += change
        self._terms["fixed_cost"] += change * self._fixed_cost[node]

    def _run(self, pool: int, more: int) -> bool:
        node, needs = self._node[pool], self._needs[self._function[pool]]
        self.instances[pool] += more
        self._unused[pool] += more
        self._terms["instances"] += more
        self._terms["cost"] += more * self._price[pool]
        fits = True
        for room, need in needs:
            room[node] -= more * need
            fits = fits and room[node] >= 0
        return self._buy(node) if node in self._modules and (not fits or self._paid[node][0] or more < 0) else fits

    def _buy(self, node: int) -> bool:
        paid, had = self._paid[node]
        short = tuple(round(own - room[node], 7) for room, own in zip(self._room, had, strict=True))
        price, counts = cheapest_cover(self._modules[node], short)
        if price == math.inf:
            return False
        gives = [
            [count * amount for amount in module.gives]
            for module, count in zip(self._modules[node], counts, strict=True)
        ]
        has = tuple(map(sum, zip(*gives, strict=True)))
        for room, old, new in zip(self._room, had, has, strict=True):
            room[node] += new - old
        self._terms["investment"] += price - paid
        self._paid[node], self.bought[self._offers[node]] = (price, has), counts
        return True


def _view(values: Floats) -> "memoryview[float]":
    """One entry is read and written several times faster through this."""
    return cast("memoryview[float]", values.data)
