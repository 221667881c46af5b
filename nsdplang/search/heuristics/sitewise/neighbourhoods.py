"""Exact neighbourhoods: the solver chooses anew for the chains of one area, each among a few options."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

import numpy as np

from nsdplang.search.heuristics.sitewise.draft import Laid, Placed
from nsdplang.search.heuristics.sitewise.incumbent import Incumbent
from nsdplang.search.heuristics.sitewise.link_rows import fit_links
from nsdplang.search.heuristics.sitewise.vicinity import Vicinity
from nsdplang.search.heuristics.sitewise.working_design import WorkingDesign
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.assignment import Assignment, Options, Vacancy
from nsdplang.search.strands.chains import Chain
from nsdplang.search.strands.legs import Legs
from nsdplang.search.strands.menus import menu_of, rank_states
from nsdplang.search.strategy import WAITING, Context, Steps
from nsdplang.search.turns import Turns
from nsdplang.sparse.model import Bools, Floats, SparseModel

_FIRST_SIZE = 30  # chains
_ADVISED, _THRIFTY = 10, 8  # options for each chain
_NODES = 30
_ADVISED_SLACK, _THRIFTY_SLACK = 1.0, 2.0  # usual costs above the best option
_GROWTH = 0.15
_MOST_FLOWS = 4_000


class _Choice(NamedTuple):
    options: Options
    laid: list[list[Laid]]


class Neighbourhoods:
    def __init__(self, incumbent: Incumbent, advice: Callable[[], Advice | None], turns: Turns) -> None:
        self._turns = turns
        self.gained = 0.0
        self.has_ended = False
        self._incumbent, self._chains, self._advice = incumbent, incumbent.chains, advice

    def search(self, context: Context) -> Steps:
        """An area grows whenever the network has been covered with little gain."""
        random, incumbent = Random(context.seed), self._incumbent
        vicinity, size, fruitless = Vicinity(self._chains, incumbent.pools, random), float(_FIRST_SIZE), 0
        while fruitless < 6 and self._chains.home and vicinity.with_demands:
            while (working := incumbent.current) is None or not working.score().is_design:
                yield WAITING
            working.draft.routing.metric = random.choice(
                (working.draft.routing.cheapest, working.draft.routing.cautious)
            )
            seed, count, kind = vicinity.any_chain(), round(size), random.randrange(4)
            if kind < 2:
                freed = vicinity.around_site(seed, count, sharing=kind == 1)
            elif kind == 2:
                freed = vicinity.in_pools(working.draft, seed, count)
            else:
                freed = vicinity.on_nodes(working.draft, vicinity.hub_of(working.draft, seed), count)
            is_better, work = self._solve(working, freed, context)
            covered = min(1.0, size / len(vicinity.with_demands))
            size = min(
                max(_FIRST_SIZE, size * (1 - 0.3 * covered if is_better else 1 + _GROWTH * covered)),
                len(vicinity.with_demands),
            )
            fruitless = 0 if is_better or covered < 1 else fruitless + 1
            yield incumbent.report(work)
        self.has_ended = True
        yield incumbent.report(0, at_once=True)

    def _solve(self, working: WorkingDesign, freed: list[Chain], context: Context) -> tuple[bool, float]:
        draft = working.draft
        freed = [chain for chain in freed if len(chain.origins) and chain.slots and draft.is_placed[chain.number]]
        sizes = np.cumsum([len(draft.flows_of[chain.number]) for chain in freed])
        if not (freed := freed[: max(3, int(np.searchsorted(sizes, _MOST_FLOWS)))]):
            return False, 1
        choices, assignment, model, cutoff = self._model(working, freed)
        work = working.work() + 1.5 * len(freed) + model.A.nnz / 2000
        with self._turns.aside():
            x = context.engine.solve(model, nodes=_NODES, cutoff=cutoff, lean=True).x
        if x is None or working is not self._incumbent.current:
            return False, work
        chosen = [(own, index) for own, index in zip(choices, assignment.chosen(x), strict=True) if index is not None]
        if not all(draft.is_placed[chain.number] for chain in freed):  # another strategy has turned a slice away
            return False, work
        before = working.score()
        working.free(freed)
        refused = [own.options.chain for own, index in chosen if not _take(working, own, index)]
        all(working.insertion.insert(chain, thorough=True) for chain in refused)
        is_better = working.settle(before)
        self.gained += before.cost - working.score().cost
        return is_better, work + working.work()

    def _model(
        self, working: WorkingDesign, freed: list[Chain]
    ) -> tuple[list[_Choice], Assignment, SparseModel, float]:
        draft, hosting, problem = working.draft, working.draft.hosting, self._chains.problem
        before, is_used, was_idle = working.score().cost, np.array(hosting.instances) > 0, hosting.idle.copy()
        barred = {chain.number: draft.couplings.barred(chain) for chain in freed if draft.couplings.binds[chain.number]}
        working.free(freed)
        cutoff = before - working.partial_cost()
        choices = [
            self._choice(working, chain, placed, is_used, was_idle, barred.get(chain.number))
            for chain, placed in working.freed
        ]
        for_sale = problem.offers.at_most - hosting.bought - draft.traffic.bought
        vacancy = Vacancy(hosting.unused.clip(0), hosting.room.T.clip(0), hosting.idle > 0, for_sale)
        assignment = Assignment(self._chains, working.pools, [own.options for own in choices], vacancy)
        fit_links(assignment, draft, [own.laid for own in choices], for_sale)
        model = assignment.model.finish()
        working.undo()
        return choices, assignment, model, cutoff - 1e-4 * working.unit

    def _choice(
        self,
        working: WorkingDesign,
        chain: Chain,
        placed: Placed,
        is_used: Bools,
        was_idle: Floats,
        barred: Bools | None,
    ) -> _Choice:
        """Today's states, the relaxation's favourites, and the best that need no pool or node that is not in use."""
        chains, pools, draft, weights = self._chains, working.pools, working.draft, working.weights
        slots, legs = np.array(chain.slots), Legs(chains, chain, working.insertion.charges)
        at_hubs = pools.first[slots, None] + np.arange(chains.home)
        prices = working.insertion.state_prices(chain)
        share = pools.cost[at_hubs] * chains.load[slots, None]
        opening = (
            pools.cost[at_hubs] * np.ceil(chains.load[slots, None])
            + (was_idle * chains.problem.node_cost)[chains.hubs] / 2
        )
        hope = np.where(is_used[at_hubs], share, opening)
        prices[:, :-1] = np.where(
            chains.allowed[slots, :-1], 0.9 * np.minimum(hope, prices[:, :-1]) + 0.1 * prices[:, :-1], np.inf
        )
        if barred is not None:
            prices[barred] = np.inf
        found: list[list[int]] = []
        if (ranking := rank_states(legs, prices, width=2 * _THRIFTY)) is not None:
            menu = menu_of(legs, ranking.states)
            own = np.concatenate([row[states] for row, states in zip(prices, ranking.states, strict=True)])
            found += menu.states[menu.ways(own, _THRIFTY, _THRIFTY_SLACK * working.unit)[0]].tolist()
        if (advice := self._advice()) is not None and (advised := advice.menus[chain.number]) is not None:
            found += advised.states[
                advised.ways(advice.prices[advice.entries(chain)], _ADVISED, _ADVISED_SLACK * working.unit)[0]
            ].tolist()
        states, laid = [placed.states], [placed.laid]
        for own_states in found:
            is_allowed = own_states not in states and (
                barred is None or not barred[range(len(slots)), own_states].any()
            )
            if is_allowed and (ways := draft.rehearse(chain, own_states)) is not None:
                states.append(own_states)
                laid.append(ways)
        costs = [sum(draft.traffic.cost(flow, way, weights) for flow, pair in ways for way in pair) for ways in laid]
        moves = weights["moves"] * chains.moves(slots, np.array(states)).sum(axis=1)
        return _Choice(Options(chain, np.array(states), moves + costs), laid)


def _take(working: WorkingDesign, choice: _Choice, index: int) -> bool:
    chain, states, draft = choice.options.chain, choice.options.states[index].tolist(), working.draft
    return draft.couplings.allow(chain, states) and not draft.place(chain, states, dict(choice.laid[index]))
