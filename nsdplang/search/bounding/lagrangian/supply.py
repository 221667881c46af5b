"""The nodes' and the links' side: each opens, buys and runs whole instances for as long as the multipliers pay."""

from collections.abc import Sequence

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import kernel
from nsdplang.search.bounding.investment import Floor
from nsdplang.search.bounding.lagrangian.market import Market, buy, profit
from nsdplang.search.bounding.lagrangian.multipliers import Multipliers
from nsdplang.search.bounding.lagrangian.pools import Pools
from nsdplang.search.flat.accounts import weighed
from nsdplang.search.flat.heap import Heap, pop, push
from nsdplang.search.flat.instance import Instance
from nsdplang.sparse.model import Floats, Ints


class Supply(Arrays):
    instance: Instance
    pools: Pools
    multipliers: Multipliers
    market: Market
    limited_arcs: Ints
    full_cost: Floats  # by pool: of an instance, with its resources' multipliers
    pool_cost: Floats  # by pool: its least on an open node
    instances: Floats  # by pool or seat
    slack: Floats  # by pool or seat: its uses' multipliers could rise by this sum, and it would gain nothing
    served: Floats  # by use: the share
    balance: Floats  # by node: what it costs if it opens
    cost_beside_nodes: float  # of the links, the limits and the floors
    turnover: float  # the size of the terms that cancel each other in the cost
    earning: Floats  # scratch for one pool's uses
    ranking: Heap

    def __init__(self, instance: Instance, pools: Pools, multipliers: Multipliers, floors: Sequence[Floor]) -> None:
        self.instance, self.pools, self.multipliers = instance, pools, multipliers
        self.market = Market(instance, multipliers, floors)
        self.limited_arcs = np.flatnonzero(instance.bandwidth < np.inf)
        self.instances, self.slack, self.full_cost, self.pool_cost = np.zeros((4, len(pools.host)))
        self.balance = np.zeros(len(instance.resources))
        self.earning = np.zeros(len(pools.load))
        self.ranking = Heap(len(instance.graph.hubs))


@kernel
def answer(supply: Supply) -> float:
    """Returns its least cost, and takes what it supplies off the subgradient, which holds what the chains demand."""
    instance, pools, multipliers, market = supply.instance, supply.pools, supply.multipliers, supply.market
    value, subgradient = multipliers.value, multipliers.subgradient
    weights, (nodes, resources) = value[: multipliers.first_pool], instance.resources.shape
    total = 0.0
    for node in range(nodes):
        supply.balance[node] = weighed(instance.accounts.node[node], weights) - profit(market, multipliers, node)
        for resource in range(resources):
            supply.balance[node] -= (
                value[multipliers.first_resource + node * resources + resource] * instance.resources[node, resource]
            )
    for pool in range(len(pools.node)):
        supply.pool_cost[pool] = _fill_pool(supply, pool)
        supply.balance[pools.node[pool]] += supply.pool_cost[pool]
    for pool in range(len(pools.node)):
        _run_pool(supply, pool)
    for node in range(nodes):
        if _is_open(supply, node):
            total += supply.balance[node]
            for account in range(len(weights)):
                subgradient[account] += instance.accounts.node[node, account]
            for resource in range(resources):
                subgradient[multipliers.first_resource + node * resources + resource] -= instance.resources[
                    node, resource
                ]
    for role in range(len(pools.most_seats)):
        total -= _fill_seats(supply, role)
    supply.cost_beside_nodes = _answer_beside_nodes(supply)
    return total + supply.cost_beside_nodes


@kernel
def _answer_beside_nodes(supply: Supply) -> float:
    instance, multipliers, market = supply.instance, supply.multipliers, supply.market
    value, subgradient, nodes = multipliers.value, multipliers.subgradient, len(instance.resources)
    weights, total = value[: multipliers.first_pool], 0.0
    for arc in supply.limited_arcs:
        total -= value[multipliers.first_arc + arc] * instance.bandwidth[arc]
        subgradient[multipliers.first_arc + arc] -= instance.bandwidth[arc]
    for place in market.for_sale:
        if place >= nodes:
            total -= profit(market, multipliers, place)
        if place >= nodes or _is_open(supply, place):
            buy(market, multipliers, place)
    for account in range(1, len(weights)):
        total -= weights[account] * instance.accounts.limit[account]
        subgradient[account] -= instance.accounts.limit[account]
    supply.turnover = -total
    for floor in range(len(market.least)):
        total += value[multipliers.first_floor + floor] * market.least[floor]
        subgradient[multipliers.first_floor + floor] += market.least[floor]
    return total


@kernel
def full_cost(supply: Supply, pool: int) -> float:
    instance, multipliers = supply.instance, supply.multipliers
    function, node, resources = supply.pools.function[pool], supply.pools.node[pool], instance.needs.shape[1]
    cost = weighed(instance.accounts.instance[function, node], multipliers.value[: multipliers.first_pool])
    for resource in range(resources):
        cost += (
            instance.needs[function, resource]
            * multipliers.value[multipliers.first_resource + node * resources + resource]
        )
    return cost


@kernel
def _is_open(supply: Supply, node: int) -> bool:
    return bool(supply.balance[node] < 0 or supply.pools.is_busy[node])


@kernel
def _fill_pool(supply: Supply, pool: int) -> float:
    """Its least cost on an open node. It serves the uses that pay most for their load first."""
    pools, multipliers = supply.pools, supply.multipliers
    uses, fixed = multipliers.uses_of_pool[pool], pools.fixed_load[pool]
    supply.full_cost[pool] = full_cost(supply, pool)
    per_load = multipliers.value[multipliers.first_pool + pool]
    per_instance = max(0.0, supply.full_cost[pool] - per_load)
    load = worthwhile = fixed
    for use in uses:
        load += multipliers.use_load[use]
        if multipliers.value[multipliers.first_use + use] > per_instance * multipliers.use_load[use]:
            worthwhile += multipliers.use_load[use]
    if load > max(1.0, pools.least[pool]):
        _sort_by_earning(supply, uses)
    elif not (fixed or pools.least[pool]) and not len(uses):
        supply.instances[pool] = 0.0
        supply.slack[pool] = per_instance
        return 0.0
    # Earnings are concave in the instances, so the best whole number is next to the best fraction.
    fewer = max(pools.least[pool], min(np.floor(worthwhile), pools.most[pool] - 1))
    cost = per_instance * fewer - _serve(supply, uses, fewer - fixed)
    further = (
        per_instance * (fewer + 1) - _serve(supply, uses, fewer + 1 - fixed) if fewer < pools.most[pool] else np.inf
    )
    supply.instances[pool] = fewer + 1 if further < cost else fewer
    supply.slack[pool] = min(per_instance, further - cost) if not supply.instances[pool] else 0.0
    if cost <= further:
        _serve(supply, uses, fewer - fixed)
    return float(min(cost, further) + per_load * fixed)


@kernel
def _sort_by_earning(supply: Supply, uses: Ints) -> None:
    """Shell's method, which is quick where the order has changed little since the last step."""
    multipliers, earning = supply.multipliers, supply.earning
    for index in range(len(uses)):
        earning[index] = multipliers.value[multipliers.first_use + uses[index]] / multipliers.use_load[uses[index]]
    gap = len(uses)
    while gap > 1:
        gap = 1 if gap < 16 else gap // 4 | 1
        for index in range(gap, len(uses)):
            use, key, at = uses[index], earning[index], index
            while at >= gap and earning[at - gap] < key:
                uses[at] = uses[at - gap]
                earning[at] = earning[at - gap]
                at -= gap
            uses[at] = use
            earning[at] = key


@kernel
def _serve(supply: Supply, uses: Ints, room: float) -> float:
    multipliers, earned = supply.multipliers, 0.0
    for use in uses:
        load = multipliers.use_load[use]
        supply.served[use] = 1.0 if room >= load else max(0.0, room / load)
        earned += supply.served[use] * multipliers.value[multipliers.first_use + use]
        room -= load
    return earned


@kernel
def _run_pool(supply: Supply, pool: int) -> None:
    instance, pools, multipliers = supply.instance, supply.pools, supply.multipliers
    subgradient, row = multipliers.subgradient, multipliers.first_pool + pool
    function, node, resources = pools.function[pool], pools.node[pool], instance.needs.shape[1]
    carried = subgradient[row] + pools.fixed_load[pool]
    if not _is_open(supply, node):
        supply.instances[pool] = 0.0
    elif supply.instances[pool]:
        for use in multipliers.uses_of_pool[pool]:
            subgradient[multipliers.first_use + use] -= supply.served[use]
    subgradient[row] = carried - supply.instances[pool]
    # A pool's multiplier follows its full cost. So where it has one, the load pays for the resources.
    paying = carried if multipliers.value[row] > 0 else supply.instances[pool]
    if paying:
        for account in range(1, multipliers.first_pool):
            subgradient[account] += paying * instance.accounts.instance[function, node, account]
        for resource in range(resources):
            subgradient[multipliers.first_resource + node * resources + resource] += (
                paying * instance.needs[function, resource]
            )


@kernel
def _fill_seats(supply: Supply, role: int) -> float:
    """The hubs that earn most are used. Returns their earnings."""
    pools, multipliers, hubs = supply.pools, supply.multipliers, len(supply.instance.graph.hubs)
    first = len(pools.node) + role * hubs
    for seat in range(first, first + hubs):
        supply.slack[seat] = supply.instances[seat] = 0.0
        for use in multipliers.uses_of_pool[seat]:
            supply.slack[seat] -= multipliers.value[multipliers.first_use + use]
        push(supply.ranking, supply.slack[seat], seat)
    earned = last = 0.0
    for _ in range(pools.most_seats[role]):
        seat = pop(supply.ranking)
        last = -supply.slack[seat]
        earned += last
        supply.instances[seat] = 1.0
        for use in multipliers.uses_of_pool[seat]:
            multipliers.subgradient[multipliers.first_use + use] -= 1
    supply.ranking.size = 0
    for seat in range(first, first + hubs):
        supply.slack[seat] = max(0.0, supply.slack[seat] + last)
    return earned
