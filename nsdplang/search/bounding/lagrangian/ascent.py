"""Subgradient steps. Each multiplier moves by the mean of its recent subgradients over their size, as in Adam."""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import entry, kernel
from nsdplang.search.bounding.lagrangian.columns import Columns, choose_options
from nsdplang.search.bounding.lagrangian.market import cap_multipliers
from nsdplang.search.bounding.lagrangian.parameters import ASCENT
from nsdplang.search.bounding.lagrangian.supply import Supply, answer, full_cost
from nsdplang.sparse.model import Floats


class Ascent(Arrays):
    columns: Columns
    supply: Supply
    usual_value: Floats  # by row: of its multiplier
    usual_subgradient: Floats  # by row
    supply_cost: float  # at the last multipliers


@entry
def ascend(ascent: Ascent, steps: int, step_size: float) -> float:
    """Returns the value at the multipliers that it ends with. That bounds nothing, as the chains see few options."""
    multipliers = ascent.supply.multipliers
    for step in range(steps + 1):
        for row in range(len(multipliers.value)):
            multipliers.subgradient[row] = 0.0
        demand_cost = choose_options(ascent.columns, multipliers)
        ascent.supply_cost = answer(ascent.supply)
        if step < steps:
            _step(ascent, step_size * (1 - ASCENT.settling * step / steps))
    return demand_cost + ascent.supply_cost


@kernel
def _step(ascent: Ascent, size: float) -> None:
    supply, multipliers = ascent.supply, ascent.supply.multipliers
    value, mean, mean_square = multipliers.value, multipliers.mean, multipliers.mean_square
    for row in range(1, len(value)):
        subgradient = multipliers.subgradient[row] / ascent.usual_subgradient[row]
        # A row that holds with no multiplier must not build up momentum against the day when it does not.
        subgradient = subgradient if value[row] > 0 else max(0.0, subgradient)
        mean[row] += (1 - ASCENT.momentum) * (subgradient - mean[row]) + 1e-30
        mean_square[row] += (1 - ASCENT.momentum) / 10 * (subgradient**2 - mean_square[row]) + 1e-30
        direction = mean[row] / (np.sqrt(mean_square[row]) + ASCENT.noise_floor)
        value[row] = max(0.0, value[row] + size * ascent.usual_value[row] * (direction - 1e-20))
    for place in supply.market.for_sale:
        cap_multipliers(supply.market, multipliers, place)
    for pool in range(len(supply.pools.node)):
        row = multipliers.first_pool + pool
        if value[row] > 0:
            cost = full_cost(supply, pool)
            value[row] = min(cost, max(0.0, value[row] + cost - supply.full_cost[pool]))
