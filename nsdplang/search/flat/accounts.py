"""What the search keeps a total of: the objective, and each term that has a limit."""

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.formulation.terms import limited_prices, objective_prices
from nsdplang.jit.arrays import Arrays, Floats2, Floats3
from nsdplang.jit.kernels import kernel
from nsdplang.sparse.model import Floats

OBJECTIVE = 0


class Accounts(Arrays):
    """The prices of `formulation.terms`, with the account as their last axis."""

    instance: Floats3  # by function and node
    node: Floats2
    module: Floats2
    hop: Floats
    transport: Floats
    move: Floats
    network_function: Floats
    limit: Floats
    usual_price: Floats  # the scale of one choice's effect on each account
    peak_load: float  # the objective's weight on `max_link_load`, its one term that is not linear

    def __init__(self, problem: Problem) -> None:
        accounts = [(objective_prices(problem), np.inf), *limited_prices(problem)]
        for name in accounts[0][0]._fields:
            setattr(self, name, np.stack([getattr(prices, name) for prices, _ in accounts], axis=-1))
        self.limit = np.array([limit for _, limit in accounts])
        self.peak_load = float(problem.spec.objective.max_link_load)
        usual_transport = _usual(problem.flows.rate + problem.flows.downlink) * _usual(problem.network.price)
        in_use = [prices._replace(transport=prices.transport * usual_transport) for prices, _ in accounts]
        self.usual_price = np.array([max(_usual(np.ravel(part), 0) for part in prices) or 1 for prices in in_use])


def _usual(values: Floats, otherwise: float = 1) -> float:
    return float(np.median(values[values > 0])) if values.any() else otherwise


@kernel
def weighed(prices: Floats, weights: Floats) -> float:
    """Prices by account as one."""
    total: float = prices[OBJECTIVE]
    for account in range(1, len(weights)):
        total += weights[account] * prices[account]
    return total
