"""The strategies for a problem. Where two are equally due, the earlier goes first."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Event

from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.extensions import extensions
from nsdplang.formulation.limits import ModelTooLargeError, check_model_size
from nsdplang.formulation.problem import Problem
from nsdplang.search.bounding.all_options import list_all_options
from nsdplang.search.bounding.direct import solve_compact_model
from nsdplang.search.bounding.lagrangian.bound import LagrangianBound
from nsdplang.search.bounding.staged import Stages
from nsdplang.search.heuristics.neighbourhoods import free_some_slices
from nsdplang.search.heuristics.sitewise.construction import Construction
from nsdplang.search.heuristics.sitewise.incumbent import Incumbent
from nsdplang.search.heuristics.sitewise.local_search import RuinAndRecreate
from nsdplang.search.heuristics.sitewise.neighbourhoods import Neighbourhoods
from nsdplang.search.heuristics.slicewise.local_search import LocalSearch
from nsdplang.search.paths.prices import is_worth_pricing, price_bundles
from nsdplang.search.strands.chains import Chains, has_room_for_chains
from nsdplang.search.strategy import WAITING, Context, Steps, Strategy
from nsdplang.search.turns import Turns
from nsdplang.search.yields import Yields

_FEW_FLOW_NODES = 50_000  # up to here, tables over all of a slice's positions take no time to speak of
_FEW_FLOW_PAIRS = 2_000_000  # nor up to here, where few nodes can be hosts
_FEW_FLOW_ARCS = 150_000  # up to here, a solver gets through the compact model's root in seconds
_WORTH_A_PROCESS = 20_000  # pairs of a chain and a hub, from which the bound takes far longer than a process to start
_HEAD_START = 300  # work, in which the exact search settles a small problem


def portfolio(context: Context) -> list[Strategy]:
    problem = context.problem
    is_papers = not any(extensions(problem.spec))
    if is_papers and _has_small_tables(problem):
        return _slice_by_slice(context)
    if not has_room_for_chains(problem):
        return [Strategy("compact model", _compact_model)]
    return site_by_site(context, is_papers)


def _has_small_tables(problem: Problem) -> bool:
    flows, nodes, hosts = problem.flows.count, problem.network.size, int((~problem.network.is_access).sum())
    return flows * nodes <= _FEW_FLOW_NODES or flows * (3 * nodes + hosts**2) <= _FEW_FLOW_PAIRS


def _slice_by_slice(context: Context) -> list[Strategy]:
    problem = context.problem
    allowed = viable_positions(problem)
    if not is_worth_pricing(problem, allowed):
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
        Strategy("enumeration", stages.enumerate_parts, share=0.7, after=8_000),
    ]


def site_by_site(context: Context, is_papers: bool) -> list[Strategy]:
    problem, turns, is_rounded = context.problem, Turns(), Event()
    chains = Chains(problem)
    incumbent, bound = Incumbent(chains, context.ledger), LagrangianBound(chains)
    construction, local = Construction(incumbent), RuinAndRecreate(incumbent, lambda: bound.advice)
    areas = Neighbourhoods(incumbent, lambda: bound.advice, turns)

    def rounding(own: Context) -> Steps:
        if bound.advice is not None:
            yield from construction.by_advice(bound.advice, own)
        is_rounded.set()

    def all_options(own: Context) -> Steps:
        return list_all_options(chains, partial(construction.from_states, own), turns, own)

    def has_stalled() -> bool:
        return bound.has_ended and (areas.has_ended or context.ledger.design is None)

    def beside(name: str, steps: Callable[[Context], Steps], share: float = 1, in_python: bool = True) -> Strategy:
        return Strategy(name, turns.taking(steps), share, after=_HEAD_START, in_python=in_python)

    def until_rounded(judged: Strategy, merit: float) -> Strategy:
        return replace(judged, merit=lambda: judged.merit() if is_rounded.is_set() and judged.merit else merit)

    yields = Yields(memory=2_000 + len(chains.all))
    polishing = yields.judge(beside("ruin and recreate", local.improve), lambda: local.gained)
    if context.cores > 1 and len(chains.all) * chains.home >= _WORTH_A_PROCESS:
        climbing = Strategy("Lagrangian bound", bound.climb_elsewhere, merit=lambda: 1)
        polishing = until_rounded(polishing, 1)
    else:
        climbing = until_rounded(yields.judge(beside("Lagrangian bound", bound.climb), lambda: bound.gained), 1)
        polishing = until_rounded(polishing, 0.15)  # what it gains by then will not last
    by_area = _once(is_rounded.is_set, beside("areas", areas.search, 1 / max(2, context.cores), in_python=False))
    return [
        Strategy("construction", turns.taking(construction.greedily), opening=True),
        _exact_search(context, is_papers, has_stalled),
        beside("all options", all_options, share=2, in_python=False),
        _once(lambda: bound.advice is not None or bound.has_ended, beside("rounding", rounding, share=8)),
        climbing,
        polishing,
        yields.judge(replace(by_area, on_every_core=True, prepares_in_python=True), lambda: areas.gained),
    ]


def _exact_search(context: Context, is_papers: bool, has_stalled: Callable[[], bool]) -> Strategy:
    """Its steps cannot be cut short, so the larger the model, the more the others do first."""
    problem = context.problem
    flow_arcs = problem.flows.count * len(problem.network.tail)
    if is_papers:
        return Strategy("refinement", _refinement, after=problem.flows.count * problem.network.size / 100)
    if flow_arcs <= _FEW_FLOW_ARCS:
        return Strategy("compact model", _compact_model, after=flow_arcs / 20)
    return _once(has_stalled, Strategy("compact model", _compact_model))


def _once(is_due: Callable[[], bool], strategy: Strategy) -> Strategy:
    def steps(context: Context) -> Steps:
        while not is_due():
            yield WAITING
        yield from strategy.steps(context)

    return replace(strategy, steps=steps)


def _refinement(context: Context) -> Steps:
    problem = context.problem
    allowed = viable_positions(problem)
    if is_worth_pricing(problem, allowed):
        yield from Stages(problem, allowed, price_bundles(problem, allowed)).refine(context)
    else:
        yield from _compact_model(context)


def _compact_model(context: Context) -> Steps:
    """A model that is too large is an error only where there is no design to show."""
    try:
        check_model_size(context.problem.spec)
        yield from solve_compact_model(viable_positions(context.problem), context)
    except ModelTooLargeError:
        if context.ledger.design is None:
            raise
