"""The modules on offer, as the relaxation buys them."""

from collections.abc import Sequence

import numpy as np

from nsdplang.jit.arrays import Arrays, Floats2
from nsdplang.jit.kernels import kernel
from nsdplang.jit.lists import Lists
from nsdplang.search.bounding.investment import Floor
from nsdplang.search.bounding.lagrangian.multipliers import Multipliers
from nsdplang.search.flat.accounts import weighed
from nsdplang.search.flat.instance import Instance
from nsdplang.sparse.model import Bools, Floats, Ints

_BREAK_EVEN = 1e-9  # of a module's price


class Market(Arrays):
    """A *place* is a node, or after the nodes a link, which has a row for each of its arcs."""

    offers: Lists  # by place
    rows: Lists  # by place: of its capacity
    gives: Floats2  # by offer and row of its place
    price: Floats2  # by offer and account
    money: Floats  # by offer
    at_most: Ints
    floors: Lists  # by offer
    least: Floats  # by floor
    is_sold_out: Bools  # by offer: it was all bought, and did not make up for the shortage
    for_sale: Ints  # the places with offers

    def __init__(self, instance: Instance, multipliers: Multipliers, floors: Sequence[Floor]) -> None:
        offers, graph = instance.problem.offers, instance.graph
        (nodes, resources), links = instance.resources.shape, len(graph.is_safe)
        place = offers.place.copy()
        place[~offers.is_node] = nodes + graph.link[place[~offers.is_node]]
        self.offers = Lists(place, np.arange(offers.count), nodes + links)
        self.for_sale = np.unique(place)
        owners = np.r_[np.repeat(np.arange(nodes), resources), nodes + graph.link]
        rows = np.r_[
            multipliers.first_resource + np.arange(nodes * resources),
            multipliers.first_arc + np.arange(len(graph.link)),
        ]
        self.rows = Lists(owners, rows, nodes + links)
        self.gives = np.zeros((offers.count, max(2, resources)))
        self.gives[offers.is_node, :resources] = offers.resources[offers.is_node]
        self.gives[~offers.is_node] = offers.bandwidth[~offers.is_node, None]
        self.price, self.money, self.at_most = instance.accounts.module[offers.module], offers.price, instance.for_sale
        self.is_sold_out = np.zeros(offers.count, bool)
        self.floors = Lists.of([floor.offers.tolist() for floor in floors]).inverted(offers.count)
        self.least = np.array([floor.investment for floor in floors])


@kernel
def module_cost(market: Market, multipliers: Multipliers, offer: int) -> float:
    """Less what the floors give back for it."""
    cost = weighed(market.price[offer], multipliers.value[: multipliers.first_pool])
    for floor in market.floors[offer]:
        cost -= market.money[offer] * multipliers.value[multipliers.first_floor + floor]
    return cost


@kernel
def module_worth(market: Market, multipliers: Multipliers, place: int, offer: int) -> float:
    worth, rows = 0.0, market.rows[place]
    for index in range(len(rows)):
        worth += market.gives[offer, index] * multipliers.value[rows[index]]
    return worth


@kernel
def profit(market: Market, multipliers: Multipliers, place: int) -> float:
    """Of buying every module that is worth more than it costs."""
    total = 0.0
    for offer in market.offers[place]:
        gain = module_worth(market, multipliers, place, offer) - module_cost(market, multipliers, offer)
        total += market.at_most[offer] * max(0.0, gain)
    return total


@kernel
def buy(market: Market, multipliers: Multipliers, place: int) -> None:
    """The place's subgradient must hold its shortage. A module that just breaks even is bought as far as needed."""
    subgradient, rows = multipliers.subgradient, market.rows[place]
    for offer in market.offers[place]:
        cost, worth = module_cost(market, multipliers, offer), module_worth(market, multipliers, place, offer)
        margin = _BREAK_EVEN * (market.money[offer] + worth)
        market.is_sold_out[offer] = False
        if worth < cost - margin:
            continue
        needed = _needed(market, multipliers, place, offer)
        market.is_sold_out[offer] = needed >= market.at_most[offer]
        count = market.at_most[offer] if worth > cost + margin else min(market.at_most[offer], needed)
        for index in range(len(rows)):
            subgradient[rows[index]] -= count * market.gives[offer, index]
        for account in range(multipliers.first_pool):
            subgradient[account] += count * market.price[offer, account]
        for floor in market.floors[offer]:
            subgradient[multipliers.first_floor + floor] -= count * market.money[offer]


@kernel
def _needed(market: Market, multipliers: Multipliers, place: int, offer: int) -> float:
    count, rows = 0.0, market.rows[place]
    for index in range(len(rows)):
        if market.gives[offer, index]:
            count = max(count, multipliers.subgradient[rows[index]] / market.gives[offer, index])
    return count


@kernel
def cap_multipliers(market: Market, multipliers: Multipliers, place: int) -> None:
    """Capacity is worth no more than a module costs, unless that module is sold out."""
    for offer in market.offers[place]:
        cost, worth = max(0.0, module_cost(market, multipliers, offer)), module_worth(market, multipliers, place, offer)
        if worth > cost and not market.is_sold_out[offer]:
            for row in market.rows[place]:
                multipliers.value[row] *= cost / worth
