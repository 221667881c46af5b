"""One solution that is built, annealed in cycles and handed to the ledger."""

import math

import numpy as np

from nsdplang.formulation.layout import from_design, to_design
from nsdplang.search.flat.accounts import OBJECTIVE
from nsdplang.search.flat.guide import Guide
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.annealing import Annealer, advance
from nsdplang.search.heuristics.local.layouts import clear, layout_of, take_up
from nsdplang.search.heuristics.local.nearness import Nearness
from nsdplang.search.heuristics.local.parameters import ANNEALING, BUILD, SCHEDULE
from nsdplang.search.heuristics.local.state import State
from nsdplang.search.strategy import Context, Task
from nsdplang.sparse.model import Bools, Ints

STEPS_PER_WORK = 60_000  # of the compiled code, in one unit of the strategies' work


class LocalSearch:
    def __init__(self, instance: Instance, nearness: Nearness, context: Context) -> None:
        self._instance, self._ledger = instance, context.ledger
        self._state = State(instance, context.seed)
        self.annealer = Annealer(self._state, nearness)
        self._recent_gains, self._recent_work = np.zeros((2, len(self.annealer.shares)))
        self._offer_work = 1 + len(instance.flows.slice) / 30
        self._unoffered_work = math.inf
        self._offer_seconds = 0.0
        self._offered = math.inf
        self._saved_by_packing = 0.0
        self._guide: Guide | None = None

    @property
    def best_cost(self) -> float:
        """Since it was last built or taken up."""
        return self.annealer.best_cost

    def follow(self, guide: Guide | None) -> None:
        if guide is not None and guide is not self._guide:
            self._guide = guide
            self._state.steering.follow(guide)
            self.annealer.move.inserter.options.reach.priced_table = guide.table

    def build(self, hosts: Ints | None = None) -> Task[None]:
        """Insert every chain, the largest first, and keep to these hosts where the rules allow. It may overload."""
        instance, steering, move = self._instance, self._state.steering, self.annealer.move
        clear(self._state, self._admitted(hosts))
        usual_price = instance.accounts.usual_price[OBJECTIVE]
        steering.reset((BUILD.penalty if hosts is None else BUILD.guided_penalty) * usual_price)
        steering.linear_share = BUILD.linear_share
        steering.fixed_share = BUILD.fixed_share
        steering.heeds_pools = steering.heeds_arcs = steering.has_guide
        if hosts is not None:
            steering.preferred_host = hosts
            steering.preference = BUILD.preference * usual_price
        move.queue_all()
        self._start_afresh()
        while move.queue.size:
            yield self._advance()
        self.annealer.scale = self._scale(self._state.solution.totals[OBJECTIVE])
        if hosts is not None:
            steering.penalty = SCHEDULE.mending_penalty * self.annealer.scale

    def take_up_best(self) -> Task[None]:
        """Go on from the ledger's design."""
        design = self._ledger.design
        if design is not None and take_up(self._state, from_design(self._instance.problem, design)):
            self._start_afresh()
            self.annealer.scale = self._scale(self._ledger.objective)
            self._state.steering.penalty = SCHEDULE.feasible_penalty * self.annealer.scale
            self._offered = self._ledger.objective
            yield self._offer_work / 3

    def repair(self, most_work: float) -> Task[None]:
        """Until the solution is a design."""
        while self.best_cost == math.inf and most_work > 0:
            self.annealer.temperature = SCHEDULE.last_temperature * self.annealer.scale
            most_work -= (work := self._advance(SCHEDULE.batch / 5))
            yield work
        yield self.offer()

    def cool(self, share_done: float, first_temperature: float) -> float:
        """One batch of moves of an annealing cycle. Returns its work."""
        annealer = self.annealer
        if self.best_cost < math.inf:
            annealer.scale = self._scale(self.best_cost)
        cooling = (SCHEDULE.last_temperature / first_temperature) ** share_done
        annealer.temperature = annealer.scale * first_temperature * cooling
        self._state.steering.spare_reward = ANNEALING.spare_reward * min(1.0, 3 * (1 - share_done))
        annealer.relief = SCHEDULE.relief * max(0.0, 1 - 1.5 * share_done)
        work = self._advance()
        self._unoffered_work += work
        is_last_chance = self._ledger.time_left() < SCHEDULE.last_seconds + 2 * self._offer_seconds
        is_enough = (
            self.best_cost - self._saved_by_packing - self._ledger.bound <= (self._ledger.gap + 1e-9) * self.best_cost
        )
        if is_last_chance or is_enough or self._unoffered_work * SCHEDULE.verifying_share >= self._offer_work:
            work += self.offer()
        return work

    def offer(self) -> float:
        """Returns the work. Verifying is slow, so only a design that may be the ledger's best is offered."""
        ledger, cost = self._ledger, self.best_cost
        if cost >= self._offered * (1 - 1e-10) or cost - self._saved_by_packing > ledger.objective * (1 + 1e-9):
            return 0.0
        started, before = ledger.seconds(), ledger.objective
        ledger.offer(to_design(self._instance.problem, layout_of(self._instance, self.annealer.best)))
        self._offered, self._unoffered_work = cost, 0.0
        self._offer_seconds = ledger.seconds() - started
        if ledger.objective < before:
            self._saved_by_packing = max(0.0, cost - ledger.objective)
        return self._offer_work

    def _advance(self, work: float = SCHEDULE.batch) -> float:
        """Afterwards the operators share the work by what they have gained of late."""
        annealer, before = self.annealer, self._state.work
        annealer.haste = SCHEDULE.haste * (self._ledger.design is None)
        advance(annealer, int(work * STEPS_PER_WORK))
        self._recent_work = SCHEDULE.memory * self._recent_work + annealer.work
        self._recent_gains = SCHEDULE.memory * self._recent_gains + annealer.gains
        annealer.work[:] = annealer.gains[:] = 0
        rates, is_used = self._recent_gains / self._recent_work.clip(1), annealer.shares > 0
        annealer.shares[:] = is_used * (SCHEDULE.least_share + rates / (rates.max() or 1))
        return (self._state.work - before) / STEPS_PER_WORK

    def _start_afresh(self) -> None:
        self.annealer.best_cost = self._offered = math.inf
        self.annealer.compact_at = 0

    def _admitted(self, hosts: Ints | None) -> Bools:
        admitted = ~self._instance.rules.optional
        if hosts is not None:
            admitted[self._instance.members.slice[hosts >= 0]] = True
        return admitted

    def _scale(self, objective: float) -> float:
        """What one choice usually costs: a demand's share of the objective, without the slices that are turned away."""
        instance = self._instance
        lost = instance.rules.value[self._state.solution.is_admitted == 0].sum()
        share = (objective - lost) / max(1, len(instance.chains.of_demand))
        return float(max(share, SCHEDULE.least_scale * instance.accounts.usual_price[OBJECTIVE]))
