"""Raising the prices' bound: many steps on short menus, and between them a search of all states that proves it."""

import numpy as np

from nsdplang.search.bounding.lagrangian.dual import Answer, Dual
from nsdplang.search.bounding.lagrangian.links import Links
from nsdplang.search.bounding.lagrangian.momentum import Momentum
from nsdplang.search.bounding.lagrangian.walk import Walk
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.legs import Legs
from nsdplang.search.strands.menus import Menu, menu_of, rank_states
from nsdplang.search.strategy import Task
from nsdplang.sparse.model import Bools, Floats, Ints

_FIRST_WIDTH = 12  # states a step
_WIDTH = 30
_IMPRECISION = 1e-5  # of a chain's cost, by which the bound may fall short
_NEW_STATES = 6  # a step and round
_STEPS = 200  # a round
_STEPS_PER_ROUTING = 10
_LINK_PACE = 0.1
_DECAY = 0.62
_SETTLING = 0.7  # by which the pace falls within a round, so that the prices that are proved are calm
_LINK_MEMORY = 0.6
_RARELY = 0.002  # an item taken less often, and with no bid, leaves the menu
_NEAR_BEST, _NEAR_SHARE = 0.5, 0.15  # of a usual cost, and of the chain's: states within both may join the menu
_CHAINS_PER_STEP = 100


class Ascent:
    def __init__(self, chains: Chains) -> None:
        self.chains, self.dual, self.links = chains, Dual(chains), Links(chains)
        self.walk = Walk(self.dual, self.dual.first_prices())
        self.menus: list[Menu | None] = [None] * len(chains.all)
        self.costs = np.zeros(len(chains.all))  # each chain's least
        arcs = len(chains.problem.network.tail)
        self._surcharges = Momentum(arcs, _LINK_MEMORY)
        self._pace, self._unit, self._link_unit = 1.0, self.dual.pools.usual_cost, 0.0
        self._routing_work = chains.home * arcs / 15_000

    def price(self) -> Task[tuple[float, float]]:
        """Search every chain's states and renew its menu. Returns the bound, and the size of its terms."""
        chains, dual, prices = self.chains, self.dual, self.walk.prices
        kept, silent = (self.walk.usage > _RARELY) | (prices.bids > 0), dual.silent_bids(prices)
        on_menus = dual.answer(prices).costs
        for chain, paid in zip(chains.all, dual.state_prices(prices, silent), strict=True):
            self._price_chain(chain, paid, kept, float(on_menus[chain.number]))
            if not (chain.number + 1) % _CHAINS_PER_STEP:
                yield _CHAINS_PER_STEP * (0.7 + chains.home / 1000)
        listed = [(chain, menu) for chain, menu in zip(chains.all, self.menus, strict=True) if menu is not None]
        bound = dual.value(prices, self.costs) + self.links.cost()
        magnitude = abs(bound) + abs(self.links.cost()) + float(self.costs[self.costs < np.inf].sum())
        dual.offer([chain for chain, _ in listed], [menu for _, menu in listed], self.costs.copy())
        self.walk.follow_menus(silent)
        yield dual.size / 20_000
        return bound, magnitude

    def advice(self) -> Advice:
        return self.walk.advice(self.menus, self.links.surcharges)

    def climb(self) -> Task[None]:
        answers: list[Ints] = []
        for step in range(_STEPS):
            pace, work = self._pace * (1 - _SETTLING * step / _STEPS), self.walk.work
            answers.append((answer := self.walk.step(pace)).states)
            if len(answers) >= _STEPS_PER_ROUTING and len(answers) * work >= self._routing_work:
                work += self._move_surcharges(answers[:: len(answers) // 3], answer, pace)
                answers.clear()
            yield work
        self._pace *= _DECAY

    def _price_chain(self, chain: Chain, paid: Floats, kept: Bools, on_menu: float) -> None:
        """`on_menu` is about the least that the chain pays on its menu, and so limits the search."""
        legs = Legs(self.chains, chain, self.links.charges)
        if not chain.slots:
            self.costs[chain.number] = legs.to_go[-1, -1]
            return
        is_new = self.menus[chain.number] is None
        ceiling = (
            np.inf if is_new else on_menu + min(_NEAR_BEST * self._unit, _NEAR_SHARE * on_menu) + 1e-6 * self._unit
        )
        beam = rank_states(legs, paid, ceiling, _FIRST_WIDTH if is_new else _WIDTH) or rank_states(legs, paid)
        if beam is None:
            self.costs[chain.number] = np.inf
            return
        cost, states = float(beam.costs[0].min()), beam.states if is_new else self.dual.states_of(chain, kept)
        rankings = [beam]
        if not beam.is_complete:
            # Many states tie with the best, and a ceiling just below it passes over them all.
            cost -= _IMPRECISION * abs(cost)
            if better := rank_states(legs, paid, cost):
                cost, rankings = float(better.costs[0].min()), [beam, better]
        self.costs[chain.number] = cost
        parts = zip(states, *(own.best(_NEW_STATES) for own in rankings), strict=True)
        self.menus[chain.number] = menu_of(legs, [np.unique(np.concatenate(own)) for own in parts])

    def _move_surcharges(self, answers: list[Ints], answer: Answer, pace: float) -> float:
        links = self.links
        traffic = links.traffic(answers)
        self._link_unit = self._link_unit or abs(answer.value) / max(traffic.sum(), 1e-9)
        direction = self._surcharges.direction(links.overload(traffic))
        surcharges = links.capped((links.surcharges + _LINK_PACE * pace * self._link_unit * direction).clip(0), traffic)
        if (surcharges == links.surcharges).all():
            return len(traffic) / 1000
        old = links.by_rate
        links.set(surcharges)
        self.dual.recharge(old, links.by_rate)
        return self.dual.size / 50_000 + self._routing_work
