"""Sets of chains that are worth changing together."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from random import Random

import numpy as np

from nsdplang.search.heuristics.sitewise.draft import Draft
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.pools import Pools
from nsdplang.sparse.model import Ints


class Vicinity:
    """Each method lists the most relevant chains first, and stops at `count`."""

    def __init__(self, chains: Chains, pools: Pools, random: Random) -> None:
        self._chains, self._pools, self._random = chains, pools, random
        self.with_demands = [chain for chain in chains.all if len(chain.origins)]
        self._site = np.array([chain.origins[0] for chain in self.with_demands], np.int64)
        self._chain_of: list[int] = chains.chain.tolist()
        self._kinds = [
            frozenset(pools.kind[chain.slots.start : chain.slots.stop].tolist()[1:] or [0]) for chain in chains.all
        ]
        self._by_distance = lru_cache(maxsize=2000)(self._sort_by_distance)

    def any_chain(self) -> Chain:
        return self._random.choice(self.with_demands or self._chains.all)

    def around_site(self, seed: Chain, count: int, sharing: bool) -> list[Chain]:
        """With `sharing`, only those that could share an instance with the seed."""
        near = (self.with_demands[index] for index in self._by_distance(self._hub_near(seed))[0].tolist())
        kinds = self._kinds[seed.number]
        return _distinct([seed], (own for own in near if not sharing or kinds & self._kinds[own.number]), count)

    def around_hub(self, hub: int, count: int) -> list[Chain]:
        return [self.with_demands[index] for index in self._by_distance(hub)[0][:count].tolist()]

    def in_pools(self, draft: Draft, seed: Chain, count: int) -> list[Chain]:
        """The users of one of the seed's pools, and of the nearest pools of that kind."""
        if not seed.slots or not draft.is_placed[seed.number]:
            return [seed]
        slot = self._random.choice(seed.slots)
        state, first, users = draft.state[slot], int(self._pools.first[slot]), draft.hosting.users
        hubs = self._by_distance(self._hub_near(seed) if state == self._chains.home else state)[1].tolist()
        pools = [draft.loads(slot, state)[0][0], *(first + hub for hub in hubs)]
        return _distinct([seed], (own for pool in pools if pool in users for own in self._users(draft, [pool])), count)

    def on_nodes(self, draft: Draft, hub: int, count: int) -> list[Chain]:
        """Those with a function on this hub, and on the nearest others."""
        nodes = self._chains.hubs[[hub, *self._by_distance(hub)[1].tolist()]].tolist()
        return _distinct([], (own for node in nodes for own in self._users(draft, draft.hosting.pools_on[node])), count)

    def on_arcs(self, draft: Draft, arcs: set[int], count: int) -> list[Chain]:
        crossing = [
            chain
            for chain in self.with_demands
            if any(
                own and not (arcs.isdisjoint(own[0].arcs) and arcs.isdisjoint(own[1].arcs))
                for own in map(draft.ways.__getitem__, draft.flows_of[chain.number])
            )
        ]
        return self._random.sample(crossing, min(count, len(crossing)))

    def users_of(self, draft: Draft, hub: int) -> list[Chain]:
        return _distinct([], self._users(draft, draft.hosting.pools_on[self._chains.hubs[hub]]), len(self._chains.all))

    def hub_of(self, draft: Draft, seed: Chain) -> int:
        """One on which the seed has a function, or else the nearest."""
        states = [state for state in draft.states(seed) if 0 <= state < self._chains.home]
        return self._random.choice(states) if states else self._hub_near(seed)

    def _users(self, draft: Draft, pools: Iterable[int]) -> list[Chain]:
        slots = [slot for pool in pools for slot in draft.hosting.users[pool]]
        self._random.shuffle(slots)
        return [self._chains.all[self._chain_of[slot]] for slot in slots]

    def _hub_near(self, chain: Chain) -> int:
        if not len(chain.origins):
            return self._random.randrange(self._chains.home)
        return int(self._chains.delay.from_node[chain.origins[0], :-1].argmin())

    def _sort_by_distance(self, hub: int) -> tuple[Ints, Ints]:
        """The nearest chains with demands, and hubs."""
        delay = self._chains.delay
        return np.argsort(delay.from_node[self._site, hub], kind="stable")[:1500], np.argsort(
            delay.to_hub[hub, :-1], kind="stable"
        )


def _distinct(first: list[Chain], others: Iterable[Chain], count: int) -> list[Chain]:
    found = {chain.number: chain for chain in first}
    for chain in islice(others, 50 * count):
        if len(found) >= count:
            break
        found[chain.number] = chain
    return list(found.values())
