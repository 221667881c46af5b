"""A model in which each chain takes one of its listed options, and pools and nodes are whole."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nsdplang.search.bounding.lagrangian.columns import Options
from nsdplang.search.bounding.lagrangian.relaxation import Relaxation
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Axis, Bools, Floats, Ints, SparseModel

_LEAST_LOAD = 1e-7  # smaller coefficients upset solvers
_LEEWAY = 1e-9  # so that rounding never counts an instance too many


class Uses(NamedTuple):
    """Each load that an option puts on a pool, and each seat that it takes."""

    option: Ints
    slot: Ints
    pool: Ints
    load: Floats

    def where(self, chosen: Bools) -> "Uses":
        return Uses._make(field[chosen] for field in self)


def uses_of(relaxation: Relaxation, options: Options) -> Uses:
    first_use, pools = relaxation.multipliers.first_use, relaxation.pools
    term = np.flatnonzero(options.key >= first_use)
    slot, pool = np.divmod(options.key[term] - first_use, max(1, len(pools.host)))
    load = np.append(options.amount, 0)[term + 1] * (pool < len(pools.node))
    return Uses(np.repeat(np.arange(len(options.size)), options.size)[term], slot, pool, load)


class Costs(NamedTuple):
    option: Floats
    instance: Floats  # by pool
    node: Floats  # if it is open; may be negative
    constant: float


class Assignment:
    """It holds the `pools` and `nodes` that are marked. Its first columns are the options."""

    def __init__(
        self, relaxation: Relaxation, chains: Ints, chain_of: Ints, uses: Uses, costs: Costs, pools: Bools, nodes: Bools
    ) -> None:
        self._instance, self._pools, self._model = relaxation.instance, relaxation.pools, Builder()
        self._chain_of, self._uses = chain_of, uses.where(uses.pool < len(pools))
        self._model.columns("option", _unnamed(len(chain_of)), cost=costs.option)
        self._choose_one(chains)
        # Whole loads need no whole column to round them up.
        fractions = np.bincount(self._uses.pool, self._uses.load % 1, len(pools)) + self._pools.fixed_load % 1
        is_counted = fractions > 0
        least, most = self._pools.least[pools], self._pools.most[pools]
        columns = self._model.columns(
            "instances",
            _unnamed(len(least)),
            lower=least,
            upper=most.clip(least, 1e9),
            cost=costs.instance[pools],
            integer=is_counted[pools],
        )
        self._instances = scatter(pools, columns)
        may_shut = nodes & (costs.node > 0) & ~self._pools.is_busy
        self._active = scatter(
            may_shut, self._model.columns("active", _unnamed(may_shut.sum()), cost=costs.node[may_shut])
        )
        self._model.columns("constant", [], lower=1, cost=costs.constant + costs.node[nodes & ~may_shut].sum())
        has_bulk_row = self._limit_bulk(costs.instance > 0)
        self._fill_pools(has_bulk_row, costs.instance > 0)
        self._open_nodes(has_bulk_row)
        self._fit_nodes()
        self._limit_seats(uses.where(uses.pool >= len(pools)))
        self.whole = self._model.finish()

    @property
    def split(self) -> SparseModel:
        """Options that may split leave the solver few columns to branch on, and often come out whole all the same."""
        return replace(
            self.whole, integrality=self.whole.integrality * (np.arange(len(self.whole.c)) >= len(self._chain_of))
        )

    def _choose_one(self, chains: Ints) -> None:
        model, rules, owner = self._model, self._instance.rules, self._instance.chains.slice[chains]
        rows = model.rows("one_option", _unnamed(len(chains)), lower=1, upper=1)
        model.terms(rows[np.searchsorted(chains, self._chain_of)], np.arange(len(self._chain_of)))
        optional = rules.optional & np.isin(np.arange(len(rules.optional)), owner)
        rejected = scatter(optional, model.columns("rejected", _unnamed(optional.sum()), cost=rules.value[optional]))
        model.terms(rows, rejected[owner])

    def _limit_bulk(self, is_priced: Bools) -> Bools:
        """A pool with no instance serves nobody, and one with any no more chains than its node has room for.

        Returns the pools for which that binds.
        """
        pools, uses, problem = self._pools, self._uses, self._instance.problem
        node, binds = pools.node[uses.pool], np.zeros(len(pools.node), bool)
        visit = np.unique(uses.option * problem.network.size + node, return_inverse=True)[1]
        pairs, pair = np.unique(uses.slot * len(binds) + uses.pool, return_inverse=True)
        for needs, capacity in zip(problem.needs[pools.function].T, problem.capacity.T, strict=True):
            taken = np.bincount(visit, uses.load * needs[uses.pool])[visit]
            room = (capacity * (1 + _LEEWAY) - np.bincount(pools.node, pools.fixed_load * needs, len(capacity)))[
                pools.node
            ].clip(0)
            least, most, by_pair = np.full(len(binds), np.inf), np.zeros(len(binds)), np.zeros(len(pairs))
            np.minimum.at(least, uses.pool, taken)
            np.maximum.at(most, uses.pool, taken)
            np.maximum.at(by_pair, pair, taken)
            are_alike = (least == most) & (most > 0)
            room[are_alike] = np.floor(room[are_alike] / most[are_alike]) * most[are_alike]
            binding = (
                is_priced
                & (pools.possible_load <= 1)
                & (np.bincount(pairs % len(binds), by_pair, len(binds)) > room * (1 + _LEEWAY))
            )
            rows = scatter(binding, self._model.rows("bulk", _unnamed(binding.sum()), upper=0))
            self._model.terms(rows[uses.pool], uses.option, taken)
            self._model.terms(rows, self._instances, -room * (1 + _LEEWAY * are_alike))
            binds |= binding & (least > 1e-3 * room)
        return binds

    def _fill_pools(self, has_bulk_row: Bools, is_priced: Bools) -> None:
        """One row for all of a pool's users is nearly as tight as one each, and far quicker."""
        model, pools, uses = self._model, self._pools, self._uses
        present = self._instances != ABSENT
        rows = scatter(present, model.rows("pool", _unnamed(present.sum()), upper=-pools.fixed_load[present]))
        model.terms(rows[uses.pool], uses.option, uses.load * (uses.load >= _LEAST_LOAD))
        model.terms(rows, self._instances, -1)
        extra = np.ceil((pools.fixed_load[uses.pool] + uses.load) * (1 - _LEEWAY)) - pools.least[uses.pool]
        is_needed = (extra > 0) & is_priced[uses.pool] & ~has_bulk_row[uses.pool]
        uses = uses.where(is_needed)
        pairs, pair = np.unique(uses.slot * len(present) + uses.pool, return_inverse=True)
        pool = pairs % max(1, len(present))
        rows = model.rows("instances_for_one", _unnamed(len(pairs)), upper=-pools.least[pool])
        model.terms(rows[pair], uses.option, extra[is_needed])
        model.terms(rows, self._instances[pool], -1)

    def _open_nodes(self, has_bulk_row: Bools) -> None:
        """A pool with such a row needs one instance at most, and stands for all that its users put on the node."""
        pools, uses, size = self._pools, self._uses, len(self._active)
        bulky = np.flatnonzero(has_bulk_row & (self._active[pools.node] != ABSENT))
        rows = self._model.rows("pool_on_active_node", _unnamed(len(bulky)), upper=0)
        self._model.terms(rows, [self._instances[bulky], self._active[pools.node[bulky]]], [[1], [-1]])
        node = pools.node[uses.pool]
        pairs = uses.option * size + node
        option, node = np.divmod(
            np.setdiff1d(pairs[self._active[node] != ABSENT], pairs[has_bulk_row[uses.pool]]), size
        )
        visits, visit = np.unique(self._chain_of[option] * size + node, return_inverse=True)
        rows = self._model.rows("on_active_node", _unnamed(len(visits)), upper=0)
        self._model.terms(rows[visit], option)
        self._model.terms(rows, self._active[visits % size], -1)

    def _fit_nodes(self) -> None:
        problem, pools, present = self._instance.problem, self._pools, np.flatnonzero(self._instances != ABSENT)
        for needs, capacity in zip(problem.needs[pools.function[present]].T, problem.capacity.T, strict=True):
            is_used = np.bincount(pools.node[present], needs, len(capacity)) > 0
            upper = (capacity * (self._active == ABSENT))[is_used]
            rows = scatter(is_used, self._model.rows("node", _unnamed(len(upper)), upper=upper))
            self._model.terms(rows[pools.node[present]], self._instances[present], needs)
            self._model.terms(rows, self._active, -capacity)

    def _limit_seats(self, uses: Uses) -> None:
        model, pools = self._model, self._pools
        seats, seat = np.unique(uses.pool, return_inverse=True)
        taken = model.columns("seat", _unnamed(len(seats)))
        roles, role = np.unique(
            (seats - len(pools.node)) // max(1, len(self._instance.graph.hubs)), return_inverse=True
        )
        model.terms(model.rows("at_most", _unnamed(len(roles)), upper=pools.most_seats[roles])[role], taken)
        pairs, pair = np.unique(uses.slot * len(seats) + seat, return_inverse=True)
        rows = model.rows("seated", _unnamed(len(pairs)), upper=0)
        model.terms(rows[pair], uses.option)
        model.terms(rows, taken[pairs % max(1, len(seats))], -1)


def _unnamed(count: int | np.integer) -> list[Axis]:
    """These models are never written, so their columns and rows need no names."""
    return [Axis((), _NO_LABELS, np.zeros(count, np.int64))]


_NO_LABELS = [()]
