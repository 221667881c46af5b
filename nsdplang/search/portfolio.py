"""The strategies for a problem."""

from functools import partial

from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.extensions import extensions
from nsdplang.search.bounding.direct import solve_compact_model
from nsdplang.search.bounding.staged import Stages
from nsdplang.search.heuristics.neighbourhoods import free_some_slices
from nsdplang.search.heuristics.slicewise.local_search import LocalSearch
from nsdplang.search.paths.prices import is_worth_pricing, price_bundles
from nsdplang.search.strategy import Context, Strategy


def portfolio(context: Context) -> list[Strategy]:
    """Where two strategies are equally due, the earlier goes first."""
    problem = context.problem
    allowed = viable_positions(problem)
    if any(extensions(problem.spec)) or not is_worth_pricing(problem, allowed):
        return [Strategy("compact model", partial(solve_compact_model, allowed))]
    prices = price_bundles(problem, allowed)
    slicewise = LocalSearch(problem, allowed, prices, context.ledger, context.seed)
    stages = Stages(problem, allowed, prices)
    neighbourhoods = partial(free_some_slices, allowed, stages.search_region)
    return [
        Strategy("construction", slicewise.construct, opening=True),
        Strategy("refinement", stages.refine),
        Strategy("local search", slicewise.improve, share=0.5, after=500),
        Strategy("neighbourhoods", neighbourhoods, share=0.5, after=3_000, on_every_core=True),
        Strategy("enumeration", stages.enumerate_parts, share=0.3, after=10_000),
    ]
