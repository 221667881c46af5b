"""The relaxed rows, and a multiplier for each. No multiplier is negative.

| Row | Says |
|---|---|
| account | a term stays within its limit. The objective's multiplier is 1 |
| pool | its loads fit its instances |
| arc | its traffic fits its bandwidth |
| resource of a node | its instances fit |
| floor | some nodes and links together invest at least so much |
| use | a slot loads a pool, or takes a seat, only if that serves it |

Only the uses of some listed option have a multiplier of their own. The others of a pool share its slack equally.
"""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.lists import Lists
from nsdplang.search.bounding.lagrangian.pools import Pools
from nsdplang.search.flat.instance import Instance
from nsdplang.sparse.model import Floats, Ints


class Multipliers(Arrays):
    value: Floats  # by row
    subgradient: Floats
    mean: Floats  # of the recent subgradients
    mean_square: Floats
    first_pool: int  # rows
    first_arc: int
    first_resource: int
    first_floor: int
    first_use: int
    use_keys: Ints  # in order: the slot times the number of pools and seats, plus the pool
    use_pool: Ints  # by use
    use_load: Floats
    use_chain: Ints
    first_use_of_slot: Ints
    uses_of_pool: Lists
    unlisted: Floats  # by pool or seat: the multiplier of each use that has none of its own

    def __init__(self, instance: Instance, pools: Pools, floors: int) -> None:
        self._instance, self._pools = instance, pools
        sizes = len(instance.accounts.limit), len(pools.node), len(instance.bandwidth), instance.resources.size, floors
        self.first_pool, self.first_arc, self.first_resource, self.first_floor, self.first_use = np.cumsum(sizes)
        self.value, self.mean, self.mean_square = np.zeros((3, self.first_use))
        self.value[0] = 1
        # Each load pays its share of an instance: by its size, or in equal parts where all together fit in one.
        cost = instance.accounts.instance[pools.function, pools.node, 0]
        self.of_pools()[:] = cost * (pools.possible_load > pools.least.clip(1))
        self.unlisted = np.zeros(len(pools.host))
        self.use_keys = np.zeros(0, np.int64)
        self.list_uses(self.use_keys)

    def of_accounts(self) -> Floats:
        return self.value[: self.first_pool]

    def of_pools(self) -> Floats:
        return self.value[self.first_pool : self.first_arc]

    def of_arcs(self) -> Floats:
        return self.value[self.first_arc : self.first_resource]

    def of_resources(self) -> Floats:
        return self.value[self.first_resource : self.first_floor].reshape(self._instance.resources.shape)

    def of_floors(self) -> Floats:
        return self.value[self.first_floor : self.first_use]

    def of_uses(self) -> Floats:
        return self.value[self.first_use :]

    def of_use(self, slot: Ints, pool: Ints) -> Floats:
        keys = slot * len(self._pools.host) + pool
        at = np.searchsorted(self.use_keys, keys)
        return np.where(np.append(self.use_keys, -1)[at] == keys, np.append(self.of_uses(), 0)[at], self.unlisted[pool])

    def list_uses(self, keys: Ints) -> None:
        """These uses have multipliers of their own from now on. Each keeps the value that it had."""
        pools, first = self._pools, self.first_use
        slot, self.use_pool = np.divmod(keys, max(1, len(pools.host)))
        before = np.searchsorted(self.use_keys, keys)
        was_listed = np.append(self.use_keys, -1)[before] == keys
        for name, otherwise in (("value", self.unlisted[self.use_pool]), ("mean", 0), ("mean_square", 0)):
            old = np.append(getattr(self, name), 0)
            setattr(self, name, np.r_[old[:first], np.where(was_listed, old[first + before], otherwise)])
        self.subgradient = np.zeros(len(self.value))
        self.use_keys = keys
        self.use_chain = self._instance.chains.members.owners()[slot]
        self.first_use_of_slot = np.searchsorted(slot, np.arange(len(pools.load) + 1))
        self.use_load = self._loads(slot)
        earning = -self.of_uses() / np.maximum(self.use_load, 1e-300)
        order = np.argsort(earning)
        self.uses_of_pool = Lists(self.use_pool[order], order, len(pools.host))

    def _loads(self, slot: Ints) -> Floats:
        pools, loads = self._pools, self._pools.load[slot]
        entry = pools.at_sites.items
        keys = pools.at_sites.owners() * len(pools.host) + pools.of_entry[entry]
        at = np.searchsorted(self.use_keys, keys)
        is_listed = np.append(self.use_keys, -1)[at] == keys
        loads[at[is_listed]] = pools.entry_load[entry[is_listed]]
        return loads
