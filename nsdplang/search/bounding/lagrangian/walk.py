"""Steps of the nodes' and the pools' prices, with the chains held to their menus."""

import numpy as np

from nsdplang.search.bounding.lagrangian.dual import Answer, Dual, Prices
from nsdplang.search.bounding.lagrangian.momentum import Momentum
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.menus import Menu
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.model import Floats

_STRIDE = 0.08  # usual costs, at a pace of 1
_FORGETTING = 0.02
_RENT_STRIDE = 0.3  # of that, for what one instance needs


class Walk:
    """`usage` is, by item, how often it was taken of late."""

    def __init__(self, dual: Dual, prices: Prices) -> None:
        self.dual, self.prices, self.usage = dual, prices, np.zeros(len(prices.bids))
        self._bids, self._discounts, self._rents = (
            Momentum(own.size) for own in (prices.bids, prices.discounts, prices.rents)
        )
        self._need = np.array([np.median(own[own > 0]) if own.any() else 1.0 for own in dual.problem.needs.T])

    @property
    def work(self) -> float:
        """Of one step."""
        return 0.6 + self.dual.size / 250_000

    def step(self, pace: float) -> Answer:
        dual, nodes, prices, stride = (
            self.dual,
            self.dual.nodes,
            self.prices,
            _STRIDE * pace * self.dual.pools.usual_cost,
        )
        answer = dual.answer(prices)
        supply, wanted = answer.supply, np.zeros(len(prices.bids))
        wanted[answer.taken] = 1
        self.usage += _FORGETTING * (wanted - self.usage)
        wanted[answer.bidding] -= supply.served
        bids = (prices.bids + stride * self._bids.direction(wanted)).clip(0) * (dual.load > 0)

        # A pool with a toll pays its rent for the load that it carries, and one without for its instances.
        tolled = dual.tolls(prices) > 1e-12
        beyond = (answer.carried - supply.instances) * tolled
        excess = supply.excess + np.stack(
            [totals(dual.pools.node, beyond * own, len(supply.excess)) for own in nodes.needs.T], axis=1
        )
        direction = self._rents.direction((excess / self._need).ravel()).reshape(excess.shape)
        rents = nodes.capped((prices.rents + _RENT_STRIDE * stride / self._need * direction).clip(0), excess)
        most = nodes.instance_costs(rents)
        discounts = np.where(tolled, prices.discounts, most) + stride * self._discounts.direction(
            supply.instances - answer.carried
        )
        self.prices = Prices(discounts.clip(0, most), bids, rents)
        return answer

    def follow_menus(self, silent: Floats) -> None:
        """After the menus have changed. A new item starts with its pool's silent bid."""
        dual = self.dual
        self.prices = self.prices._replace(bids=dual.carry(self.prices.bids, silent[dual.pool] * (dual.load > 0)))
        self.usage = dual.carry(self.usage)
        self._bids.carry(dual.carry)

    def advice(self, menus: list[Menu | None], surcharges: Floats) -> Advice:
        dual, sizes = self.dual, [0 if menu is None else len(menu.states) for menu in menus]
        usage = dual.by_entry(self.usage) / dual.by_entry(np.ones(len(self.usage)))
        return Advice(menus.copy(), np.cumsum([0, *sizes]), dual.entry_prices(self.prices), usage, surcharges)
