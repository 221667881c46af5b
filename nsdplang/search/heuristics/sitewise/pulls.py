"""What the flows to and from control functions add to each of a chain's states, given where their other ends are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nsdplang.formulation.network import LEEWAY
from nsdplang.search.heuristics.sitewise.draft import Draft
from nsdplang.search.strands.chains import Chain
from nsdplang.search.strands.distances import Charge, Table
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.model import Floats, Ints

_NEGLIGIBLE = 0.02  # of a chain's own traffic


class _Pull(NamedTuple):
    step: int
    sends: bool
    max_delay: float
    flows: Ints
    partners: list[int]  # slots, by flow


class Pulls:
    """The way from a hub to a site is taken to be like the way back."""

    def __init__(self, draft: Draft, hops_cost: bool) -> None:
        self._draft, self._chains, self._hops_cost = draft, draft.chains, hops_cost
        self._known: dict[int, list[_Pull]] = {}

    def on(self, chain: Chain, charges: Sequence[Charge]) -> Floats | None:
        """By step and state; None if nothing can sway the chain's choice."""
        if chain.number not in self._known:
            self._known[chain.number] = self._pulls(chain)
        if not (pulls := self._known[chain.number]):
            return None
        chains, state = self._chains, self._draft.state
        costs = np.zeros((len(chain.slots), chains.home + 1))
        for step, sends, max_delay, flows, partners in pulls:
            states = np.array([state[partner] for partner in partners])
            flows, states = flows[states >= 0], states[states >= 0]
            origins = chains.problem.flows.origin[flows]
            nodes, which = np.unique(
                np.where(states == chains.home, origins, np.append(chains.hubs, 0)[states]), return_inverse=True
            )
            if max_delay < chains.widest_delay:
                delays = np.append(
                    self._at_hubs(chains.delay, nodes, sends).max(axis=0, initial=0),
                    chains.delay.from_node[origins, states].max(initial=0),
                )
                costs[step, delays > max_delay * LEEWAY] = np.inf
            for table, factor in charges:
                costs[step, :-1] += totals(which, factor[flows], len(nodes)) @ self._at_hubs(table, nodes, sends)
                costs[step, -1] += factor[flows] @ table.from_node[origins, states]
        return costs

    def _at_hubs(self, table: Table, partners: Ints, sends: bool) -> Floats:
        """By the partners' nodes and hubs."""
        distances, hub = table.from_node[partners, :-1], self._chains.hub_of[partners]
        if sends:
            distances[hub >= 0] = table.to_hub[hub[hub >= 0], :-1]
        return distances

    def _pulls(self, chain: Chain) -> list[_Pull]:
        flows, grouped = self._chains.problem.flows, dict[tuple[int, bool, float], list[tuple[int, int]]]()
        for flow, sender, receiver in self._draft.signals[chain.number]:
            sends = sender in chain.slots
            own, partner = (sender, receiver) if sends else (receiver, sender)
            grouped.setdefault((own - chain.slots.start, sends, float(flows.max_delay[flow])), []).append(
                (flow, partner)
            )
        pulls = [
            _Pull(*key, np.array([flow for flow, _ in own]), [slot for _, slot in own]) for key, own in grouped.items()
        ]
        least_rate = _NEGLIGIBLE * flows.rate[chain.legs[0]].sum()
        return [
            pull
            for pull in pulls
            if self._hops_cost
            or pull.max_delay < self._chains.widest_delay
            or flows.rate[pull.flows].sum() >= least_rate
        ]
