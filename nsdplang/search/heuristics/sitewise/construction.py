"""A first design: the chains go in one by one, and room is made for those that find none."""

from collections.abc import Callable, Mapping
from functools import partial
from random import Random

import numpy as np

from nsdplang.search.heuristics.sitewise.anchors import choose_anchors
from nsdplang.search.heuristics.sitewise.reservations import Reservations
from nsdplang.search.heuristics.sitewise.vicinity import Vicinity
from nsdplang.search.heuristics.sitewise.working_design import Incumbent, Score, WorkingDesign, objective_weights
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.distances import objective_charges
from nsdplang.search.strategy import Context, Steps, Task
from nsdplang.sparse.model import Floats

_FORESIGHT = 0.9
_CROWDING = 1.7  # usual costs, for filling one link
_CROWDING_BESIDE_SURCHARGES = 0.1
_HEED = 0.3  # of what a state would cost in the draft, when following advice
_LOYALTY = 1.0  # usual costs, for a state that the relaxation never takes
_MOST_REPAIRS = 30  # in a row that place no further chain
_MOST_ATTEMPTS = 4
_STEP = 50.0  # work


Guide = Callable[[WorkingDesign, Chain], bool]  # places a chain, or leaves that to the usual way


class Construction:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._weights = incumbent, objective_weights(incumbent.chains)
        self._first = Score(len(incumbent.chains.all) + 1, 0, 0)

    def greedily(self, context: Context) -> Steps:
        """Where a limit on a term is overshot, the next attempt weighs that term more."""
        weights = self._weights
        for _ in range(_MOST_ATTEMPTS):
            working = yield from _build(self._incumbent, weights, None, context)
            if (score := working.score()) < self._first:
                self._incumbent.current, self._first, self._weights = working, score, weights
            if not (overshoots := working.overshoots()):
                break
            terms = working.draft.terms
            weights = weights | {
                term: 4 * max(weights[term], max(score.cost, 1e-6) / terms[term]) for term in overshoots
            }
        yield self._incumbent.report(0, at_once=True)

    def by_advice(self, advice: Advice, context: Context) -> Task[None]:
        """Round the relaxation. If that beats the greedy start it replaces the design, however polished."""
        working = yield from _build(
            self._incumbent, self._weights, partial(_follow, advice), context, advice.surcharges
        )
        if working.score() < self._first:
            yield self._incumbent.report(0, at_once=True)
            working.insertion.heed(advice)
            self._incumbent.current = working
        yield self._incumbent.report(0, at_once=True)

    def from_states(self, context: Context, states: Mapping[int, list[int]]) -> Task[None]:
        """Keep as near to these states, by chain, as the rules and the links allow."""

        def keep(working: WorkingDesign, chain: Chain) -> bool:
            own = states.get(chain.number)
            return own is not None and working.draft.couplings.allow(chain, own) and not working.draft.place(chain, own)

        working = yield from _build(self._incumbent, self._weights, keep, context)
        if self._incumbent.current is None or working.score() < self._incumbent.current.score():
            self._incumbent.current = working
        yield self._incumbent.report(0, at_once=True)


def _build(
    incumbent: Incumbent,
    weights: Mapping[str, float],
    guide: Guide | None,
    context: Context,
    surcharges: Floats | None = None,
) -> Task[WorkingDesign]:
    chains, random = incumbent.chains, Random(context.seed)
    working = WorkingDesign(chains, incumbent.pools, weights)
    choose_anchors(working)
    working.insertion.foresight, work = _FORESIGHT, chains.problem.flows.count / 50
    optional, values = chains.problem.optional, chains.problem.values
    required = [chain for chain in chains.all if not optional[chain.slice]]
    wanted = [chains.of_slice[index] for index in np.argsort(-values, kind="stable") if optional[index]]
    routing, crowding = working.draft.routing, working.unit / chains.problem.network.bandwidth.clip(1e-9)
    routing.metric = routing.cautious = routing.surcharged(
        _CROWDING * crowding if surcharges is None else surcharges + _CROWDING_BESIDE_SURCHARGES * crowding
    )
    reservations, charges = Reservations(working.draft, required), working.insertion.charges
    working.insertion.charges = objective_charges(chains.problem, chains.hubs, weights, _CROWDING * crowding)
    for group in (required, *wanted):
        before = working.score()
        for chain in hardest_first(chains, group):
            reservations.release(chain)
            if not (guide and guide(working, chain)) and not insert(working, chain) and group is not required:
                break
            if (work := work + working.work()) > _STEP:
                yield work
                work = 0
        if group is required:
            yield from _repair(working, Vicinity(chains, incumbent.pools, random), random)
        elif group and (working.draft.missing[group[0].slice] or working.score() > before):
            working.turn_away(group[0].slice)
    working.insertion.foresight, working.insertion.charges = 0, charges
    working.insertion.menus = [None] * len(chains.all)
    working.draft.couplings.preferred.clear()
    return working


def insert(working: WorkingDesign, chain: Chain) -> bool:
    """Try hard: without the anchors if need be, and with long detours."""
    couplings, routing = working.draft.couplings, working.draft.routing
    if working.insertion.insert(chain, thorough=True):
        return True
    preferred, couplings.preferred, routing.patience = couplings.preferred, {}, 10
    is_placed = bool(preferred or routing.gave_up) and working.insertion.insert(chain, thorough=True)
    couplings.preferred, routing.patience, routing.gave_up = preferred, 1, False
    return is_placed


def hardest_first(chains: Chains, listed: list[Chain]) -> list[Chain]:
    """Tight limits on latency first, then heavy traffic. Control functions go last, to where their partners are."""
    flows = chains.problem.flows

    def ease(chain: Chain) -> tuple[float, float]:
        if not len(chain.origins):
            return np.inf, np.inf
        first = chain.legs[0]
        direct = chains.delay.from_node[chain.origins, chain.targets].max()
        slack = float(flows.max_latency[first[0]] - direct)
        return slack > 0.5 * chains.widest_delay, -float(flows.rate[first].sum() + flows.downlink[first].sum())

    return sorted(listed, key=ease)


def _follow(advice: Advice, working: WorkingDesign, chain: Chain) -> bool:
    menu, own = advice.menus[chain.number], advice.entries(chain)
    if menu is None or not len(chain.origins):
        return False
    marginal = working.insertion.entry_prices(chain, menu)
    return working.insertion.follow(
        chain, menu, advice.prices[own] + _HEED * marginal + _LOYALTY * working.unit * (1 - advice.usage[own])
    )


def _repair(working: WorkingDesign, vicinity: Vicinity, random: Random) -> Task[None]:
    """A chain that is left out goes in first, and its neighbours after it."""
    chains, draft, failures = working.chains, working.draft, 0
    while working.score().missing and failures < min(_MOST_REPAIRS, len(chains.all)) and chains.home:
        left_out = [
            own for own in chains.all if not draft.is_placed[own.number] and not chains.problem.optional[own.slice]
        ]
        failures += 1
        for chain in random.sample(left_out, min(len(left_out), 20)):
            if draft.is_placed[chain.number]:
                continue
            count, before = 4 + 2 * failures, working.score()
            choice = random.random()
            if not len(chain.origins) or (choice < 0.2 and len(chains.of_slice[chain.slice]) <= 4 * count):
                others = chains.of_slice[chain.slice][: 4 * count] + vicinity.on_nodes(
                    draft, vicinity.hub_of(draft, chain), count // 4
                )
            elif choice < 0.6 or not draft.routing.full_arcs:
                others = vicinity.around_site(chain, count, sharing=False)
            else:
                draft.routing.full_arcs.clear()
                if insert(working, chain):
                    failures = 0
                    continue
                others = vicinity.on_arcs(draft, draft.routing.full_arcs, count)
            others = [
                own
                for own in {own.number: own for own in others}.values()
                if own is not chain and not chains.problem.optional[own.slice]
            ]
            working.free([chain, *others])
            random.shuffle(others)
            for own in (chain, *(others if random.random() < 0.5 else hardest_first(chains, others))):
                if not insert(working, own) and own is chain:
                    break
            if (missing := working.score().missing) > before.missing:
                working.undo()
            failures *= missing >= before.missing
            yield working.work()
