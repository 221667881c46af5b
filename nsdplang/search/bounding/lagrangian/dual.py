"""The relaxation at given prices.

Dropped: the flows of control functions, and every rule between chains but the pools'. Priced:

- a *toll* on each unit of a pool's load, for: the loads fit the pool's instances;
- a *bid* of a chain for a load that is not zero, for: the pool serves that load;
- a *rent* on each resource of a node, for: its instances fit;
- a *surcharge* on each arc, for: its traffic fits. It is part of the legs' costs, and `Links` gives its rebate.

At any prices that are not negative, the chains' least costs, the nodes' and the links' add up to a lower bound.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nsdplang.search.bounding.lagrangian.batches import Batches
from nsdplang.search.bounding.lagrangian.leg_entries import LegEntries
from nsdplang.search.bounding.lagrangian.nodes import Nodes, Supply
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.distances import Charge
from nsdplang.search.strands.menus import Menu
from nsdplang.search.strands.pools import Pools, could_ever_share
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.model import Bools, Floats, Ints


class Prices(NamedTuple):
    discounts: Floats  # by pool: the toll is an instance's cost and rent, less this
    bids: Floats  # by item
    rents: Floats  # by node and resource


class Answer(NamedTuple):
    value: float
    costs: Floats  # by chain
    states: Ints  # by slot; -1 where the chain has no menu or its slice is turned away
    taken: Ints  # items
    bidding: Ints  # the items with a bid
    carried: Floats  # by pool
    supply: Supply


class Dual:
    """An *item* is a load that a menu's entry puts on a pool: one at a hub, and one for each site at HOME."""

    def __init__(self, chains: Chains) -> None:
        self.chains, self.problem = chains, chains.problem
        self.pools = Pools(chains, could_ever_share)
        self.nodes = Nodes(chains, self.pools)
        self._owner = np.array([chain.slice for chain in chains.all], np.int64)
        self._users = np.bincount(self.pools.of_copy, minlength=self.pools.count)  # the slots that each pool could have
        for kind, users in enumerate(self._users[: self.pools.central].reshape(self.pools.kinds, chains.home)):
            users += chains.allowed[self.pools.kind == kind, :-1].sum(axis=0)
        self.keys: Ints = np.empty(0, np.int64)
        self.offer([], [], np.zeros(len(chains.all)))

    def first_prices(self) -> Prices:
        """Each load pays its share of an instance: by its size, or in equal parts where all together fit in one."""
        chains, pools = self.chains, self.pools
        most = totals(pools.of_copy, chains.copy_load, pools.count)
        most[: pools.central] = np.repeat(totals(pools.kind, chains.load), chains.home)
        return Prices(
            pools.cost * (most <= self.nodes.least.clip(1)),
            np.zeros(len(self.keys)),
            np.zeros(self.problem.installed.shape),
        )

    def offer(self, listed: Sequence[Chain], menus: Sequence[Menu], fixed: Floats) -> None:
        """Let these chains choose from these menus, and the others cost what `fixed` says."""
        chains, pools = self.chains, self.pools
        self._listed, self._fixed, self._batches = (
            np.array([chain.number for chain in listed], np.int64),
            fixed,
            Batches(menus),
        )
        state = self._batches.state
        sizes = [step.stop - step.start for menu in menus for step in menu.steps]
        slot = np.repeat(np.array([slot for chain in listed for slot in chain.slots], np.int64), sizes)
        self._entry_slot, self._leg_entries = slot, LegEntries(chains, slot, state)
        self._entry_owner = self._owner[chains.chain[slot]]
        self._moving = float(self.problem.spec.objective.moves) * chains.moves(slot, state)
        self._first_item, self._entry, self.pool, self.load = pools.items(slot, state)
        self.slot, self.state = slot[self._entry], state[self._entry]
        self._first_of_chain = np.searchsorted(
            self.slot, [*(chain.slots.start for chain in chains.all), len(chains.member)]
        )
        keys = self.slot * pools.count + self.pool
        _, self._kept, self._kept_from = np.intersect1d(keys, self.keys, assume_unique=True, return_indices=True)
        self.keys = keys

    def carry(self, values: Floats, otherwise: Floats | float = 0) -> Floats:
        """Values by item, from the menus before to the present ones."""
        carried = np.full(len(self.keys), otherwise, values.dtype)
        carried[self._kept] = values[self._kept_from]
        return carried

    def silent_bids(self, prices: Prices) -> Floats:
        """By pool: what each slot that does not have it on its menu can bid, without changing the nodes' answer."""
        return np.asarray(
            self._supply(prices)[1].slack / (self._users - np.bincount(self.pool, minlength=self.pools.count)).clip(1)
        )

    def states_of(self, chain: Chain, chosen: Bools) -> list[Ints]:
        """For each step of the chain, the states of its chosen items."""
        first, last = self._first_of_chain[chain.number : chain.number + 2]
        own = first + np.flatnonzero(chosen[first:last])
        return np.split(self.state[own], np.searchsorted(self.slot[own], chain.slots[1:]))

    def recharge(self, old: Sequence[Charge], new: Sequence[Charge]) -> None:
        """Change the legs' costs on the menus, which is much quicker than making the menus again."""
        for before, after in zip(old, new, strict=True):
            self._batches.raise_legs(*self._leg_entries.rises(before.table, after))

    @property
    def size(self) -> int:
        return self._batches.size + 12 * len(self.keys) + 10 * self.pools.count

    def tolls(self, prices: Prices) -> Floats:
        return self.nodes.instance_costs(prices.rents) - prices.discounts

    def answer(self, prices: Prices) -> Answer:
        """With the chains held to their menus, and in single precision: this guides the prices, and proves nothing."""
        own, entries = self._batches.cheapest(self.entry_prices(prices).astype(np.float32))
        costs = self._fixed.copy()
        costs[self._listed] = own
        demand, admitted = self._demand(costs)
        entries = entries[admitted[self._entry_owner[entries]]]
        counts = self._first_item[entries + 1] - self._first_item[entries]
        taken = np.repeat(self._first_item[entries] - counts.cumsum() + counts, counts) + np.arange(counts.sum())
        bidding, supply = self._supply(prices)
        carried = totals(self.pool[taken], self.load[taken], self.pools.count)
        states = np.full(len(self.chains.member), -1)
        states[self._entry_slot[entries]] = self._batches.state[entries]
        return Answer(demand + supply.cost, costs, states, taken, bidding, carried, supply)

    def by_entry(self, values: Floats) -> Floats:
        """Values by item, summed."""
        return values if len(values) == len(self._moving) else totals(self._entry, values, len(self._moving))

    def entry_prices(self, prices: Prices) -> Floats:
        paid = self.by_entry(prices.bids + self.tolls(prices).take(self.pool) * self.load)
        return paid + self._moving if self.chains.deployed else paid

    def value(self, prices: Prices, costs: Floats) -> float:
        """The bound, given no more than each chain's least cost over all its states."""
        return self._demand(costs)[0] + self._supply(prices)[1].cost

    def state_prices(self, prices: Prices, silent: Floats) -> Iterator[Floats]:
        """For each chain, what it pays by step and state."""
        chains, pools, tolls = self.chains, self.pools, self.tolls(prices)
        by_load, flat = (own[: pools.central].reshape(pools.kinds, chains.home) for own in (tolls, silent))
        by_copy = tolls[pools.of_copy] * chains.copy_load + silent[pools.of_copy] * (chains.copy_load > 0)
        at_home, stated = (
            totals(chains.copy_slot, by_copy, len(chains.member)),
            prices.bids - silent[self.pool] * (self.load > 0),
        )
        for chain in chains.all:
            slots = slice(chain.slots.start, chain.slots.stop)
            paid, kind = np.empty((len(chain.slots), chains.home + 1)), pools.kind[slots]
            paid[:, :-1], paid[:, -1] = (
                by_load[kind] * chains.load[slots, None] + flat[kind] * (chains.load[slots, None] > 0),
                at_home[slots],
            )
            own = slice(*self._first_of_chain[chain.number : chain.number + 2])
            np.add.at(paid, (self.slot[own] - slots.start, self.state[own]), stated[own])
            if chains.deployed:
                moves = chains.moves(np.array(chain.slots)[:, None], np.arange(chains.home + 1))
                paid += float(self.problem.spec.objective.moves) * moves
            paid[~chains.allowed[slots]] = np.inf
            yield paid

    def _demand(self, costs: Floats) -> tuple[float, Bools]:
        """What all slices pay, and which are admitted: an optional one pays no more than its value."""
        problem = self.problem
        total = totals(self._owner, costs, len(problem.optional))
        admitted = ~problem.optional | (total < problem.values)
        return float(np.where(admitted, total, problem.values).sum()), admitted

    def _supply(self, prices: Prices) -> tuple[Ints, Supply]:
        bidding = np.flatnonzero(prices.bids > 0)
        return bidding, self.nodes.supply(
            prices.discounts, prices.rents, self.pool[bidding], self.load[bidding], prices.bids[bidding]
        )
