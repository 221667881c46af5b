"""A first design: the chains go in one by one, and room is made for those that find none."""

from collections.abc import Callable, Mapping
from functools import partial
from random import Random

import numpy as np

from nsdplang.search.heuristics.sitewise.anchors import choose_anchors
from nsdplang.search.heuristics.sitewise.incumbent import Incumbent
from nsdplang.search.heuristics.sitewise.order import hardest_first
from nsdplang.search.heuristics.sitewise.repair import insist, repair
from nsdplang.search.heuristics.sitewise.reservations import Reservations
from nsdplang.search.heuristics.sitewise.working_design import Score, WorkingDesign, objective_weights
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chain
from nsdplang.search.strands.distances import objective_charges
from nsdplang.search.strategy import Context, Steps, Task
from nsdplang.sparse.model import Floats

_FORESIGHT = 0.9
_WARINESS = 1.7  # usual costs, for filling one link
_WARINESS_BESIDE_SURCHARGES = 0.1
_HEED = 0.3  # of what a state would cost in the draft, when following advice
_LOYALTY = 1.0  # usual costs, for a state that the relaxation never takes
_MOST_ATTEMPTS = 3
_STEP = 50.0  # work


Guide = Callable[[WorkingDesign, Chain], bool]  # places a chain, or leaves that to the usual way


class Construction:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._weights = incumbent, objective_weights(incumbent.chains)
        self._first = Score(len(incumbent.chains.all) + 1, 0, 0)

    def greedily(self, context: Context) -> Steps:
        """The next attempt is warier of links if chains were left out, and of any term whose limit was overshot."""
        weights, wariness = self._weights, _WARINESS
        for _ in range(_MOST_ATTEMPTS):
            working = yield from _build(self._incumbent, weights, context, wariness=wariness)
            if (score := working.score()) < self._first:
                self._incumbent.current, self._first, self._weights = working, score, weights
            if score.is_design:
                break
            terms, cost = working.draft.terms, max(score.cost, 1e-6)
            weights = weights | {term: 4 * max(weights[term], cost / terms[term]) for term in working.overshoots()}
            wariness *= 4 if score.missing else 1
        yield self._incumbent.report(0, at_once=True)

    def by_advice(self, advice: Advice, context: Context) -> Task[None]:
        """Round the relaxation. If that beats the greedy start it replaces the design, however polished."""
        working = yield from _build(
            self._incumbent, self._weights, context, partial(_follow, advice), advice.surcharges
        )
        if working.score() < self._first:
            yield self._incumbent.report(0, at_once=True)
            self._incumbent.current = working
        yield self._incumbent.report(0, at_once=True)

    def from_states(self, context: Context, states: Mapping[int, list[int]]) -> Task[None]:
        """Keep as near to these states, by chain, as the rules and the links allow."""

        def keep(working: WorkingDesign, chain: Chain) -> bool:
            own = states.get(chain.number)
            return own is not None and working.draft.couplings.allow(chain, own) and not working.draft.place(chain, own)

        working = yield from _build(self._incumbent, self._weights, context, keep)
        if self._incumbent.current is None or working.score() < self._incumbent.current.score():
            self._incumbent.current = working
        yield self._incumbent.report(0, at_once=True)


def _build(
    incumbent: Incumbent,
    weights: Mapping[str, float],
    context: Context,
    guide: Guide | None = None,
    surcharges: Floats | None = None,
    wariness: float = _WARINESS,
) -> Task[WorkingDesign]:
    chains = incumbent.chains
    working = WorkingDesign(chains, incumbent.pools, weights)
    choose_anchors(working)
    working.insertion.foresight, work = _FORESIGHT, chains.problem.flows.count / 50
    optional, values = chains.problem.optional, chains.problem.values
    required = [chain for chain in chains.all if not optional[chain.slice]]
    wanted = [chains.of_slice[index] for index in np.argsort(-values, kind="stable") if optional[index]]
    routing, crowding = working.draft.routing, working.unit / chains.problem.network.bandwidth.clip(1e-9)
    routing.metric = routing.cautious = routing.surcharged(
        wariness * crowding if surcharges is None else surcharges + _WARINESS_BESIDE_SURCHARGES * crowding
    )
    reservations, charges = Reservations(working.draft, required), working.insertion.charges
    working.insertion.charges = objective_charges(chains.problem, chains.hubs, weights, wariness * crowding)
    for group in (required, *wanted):
        before = working.score()
        for chain in hardest_first(working.draft, group):
            reservations.release(chain)
            if not (guide and guide(working, chain)) and not insist(working, chain) and group is not required:
                break
            if (work := work + working.work()) > _STEP:
                yield work
                work = 0
        if group is required:
            yield from repair(working, Random(context.seed))
        elif group and (working.draft.missing[group[0].slice] or working.score() > before):
            working.turn_away(group[0].slice)
    working.insertion.foresight, working.insertion.charges = 0, charges
    working.insertion.menus = [None] * len(chains.all)
    working.draft.couplings.preferred.clear()
    return working


def _follow(advice: Advice, working: WorkingDesign, chain: Chain) -> bool:
    menu, own = advice.menus[chain.number], advice.entries(chain)
    if menu is None or not len(chain.origins) or not working.draft.couplings.suit(chain, menu):
        return False
    marginal = working.insertion.entry_prices(chain, menu)
    return working.insertion.follow(
        chain, menu, advice.prices[own] + _HEED * marginal + _LOYALTY * working.unit * (1 - advice.usage[own])
    )
