"""Each strategy by itself, on a ledger of its own."""

import math
from functools import partial
from unittest.mock import patch

from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.problem import Problem
from nsdplang.ledger import Ledger
from nsdplang.search.bounding.direct import solve_compact_model
from nsdplang.search.bounding.refinement import Refinement
from nsdplang.search.bounding.relaxation import placement
from nsdplang.search.bounding.relaxation.placement import with_legs_merged
from nsdplang.search.bounding.relaxation.tightening import first_detail
from nsdplang.search.bounding.staged import Stages
from nsdplang.search.compiled import CompiledSearch
from nsdplang.search.engine import Engine
from nsdplang.search.paths.hop_bounds import bound_hops
from nsdplang.search.scheduler import run_strategies
from nsdplang.search.strategy import Context, Strategy
from nsdplang.solvers import find_solver
from nsdplang.solvers.protocol import Request


def context_of(spec, cores=1, seed=0):
    ledger, problem = Ledger(spec), Problem(spec)
    ledger.open(problem)
    return Context(problem, ledger, Engine(find_solver("scipy"), Request(seed=seed), ledger), seed, cores)


def alone(steps, spec, seed=0):
    """The ledger that the strategy leaves."""
    context = context_of(spec, seed=seed)
    allowed = viable_positions(context.problem)
    run_strategies([Strategy(steps.__name__, partial(steps, allowed))], context)
    return context.ledger


def compiled_search(context):
    """With its first design, if it finds one."""
    search = CompiledSearch(context)
    finish(search.construct(context))
    return search


def finish(steps, most_work=math.inf):
    for work in steps:
        if (most_work := most_work - work) <= 0:
            break


def coarse_bounds(allowed, context):
    yield from _stages(allowed, context).bound_coarsely(context)


def refinement(allowed, context):
    yield from _whole(allowed, context).run()


def refinement_by_walks(allowed, context):
    with patch.object(placement, "_PAIRS_A_LINK", 0):
        yield from refinement(allowed, context)


def exploration(allowed, context):
    yield from _once_crowded(lambda stages, context, detail, _: stages.explore(context, detail), allowed, context)


def enumeration(allowed, context):
    yield from _once_crowded(Stages.exhaust_parts, allowed, context)


def _stages(allowed, context):
    return Stages(context.problem, allowed, bound_hops(context.problem, allowed))


def _whole(allowed, context):
    prices = bound_hops(context.problem, allowed)
    return Refinement(context, None, allowed, prices, first_detail(context.problem, prices))


def _once_crowded(stage, allowed, context):
    whole = _whole(allowed, context)
    if priced := (yield from whole.solve(whole.detail)):
        yield from stage(_stages(allowed, context), context, with_legs_merged(context.problem, whole.detail), priced)


EXACT = (refinement, refinement_by_walks, solve_compact_model)
PARTIAL = (coarse_bounds, exploration, enumeration)
