"""A draft together with its worth, and changes to it that can be taken back."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from nsdplang.search.heuristics.sitewise.draft import Draft, Placed
from nsdplang.search.heuristics.sitewise.insertion import Insertion
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.distances import objective_charges
from nsdplang.search.strands.pools import Pools
from nsdplang.spec import TERMS


class Score(NamedTuple):
    """Lower is better, in this order."""

    missing: int  # chains of slices that must be admitted
    overshoot: float  # of the limits on terms
    cost: float

    @property
    def is_design(self) -> bool:
        return not self.missing and not self.overshoot


def objective_weights(chains: Chains) -> dict[str, float]:
    return {term: float(getattr(chains.problem.spec.objective, term)) for term in TERMS}


class WorkingDesign:
    """`weights` steer the choices. The score always has the objective's own."""

    def __init__(self, chains: Chains, pools: Pools, weights: Mapping[str, float]) -> None:
        self.chains, self.pools, self.weights = chains, pools, weights
        problem = chains.problem
        self.draft = Draft(chains, pools, weights)
        self.insertion = Insertion(self.draft, weights, objective_charges(problem, chains.hubs, weights))
        self._objective = [(term, weight) for term, weight in objective_weights(chains).items() if weight]
        self._limits = [(term, float(most)) for term, most in problem.limits.items()]
        self._required: list[int] = np.flatnonzero(~problem.optional).tolist()
        self._values = {index: float(problem.values[index]) for index in np.flatnonzero(problem.optional).tolist()}
        self._removed: list[tuple[Chain, Placed]] = []
        self._touched: list[Chain] = []
        self._journal: dict[int, tuple[Chain, Placed]] | None = None
        self._charged = 0.0
        self.unit = pools.usual_cost

    def score(self) -> Score:
        missing = self.draft.missing
        cost = self._spent() + sum(value for index, value in self._values.items() if missing[index])
        return Score(sum([missing[index] for index in self._required]), sum(self.overshoots().values()), cost)

    def partial_cost(self) -> float:
        """In the middle of a change: the cost if the chains that are still out were free."""
        missing, touched = self.draft.missing, {chain.slice for chain in self._touched} if self._values else ()
        return self._spent() + sum(
            value for index, value in self._values.items() if missing[index] and index not in touched
        )

    def _spent(self) -> float:
        terms = self.draft.terms
        return sum([weight * terms[term] for term, weight in self._objective])

    def overshoots(self) -> dict[str, float]:
        terms = self.draft.terms
        return {
            term: terms[term] / (most or 1) - bool(most)
            for term, most in self._limits
            if terms[term] > most + 1e-9 * (1 + most)
        }

    def free(self, chains: Iterable[Chain]) -> None:
        """Begin a change to these chains, by taking out those that are placed."""
        draft, self._touched = self.draft, list(chains)
        self._removed = [(chain, draft.remove(chain)) for chain in self._touched if draft.is_placed[chain.number]]

        if self._journal is not None:
            for chain, placed in self._removed:
                self._journal.setdefault(chain.number, (chain, placed))

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Several changes to placed chains with demands, all of which are taken back if the end is worse."""
        before, self._journal = self.score(), {}
        yield
        self._removed, self._journal = list(self._journal.values()), None
        self._touched = [chain for chain, _ in self._removed]
        self.settle(before)

    @property
    def freed(self) -> list[tuple[Chain, Placed]]:
        return self._removed

    def undo(self) -> None:
        draft = self.draft
        for chain in self._touched:
            if draft.is_placed[chain.number]:
                draft.remove(chain)
        for chain, placed in reversed(self._removed):
            draft.restore(chain, placed)

    def settle(self, before: Score) -> bool:
        """Keep the change if it is no worse, and say whether it is better."""
        missing, of_slice = self.draft.missing, self.chains.of_slice
        is_whole = all(
            missing[own.slice] in (0, len(of_slice[own.slice])) for own in self._touched if own.slice in self._values
        )
        after, noise = self.score(), 1e-9 * (1 + abs(before.cost))
        if not is_whole or after > before._replace(cost=before.cost + noise):
            self.undo()
            return False
        return after < before._replace(cost=before.cost - noise)

    def turn_away(self, index: int) -> None:
        for chain in self.chains.of_slice[index]:
            if self.draft.is_placed[chain.number]:
                self.draft.remove(chain)

    def work(self) -> float:
        """Since it was last asked."""
        draft, insertion, before = self.draft, self.insertion, self._charged
        self._charged = 0.003 * (draft.flows_handled + draft.routing.labels) + 0.12 * insertion.attempts
        self._charged += (0.6 + self.chains.home / 1500) * insertion.searches
        return self._charged - before
