"""Rounds of pricing and ascent."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nsdplang.search.bounding.investment import Floor
from nsdplang.search.bounding.lagrangian.ascent import Ascent, ascend
from nsdplang.search.bounding.lagrangian.columns import Columns, Options, joined
from nsdplang.search.bounding.lagrangian.multipliers import Multipliers
from nsdplang.search.bounding.lagrangian.new_options import NewOptions
from nsdplang.search.bounding.lagrangian.parameters import ASCENT
from nsdplang.search.bounding.lagrangian.pools import Pools
from nsdplang.search.bounding.lagrangian.pricing import TOO_MANY, Pricer, price_chains
from nsdplang.search.bounding.lagrangian.step_sizes import usual_sizes
from nsdplang.search.bounding.lagrangian.supply import Supply
from nsdplang.search.flat.instance import Instance
from nsdplang.sparse.model import Floats, Ints

_ROUNDING = 1e-11  # of a sum of a few million floats, relative to its terms


class Bound(NamedTuple):
    value: float
    margin: float


class Relaxation:
    """`usual_cost` is what a good design costs, and sets the size of the steps. `work` counts up until it is taken."""

    def __init__(self, instance: Instance, usual_cost: float, floors: Sequence[Floor] = ()) -> None:
        self.instance, self.usual_cost = instance, usual_cost
        self.pools = Pools(instance)
        self.multipliers = Multipliers(instance, self.pools, len(floors))
        self.supply = Supply(instance, self.pools, self.multipliers, floors)
        self.pricer = Pricer(NewOptions(instance, self.pools, self.multipliers))
        self.ascent = Ascent()
        self.ascent.supply = self.supply
        self.value = -math.inf  # with the chains held to their listed options
        self._work = len(instance.members.site) / 100
        self.list_options(self.pricer.found.take())

    def take_work(self) -> float:
        work = self._work + self.pricer.work / 1e5
        self._work = self.pricer.work = 0
        return work

    def climb(self, step_size: float, steps: int = ASCENT.steps_per_round) -> None:
        self._work += (steps + 1) * (len(self.columns.row) + 20 * len(self.multipliers.value)) / 1e6
        self.value = ascend(self.ascent, steps, step_size)

    def renew_options(self, is_partial: bool = False) -> Bound:
        """Returns the bound at the present multipliers, which holds unless the pricing is partial."""
        columns, options = self.columns, self.columns.options
        order = np.lexsort((columns.cost, options.chain))
        is_cheap = np.arange(len(order)) - columns.first_option[options.chain] < ASCENT.kept_options
        kept = options.select(order[is_cheap | (options.usage[order] > ASCENT.least_usage)])
        found = self.price(columns.chain_cost + ASCENT.near_best * self._chain_costs(), is_partial)
        assert found is not None
        bound = self.bound()
        self.list_options(joined([kept, found]))
        return bound

    def price(
        self, ceilings: Floats, is_partial: bool = False, all_up_to: float = 0, chains: Ints | None = None
    ) -> Options | None:
        """Each chain's best options below its ceiling. With `all_up_to` it finds all, or None if there are more."""
        instance, pricer = self.instance, self.pricer
        self._share_slack()
        if pricer.found.follow_multipliers():
            self._work += len(instance.graph.hubs) * len(instance.bandwidth) / 2e4
        pricer.ceiling[:], pricer.is_partial, pricer.lists_all = ceilings, is_partial, all_up_to > 0
        pricer.near_best[:] = np.inf if all_up_to else ASCENT.near_best * self._chain_costs()
        left = np.arange(instance.chains.count) if chains is None else chains
        parts, count = [pricer.found.take()], 0
        while len(left):
            done = price_chains(pricer, left)
            parts.append(pricer.found.take())
            count += len(parts[-1].chain)
            if done == TOO_MANY or 0 < all_up_to < count:
                return None
            left = left[done:]
        return joined(parts)

    def bound(self) -> Bound:
        """After all chains have been priced, at those multipliers."""
        rules = self.instance.rules
        by_slice = np.bincount(self.instance.chains.slice, self.pricer.least, len(rules.optional))
        paid = float(np.where(rules.optional, np.minimum(by_slice, rules.value), by_slice).sum())
        if paid == math.inf:
            return Bound(paid, 0.0)
        terms = paid + abs(self.ascent.supply_cost) + self.supply.turnover
        return Bound(paid + self.ascent.supply_cost, _ROUNDING * terms)

    def list_options(self, options: Options) -> None:
        self.ascent.columns = self.columns = Columns(self.instance, self.multipliers, options.distinct())
        self.supply.served = np.zeros(len(self.multipliers.use_keys))
        self._work += 1 + len(options.key) / 2e4
        self.climb(0, steps=0)
        self.ascent.usual_value, self.ascent.usual_subgradient = usual_sizes(
            self.supply, self.usual_cost, self._chain_costs()
        )

    def _share_slack(self) -> None:
        """The uses that are not listed share their pool's slack, and that of its node if that is shut."""
        pools, supply, multipliers = self.pools, self.supply, self.multipliers
        unlisted = pools.users - np.bincount(multipliers.use_pool, minlength=len(pools.host))
        on_node = np.bincount(pools.node, unlisted[: len(pools.node)], len(supply.balance))
        of_node = np.where(pools.is_busy, 0, supply.balance.clip(0)) / on_node.clip(1)
        multipliers.unlisted = supply.slack / unlisted.clip(1)
        multipliers.unlisted[: len(pools.node)] += of_node[pools.node]

    def _chain_costs(self) -> Floats:
        """Halfway between what each pays now, and an equal share of a design."""
        cost, share = self.columns.chain_cost, self.usual_cost / max(1, self.instance.chains.count)
        return np.asarray((np.where(cost < np.inf, cost, share) + share) / 2)
