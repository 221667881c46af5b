"""Placing and routing one chain at little extra cost, given the others."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from nsdplang.search.heuristics.sitewise.draft import Draft
from nsdplang.search.heuristics.sitewise.hosting import LEAST_LOAD
from nsdplang.search.heuristics.sitewise.pulls import Pulls
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chain
from nsdplang.search.strands.distances import Charge
from nsdplang.search.strands.legs import Legs
from nsdplang.search.strands.menus import Menu, menu_of, rank_states
from nsdplang.sparse.model import Floats, Ints

_WIDTH = 24  # states a step, where a menu is made for the moment
_KEPT_WIDTH = 12


class _Card(NamedTuple):
    """A menu with its entries' loads: one at a hub, and one for each site at HOME."""

    menu: Menu
    step: Ints  # by entry
    base: Floats
    first_load: Ints | None  # None if every entry has one
    pool: Ints  # by load
    node: Ints
    load: Floats
    share: Floats  # of an instance's cost
    needs: list[tuple[Floats, Floats]]  # for each resource, the nodes' room and what an instance needs
    advised: Floats | None = None  # by entry: the relaxation's price


class Insertion:
    """Prices steer it. `node_cost` starts as the objective's, and a move may change it.

    With `foresight` from 0 to 1, a load pays that much of its share of an instance, whether or not it needs a new one.
    `trust` likewise mixes in the prices of the advice.
    """

    def __init__(self, draft: Draft, weights: Mapping[str, float], charges: Sequence[Charge]) -> None:
        self._draft, self._chains, self._weights, self.charges = draft, draft.chains, weights, charges
        self.menus: list[Menu | None] = [None] * len(draft.chains.all)
        problem, pools = draft.problem, draft.pools
        self._instance_cost = (
            weights["instances"] + weights["cost"] * problem.instance_price[pools.function, pools.node]
        )
        self.node_cost = weights["active_nodes"] + weights["fixed_cost"] * problem.fixed_cost
        self.foresight = self.trust = 0.0
        self._advice: Advice | None = None
        self.attempts = self.searches = 0  # measures of work
        self._purchase = np.where(
            draft.hosting.least_purchase < np.inf,
            weights["investment"] * draft.hosting.least_purchase.clip(max=1e300),
            np.inf,
        )
        self._cards: dict[int, _Card] = {}
        self._pulls = Pulls(draft, bool(weights["hops"]))

    def heed(self, advice: Advice) -> None:
        if advice is not self._advice:
            self._advice, couplings = advice, self._draft.couplings
            for chain, menu in zip(self._chains.all, advice.menus, strict=True):
                if menu is not None and couplings.suit(chain, menu):
                    self.menus[chain.number] = menu

    def insert(self, chain: Chain, thorough: bool, bias: Floats | None = None) -> bool:
        """From its menu, and if `thorough` then from all states. `bias` is added to the price of each state."""
        if not chain.slots:
            return not self._draft.place(chain, [])
        menu = self.menus[chain.number]
        if menu is not None and self._try(chain, card := self._card(chain, menu), self._prices(chain, card, bias), 3):
            return True
        if not thorough and menu is not None:
            return False
        prices, legs = self.state_prices(chain, bias), Legs(self._chains, chain, self.charges)
        for _ in range(4):
            if (ranking := rank_states(legs, prices, width=_WIDTH)) is None:
                break
            self.searches += 1
            menu = menu_of(legs, ranking.states)
            card = self._listed(chain, menu, [len(own) for own in ranking.states])
            if self._try(chain, card, self._prices(chain, card, bias), 12, prices):
                if self.menus[chain.number] is None:
                    self.menus[chain.number] = menu_of(legs, ranking.best(_KEPT_WIDTH))
                return True
        return False

    def state_prices(self, chain: Chain, bias: Floats | None = None) -> Floats:
        """By step and state."""
        width = self._chains.home + bool(len(chain.origins))
        everything = Menu(np.tile(np.arange(width), len(chain.slots)), [], np.empty(0), [])
        prices = np.full((len(chain.slots), self._chains.home + 1), np.inf)
        card = self._listed(chain, everything, [width] * len(chain.slots))
        prices[:, :width] = self._prices(chain, card, bias).reshape(len(chain.slots), -1)
        return prices

    def follow(self, chain: Chain, menu: Menu, prices: Floats) -> bool:
        """By the given price of each entry, as far as the rules and the room that is left allow."""
        card = self._listed(chain, menu, [step.stop - step.start for step in menu.steps])
        return self._try(chain, card, np.where(self._prices(chain, card, None) < np.inf, prices, np.inf), 4)

    def entry_prices(self, chain: Chain, menu: Menu) -> Floats:
        return self._prices(chain, self._card(chain, menu), None)

    def _try(self, chain: Chain, card: _Card, prices: Floats, attempts: int, struck: Floats | None = None) -> bool:
        """Where a node overflows or a flow finds no path, that choice is struck out and the chain tries again."""
        menu = card.menu
        for attempt in range(attempts):
            self.attempts += 1
            if (entries := menu.cheapest(prices)) is None:
                return False
            states = menu.states[entries].tolist()
            if not (fault := self._draft.place(chain, states)):
                return True
            ends = [step for step in fault if 0 <= step < len(entries)]
            # A leg fails for its ends together at first. If that keeps happening, the fault is at one of them.
            if len(ends) == 2 and attempt % 3 < 2:
                links = menu.links.copy()
                links[ends[0]] = link = links[ends[0]].copy()
                link[entries[ends[0]] - menu.steps[ends[0]].start, entries[ends[1]] - menu.steps[ends[1]].start] = (
                    np.inf
                )
                menu = menu._replace(links=links)
            else:
                step = ends[-1]
                prices[entries[step]] = np.inf
                if struck is not None:
                    struck[step, states[step]] = np.inf
        return False

    def _prices(self, chain: Chain, card: _Card, bias: Floats | None) -> Floats:
        hosting, couplings = self._draft.hosting, self._draft.couplings
        extra = np.ceil(card.load - hosting.unused[card.pool])
        prices = extra * self._instance_cost[card.pool]
        # Neighbouring steps mostly share a node, so each pays a part of opening it.
        prices += (hosting.idle[card.node] * self.node_cost[card.node]) / min(len(chain.slots), 2)
        if self.foresight:
            prices += self.foresight * (card.share - prices)
        for room, needs in card.needs:
            over = extra * needs > room[card.node]
            prices[over] += self._purchase[card.node[over]]
        if card.first_load is not None:
            prices = np.add.reduceat(prices, card.first_load)
        if self.trust and card.advised is not None:
            prices += self.trust * (card.advised - prices.clip(max=1e300))
        prices += card.base
        if bias is not None:
            prices += bias[card.menu.states]
        if couplings.binds[chain.number]:
            prices[couplings.barred(chain)[card.step, card.menu.states]] = np.inf
        if (pulls := self._pulls.on(chain, self.charges)) is not None:
            prices += pulls[card.step, card.menu.states]
        return np.asarray(prices)

    def _card(self, chain: Chain, menu: Menu) -> _Card:
        card = self._cards.get(chain.number)
        if card is None or card.menu is not menu:
            card = self._listed(chain, menu, [step.stop - step.start for step in menu.steps])
            if self._advice is not None and self._advice.menus[chain.number] is menu:
                card = card._replace(advised=self._advice.prices[self._advice.entries(chain)])
            self._cards[chain.number] = card
        return card

    def _listed(self, chain: Chain, menu: Menu, sizes: list[int]) -> _Card:
        chains, pools, problem = self._chains, self._draft.pools, self._draft.problem
        step = np.repeat(np.arange(len(sizes)), sizes)
        slot = step + chain.slots.start
        base = np.where(
            chains.allowed[slot, menu.states], self._weights["moves"] * chains.moves(slot, menu.states), np.inf
        )
        items = pools.items(slot, menu.states)
        load = np.where(items.load > 0, items.load.clip(LEAST_LOAD), 0)
        needs = problem.needs[pools.function[items.pool]].T
        resources = [(room, own.copy()) for room, own in zip(self._draft.hosting.room, needs, strict=True) if own.any()]
        first = None if len(load) == len(slot) else items.first[:-1]
        return _Card(
            menu,
            step,
            base,
            first,
            items.pool,
            pools.node[items.pool],
            load,
            load * self._instance_cost[items.pool],
            resources,
        )
