"""Building a design slice by slice, then improving it by taking a few slices out and putting them back."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from nsdplang.formulation.layout import from_design, to_design
from nsdplang.formulation.problem import Problem
from nsdplang.solving.draft import Draft
from nsdplang.solving.insertion import Insertion
from nsdplang.solving.prices import Price
from nsdplang.solving.standing import Standing
from nsdplang.sparse.model import Bools, Floats

_MOST_REMOVED = 4
_PATIENCE = 5.0  # seconds that a solver runs alone
_STEPS_A_SLICE = 100  # without a gain, before the search rests
_TEMPERATURE = 0.25  # in instances: how much worse a step is readily accepted


class LocalSearch:
    def __init__(
        self, problem: Problem, allowed: Bools, prices: list[Price], standing: Standing, seed: int
    ) -> None:
        self._problem, self._standing = problem, standing
        self._random = np.random.default_rng(seed)
        self._draft = Draft(problem)
        paid = problem.instance_cost[problem.instance_cost > 0]
        self._unit = float(np.median(paid)) if len(paid) else float(problem.spec.objective.hops) or 1.0
        # Even where hops are free, short paths leave bandwidth for other slices.
        hop_cost = float(problem.spec.objective.hops) or self._unit / 1000
        self._insertion = Insertion(self._draft, allowed, prices, hop_cost)
        self._traffic = np.bincount(problem.flows.slice, problem.flows.rate, len(problem.optional))
        self._score = math.inf, math.inf
        self._offered = math.inf
        self._steps = self._last_gain = 0

    def construct(self) -> None:
        """Insert the slices with the fewest choices of route first: required, then tight in latency, then heavy."""
        latency = np.array([item.max_latency or math.inf for item in self._problem.spec.slices], float)
        for index in np.lexsort((-self._traffic, latency, self._problem.optional)).tolist():
            if not self._standing.finished:
                self._insert(index, noise=0)
        self._score = self._draft.faults(), self._draft.objective()
        self._offer()

    def improve(self, steps: int) -> None:
        for _ in range(steps if len(self._traffic) else 0):
            if not self._standing.finished:
                self._step()

    @contextmanager
    def alongside(self) -> Iterator[None]:
        """Go on searching in a thread while a slow solver runs, for as long as that keeps paying.

        The wait keeps quick solves reproducible, and on one core.
        """
        done = threading.Event()

        def search() -> None:
            done.wait(_PATIENCE)
            while not (done.is_set() or self._standing.finished) and self._is_promising():
                self.improve(1)

        thread = threading.Thread(target=search, name="nsdplang local search", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _is_promising(self) -> bool:
        return self._steps < 2 * self._last_gain + _STEPS_A_SLICE * len(self._traffic)

    def _step(self) -> None:
        draft, random = self._draft, self._random
        self._steps += 1
        if self._standing.objective < self._offered and self._standing.design is not None:
            draft.adopt(from_design(self._problem, self._standing.design))
            self._score, self._offered = (0, draft.objective()), self._standing.objective
        removed = {index: draft.remove(index) for index in self._pick()}
        noise = self._unit * random.choice([0, 0.03, 0.15, 0.5])
        shared = self._bias(noise * (random.random() < 0.5))
        for index in removed:
            if (
                not self._insert(index, noise / 3, shared)
                and not self._problem.optional[index]
                and not self._score[0]
            ):
                break
        score = draft.faults(), draft.objective()
        allowance = self._unit * _TEMPERATURE * random.exponential()
        if score <= (self._score[0], self._score[1] + allowance):
            self._score = score
            self._offer()
        else:
            for index in removed:
                draft.remove(index)
            for index, saved in removed.items():
                draft.restore(index, saved)

    def _pick(self) -> list[int]:
        """A slice, by preference a missing one, and some others, by preference its neighbours."""
        draft, random = self._draft, self._random
        count = len(draft.admitted)
        first = random.choice(count, p=_shares(1.0 + count * (~draft.admitted & ~self._problem.optional)))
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

    def _offer(self) -> None:
        faults, objective = self._score
        if not faults and objective < min(self._offered, self._standing.objective) * (1 - 1e-12):
            self._last_gain = self._steps
            self._standing.offer(to_design(self._problem, self._draft.layout()))
            self._offered = min(objective, self._standing.objective)


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum())
