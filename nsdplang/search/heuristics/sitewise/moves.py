"""Ruin and recreate: a few chains are taken out and put back, at prices that are shaken a little."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from nsdplang.search.heuristics.sitewise.order import hardest_first
from nsdplang.search.heuristics.sitewise.vicinity import Vicinity
from nsdplang.search.heuristics.sitewise.working_design import WorkingDesign
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.pools import Pools
from nsdplang.sparse.model import Floats

_FEW = 14  # chains
_MANY = 80
_MIXES = ((0.0, 0.0), (0.0, 0.1), (0.3, 0.2), (0.0, 0.5), (0.7, 0.0))  # foresight and trust
_SETTLING = 12  # moves in a row that gain nothing, after an upset
_HOPE = 0.7  # usual costs that each of them might still gain

Move = Callable[[WorkingDesign], object]  # never leaves the design worse


class Moves:
    def __init__(self, chains: Chains, pools: Pools, random: Random) -> None:
        self._chains, self._random, self._vicinity = chains, random, Vicinity(chains, pools, random)
        self._controls = [chain for chain in chains.all if not len(chain.origins)]
        self.all: list[Move] = [
            lambda working: self._sites(working, self._vicinity.any_chain()),
            lambda working: self._pool(working, self._vicinity.any_chain()),
            partial(self._upset, 0),
            partial(self._upset, _SETTLING),
            self._slices,
            self._control,
        ]

    def _sites(self, working: WorkingDesign, seed: Chain) -> bool:
        count, sharing = self._random.randint(1, _FEW), self._random.random() < 0.6
        return self._recreate(working, self._vicinity.around_site(seed, count, sharing))

    def _pool(self, working: WorkingDesign, seed: Chain) -> bool:
        return self._recreate(working, self._vicinity.in_pools(working.draft, seed, self._random.randint(2, 2 * _FEW)))

    def _upset(self, patience: int, working: WorkingDesign) -> None:
        """Close a node or open it. With `patience`, that is judged only after the chains that moved have settled."""
        chains, draft, random, node_cost = self._chains, working.draft, self._random, working.insertion.node_cost
        hub, before, bias = random.randrange(chains.home), working.score(), np.zeros(chains.home + 1)
        node, users = chains.hubs[hub], self._vicinity.users_of(draft, hub)
        if len(users) > _MANY or not before.is_design or not draft.problem.capacity[node].any():
            return
        if users:
            freed = self._vicinity.on_nodes(draft, hub, len(users) + random.randint(0, _FEW // 2))
        else:
            freed = self._vicinity.around_hub(hub, random.randint(_FEW, 2 * _FEW))
        true_cost, node_cost[node], bias[hub] = node_cost[node], 0, np.inf if users else -0.1 * working.unit
        if not patience:
            self._recreate(working, freed, bias)
            node_cost[node] = true_cost
            return
        states = [(own, draft.states(own)) for own in freed if len(own.origins)]
        with working.trial():
            self._recreate(working, [own for own, _ in states], bias, allowance=3 * max(true_cost, working.unit))
            node_cost[node], failures = true_cost, 0
            moved = [own for own, old in states if draft.states(own) != old]
            while moved and working.score().cost - before.cost < _HOPE * working.unit * (patience - failures):
                failures = (
                    0 if random.choice((self._sites, self._pool))(working, random.choice(moved)) else failures + 1
                )
                if failures == patience:
                    break

    def _slices(self, working: WorkingDesign) -> None:
        """One or two, whole. An optional one may stay out, or come in."""
        chains, random = self._chains, self._random
        chosen = random.sample(range(len(chains.of_slice)), min(random.randint(1, 2), len(chains.of_slice)))
        freed = [chain for index in chosen for chain in chains.of_slice[index]]
        dropped = chosen[0] if chains.problem.optional[chosen[0]] and random.random() < 0.5 else None
        if len(freed) <= _MANY or chains.problem.optional[chosen].all():
            self._recreate(working, freed, dropped=dropped, admitting=True)

    def _control(self, working: WorkingDesign) -> None:
        if self._controls:
            seed = self._random.choice(self._controls)
            if self._random.random() < 0.5:
                self._pool(working, seed)
            else:
                self._recreate(working, [chain for chain in self._controls if chain.slice == seed.slice])

    def _recreate(
        self,
        working: WorkingDesign,
        freed: list[Chain],
        bias: Floats | None = None,
        dropped: int | None = None,
        admitting: bool = False,
        allowance: float = 0.0,
    ) -> bool:
        """Says whether it gained. A loss within the `allowance` is kept."""
        random, insertion, optional = self._random, working.insertion, self._chains.problem.optional
        before = working.score()
        before = before._replace(cost=before.cost + allowance)
        freed = [own for own in freed if admitting or working.draft.is_placed[own.number] or not optional[own.slice]]
        working.free(freed)
        random.shuffle(freed)
        is_thorough, is_fresh = bias is not None or before.missing > 0, admitting or random.random() < 0.03
        shaken = self._shake(working, bias)
        for chain in hardest_first(working.draft, freed) if admitting or random.random() < 0.3 else freed:
            if is_fresh:
                insertion.menus[chain.number] = None
            if chain.slice != dropped and not insertion.insert(chain, is_thorough, shaken):
                if optional[chain.slice] and admitting:
                    working.turn_away(dropped := chain.slice)
                elif not before.missing:
                    break
            if before.is_design and working.partial_cost() > before.cost + 1e-9 * abs(before.cost):
                break
        insertion.foresight = insertion.trust = 0
        return working.settle(before)

    def _shake(self, working: WorkingDesign, bias: Floats | None) -> Floats:
        """Choose how this move prices things. Returns the bias by state, which may now favour the sites or the hubs."""
        random, routing = self._random, working.draft.routing
        working.insertion.foresight, working.insertion.trust = random.choice(_MIXES)
        routing.metric = routing.cheapest if random.random() < 0.4 else routing.cautious
        shaken = np.zeros(self._chains.home + 1) if bias is None else bias
        if random.random() < 0.3:
            shaken[-1] += random.uniform(-1, 1) * working.unit
        return shaken
