"""What size each multiplier and each subgradient usually has, so that one step size serves all."""

import numpy as np

from nsdplang.search.bounding.lagrangian.parameters import ASCENT
from nsdplang.search.bounding.lagrangian.supply import Supply
from nsdplang.search.flat.accounts import OBJECTIVE
from nsdplang.sparse.model import Floats

_TINY = 1e-9
_USUAL_HOPS = 4  # of a demand

Sizes = tuple[Floats, Floats]  # of the multipliers, and of the subgradients


def usual_sizes(supply: Supply, usual_cost: float, chain_costs: Floats) -> Sizes:
    """By row. `usual_cost` is of a whole design, and `chain_costs` what each chain might pay."""
    instance, pools, multipliers = supply.instance, supply.pools, supply.multipliers
    capacity_cost = ASCENT.capacity_step * usual_cost
    limits = instance.accounts.limit.clip(instance.accounts.usual_price)
    weights = np.maximum(multipliers.of_accounts(), capacity_cost / limits)
    instance_cost = instance.accounts.instance[pools.function, pools.node] @ weights
    instance_cost = np.maximum(instance_cost, supply.full_cost[: len(pools.node)])
    # A use is worth no more than opening its pool and node, unless there may be no room for it.
    opening_cost = np.full(len(pools.host), np.inf)
    has_room = np.flatnonzero(pools.possible_load <= pools.most)
    opening_cost[has_room] = (instance_cost + (instance.accounts.node @ weights)[pools.node])[has_room]
    weight = supply.market.price[:, OBJECTIVE].sum() / max(_TINY, supply.market.money.sum())
    rows = [
        (capacity_cost / limits, limits / 10),
        (instance_cost, np.ones(len(pools.node))),
        _of_arcs(supply, capacity_cost),
        _of_resources(supply, capacity_cost),
        (np.full(len(supply.market.least), weight), supply.market.least),
        (
            np.minimum(chain_costs[multipliers.use_chain], opening_cost[multipliers.use_pool]),
            np.ones(len(multipliers.use_pool)),
        ),
    ]
    values, subgradients = zip(*rows, strict=True)
    return np.concatenate(values), np.concatenate(subgradients)


def _of_arcs(supply: Supply, cost: float) -> Sizes:
    instance = supply.instance
    traffic, is_limited = max(_TINY, instance.chains.rates.sum()), instance.bandwidth < np.inf
    usual_rate = traffic / max(1, len(instance.chains.rates))
    return is_limited * cost / (_USUAL_HOPS * traffic), np.where(is_limited, instance.bandwidth, 0).clip(usual_rate)


def _of_resources(supply: Supply, cost: float) -> Sizes:
    instance, used = supply.instance, supply.instance.most_used.clip(_TINY)
    nodes = len(instance.resources)
    return np.tile(2 * cost / used * (used > _TINY), nodes), np.tile(used / max(1, len(instance.members.site)), nodes)
