"""The working design that the strategies share, and its way into the ledger."""

import math

from nsdplang.formulation.layout import to_design
from nsdplang.ledger import Ledger
from nsdplang.search.heuristics.sitewise.working_design import WorkingDesign
from nsdplang.search.strands.chains import Chains
from nsdplang.search.strands.pools import Pools, may_all_share


class Incumbent:
    """Verifying is slow, so the ledger hears of gains now and then."""

    def __init__(self, chains: Chains, ledger: Ledger) -> None:
        self.chains, self.pools, self._ledger = chains, Pools(chains, may_all_share), ledger
        self.current: WorkingDesign | None = None
        self._offer_work = 2 + 0.05 * chains.problem.flows.count
        self._work_since_offer, self._offer_seconds = math.inf, 0.0
        self._offered, self._overestimate = math.inf, 0.0  # packing may find instances to save

    def report(self, work: float, at_once: bool = False) -> float:
        """Offer the design if that is due, and return all the work."""
        ledger, self._work_since_offer = self._ledger, self._work_since_offer + work
        if self.current is None or not (score := self.current.score()).is_design:
            return work
        if score.cost >= self._offered - 1e-9 * abs(score.cost):
            return work
        is_last_chance = ledger.time_left() < 1 + 3 * self._offer_seconds
        is_enough = score.cost - self._overestimate - ledger.bound <= (ledger.gap + 1e-9) * abs(score.cost)
        if not (at_once or is_last_chance or is_enough or self._work_since_offer >= 10 * self._offer_work):
            return work
        started, before = ledger.seconds(), ledger.objective
        ledger.offer(to_design(self.chains.problem, self.current.draft.layout()))
        self._offered, self._work_since_offer, self._offer_seconds = score.cost, 0.0, ledger.seconds() - started
        if ledger.objective < before:
            self._overestimate = score.cost - ledger.objective
        return work + self._offer_work
