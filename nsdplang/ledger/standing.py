"""The best verified design and the best bound so far, and whether to go on."""

import math
import threading
import time
from dataclasses import dataclass
from fractions import Fraction

from nsdplang.design import Design, Result, Status, relative_gap
from nsdplang.spec import Spec
from nsdplang.verifier import audit


@dataclass(frozen=True)
class Progress:
    """How a solve stands. `design` is the best so far, and is verified."""

    seconds: float
    objective: float | None
    bound: float | None
    design: Design | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


class Standing:
    """Shared by the threads of one solve. A design enters only through the verifier."""

    def __init__(self, spec: Spec, time_limit: float | None, gap: float) -> None:
        self.spec, self.gap = spec, gap
        self.stop = threading.Event()
        self.design: Design | None = None
        self.objective = math.inf
        self.bound = -math.inf  # infinite once infeasibility is proved
        self.first_bound = 0.0  # what was known before any solver ran
        self.step = 0.0  # every objective is a multiple of this
        self._started = time.monotonic()
        self._deadline = math.inf if time_limit is None else self._started + time_limit
        self._lock = threading.Lock()
        weights = vars(spec.objective).values()
        self._finest_weight = float(min([Fraction(1), *(w for w in weights if isinstance(w, Fraction) and w)]))

    def offer(self, design: Design, objective: float | None = None) -> None:
        """Keep the design if the verifier passes it and it is the best."""
        violations, usage = audit(self.spec, design)
        if violations:
            return
        objective = float(usage.objective) if objective is None else objective
        with self._lock:
            if objective < self.objective:
                self.design, self.objective = design, objective
        if self.proved or self.within_gap:
            self.stop.set()  # a solver that is still running has nothing left to find

    def raise_bound(self, bound: float | None) -> None:
        if bound is not None:
            with self._lock:
                self.bound = max(self.bound, self._rounded_up(bound))

    def tolerance(self, value: float) -> float:
        """How near a bound must come to prove a design: 1e-6, less for tiny weights, more past float precision."""
        return min(1e-6, self._finest_weight / 1000) + 1e-12 * abs(value)

    def cutoff(self) -> float | None:
        """A value that every better design stays within."""
        if self.design is None:
            return None
        return self.objective - max(0.9 * self.step, self.tolerance(self.objective) / 2)

    def beats(self, bound: float) -> bool:
        """Whether no design that costs `bound` or more is better than the best."""
        return self.design is not None and self.objective <= self._rounded_up(bound) + self.tolerance(bound)

    def _rounded_up(self, bound: float) -> float:
        if not math.isfinite(bound) or self.step <= 100 * self.tolerance(bound):
            return bound
        steps = math.ceil((bound - self.step / 100) / self.step)  # a solver's bound may be a little high
        return float(f"{steps * self.step:.15g}")

    @property
    def proved(self) -> bool:
        return self.bound == math.inf or (
            self.design is not None and self.objective - self.bound <= self.tolerance(self.objective)
        )

    @property
    def within_gap(self) -> bool:
        return self.design is not None and self.objective - self.bound <= self.gap * abs(self.objective)

    @property
    def finished(self) -> bool:
        return self.proved or self.within_gap or self.stop.is_set() or self.time_left() <= 0

    def seconds(self) -> float:
        return time.monotonic() - self._started

    def time_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def overdue(self, seconds: float) -> bool:
        return time.monotonic() > self._deadline + seconds

    def progress(self) -> Progress:
        with self._lock:
            bound = self.objective if self.proved else min(self.bound, self.objective)
            return Progress(self.seconds(), _finite(self.objective), _finite(bound), self.design)

    def result(self, interrupted: bool) -> Result:
        now = self.progress()
        if now.design is None and self.bound == math.inf:
            return Result("infeasible", seconds=now.seconds, interrupted=interrupted)
        if now.design is not None and now.bound == now.objective:
            return Result("optimal", now.objective, now.bound, now.design, None, now.seconds, interrupted)
        if interrupted:
            reason = "interrupted"
        elif self.within_gap:
            reason = "reached the requested gap"
        elif self.time_left() <= max(1.0, self.seconds() / 8):
            reason = "reached the time limit"
        else:
            reason = "the solver stopped without a proof"
        status: Status = "unknown" if now.design is None else "feasible"
        return Result(status, now.objective, now.bound, now.design, reason, now.seconds, interrupted)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
