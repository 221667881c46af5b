"""Every linear term as prices on the same few things."""

from typing import NamedTuple

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Floats
from nsdplang.spec import TERMS

LINEAR_TERMS = tuple(term for term in TERMS if term != "max_link_load")


class Prices(NamedTuple):
    """What one of each thing adds to a term."""

    instance: Floats  # by function and node
    node: Floats  # by node, if some function stands on it
    module: Floats  # by module
    hop: float = 0.0
    transport: float = 0.0
    move: float = 0.0
    network_function: float = 0.0


def no_prices(problem: Problem) -> Prices:
    spec = problem.spec
    return Prices(
        np.zeros((len(spec.functions), len(spec.nodes))), np.zeros(len(spec.nodes)), np.zeros(len(spec.modules))
    )


def term_prices(problem: Problem, term: str) -> Prices:
    free = no_prices(problem)
    return {
        "instances": free._replace(instance=free.instance + 1),
        "cost": free._replace(instance=problem.instance_price),
        "active_nodes": free._replace(node=free.node + 1),
        "fixed_cost": free._replace(node=problem.fixed_cost),
        "investment": free._replace(module=np.array([module.price for module in problem.spec.modules], float)),
        "hops": free._replace(hop=1.0),
        "transport": free._replace(transport=1.0),
        "moves": free._replace(move=1.0),
    }[term]


def objective_prices(problem: Problem) -> Prices:
    """Of the objective's linear terms together."""
    total = no_prices(problem)
    for term in LINEAR_TERMS:
        if weight := float(getattr(problem.spec.objective, term)):
            parts = zip(total, term_prices(problem, term), strict=True)
            total = Prices._make(so_far + weight * price for so_far, price in parts)  # type: ignore[operator]
    return total


def limited_prices(problem: Problem) -> list[tuple[Prices, float]]:
    """Each linear term that the spec limits, with its limit. The number of NFs counts as one."""
    limited = [
        (term_prices(problem, term), float(most)) for term, most in problem.limits.items() if term in LINEAR_TERMS
    ]
    if limit := problem.spec.network_function_limit:
        limited.append((no_prices(problem)._replace(network_function=1.0), float(limit.count)))
    return limited
