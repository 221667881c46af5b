"""The link modules that traffic needs between parts of the network, as a multicommodity flow that may split.

Wherever a demand's functions stand, one of its legs crosses each cut between its origin and its target, and if it is
protected, on two links that share no risk. By max-flow min-cut, its legs then hold a flow from origin to target, at the
least of their rates. Uplink and downlink are separate commodities, since merged demands differ in their ratio.
"""

from typing import NamedTuple

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Bools, Floats, Ints, SparseModel

_ANY_ORIGIN = -1


class Commodities(NamedTuple):
    """Traffic that is routed as one: to one target in one direction, and if it is protected, from one origin."""

    target: Ints
    is_downlink: Bools
    is_protected: Bools
    supply: Floats  # Mbps, by commodity and part


class Backbone:
    """Offers are those of links with no access node at an end. Other links count with every module, at no price."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        spec, network, offers, flows = problem.spec, problem.network, problem.offers, problem.flows
        for_links = np.flatnonzero(~offers.is_node)
        at_access = network.is_access[network.tail] | network.is_access[network.head]
        self._offers = for_links[~at_access[offers.place[for_links]]]
        link_of = np.array(spec.link_of, np.int64)
        self.is_for_sale: Bools = np.isin(link_of, link_of[offers.place[self._offers]])  # by arc
        self._is_safe = np.array([link.safe for link in spec.links], bool)[link_of]
        # One risk for each link: the max-flow min-cut argument does not hold for sets of links that overlap.
        number = {name: risk for risk, name in enumerate(network.risk_names)}
        self._risk = np.array([number[link.risks[0]] if link.risks else ABSENT for link in spec.links], int)[link_of]
        # The legs before the least split stay at their site.
        legs = [
            demand_legs[min(spec.slice[name].min_split, len(demand_legs) - 1) :]
            for (name, _), demand_legs in zip(flows.demand_names, flows.legs, strict=True)
        ]
        both_ways = (flows.rate + flows.downlink).tolist()
        lightest = np.array([min(movable, key=both_ways.__getitem__) for movable in legs], np.int64)
        self._legs = lightest[~problem.optional[flows.slice[lightest]]]

    def offers_between(self, part: Ints) -> Ints:
        """`part` numbers, from 0, the set of nodes into which each node is contracted."""
        network, arcs = self._problem.network, self._problem.offers.place[self._offers]
        return np.asarray(self._offers[part[network.tail[arcs]] != part[network.head[arcs]]])

    def model(self, part: Ints, most_columns: int) -> SparseModel | None:
        """The least investment in the offers between the parts. None if no traffic crosses, or if it is too large."""
        network, labels = self._problem.network, self._problem.labels
        arcs = np.flatnonzero(part[network.tail] != part[network.head])
        commodities = self._commodities(part, most_columns // max(len(arcs), 1))
        if commodities is None:
            return None
        model = Builder()
        commodity, arc = np.nonzero(~commodities.is_downlink[:, None] | (network.opposite[arcs] >= 0))
        arc = arcs[arc]
        ends = part[network.tail[arc]], part[network.head[arc]]
        rate = commodities.supply.sum(axis=1)[commodity]
        is_protected = commodities.is_protected[commodity]
        upper = np.where(is_protected & self._is_safe[arc], 2 * rate, rate)
        carried = model.columns("carried", [labels.number(commodity), labels.arc(arc)], upper=upper, integer=False)

        sent = commodities.supply * np.where(commodities.is_protected, 2, 1)[:, None]
        sends = np.arange(sent.shape[1]) != commodities.target[:, None]
        axes = [labels.number(codes) for codes in np.nonzero(sends)]
        rows = scatter(sends, model.rows("conservation", axes, lower=sent[sends], upper=sent[sends]))
        model.terms(rows[commodity, ends[0]], carried)
        model.terms(rows[commodity, ends[1]], carried, -1)

        # Only the path or the backup runs a risk, and it leaves or enters a part once.
        at_risk = is_protected & (self._risk[arc] != ABSENT)
        for name, end in zip(("risk_out", "risk_in"), ends, strict=True):
            keys = np.c_[commodity, end, self._risk[arc]][at_risk]
            keys, first, row = np.unique(keys, axis=0, return_index=True, return_inverse=True)
            rows = model.rows(name, [labels.number(codes) for codes in keys.T], upper=rate[at_risk][first])
            model.terms(rows[row.ravel()], carried[at_risk])

        loaded = np.where(commodities.is_downlink[commodity], network.opposite[arc], arc)
        self._limit_bandwidth(model, carried, loaded, self.offers_between(part))
        return model.finish()

    def _commodities(self, part: Ints, most: int) -> Commodities | None:
        flows = self._problem.flows
        legs = np.tile(self._legs, 2)
        is_downlink = np.arange(len(legs)) >= len(self._legs)
        rate = np.where(is_downlink, flows.downlink[legs], flows.rate[legs])
        origin, target = part[flows.origin[legs]], part[flows.target[legs]]
        crosses = (origin != target) & (rate > 0)
        keys = np.c_[target, is_downlink, np.where(flows.protected[legs], origin, _ANY_ORIGIN)]
        keys, commodity = np.unique(keys[crosses], axis=0, return_inverse=True)
        if not 0 < len(keys) <= most:
            return None
        supply = np.zeros((len(keys), part.max() + 1))
        np.add.at(supply, (commodity.ravel(), origin[crosses]), rate[crosses])
        return Commodities(keys[:, 0], keys[:, 1] == 1, keys[:, 2] != _ANY_ORIGIN, supply)

    def _limit_bandwidth(self, model: Builder, carried: Ints, loaded: Ints, for_sale: Ints) -> None:
        network, offers, labels = self._problem.network, self._problem.offers, self._problem.labels
        free = np.where(self.is_for_sale, network.installed, network.bandwidth)
        limited = np.isin(np.arange(len(free)), loaded) & (free < np.inf)
        rows = scatter(limited, model.rows("bandwidth", [labels.arc(np.flatnonzero(limited))], upper=free[limited]))
        model.terms(rows[loaded], carried)
        place = offers.place[for_sale]
        axes = [labels.module(offers.module[for_sale]), labels.arc(place)]
        bought = model.columns("buy_for_link", axes, upper=offers.at_most[for_sale], cost=offers.price[for_sale])
        for arc in (place, network.opposite[place]):
            model.terms(np.where(arc < 0, ABSENT, rows[arc]), bought, -offers.bandwidth[for_sale])
