"""A model in which each chain takes one of its listed *options*, each a state for every step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.pools import Pools
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Axis, Bools, Floats, Ints

_LEAST_LOAD = 1e-7  # smaller coefficients upset solvers


class Options(NamedTuple):
    chain: Chain
    states: Ints  # by option and step
    costs: Floats  # of the legs and the moves


class Vacancy(NamedTuple):
    """What the other chains leave."""

    unused: Floats  # of each pool's instances
    room: Floats  # by node and resource
    idle: Bools  # by node
    for_sale: Ints  # by offer


class Bulk(NamedTuple):
    """A pool with no instance serves nobody, and one with any serves no more than its node has room for."""

    taken: Floats  # by slot and resource: what it takes at a hub, together with the slots that must stand by it
    room: Floats  # by node and resource


class Assignment:
    """Rules between chains are left out, but for pools and nodes. `model` may be added to before it is finished.

    A pool whose `bulk` binds is *crowded*. One row for all its users is nearly as tight as one each, and far quicker.
    """

    def __init__(
        self, chains: Chains, pools: Pools, listed: Sequence[Options], vacancy: Vacancy, bulk: Bulk | None = None
    ) -> None:
        self._chains, self._pools, self._vacancy = chains, pools, vacancy
        self.model = model = Builder()
        self._first = np.cumsum([0, *(len(own.costs) for own in listed)])
        self._owner = np.repeat(np.arange(len(listed)), np.diff(self._first))
        costs = np.concatenate([own.costs for own in listed])
        self.taken = model.columns("option", numbered(len(costs)), cost=costs)
        self.choices = model.rows("one_option", numbered(len(listed)), lower=1, upper=1)
        model.terms(self.choices[self._owner], self.taken)

        slot = np.concatenate([np.tile(np.array(own.chain.slots, np.int64), len(own.costs)) for own in listed])
        items = pools.items(slot, np.concatenate([own.states.ravel() for own in listed]))
        option = np.repeat(self.taken, np.array([len(own.chain.slots) for own in listed])[self._owner])
        self._option, self._slot = option[items.owner], slot[items.owner]
        self._pool, self._load = items.pool, items.load
        # A *use* is a slot in a pool, which several options may have.
        _, self._once, self._use = np.unique(
            self._slot * pools.count + self._pool, return_index=True, return_inverse=True
        )
        self._most = np.ceil(totals(self._pool[self._once], self._load[self._once], pools.count) - vacancy.unused)
        grows = self._most > 0
        self.instances = scatter(
            grows, model.columns("instances", numbered(grows.sum()), upper=self._most[grows], cost=pools.cost[grows])
        )
        self._crowded = np.zeros(pools.count, bool) if bulk is None else self._limit_bulk(bulk)
        self._fill_pools()
        self.active = self._open_nodes()
        self._fit_nodes()

    def chosen(self, x: Floats) -> list[int | None]:
        """Each chain's option. The options' columns come first in the finished model."""
        parts = np.split(x[: len(self.taken)], self._first[1:-1])
        return [int(part.argmax()) if part.sum() > 0.5 else None for part in parts]

    def _limit_bulk(self, bulk: Bulk) -> Bools:
        model, pools, pool = self.model, self._pools, self._pool
        crowded, counts = np.zeros(pools.count, bool), (pool < pools.central) & (self._load > 0)
        for taken, room in zip(bulk.taken[self._slot].T * counts, bulk.room[pools.node].T, strict=True):
            least, most = np.full(pools.count, np.inf), np.zeros(pools.count)
            np.minimum.at(least, pool, taken)
            np.maximum.at(most, pool, taken)
            alike = (least == most) & (most > 0)
            room = np.where(alike, np.floor(room / np.where(alike, most, 1) + 1e-9) * most, room)
            binding = totals(pool[self._once], taken[self._once], pools.count) > room * (1 + 1e-9)
            rows = scatter(binding, model.rows("bulk", numbered(binding.sum()), upper=0))
            model.terms(rows[pool], self._option, taken)
            model.terms(rows, self.instances, -room)
            crowded |= binding & (least > 1e-3 * room)
        return crowded

    def _fill_pools(self) -> None:
        model, pools, unused = self.model, self._pools, self._vacancy.unused
        pool, load = self._pool[self._once], self._load[self._once]
        shared = (self._most > 0) & (np.bincount(pool, minlength=pools.count) > 1)
        fits = scatter(shared, model.rows("pool", numbered(shared.sum()), upper=unused[shared]))
        model.terms(fits[self._pool], self._option, self._load * (self._load >= _LEAST_LOAD))
        model.terms(fits, self.instances, -1)
        alone = np.ceil(load * (1 - 1e-12) - unused[pool])
        needs = (
            (alone > 0)
            & ((alone > load) | ~shared[pool] | (unused[pool] > 0))
            & ~(self._crowded[pool] & shared[pool] & (alone == 1))
        )
        rows = scatter(needs, model.rows("own_instances", numbered(needs.sum()), upper=0))
        model.terms(rows[self._use], self._option, alone[self._use])
        model.terms(rows, self.instances[pool], -1)

    def _open_nodes(self) -> Ints:
        model, problem, pools = self.model, self._chains.problem, self._pools
        node, size = pools.node[self._pool], problem.network.size
        opens = self._vacancy.idle & (problem.node_cost > 0) & (np.bincount(node, minlength=size) > 0)
        active = scatter(opens, model.columns("active", numbered(opens.sum()), cost=problem.node_cost[opens]))
        crowded = np.flatnonzero(self._crowded & opens[pools.node])
        rows = model.rows("pool_on_active_node", numbered(len(crowded)), upper=0)
        model.terms(
            rows, [self.instances[crowded], active[pools.node[crowded]]], [np.ones(len(crowded)), -self._most[crowded]]
        )
        option, node = np.divmod(
            np.unique((self._option * size + node)[opens[node] & ~self._crowded[self._pool]]), size
        )
        visits, visit = np.unique(self._owner[option] * size + node, return_inverse=True)
        rows = model.rows("on_active_node", numbered(len(visits)), upper=0)
        model.terms(rows[visit], option)
        model.terms(rows, active[visits % size], -1)
        return active

    def _fit_nodes(self) -> None:
        model, problem, pools, vacancy = self.model, self._chains.problem, self._pools, self._vacancy
        offers, growing = problem.offers, np.flatnonzero(self.instances != ABSENT)
        node, needs = pools.node[growing], problem.needs[pools.function[growing]]
        for_sale = np.flatnonzero(offers.is_node & (vacancy.for_sale > 0) & np.isin(offers.place, node))
        bought = model.columns(
            "node_modules", numbered(len(for_sale)), upper=vacancy.for_sale[for_sale], cost=offers.cost[for_sale]
        )
        for need, room, gives in zip(needs.T, vacancy.room.T, offers.resources[for_sale].T, strict=True):
            used, is_open = totals(node, need, len(room)) > 0, self.active == ABSENT
            rows = scatter(used, model.rows("node", numbered(used.sum()), upper=(room * is_open)[used]))
            model.terms(rows[node], self.instances[growing], need)
            model.terms(rows, self.active, -room)
            model.terms(rows[offers.place[for_sale]], bought, -gives)


def numbered(count: int | np.integer) -> list[Axis]:
    """These models are never written, so their columns and rows need no names."""
    return [Axis((), _NO_LABELS, np.zeros(count, np.int64))]


_NO_LABELS = [()]
