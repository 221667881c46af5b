"""The links' side: a surcharge on each arc is paid by the legs that cross it, and rebated on its bandwidth."""

from collections.abc import Sequence

import numpy as np

from nsdplang.search.strands.chains import Chains
from nsdplang.search.strands.distances import Charge, hop_charges, merged, rate_charges
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.model import Floats, Ints


class Links:
    def __init__(self, chains: Chains) -> None:
        self._chains, self._problem = chains, chains.problem
        network, offers, weights = self._problem.network, self._problem.offers, self._problem.spec.objective
        self.is_limited = network.installed < np.inf
        self._installed = np.where(self.is_limited, network.installed, 0)
        self._prices = float(weights.transport) * network.price
        self._hops = hop_charges(self._problem, chains.hubs, float(weights.hops))
        own = np.flatnonzero(~offers.is_node)
        spec = self._problem.spec
        arcs = [spec.links[spec.link_of[arc]].arcs for arc in offers.place[own].tolist()]
        self._offer_arcs = np.array([(pair[0], pair[-1]) for pair in arcs], np.int64).reshape(-1, 2).T
        self._offers = offers.cost[own], offers.bandwidth[own], offers.at_most[own]
        self.set(np.zeros(len(self._prices)))

    def set(self, surcharges: Floats) -> None:
        self.surcharges = surcharges
        self.by_rate = rate_charges(self._problem, self._chains.hubs, self._prices + surcharges)
        self.charges: list[Charge] = merged([*self._hops, *self.by_rate])

    def cost(self) -> float:
        """The rebate, and every module that it more than pays for."""
        cost, bandwidth, at_most = self._offers
        net = np.minimum(0, cost - bandwidth * self._by_offer(self.surcharges))
        return float(net @ at_most - self.surcharges @ self._installed)

    def traffic(self, answers: Sequence[Ints]) -> Floats:
        """By arc: the mean load over some answers, each of which has a state for each slot."""
        chains, network, flows = self._chains, self._problem.network, self._problem.flows
        legs, width = np.flatnonzero(flows.is_leg), chains.home + 1
        keys, which = [], []
        for state in answers:
            own = legs[np.append(state, 0)[np.maximum(chains.before[legs], chains.after[legs])] >= 0]
            starts, stops = chains.leg_ends(own, state)
            moving = (stops != chains.home) & (chains.hub_of[starts] != stops)
            keys.append(starts[moving] * width + stops[moving])
            which.append(own[moving])
        pairs, pair = np.unique(np.concatenate(keys), return_inverse=True)
        up, *down = (
            table.loads(*np.divmod(pairs, width), totals(pair, factor[np.concatenate(which)], len(pairs)))
            for table, factor in self.by_rate
        )
        if down:
            up += np.where(network.opposite < 0, 0, down[0][network.opposite])
        return up / len(answers)

    def overload(self, traffic: Floats) -> Floats:
        """By arc, from -1 to 1: which way its surcharge should move."""
        scale = np.maximum(np.maximum(traffic, self._installed), 1e-12)
        return np.asarray(self.is_limited * (traffic - self._installed) / scale)

    def capped(self, surcharges: Floats, traffic: Floats) -> Floats:
        """No surcharge is worth more than a module costs, as long as the modules on offer would carry the traffic."""
        cost, bandwidth, _ = self._offers
        worth, share = bandwidth * self._by_offer(surcharges), np.ones(len(surcharges))
        over = (worth > cost) & (traffic <= self._problem.network.bandwidth)[self._offer_arcs].all(axis=0)
        for arcs in self._offer_arcs:
            np.minimum.at(share, arcs[over], cost[over] / worth[over])
        return surcharges * share

    def _by_offer(self, surcharges: Floats) -> Floats:
        one, other = self._offer_arcs
        return np.asarray(surcharges[one] + surcharges[other] * (one != other))
