"""The strategies that can prove a spec in the paper's model."""

from functools import partial

from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.problem import Problem
from nsdplang.search.bounding.direct import solve_compact_model
from nsdplang.search.bounding.staged import Stages
from nsdplang.search.exact_tuning import SIZES
from nsdplang.search.paths.hop_bounds import bound_hops, has_room_for_hop_bounds
from nsdplang.search.strategy import Strategy


def exact_strategies(problem: Problem) -> list[Strategy]:
    """The first ends with a proof by itself, given time. Making the list computes the tables that they share."""
    allowed = viable_positions(problem)
    if not has_room_for_hop_bounds(problem, allowed):
        return [Strategy("compact model", partial(solve_compact_model, allowed))]
    stages = Stages(problem, allowed, bound_hops(problem, allowed))
    # With few slices, enumeration more often than not ends first, so it gets a whole core if there are two.
    has_few_slices = len(problem.optional) <= SIZES.few_slices
    return [
        Strategy("refinement", stages.refine),
        Strategy("enumeration", stages.enumerate_parts, share=4 if has_few_slices else 0.7, after=3_000),
    ]
