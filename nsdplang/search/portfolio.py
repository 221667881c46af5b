"""The strategies for a problem, and when each is due. Where two are equally due, the earlier goes first."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.extensions import extensions
from nsdplang.formulation.limits import ModelTooLargeError, check_model_size
from nsdplang.formulation.problem import Problem
from nsdplang.search.bounding.direct import solve_compact_model, try_compact_model
from nsdplang.search.bounding.exact import exact_strategies
from nsdplang.search.bounding.investment import Floor, investment_floors
from nsdplang.search.heuristics.areas import solve_areas
from nsdplang.search.strategy import Context, Steps, Strategy

if TYPE_CHECKING:
    from nsdplang.search.compiled import CompiledSearch

STALLED = "the search has stalled"

_StepsOf = Callable[["CompiledSearch"], Callable[[Context], Steps]]


class PortfolioSizes(NamedTuple):
    small_flow_arcs: int = 3_000  # pairs of a flow and an arc, up to which the compact model is tried first
    staged_flow_nodes: int = 50_000  # up to here the staged method's tables take no time to speak of
    staged_entries: int = 2_000_000  # nor up to so many entries, where few nodes can be hosts
    refined_flow_nodes: int = 600_000  # up to here it is still tried, after the Lagrangian bound
    head_start: float = 700  # work, in which the exact search settles most small problems without Numba
    head_start_seconds: float = 3  # the same, where another core is idle meanwhile; at most a third of the limit
    quick_flow_arcs: int = 150_000  # up to here, a solver gets through the compact model's root in seconds
    most_distances: int = 60_000_000  # pairs of a node and a hub, whose tables memory must hold


SIZES = PortfolioSizes()


def portfolio(context: Context) -> list[Strategy]:
    return _Portfolio(context).strategies()


class _Portfolio:
    def __init__(self, context: Context) -> None:
        self._context, self._problem, self._ledger = context, context.problem, context.ledger
        self._ended: set[str] = set()
        self._floors: list[Floor] = []
        self._compiled = cache(self._compile)
        self._flow_arcs = _flow_arcs(self._problem)
        self._flow_nodes = self._problem.flows.count * self._problem.network.size
        self._is_papers = not any(extensions(self._problem.spec))

    def strategies(self) -> list[Strategy]:
        problem = self._problem
        if not problem.flows.count or len(problem.hubs) * problem.network.size > SIZES.most_distances:
            return [Strategy("compact model", self._compact_model)]
        if self._is_papers and _has_small_tables(problem):
            return [*exact_strategies(problem), *self._heuristics(self._has_had_head_start, share=0.5)]
        return self._for_small() if self._flow_arcs <= SIZES.small_flow_arcs else self._for_large()

    def _for_small(self) -> list[Strategy]:
        first_try = self._noting_end("first try", partial(try_compact_model, viable_positions(self._problem)))
        return [
            Strategy("first try", first_try),
            *self._heuristics(partial(self._has_ended, "first try"), share=0.3),
            Strategy("compact model", self._if_it_fits(self._compact_model), is_due=self._has_been_annealed),
        ]

    def _for_large(self) -> list[Strategy]:
        strategies = [*self._heuristics(lambda: True, share=1.5, is_patient=True), *self._relaxation()]
        exact, spare_cores = Strategy("compact model", self._if_it_fits(self._compact_model)), self._context.cores - 1
        is_staged = self._is_papers and self._flow_nodes <= SIZES.refined_flow_nodes
        if is_staged:
            exact = Strategy("refinement", self._if_it_fits(self._refinement))
        if is_staged or self._flow_arcs <= SIZES.quick_flow_arcs:
            share = 100 if spare_cores else 2  # with a core to itself, it need not wait for a turn
            strategies.append(replace(exact, share=share, is_due=partial(self._has_ended, "regions")))
            spare_cores -= 1
        else:
            strategies.append(Strategy("areas", self._noting_end("areas", solve_areas), is_due=self._are_areas_due))
            strategies.append(replace(exact, is_due=self._is_last_resort_due))
        is_relaxed = partial(self._has_ended, "dive")
        again = self._compiled_strategy("another local search", lambda search: search.improve_again, is_relaxed)
        return [*strategies, replace(again, copies=spare_cores)]

    def _heuristics(self, is_due: Callable[[], bool], share: float, is_patient: bool = False) -> list[Strategy]:
        is_built = partial(self._has_ended, "construction")
        construction = self._compiled_strategy("construction", lambda search: search.construct, is_due)
        local_search = self._compiled_strategy("local search", lambda search: search.improve, is_built)
        return [replace(construction, share=10), replace(local_search, share=share, is_patient=is_patient)]

    def _relaxation(self) -> list[Strategy]:
        """Each goes on where the one before has ended."""
        parts: dict[str, _StepsOf] = {
            "investment floors": lambda _: self._find_floors,
            "Lagrangian bound": lambda search: partial(search.relax, self._floors),
            "regions": lambda search: search.settle_regions,
            "all options": lambda search: search.solve_all_options,
            "dive": lambda search: search.dive,
        }
        earlier = ["construction", *parts]
        return [
            self._compiled_strategy(name, steps, partial(self._has_ended, before))
            for (name, steps), before in zip(parts.items(), earlier, strict=False)
        ]

    def _compiled_strategy(self, name: str, steps_of: _StepsOf, is_due: Callable[[], bool]) -> Strategy:
        steps = self._noting_end(name, lambda context: steps_of(self._compiled())(context))
        return Strategy(name, steps, is_due=is_due, is_patient=True)

    def _noting_end(self, name: str, steps: Callable[[Context], Steps]) -> Callable[[Context], Steps]:
        def noted(context: Context) -> Steps:
            yield from steps(context)
            self._ended.add(name)
            if name == "local search":
                self._ledger.shortfall = self._ledger.shortfall or STALLED

        return noted

    def _compile(self) -> "CompiledSearch":
        from nsdplang.search.compiled import CompiledSearch  # only now, since Numba is slow to import

        return CompiledSearch(self._context)

    def _has_ended(self, name: str) -> bool:
        return name in self._ended

    def _has_had_head_start(self) -> bool:
        head_start = min(SIZES.head_start_seconds, self._ledger.time_left() / 2)
        is_core_idle = self._context.cores > 1 and self._ledger.seconds() >= head_start
        return is_core_idle or self._ledger.work >= SIZES.head_start

    def _has_been_annealed(self) -> bool:
        return self._has_ended("construction") and self._compiled().has_annealed

    def _has_stalled(self) -> bool:
        return self._has_ended("dive") and self._compiled().has_stalled

    def _are_areas_due(self) -> bool:
        return self._ledger.design is not None and self._has_stalled()

    def _is_last_resort_due(self) -> bool:
        """A large model takes a core for good, and seldom gives anything within a time limit."""
        if self._ledger.design is None:
            return self._has_stalled()
        return self._ledger.time_left() == math.inf and self._has_ended("areas")

    def _find_floors(self, context: Context) -> Steps:
        self._floors += yield from investment_floors(context)

    def _if_it_fits(self, exact_search: Callable[[Context], Steps]) -> Callable[[Context], Steps]:
        def steps(context: Context) -> Steps:
            try:
                yield from exact_search(context)
            except ModelTooLargeError as error:
                self._ledger.shortfall = f"{STALLED}, and {str(error).partition(';')[0]}"

        return steps

    def _refinement(self, context: Context) -> Steps:
        yield from exact_strategies(self._problem)[0].steps(context)

    def _compact_model(self, context: Context) -> Steps:
        check_model_size(self._problem.spec)
        yield from solve_compact_model(viable_positions(self._problem), context)


def _flow_arcs(problem: Problem) -> int:
    """About the compact model's columns. A path meets a dead end only at its own ends."""
    network = problem.network
    is_dead_end = network.dead_ends()
    return problem.flows.count * (2 + int(np.count_nonzero(~is_dead_end[network.tail] & ~is_dead_end[network.head])))


def _has_small_tables(problem: Problem) -> bool:
    hosts = int((~problem.network.is_access).sum())
    entries = problem.flows.count * (3 * problem.network.size + hosts**2)
    return problem.flows.count * problem.network.size <= SIZES.staged_flow_nodes or entries <= SIZES.staged_entries
