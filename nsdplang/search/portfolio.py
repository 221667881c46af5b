"""The strategies for a problem. Where two are equally due, the earlier goes first."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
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
from nsdplang.search.paths.prices import Price, is_worth_pricing, price_bundles
from nsdplang.search.strands.chains import Chains, has_room_for_chains
from nsdplang.search.strategy import WAITING, Context, Steps, Strategy
from nsdplang.search.turns import Turns
from nsdplang.search.yields import Yields
from nsdplang.sparse.model import Bools

_FEW_FLOW_NODES = 50_000  # up to here, tables over all of a slice's positions take no time to speak of
_FEW_ENTRIES = 2_000_000  # nor up to so many entries, where few nodes can be hosts
_MOST_ENTRIES = 100_000_000  # past this, moving whole slices by such tables is too slow to be of use
_FEW_FLOW_ARCS = 150_000  # up to here, a solver gets through the compact model's root in seconds
_WORTH_A_PROCESS = 20_000  # pairs of a chain and a hub, from which the bound takes far longer than a process to start
_HEAD_START = 300  # work, in which the exact search settles a small problem


def portfolio(context: Context) -> list[Strategy]:
    problem = context.problem
    is_papers = not any(extensions(problem.spec))
    is_small = problem.flows.count * problem.network.size <= _FEW_FLOW_NODES or _entries(problem) <= _FEW_ENTRIES
    if is_papers and is_small:
        return _slice_by_slice(context)
    if not has_room_for_chains(problem):
        return [Strategy("compact model", _compact_model)]
    return _site_by_site(context, is_papers)


def _entries(problem: Problem) -> int:
    hosts = int((~problem.network.is_access).sum())
    return problem.flows.count * (3 * problem.network.size + hosts**2)


def _prices(problem: Problem, allowed: Bools) -> list[Price] | None:
    return price_bundles(problem, allowed) if is_worth_pricing(problem, allowed) else None


def _slice_by_slice(context: Context) -> list[Strategy]:
    problem = context.problem
    allowed = viable_positions(problem)
    if (prices := _prices(problem, allowed)) is None:
        return [Strategy("compact model", partial(solve_compact_model, allowed))]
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


def _site_by_site(context: Context, is_papers: bool) -> list[Strategy]:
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
        return replace(judged, merit=lambda: judged.merit() if is_rounded.is_set() else merit)

    yields = Yields(memory=2_000 + len(chains.all))
    polishing = yields.judge(beside("ruin and recreate", local.improve), lambda: local.gained)
    if context.cores > 1 and len(chains.all) * chains.home >= _WORTH_A_PROCESS:
        climbing = Strategy("Lagrangian bound", bound.climb_elsewhere)
        polishing = until_rounded(polishing, 1)
    else:
        climbing = until_rounded(yields.judge(beside("Lagrangian bound", bound.climb), lambda: bound.gained), 1)
        polishing = until_rounded(polishing, 0.15)  # what it gains by then will not last
    by_area = _once(is_rounded.is_set, beside("areas", areas.search, 1 / max(2, context.cores), in_python=False))
    return [
        Strategy("construction", turns.taking(construction.greedily), opening=True),
        *(_on_tables(problem, turns) if is_papers else [_whole_model(problem, has_stalled)]),
        beside("all options", all_options, share=2, in_python=False),
        _once(lambda: bound.advice is not None or bound.has_ended, beside("rounding", rounding, share=8)),
        climbing,
        polishing,
        yields.judge(replace(by_area, on_every_core=True, prepares_in_python=True), lambda: areas.gained),
    ]


def _on_tables(problem: Problem, turns: Turns) -> list[Strategy]:
    """The tables and the solves cannot be cut short, so the larger the problem, the more the others do first."""
    allowed = cache(partial(viable_positions, problem))
    prices = cache(lambda: _prices(problem, allowed()))
    head_start = problem.flows.count * problem.network.size / 100

    def refinement(context: Context) -> Steps:
        own = prices()
        yield from _compact_model(context) if own is None else Stages(problem, allowed(), own).refine(context)

    def local_search(context: Context) -> Steps:
        if _entries(problem) <= _MOST_ENTRIES and (own := prices()) is not None:
            yield from LocalSearch(problem, allowed(), own, context.ledger, context.seed).improve(context)

    return [
        Strategy("refinement", refinement, after=head_start),
        Strategy("local search", turns.taking(local_search), after=head_start, in_python=True),
    ]


def _whole_model(problem: Problem, has_stalled: Callable[[], bool]) -> Strategy:
    strategy, flow_arcs = Strategy("compact model", _compact_model), problem.flows.count * len(problem.network.tail)
    return replace(strategy, after=flow_arcs / 20) if flow_arcs <= _FEW_FLOW_ARCS else _once(has_stalled, strategy)


def _once(is_due: Callable[[], bool], strategy: Strategy) -> Strategy:
    def steps(context: Context) -> Steps:
        while not is_due():
            yield WAITING
        yield from strategy.steps(context)

    return replace(strategy, steps=steps)


def _compact_model(context: Context) -> Steps:
    """A model that is too large is an error only where there is no design to show."""
    try:
        check_model_size(context.problem.spec)
        yield from solve_compact_model(viable_positions(context.problem), context)
    except ModelTooLargeError:
        if context.ledger.design is None:
            raise
