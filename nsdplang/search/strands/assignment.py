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

    @staticmethod
    def whole(chains: Chains, pools: Pools) -> "Vacancy":
        problem = chains.problem
        return Vacancy(
            np.zeros(pools.count), problem.installed, np.ones(problem.network.size, bool), problem.offers.at_most
        )


class Assignment:
    """Rules between chains are left out, but for pools and nodes. `model` may be added to before it is finished."""

    def __init__(self, chains: Chains, pools: Pools, listed: Sequence[Options], vacancy: Vacancy) -> None:
        self._chains, self._pools, self._listed, self._vacancy = chains, pools, listed, vacancy
        self.model = model = Builder()
        self._first = np.cumsum([0, *(len(own.costs) for own in listed)])
        self._owner = np.repeat(np.arange(len(listed)), np.diff(self._first))
        self.taken = model.columns(
            "option", numbered(len(self._owner)), cost=np.concatenate([own.costs for own in listed])
        )
        self.choices = model.rows("one_option", numbered(len(listed)), lower=1, upper=1)
        model.terms(self.choices[self._owner], self.taken)

        slot = np.concatenate([np.tile(np.array(own.chain.slots, np.int64), len(own.costs)) for own in listed])
        items = pools.items(slot, np.concatenate([own.states.ravel() for own in listed]))
        option = np.repeat(self.taken, np.array([len(own.chain.slots) for own in listed])[self._owner])
        self._option, self._slot, self._pool, self._load = (
            option[items.owner],
            slot[items.owner],
            items.pool,
            items.load,
        )
        self.instances = self._run_instances()
        self.active = self._open_nodes()
        self._fit_nodes()

    def chosen(self, x: Floats) -> list[int | None]:
        """Each chain's option. The options' columns come first in the finished model."""
        parts = np.split(x[: len(self.taken)], self._first[1:-1])
        return [int(part.argmax()) if part.max(initial=0) > 0.5 else None for part in parts]

    def columns_of(self, index: int) -> Ints:
        return self.taken[self._first[index] : self._first[index + 1]]

    def limit_bulk(self, bulk: Floats, room: Floats) -> None:
        """A pool with no instance serves nobody, and one with any serves what its node has `room` for.

        `bulk` is, by slot and resource, what a slot at a hub takes of it together with those that must stand by it.
        """
        model, pools, central = self.model, self._pools, (self._pool < self._pools.central) & (self._load > 0)
        option, slot = self._option[central], self._slot[central]
        used, pool = np.unique(self._pool[central], return_inverse=True)
        once = np.unique(slot * len(used) + pool, return_index=True)[1]
        for own, space in zip(bulk.T, room[pools.node[used]].T, strict=True):
            least, most = np.full(len(used), np.inf), np.zeros(len(used))
            np.minimum.at(least, pool, own[slot])
            np.maximum.at(most, pool, own[slot])
            alike = (least == most) & (most > 0)
            space = np.where(alike, np.floor(space / np.where(alike, most, 1) + 1e-9) * most, space)
            binding = totals(pool[once], own[slot[once]], len(used)) > space
            rows = scatter(binding, model.rows("bulk", numbered(binding.sum()), upper=0))
            model.terms(rows[pool], option, own[slot])
            model.terms(rows, self.instances[used], -space)

    def _run_instances(self) -> Ints:
        """A column for each pool that may need more instances, or ABSENT."""
        model, pools, unused = self.model, self._pools, self._vacancy.unused
        _, once, item = np.unique(self._slot * pools.count + self._pool, return_index=True, return_inverse=True)
        pool, load = self._pool[once], self._load[once]
        most = np.ceil(totals(pool, load, pools.count) - unused)
        grows = most > 0
        instances = scatter(
            grows, model.columns("instances", numbered(grows.sum()), upper=most[grows], cost=pools.cost[grows])
        )
        shared = grows & (np.bincount(pool, minlength=pools.count) > 1)
        fits = scatter(shared, model.rows("pool", numbered(shared.sum()), upper=unused[shared]))
        model.terms(fits[self._pool], self._option, self._load * (self._load >= _LEAST_LOAD))
        model.terms(fits, instances, -1)
        alone = np.ceil(load - unused[pool] - 1e-12 * (load > 1))
        needs = (alone > 0) & ((alone > load) | ~shared[pool] | (unused[pool] > 0))
        rows = scatter(needs, model.rows("own_instances", numbered(needs.sum()), upper=0))
        model.terms(rows[item], self._option, alone[item])
        model.terms(rows, instances[pool], -1)
        return instances

    def _open_nodes(self) -> Ints:
        model, problem, node = self.model, self._chains.problem, self._pools.node[self._pool]
        size = problem.network.size
        opens = self._vacancy.idle & (problem.node_cost > 0) & (np.bincount(node, minlength=size) > 0)
        active = scatter(opens, model.columns("active", numbered(opens.sum()), cost=problem.node_cost[opens]))
        option, node = np.divmod(np.unique((self._option * size + node)[opens[node]]), size)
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
