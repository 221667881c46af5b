"""The least delay, hops and price from every node to every hub, whatever else is routed."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from nsdplang.formulation.problem import Problem
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.model import Floats, Ints


class Table:
    """Distances with a last column for HOME, which is 0 from a site."""

    def __init__(self, problem: Problem, hubs: Ints, lengths: Floats, unreachable: float) -> None:
        network = problem.network
        self._network, self._hubs = network, hubs
        # Most sites hang on one link, and are quicker to add afterwards than to search.
        is_leaf = network.dead_ends()
        is_leaf[hubs] = False
        self._arcs = network.graph(lengths)[1]
        stems = self._arcs[is_leaf[network.tail[self._arcs]]]
        inner = network.graph(np.where(is_leaf[network.tail] | is_leaf[network.head], np.inf, lengths))[0]
        self.from_node = np.zeros((network.size, len(hubs) + 1))
        if len(hubs):
            distances, self._following = dijkstra(inner.T, indices=hubs, return_predecessors=True)
            self.from_node[:, :-1] = distances.T
            self.from_node[network.tail[stems], :-1] = self.from_node[network.head[stems], :-1] + lengths[stems, None]
            self._following[:, network.tail[stems]] = network.head[stems]
        self.from_node[self.from_node == np.inf] = unreachable
        self.between = np.zeros((len(hubs) + 1,) * 2)
        self.between[:-1] = self.from_node[hubs]
        self.between[:-1, -1] = unreachable  # no chain returns to its site
        self.to_hub = np.ascontiguousarray(self.between.T)

    def loads(self, starts: Ints, stops: Ints, amounts: Floats) -> Floats:
        """By arc, if each amount takes the shortest path from its node to its hub."""
        network = self._network
        keys, loads = network.tail[self._arcs] * network.size + network.head[self._arcs], np.zeros(len(network.tail))
        while len(starts):
            following = self._following[stops, starts]
            going = (following >= 0) & (starts != self._hubs[stops])
            starts, stops, amounts, following = starts[going], stops[going], amounts[going], following[going]
            arcs = self._arcs[np.searchsorted(keys, starts * network.size + following)]
            loads += totals(arcs, amounts, len(loads))
            starts = following.astype(np.int64)
        return loads


class Charge(NamedTuple):
    """A flow pays at least its factor times the distance between its ends."""

    table: Table
    factor: Floats  # by flow


def hubs_of(problem: Problem) -> Ints:
    """The nodes on which some function fits, or at which a demand ends."""
    useful = problem.most_instances[np.unique(problem.members.function)].max(axis=0, initial=0) > 0
    useful |= any(not load for load in problem.members.load)
    useful[problem.flows.target[problem.flows.is_leg]] = True
    return np.flatnonzero(useful & ~problem.network.is_access)


def hop_charges(problem: Problem, hubs: Ints, weight: float) -> list[Charge]:
    if not weight:
        return []
    return [
        Charge(
            Table(problem, hubs, np.ones(len(problem.network.tail)), 0),
            np.where(problem.flows.protected, 2 * weight, weight),
        )
    ]


def rate_charges(problem: Problem, hubs: Ints, prices: Floats) -> list[Charge]:
    """For the uplink and any downlink, given each arc's price for one Mbps.

    Each part of a flow's cost is least on some path, so together they never overcharge.
    """
    network, flows, paths = problem.network, problem.flows, 1.0 + problem.flows.protected
    found = [Charge(up := Table(problem, hubs, prices, 0), paths * flows.rate)]
    if flows.downlink.any():
        back = np.where(network.opposite < 0, np.inf, prices[network.opposite])
        found.append(Charge(up if (back == prices).all() else Table(problem, hubs, back, 0), paths * flows.downlink))
    return found


def objective_charges(
    problem: Problem, hubs: Ints, weights: Mapping[str, float] | None = None, surcharges: Floats | float = 0
) -> list[Charge]:
    """At the objective's weights, unless others are given."""
    hops, transport = (
        weights[term] if weights else float(getattr(problem.spec.objective, term)) for term in ("hops", "transport")
    )
    prices = transport * problem.network.price + surcharges
    by_rate = rate_charges(problem, hubs, prices) if prices.any() else []
    return merged([*hop_charges(problem, hubs, hops), *by_rate])


def merged(charges: list[Charge]) -> list[Charge]:
    """The same charges on as few tables as there are, without those that come to nothing."""
    factors: dict[Table, Floats] = {}
    for table, factor in charges:
        factors[table] = factors[table] + factor if table in factors else factor
    return [Charge(table, factor) for table, factor in factors.items() if table.from_node.any()]
