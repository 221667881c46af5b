"""Writing an option down as a column: its legs take the shortest paths at the arcs' multipliers."""

import numpy as np

from nsdplang.jit.arrays import Arrays, Ints2, Ints3, Ints4
from nsdplang.jit.kernels import kernel
from nsdplang.search.bounding.lagrangian.columns import Options
from nsdplang.search.bounding.lagrangian.multipliers import Multipliers
from nsdplang.search.bounding.lagrangian.parameters import ASCENT
from nsdplang.search.bounding.lagrangian.pools import NO_POOL, Pools
from nsdplang.search.flat.demand import NOT_DEPLOYED
from nsdplang.search.flat.distances import DETOUR_ARC, DETOUR_FROM, HOPS, TREE_ARC, Distances
from nsdplang.search.flat.graph import FORWARD
from nsdplang.search.flat.instance import Instance
from nsdplang.sparse.model import Bools, Floats, Ints

_BATCH = 4096  # options


class NewOptions(Arrays):
    instance: Instance
    pools: Pools
    multipliers: Multipliers
    distances: Distances  # whose prices include the multipliers
    trees: Ints4
    count: int
    chain: Ints  # by option
    hosts: Ints2
    size: Ints
    terms: int  # how many
    key: Ints  # by term
    amount: Floats
    most_terms: int  # of one option
    traffic: Floats  # by arc, of the option at hand
    is_loaded: Bools  # by arc
    loaded: Ints  # those arcs
    loaded_count: int

    def __init__(self, instance: Instance, pools: Pools, multipliers: Multipliers) -> None:
        graph, table = instance.graph, instance.distances.table
        self.instance, self.pools, self.multipliers = instance, pools, multipliers
        self.distances = Distances(graph, table[:1].copy())
        self.trees = np.zeros((2, 1 if table.shape[1] == 1 else 3, len(graph.hubs), len(graph.hub_of)), np.int64)
        self._prices: Floats | None = None
        steps = max(1, int(np.diff(instance.chains.members.first).max(initial=0)))
        self.chain, self.size = np.zeros((2, _BATCH), np.int64)
        self.hosts = np.zeros((_BATCH, steps), np.int64)
        sites = int(np.diff(pools.at_sites.first).max(initial=0))
        self.most_terms = len(graph.link) + multipliers.first_pool + steps * (3 + 2 * sites)
        self.key = np.zeros(64 * _BATCH + 2 * ASCENT.new_options * self.most_terms, np.int64)
        self.amount = np.zeros(len(self.key))
        self.traffic, self.is_loaded = np.zeros(len(graph.link)), np.zeros(len(graph.link), bool)
        self.loaded = np.zeros(len(graph.link), np.int64)

    def follow_multipliers(self) -> bool:
        """Says whether the distances had to be found again."""
        graph, multipliers = self.instance.graph, self.multipliers
        prices = (self.instance.accounts.transport @ multipliers.of_accounts()) * graph.price[0] + multipliers.of_arcs()
        if self._prices is not None and (prices == self._prices).all():
            return False
        self._prices, self.arc_multipliers = prices, multipliers.of_arcs().copy()
        has_downlink = self.instance.flows.two_way.any()
        self.distances.set_prices(prices, graph.on_opposite(prices) if has_downlink else prices, self.trees)
        return True

    def take(self) -> Options:
        count, terms = self.count, self.terms
        self.count = self.terms = 0
        parts = (
            self.chain[:count],
            self.hosts[:count],
            np.zeros(count),
            self.size[:count],
            self.key[:terms],
            self.amount[:terms],
        )
        return Options._make(part.copy() for part in parts)


@kernel
def has_room(found: NewOptions, options: int) -> bool:
    terms = min(options * found.most_terms, len(found.key) // 2)
    return found.count + options <= len(found.chain) and found.terms + terms <= len(found.key)


@kernel
def add_option(found: NewOptions, chain: int, hosts: Ints) -> None:
    instance, slots = found.instance, found.instance.chains.members
    accounts, first_term = instance.accounts, found.terms
    moves = transport = 0.0
    for step in range(len(slots[chain])):
        slot = slots.first[chain] + step
        found.hosts[found.count, step] = hosts[step]
        _add_uses(found, slot, hosts[step])
        deployed = instance.members.deployed[slots.items[slot]]
        if deployed != NOT_DEPLOYED and deployed != hosts[step]:
            moves += found.pools.move_share[slot]
    hops = _load_arcs(found, chain, hosts)
    for arc in found.loaded[: found.loaded_count]:
        transport += found.traffic[arc] * instance.graph.price[0, arc]
        if instance.bandwidth[arc] < np.inf:
            _add_term(found, found.multipliers.first_arc + arc, found.traffic[arc])
        found.traffic[arc] = 0.0
        found.is_loaded[arc] = False
    found.loaded_count = 0
    for account in range(len(accounts.limit)):
        _add_term(
            found,
            account,
            hops * accounts.hop[account] + transport * accounts.transport[account] + moves * accounts.move[account],
        )
    found.chain[found.count] = chain
    found.size[found.count] = found.terms - first_term
    found.count += 1


@kernel
def _add_term(found: NewOptions, key: int, amount: float) -> None:
    found.key[found.terms] = key
    found.amount[found.terms] = amount
    found.terms += 1


@kernel
def _add_uses(found: NewOptions, slot: int, host: int) -> None:
    pools, is_central = found.pools, host < len(found.instance.graph.hubs)
    if is_central and pools.first_seat[slot] != NO_POOL:
        _add_use(found, slot, pools.first_seat[slot] + host, 0.0)
    if pools.first_pool[slot] == NO_POOL:
        return
    if is_central and pools.load[slot] > 0:
        _add_use(found, slot, pools.first_pool[slot] + host, pools.load[slot])
    for entry in pools.at_sites[slot]:
        if not is_central and pools.entry_load[entry] > 0:
            _add_use(found, slot, pools.of_entry[entry], pools.entry_load[entry])


@kernel
def _add_use(found: NewOptions, slot: int, pool: int, load: float) -> None:
    _add_term(found, found.multipliers.first_use + slot * len(found.pools.host) + pool, 1.0)
    if load:
        _add_term(found, found.multipliers.first_pool + pool, load)


@kernel
def _load_arcs(found: NewOptions, chain: int, hosts: Ints) -> float:
    """Returns the fewest hops."""
    chains, hubs = found.instance.chains, found.instance.graph.hubs
    steps, protected, hops = len(chains.members[chain]), chains.protected[chain], 0.0
    for demand in chains.demands[chain]:
        node = chains.ends[demand, 0]
        for leg in range(steps + 1):
            hub = hosts[leg] if leg < steps else chains.ends[demand, 1]
            if hub == len(hubs):
                continue
            hops += found.distances.table[FORWARD, protected, node, hub, HOPS]
            for side in range(2):
                rate = chains.share[chains.members.first[chain] + chain + leg] * chains.rates[demand, side]
                if rate:
                    _load_way(found, found.trees[side], side, node, hub, rate, protected)
            node = hubs[hub]
    return hops


@kernel
def _load_way(found: NewOptions, trees: Ints3, side: int, node: int, hub: int, rate: float, protected: int) -> None:
    """A backup is the path and its detour. The detour's pieces of the tree are differences of paths to the hub."""
    graph = found.instance.graph
    _load_tree_path(found, trees, side, node, hub, rate)
    while protected and node != graph.hubs[hub]:
        arc = trees[DETOUR_ARC, hub, node]
        _load_arc(found, side, arc, rate)
        node = trees[DETOUR_FROM, hub, node]
        _load_tree_path(found, trees, side, graph.far_end[FORWARD, arc], hub, rate)
        _load_tree_path(found, trees, side, node, hub, -rate)


@kernel
def _load_tree_path(found: NewOptions, trees: Ints3, side: int, node: int, hub: int, rate: float) -> None:
    graph = found.instance.graph
    while node != graph.hubs[hub]:
        arc = trees[TREE_ARC, hub, node]
        _load_arc(found, side, arc, rate)
        node = graph.far_end[FORWARD, arc]


@kernel
def _load_arc(found: NewOptions, side: int, arc: int, rate: float) -> None:
    arc = found.instance.graph.opposite[arc] if side else arc
    if arc >= 0:
        found.traffic[arc] += rate
        if not found.is_loaded[arc]:
            found.is_loaded[arc] = True
            found.loaded[found.loaded_count] = arc
            found.loaded_count += 1
