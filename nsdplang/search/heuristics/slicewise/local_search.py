"""Building a design slice by slice, then improving it by taking a few slices out and putting them back."""

import math
from dataclasses import replace

import numpy as np

from nsdplang.formulation.layout import Layout, from_design, pack, to_design
from nsdplang.formulation.problem import Problem
from nsdplang.ledger import Ledger
from nsdplang.search.heuristics.slicewise.draft import Draft
from nsdplang.search.heuristics.slicewise.insertion import Insertion
from nsdplang.search.paths.prices import Price
from nsdplang.search.strategy import WAITING, Context, Steps
from nsdplang.sparse.model import Bools, Floats

_MOST_REMOVED = 4
_STEPS_A_TURN = 5
_TEMPERATURE = 0.25  # in instances: how much worse a step is readily accepted


class LocalSearch:
    def __init__(self, problem: Problem, allowed: Bools, prices: list[Price], ledger: Ledger, seed: int) -> None:
        self._problem, self._ledger = problem, ledger
        self._random = np.random.default_rng(seed)
        self._draft = Draft(problem)
        paid = problem.instance_cost[problem.instance_cost > 0]
        self._unit = float(np.median(paid)) if len(paid) else float(problem.spec.objective.hops) or 1.0
        # Even where hops are free, short paths leave bandwidth for other slices.
        hop_cost = float(problem.spec.objective.hops) or self._unit / 1000
        self._insertion = Insertion(self._draft, allowed, prices, hop_cost)
        self._traffic = np.bincount(problem.flows.slice, problem.flows.rate, len(problem.optional))
        self._score = math.inf, math.inf
        self._best = math.inf
        self._unsent: Layout | None = None
        self._steps = self._last_gain = self._next_hand_in = 0
        self._step_work = 1 + (problem.flows.count / 20 + np.count_nonzero(allowed) / 30) / max(1, len(self._traffic))

    def construct(self, _: Context) -> Steps:
        """Insert the slices, those with least choice first, and take steps while some are left out."""
        latency = np.array([item.max_latency or math.inf for item in self._problem.spec.slices], float)
        for index in np.lexsort((-self._traffic, latency, self._problem.optional)).tolist():
            if not self._ledger.finished:
                self._insert(index, noise=0)
        self._accept((self._draft.faults(), self._draft.objective()))
        yield len(self._traffic) * self._step_work
        while self._score[0] and not (self._has_stalled(5) or self._ledger.finished):
            yield self._take_steps(1)
        self._hand_in()

    def improve(self, _: Context) -> Steps:
        """Take steps until they stall, and again whenever another strategy has found a better design."""
        while True:
            if self._has_stalled(150) and not self._is_outdone():
                yield WAITING
                continue
            work = self._take_steps(_STEPS_A_TURN)
            if self._has_stalled(1):
                self._hand_in()
            yield work

    def _take_steps(self, steps: int) -> float:
        for _ in range(steps if len(self._traffic) else 0):
            if not self._ledger.finished:
                self._step()
        return float(steps * self._step_work)

    def _is_outdone(self) -> bool:
        return bool(len(self._traffic)) and self._ledger.objective < self._best * (1 - 1e-9)

    def _has_stalled(self, steps_a_slice: int) -> bool:
        return self._steps - self._last_gain >= steps_a_slice * len(self._traffic)

    def _hand_in(self) -> None:
        """Have the best draft verified. That takes as long as many steps, so not every gain is handed in."""
        if self._unsent is not None:
            layout, self._unsent = self._unsent, None
            packed = replace(layout, packing=pack(self._problem, layout.positions, []))
            self._ledger.offer(to_design(self._problem, packed))
            self._next_hand_in = self._steps + 4 * len(self._traffic)

    def _step(self) -> None:
        draft, random = self._draft, self._random
        self._steps += 1
        if self._is_outdone() and self._ledger.design is not None:
            self._best, self._last_gain = self._ledger.objective, self._steps
            draft.adopt(from_design(self._problem, self._ledger.design))
            self._score = 0, draft.objective()
        removed = {index: draft.remove(index) for index in self._pick()}
        noise = self._unit * random.choice([0, 0.03, 0.15, 0.5])
        shared = self._bias(noise * (random.random() < 0.5))
        for index in removed:
            if not self._insert(index, noise / 3, shared) and not self._problem.optional[index] and not self._score[0]:
                break
        score = draft.faults(), draft.objective()
        allowance = self._unit * _TEMPERATURE * random.exponential()
        if score <= (self._score[0], self._score[1] + allowance):
            self._accept(score)
        else:
            for index in removed:
                draft.remove(index)
            for index, saved in removed.items():
                draft.restore(index, saved)
        if self._steps >= self._next_hand_in or self._ledger.time_left() < self._ledger.seconds() / 20:
            self._hand_in()

    def _pick(self) -> list[int]:
        """A slice, by preference a missing one, and some others, by preference its neighbours."""
        draft, random = self._draft, self._random
        count = len(draft.admitted)
        first = random.choice(count, p=_shares(np.where(draft.admitted | self._problem.optional, 1.0, 1.0 + count)))
        hosts = draft.tally.copies > 0
        nearness = 0.3 + (hosts @ hosts[first])
        nearness[first] = 0
        size = random.integers(min(_MOST_REMOVED, count))
        others = random.choice(count, size, replace=False, p=_shares(nearness)) if size else np.empty(0)
        picked = [int(first), *map(int, others)]
        if draft.admitted[first]:
            random.shuffle(picked)
        return picked

    def _insert(self, index: int, noise: float, shared: Floats | float = 0) -> bool:
        optional = self._problem.optional[index]
        before = self._draft.objective() if optional else 0
        if not self._insertion.insert(index, self._bias(noise) + shared):
            return False
        if optional and self._draft.objective() > before + noise * 10:
            self._draft.remove(index)
        return True

    def _bias(self, noise: float) -> Floats:
        return self._random.normal(0, noise, self._problem.distributed + 1)

    def _accept(self, score: tuple[float, float]) -> None:
        if score[0] < self._score[0]:
            self._last_gain = self._steps
        self._score = score
        if not score[0] and score[1] < self._best * (1 - 1e-9):
            self._best, self._last_gain, self._unsent = score[1], self._steps, self._draft.unpacked()
            if self._ledger.design is None:
                self._hand_in()


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum())
