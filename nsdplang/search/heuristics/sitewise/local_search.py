"""Ruin and recreate: a few chains are taken out and put back, at prices that are shaken a little."""

from collections.abc import Callable
from random import Random

import numpy as np

from nsdplang.search.heuristics.sitewise.construction import hardest_first
from nsdplang.search.heuristics.sitewise.vicinity import Vicinity
from nsdplang.search.heuristics.sitewise.working_design import Incumbent, WorkingDesign
from nsdplang.search.strands.chains import Chain
from nsdplang.search.strategy import Context, Steps
from nsdplang.sparse.model import Floats

_STEP = 40.0  # work
_FEW = 14
_MIXES = ((0.0, 0.0), (0.0, 0.1), (0.3, 0.2), (0.0, 0.5), (0.7, 0.0))  # foresight and trust
_UPSETS = 1
_POLISH = 12
_ALLOW = 3
_HOPE = 0.7
_CHEAP = 0.4
_FRESH = 0.03
_MOST_ON_NODE = 80
_PATIENCE = 40  # moves for each chain that gain nothing, after which the search ends


class RuinAndRecreate:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._chains = incumbent, incumbent.chains
        self._controls = [chain for chain in self._chains.all if not len(chain.origins)]

    def improve(self, context: Context) -> Steps:
        self._random = random = Random(context.seed)
        self._vicinity = Vicinity(self._chains, self._incumbent.pools, random)
        moves: list[Callable[[WorkingDesign], bool]] = [
            self._sites,
            self._pool,
            self._close_node,
            self._open_node,
            self._slice,
            self._control,
            *[self._upset] * _UPSETS,
        ]
        if not self._chains.home or not self._chains.all:
            return
        # The moves share the work by what they have gained of late.
        spent, gained, failures = [1.0] * len(moves), [0.0] * len(moves), 0
        while self._incumbent.current is not None and failures < _PATIENCE * len(self._chains.all) + 200:
            working, work = self._incumbent.current, 0.0
            while work < _STEP:
                index = min(range(len(moves)), key=spent.__getitem__)
                before = working.score().cost
                is_better, own = moves[index](working), 0.05 + working.work()
                gained[index] += 0.002 * min(own, 100) * ((before - working.score().cost) / own - gained[index])
                spent[index] += own / (0.1 + max(gained[index], 0) / max(*gained, 1e-300))
                work, failures = work + own, 0 if is_better else failures + 1
            yield self._incumbent.report(work)
        yield self._incumbent.report(0, at_once=True)

    def _sites(self, working: WorkingDesign) -> bool:
        random, vicinity = self._random, self._vicinity
        return self._recreate(
            working, vicinity.around_site(vicinity.any_chain(), random.randint(1, _FEW), random.random() < 0.6)
        )

    def _pool(self, working: WorkingDesign) -> bool:
        vicinity = self._vicinity
        return self._recreate(
            working, vicinity.in_pools(working.draft, vicinity.any_chain(), self._random.randint(2, 2 * _FEW))
        )

    def _close_node(self, working: WorkingDesign) -> bool:
        draft, hub = working.draft, self._random.randrange(self._chains.home)
        if draft.hosting.idle[self._chains.hubs[hub]]:
            return False
        users = {
            self._chains.chain[slot]
            for pool in draft.hosting.pools_on[self._chains.hubs[hub]]
            for slot in draft.hosting.users[pool]
        }
        if len(users) > _MOST_ON_NODE:
            return False
        bias = np.zeros(self._chains.home + 1)
        bias[hub] = np.inf
        return self._recreate(
            working, self._vicinity.on_nodes(draft, hub, len(users) + self._random.randint(0, _FEW)), bias
        )

    def _open_node(self, working: WorkingDesign) -> bool:
        """The chains nearby choose as if the node were open already."""
        hub, node_cost = self._random.randrange(self._chains.home), working.insertion.node_cost
        node = self._chains.hubs[hub]
        if not working.draft.hosting.idle[node] or not node_cost[node]:
            return False
        true_cost, node_cost[node] = node_cost[node], 0
        is_better = self._recreate(
            working, self._vicinity.on_nodes(working.draft, hub, self._random.randint(_FEW, 4 * _FEW))
        )
        node_cost[node] = true_cost
        return is_better

    def _upset(self, working: WorkingDesign) -> bool:
        """Close or open a node whatever that costs, and judge it after the chains that moved have settled."""
        chains, draft, random, vicinity = self._chains, working.draft, self._random, self._vicinity
        hub, before = random.randrange(chains.home), working.score()
        node, node_cost, bias = chains.hubs[hub], working.insertion.node_cost, np.zeros(chains.home + 1)
        users = {chains.chain[slot] for pool in draft.hosting.pools_on[node] for slot in draft.hosting.users[pool]}
        if len(users) > _MOST_ON_NODE or not before.is_design or not draft.problem.capacity[node].any():
            return False
        freed = vicinity.on_nodes(draft, hub, len(users) or random.randint(_FEW, 3 * _FEW))
        if not users:
            freed = [chain for chain in vicinity.around_hub(hub, random.randint(_FEW, 2 * _FEW))]
        freed = [chain for chain in freed if len(chain.origins)]
        true_cost = node_cost[node]
        with working.trial():
            states = {chain.number: draft.state[chain.slots.start : chain.slots.stop] for chain in freed}
            node_cost[node], bias[hub] = 0, np.inf if users else -0.1 * working.unit
            self._recreate(working, freed, bias, allowance=max(true_cost, working.unit) * _ALLOW)
            node_cost[node] = true_cost
            moved = [own for own in freed if draft.state[own.slots.start : own.slots.stop] != states[own.number]]
            failures = 0
            while moved and failures < _POLISH:
                seed = random.choice(moved)
                if random.random() < 0.5:
                    near = vicinity.around_site(seed, random.randint(1, _FEW), random.random() < 0.6)
                else:
                    near = vicinity.in_pools(draft, seed, random.randint(2, _FEW))
                failures = 0 if self._recreate(working, near) else failures + 1
                if working.score().cost - before.cost > _HOPE * working.unit * (_POLISH - failures):
                    break
        return working.score().cost < before.cost - 1e-9 * abs(before.cost)

    def _slice(self, working: WorkingDesign) -> bool:
        """One or two whole slices. An optional one may stay out."""
        chains, random = self._chains, self._random
        chosen = random.sample(range(len(chains.of_slice)), min(random.randint(1, 2), len(chains.of_slice)))
        freed = [chain for index in chosen for chain in chains.of_slice[index]]
        dropped = chosen[0] if chains.problem.optional[chosen[0]] and random.random() < 0.5 else None
        if len(freed) > _MOST_ON_NODE and not chains.problem.optional[chosen].all():
            return False
        return self._recreate(working, freed, dropped=dropped, admitting=True)

    def _control(self, working: WorkingDesign) -> bool:
        if not self._controls:
            return False
        seed = self._random.choice(self._controls)
        if self._random.random() < 0.5:
            freed = self._vicinity.in_pools(working.draft, seed, self._random.randint(1, 2 * _FEW))
        else:
            freed = [chain for chain in self._controls if chain.slice == seed.slice]
        return self._recreate(working, freed)

    def _recreate(
        self,
        working: WorkingDesign,
        freed: list[Chain],
        bias: Floats | None = None,
        dropped: int | None = None,
        admitting: bool = False,
        allowance: float = 0.0,
    ) -> bool:
        random, insertion, before = self._random, working.insertion, working.score()
        before = before._replace(cost=before.cost + allowance)
        optional, is_placed = self._chains.problem.optional, working.draft.is_placed
        freed = [chain for chain in freed if admitting or is_placed[chain.number] or not optional[chain.slice]]
        working.free(freed)
        random.shuffle(freed)
        if admitting or random.random() < 0.3:
            freed = hardest_first(self._chains, freed)
        insertion.foresight, insertion.trust = random.choice(_MIXES)
        routing = working.draft.routing
        routing.metric = routing.cheapest if random.random() < _CHEAP else routing.cautious
        noise = np.zeros(self._chains.home + 1) if bias is None else bias
        if random.random() < 0.3:
            noise[-1] += random.uniform(-1, 1) * working.unit
        fresh = admitting or random.random() < _FRESH
        for chain in freed:
            if fresh:
                insertion.menus[chain.number] = None
            if chain.slice != dropped and not insertion.insert(
                chain, thorough=bias is not None or before.missing > 0, bias=noise
            ):
                if optional[chain.slice] and admitting:
                    working.turn_away(dropped := chain.slice)
                elif not before.missing:
                    break
            if before.is_design and working.partial_cost() > before.cost + 1e-9 * abs(before.cost):
                break
        insertion.foresight = insertion.trust = 0
        return working.settle(before)
