"""The load and the modules on the links, as flows come and go."""

import math
from collections.abc import Mapping

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.search.heuristics.sitewise.covering import ForSale, cheapest_cover
from nsdplang.search.heuristics.sitewise.ways import NOWHERE, Way


class Traffic:
    """`spare` is what each arc has left of its bandwidth, with the modules bought so far."""

    def __init__(self, problem: Problem, terms: dict[str, float]) -> None:
        network, flows, offers = problem.network, problem.flows, problem.offers
        self._terms = terms
        self.spare: list[float] = (network.installed * (1 + 1e-11)).tolist()
        self.rate: list[float] = flows.rate.tolist()
        self.downlink: list[float] = flows.downlink.tolist()
        self.bought = np.zeros(offers.count, np.int64)
        self._link: dict[int, _Upgrades] = {}  # by arc
        for offer in np.flatnonzero(~offers.is_node & (offers.bandwidth > 0)).tolist():
            arcs = problem.spec.links[problem.spec.link_of[offers.place[offer]]].arcs
            link = self._link.setdefault(arcs[0], _Upgrades(arcs))
            link.add(
                offer,
                ForSale(float(offers.price[offer]), (float(offers.bandwidth[offer]),), int(offers.at_most[offer])),
            )
            self._link[arcs[-1]] = link

    def fits(self, flow: int, way: Way) -> bool:
        """With nothing more bought."""
        spare, rate = self.spare, self.rate[flow]
        for arc in way.arcs:
            if spare[arc] < rate:
                return False
        rate = self.downlink[flow]
        for arc in way.back:  # noqa: SIM110 - this is the search's innermost loop
            if spare[arc] < rate:
                return False
        return True

    def cost(self, flow: int, way: Way, weights: Mapping[str, float]) -> float:
        return weights["hops"] * len(way.arcs) + weights["transport"] * (
            self.rate[flow] * way.price + self.downlink[flow] * way.back_price
        )

    def upgrade_price(self, arc: int, short: float) -> float:
        """What it adds to the investment to widen the arc's link by so much."""
        link = self._link.get(arc)
        return math.inf if link is None else link.cover(link.has + short)[0] - link.paid

    def reserve(self, flow: int, way: Way, sign: int) -> None:
        """Like `shift`, but free of charge, and not on links that can be widened."""
        for arcs, rate in ((way.arcs, self.rate[flow]), (way.back, self.downlink[flow])):
            for arc in arcs:
                if arc not in self._link:
                    self.spare[arc] -= sign * rate

    def shift(self, flow: int, way: Way, sign: int) -> None:
        """Add the flow to the way, or with a sign of -1 take it off."""
        if way is NOWHERE:
            return
        spare, up, down = self.spare, sign * self.rate[flow], sign * self.downlink[flow]
        for arc in way.arcs:
            spare[arc] -= up
        for arc in way.back:
            spare[arc] -= down
        self._terms["hops"] += sign * len(way.arcs)
        self._terms["transport"] += up * way.price + down * way.back_price
        if self._link:
            for arc in way.arcs:
                if (link := self._link.get(arc)) is not None:
                    left = min(spare[link.arcs[0]], spare[link.arcs[-1]])
                    if left < 0 or (link.has and left >= link.step_down):
                        self._buy(link, link.has - left)

    def _buy(self, link: "_Upgrades", short: float) -> None:
        price, counts = link.cover(short)
        if price < math.inf:
            has = sum(count * module.gives[0] for count, module in zip(counts, link.modules, strict=True))
            for arc in link.arcs:
                self.spare[arc] += has - link.has
            self._terms["investment"] += price - link.paid
            link.has, link.paid, self.bought[link.offers] = has, price, counts


class _Upgrades:
    def __init__(self, arcs: tuple[int, ...]) -> None:
        self.arcs = arcs
        self.offers: list[int] = []
        self.modules: tuple[ForSale, ...] = ()
        self.has = self.paid = 0.0
        self.step_down = math.inf  # every total of the modules' bandwidths is a multiple of this

    def add(self, offer: int, module: ForSale) -> None:
        self.offers.append(offer)
        self.modules += (module,)
        self.step_down = math.gcd(*(round(own.gives[0] * 1e6) for own in self.modules)) / 1e6 or 1e-6

    def cover(self, short: float) -> tuple[float, tuple[int, ...]]:
        return cheapest_cover(self.modules, (math.ceil(short / self.step_down - 1e-11) * self.step_down,))
