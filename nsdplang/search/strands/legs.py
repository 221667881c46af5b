"""The least that a chain's legs cost between its states: infinite where a limit on delay rules them out."""

from collections.abc import Sequence

import numpy as np

from nsdplang.formulation.network import LEEWAY
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.distances import Charge
from nsdplang.sparse.model import Floats, Ints

_NO_LIMIT = 1e300  # finite, so that no path at all still exceeds it


class Legs:
    """Leg j enters step j, and the last one ends at the targets.

    `leaving[j]` is leg j's cost from HOME to each state. `to_go[j]` is no more than the cost of legs j and later
    from each state, and is exact for the last.
    """

    def __init__(self, chains: Chains, chain: Chain, charges: Sequence[Charge]) -> None:
        self._chains, self._home = chains, chains.home
        flows, legs, origins, targets = chains.problem.flows, chain.legs, chain.origins, chain.targets
        self.leaving, self.to_go = np.zeros((2, len(legs), self._home + 1))
        self.from_origins = self.leaving  # the same, whatever the limits
        if not len(origins):
            return
        self._factors = []
        for table, factor in charges:
            own = factor[legs]
            self._factors.append((table.between, own.sum(axis=1).tolist()))
            self.leaving += own @ table.from_node[origins]
            onward = table.to_hub[targets]
            onward[:, -1] = table.from_node[origins, targets]
            self.to_go += np.minimum.accumulate(own[::-1])[::-1] @ onward

        self.from_origins = self.leaving.copy()
        since, until = chains.delay.from_node[origins], chains.delay.to_hub[targets]
        until[:, -1] = chains.delay.from_node[origins, targets]
        self._latency = min(float(flows.max_latency[legs[0, 0]]) * LEEWAY, _NO_LIMIT)
        self._max_delay = np.minimum(flows.max_delay[legs[:, 0]] * LEEWAY, _NO_LIMIT)
        self.to_go[:, (since + until).max(axis=0) > self._latency] = np.inf
        self.leaving[since.max(axis=0) > self._max_delay[:, None]] = np.inf
        too_wide = (flows.rate[legs] > chains.widest_out[origins]) | (flows.downlink[legs] > chains.widest_in[origins])
        self.leaving[too_wide.any(axis=1), :-1] = np.inf
        if too_wide[-1].any():
            self.to_go[-1, -1] = np.inf
        slowest = until[:, -1].argmax()  # between two hubs, one demand stands for all
        self._since, self._until = since[slowest], until[slowest]

    def between(self, leg: int, starts: Ints, stops: Ints) -> Floats:
        """By two lists of states, each in ascending order."""
        at = starts[:, None] * (self._home + 1) + stops
        delay = self._chains.delay.between.take(at)
        cost = np.zeros(at.shape)
        for table, factors in self._factors:
            cost += factors[leg] * table.take(at)
        left = np.minimum(self._latency - self._until[stops] - self._since[starts, None], self._max_delay[leg])
        cost[delay > left + 1e-12 * self._latency * (self._latency < _NO_LIMIT)] = np.inf
        if len(starts) and starts[-1] == self._home:
            cost[-1] = self.leaving[leg, stops]
        return cost
