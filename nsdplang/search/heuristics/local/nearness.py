"""Which sites and hubs lie near each other, and how large each task is."""

import numpy as np

from nsdplang.jit.arrays import Arrays, Ints2
from nsdplang.jit.lists import Lists
from nsdplang.search.flat.accounts import OBJECTIVE
from nsdplang.search.flat.distances import DELAY, DOWNLINK, HOPS, UPLINK
from nsdplang.search.flat.graph import FORWARD
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.sparse.model import Bools, Floats, Ints


class Nearness(Arrays):
    """Sites are numbered among themselves here."""

    site_of_demand: Ints
    site_of_node: Ints
    chains_at_site: Lists
    near_hubs: Ints2  # by site, nearest first
    near_sites: Ints2  # by hub
    least_cost: Floats  # by chain, for its legs
    size_rank: Floats  # by task, from 0 for the smallest to 1
    links_for_sale: Ints
    has_choice: Bools  # by member
    may_flip: Bools  # by member: between its sites and a hub

    def __init__(self, instance: Instance) -> None:
        chains, flows, accounts = instance.chains, instance.flows, instance.accounts
        origins, targets = chains.ends.T
        sites, self.site_of_demand = np.unique(origins, return_inverse=True)
        self.site_of_node = np.searchsorted(sites, np.arange(len(instance.resources)))
        pairs = np.unique(self.site_of_demand * chains.count + chains.of_demand)
        self.chains_at_site = Lists(pairs // chains.count, pairs % chains.count, len(sites))
        distance = _blended(instance.distances.table[FORWARD, 0], sites)
        self.near_hubs = _nearest(distance, MOVES.near_hubs)
        self.near_sites = _nearest(distance.T, MOVES.near_sites)

        direct = instance.distances.table[FORWARD, chains.protected[chains.of_demand], origins, targets]
        direct = np.where(direct < np.inf, direct, 0)
        first_legs = chains.members.first[:-1] + np.arange(chains.count)
        least_share = np.minimum.reduceat(chains.share, first_legs) if chains.count else np.ones(0)
        carried = least_share[chains.of_demand] * (chains.rates * direct[:, [UPLINK, DOWNLINK]]).sum(axis=1)
        costs = accounts.hop[OBJECTIVE] * direct[:, HOPS] + accounts.transport[OBJECTIVE] * carried
        self.least_cost = np.bincount(chains.of_demand, (1 - 1e-9) * costs, chains.count).astype(float)

        sizes = np.r_[
            np.bincount(chains.of_demand, chains.rates.sum(axis=1), chains.count), flows.mean_rates.sum(axis=1)
        ]
        self.size_rank = np.r_[_ranks(sizes[: chains.count]), _ranks(sizes[chains.count :])]
        allowed = instance.members.allowed
        self.has_choice = allowed.sum(axis=1) > 1
        self.may_flip = self.has_choice & allowed[:, -1]
        self.links_for_sale = np.flatnonzero(instance.link_kits.last > instance.link_kits.first)


def _blended(table: Floats, sites: Ints) -> Floats:
    """Sites by hubs: price, delay and a little of the hops, each against its usual size."""
    total = np.zeros((len(sites), table.shape[1]))
    for measure, weight in ((UPLINK, 1), (DELAY, 1), (HOPS, 0.05)):
        distance = table[sites, :, measure]
        total += (
            weight * distance / (np.mean(distance, where=distance < np.inf) or 1) if (distance < np.inf).any() else 0
        )
    return total


def _nearest(distance: Floats, count: int) -> Ints:
    if distance.shape[1] <= count:
        return np.argsort(distance, axis=1)
    chosen = np.argpartition(distance, count, axis=1)[:, :count]
    return np.take_along_axis(chosen, np.argsort(np.take_along_axis(distance, chosen, axis=1), axis=1), axis=1)


def _ranks(sizes: Floats) -> Floats:
    return np.searchsorted(np.sort(sizes), sizes) / max(1, len(sizes))
