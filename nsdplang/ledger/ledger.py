"""The best verified design, the evidence for every bound, and whether to go on."""

import math
import threading
from dataclasses import dataclass, field

import numpy as np

from nsdplang.design import Design, Result, SearchRecord, Status, relative_gap
from nsdplang.formulation.domain import only
from nsdplang.formulation.layout import from_design
from nsdplang.formulation.problem import Problem
from nsdplang.ledger import clock
from nsdplang.ledger.credits import Credits
from nsdplang.ledger.evidence import Evidence, split_off
from nsdplang.ledger.resolution import Resolution
from nsdplang.sparse.model import Bools
from nsdplang.spec import Spec
from nsdplang.verifier import audit


@dataclass(frozen=True)
class Progress:
    """How a solve stands. `design` is the best so far, and is verified."""

    seconds: float
    objective: float | None
    bound: float | None
    design: Design | None
    search: SearchRecord = field(default=SearchRecord(), compare=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


class Ledger:
    """Shared by the strategies of one solve. A design enters through `offer`, and a bound through `record`."""

    def __init__(self, spec: Spec, time_limit: float | None = None, gap: float = 0.0) -> None:
        self.spec, self.gap = spec, gap
        self.resolution = Resolution.of(spec)
        self.cancelled = threading.Event()
        self.revision = 0  # counts the changes: better designs, better bounds, closed regions and withdrawals
        self.withdrawn: list[Evidence] = []
        self.credits = Credits()
        self.shortfall: str | None = None  # why the search gave up, in words for the user
        self._design_by: str | None = None
        self._recorded_by: dict[Evidence, str | None] = {}
        self._design: Design | None = None
        self._objective, self._bound = math.inf, -math.inf
        self._evidence: list[Evidence] = []
        self._problem: Problem | None = None
        self._located: tuple[Design, Bools] | None = None
        self._started = clock.now()
        self._deadline = math.inf if time_limit is None else self._started + time_limit
        self._lock = threading.RLock()

    def open(self, problem: Problem) -> None:
        """Learn what the spec's numbers show by themselves, and what regions refer to."""
        self._problem, self.resolution = problem, Resolution.of(self.spec, problem.objective_step)
        least = problem.least_objective
        with self.credits.to("total load"):
            self.record(Evidence("each function's whole load, at its best price", least, 1e-13 * least))

    @property
    def design(self) -> Design | None:
        return self._design

    @property
    def objective(self) -> float:
        """Infinite while there is no design."""
        return self._objective

    @property
    def bound(self) -> float:
        """For the whole problem; infinite once it is proved infeasible."""
        return self._bound

    @property
    def evidence(self) -> tuple[Evidence, ...]:
        return tuple(self._evidence)

    def offer(self, design: Design, objective: float | None = None) -> bool:
        """Whether the verifier passes the design. The best is kept, and every bound that it refutes withdrawn.

        `objective` is for a model with costs of its own.
        """
        violations, usage = audit(self.spec, design)
        if violations:
            return False
        objective = float(usage.objective) if objective is None else objective
        with self._lock:
            self._withdraw([known for known in self._evidence if self._refutes(design, objective, known)])
            if objective < self._objective:
                self._design, self._objective = design, objective
                self._design_by = self.credits.current
                self.credits.add(designs=1)
                self.revision += 1
        return True

    def record(self, evidence: Evidence) -> bool:
        """Take a bound. Returns False, and withdraws it, if the best design or an earlier withdrawal refutes it."""
        if math.isnan(evidence.bound) or evidence.margin < 0:
            raise ValueError(f"{evidence.source} gives no bound")
        with self._lock:
            is_refuted = self._design is not None and self._refutes(self._design, self._objective, evidence)
            if is_refuted or not all(other in self._evidence for other in evidence.rests_on):
                self._withdraw([evidence])
                return False
            self._evidence.append(evidence)
            self._recorded_by[evidence] = self.credits.current
            bound = self.resolution.rounded_up(evidence.bound)
            if evidence.region is None and bound > self._bound:
                self._bound = bound
                self.credits.add(bounds=1)
                self.revision += 1
            elif evidence.region is not None and self.beats(bound):
                self.revision += 1
        return True

    def charge(self, work: float) -> None:
        """To the strategy that this thread works for."""
        with self._lock:
            self.credits.add(work)

    @property
    def work(self) -> float:
        with self._lock:
            return sum(record.work for record in self.credits.records.values())

    def record_division(self, region: Bools, member: int) -> None:
        """Bound a region by the weakest of its parts, one for each of the member's positions."""
        with self._lock:
            positions = np.flatnonzero(region[member]).tolist()
            parts = [self.best_evidence(split_off(region, member, position)) for position in positions]
            if parts and None not in parts:
                self.record(Evidence("a division into parts", math.inf, 0, region, tuple(filter(None, parts))))

    def best_evidence(self, region: Bools | None) -> Evidence | None:
        return max((known for known in self.evidence if known.covers(region)), key=lambda e: e.bound, default=None)

    def is_closed(self, region: Bools | None) -> bool:
        """Whether the region is proved to hold no design better than the best."""
        return any(self.beats(known.bound) and known.covers(region) for known in self.evidence)

    def closed_regions(self) -> list[Evidence]:
        """The evidence for each closed region that lies in no other."""
        widest: list[Evidence] = []
        for known in self.evidence:
            if known.region is not None and self.beats(known.bound) and not any(e.covers(known.region) for e in widest):
                widest = [*(other for other in widest if not known.covers(other.region)), known]
        return widest

    def cutoff(self, gap: float = 0.0) -> float | None:
        """A value that every design stays within which is better than the best, and by more than the gap."""
        if self._design is None:
            return None
        unwanted = 0.999 * gap * abs(self._objective) - self.resolution.widest_margin  # the proof has a margin too
        return min(self.resolution.cutoff(self._objective), self._objective - unwanted)

    def beats(self, bound: float) -> bool:
        """Whether no design that costs `bound` or more is better than the best."""
        resolution = self.resolution
        return bound == math.inf or self._objective - resolution.rounded_up(bound) <= resolution.tolerance(bound)

    def _refutes(self, design: Design, objective: float, evidence: Evidence) -> bool:
        if self.resolution.rounded_up(evidence.bound) <= objective + self.resolution.tolerance(objective):
            return False
        if evidence.region is None:
            return True
        assert self._problem is not None, "regions need `open`"
        if self._located is None or self._located[0] is not design:
            self._located = design, only(self._problem, from_design(self._problem, design).positions)
        return evidence.covers(self._located[1])

    def _withdraw(self, refuted: list[Evidence]) -> None:
        if not refuted:
            return
        for known in self._evidence:  # in order, so whatever it rests on has been seen
            if known not in refuted and any(other in refuted for other in known.rests_on):
                refuted.append(known)
        self._evidence = [known for known in self._evidence if known not in refuted]
        self.withdrawn += refuted
        bounds = (known.bound for known in self._evidence if known.region is None)
        self._bound = self.resolution.rounded_up(max(bounds, default=-math.inf))
        self.revision += 1

    @property
    def proved(self) -> bool:
        return self.beats(self._bound)

    @property
    def within_gap(self) -> bool:
        return self._design is not None and self._objective - self._bound < self.gap * abs(self._objective) * (1 + 1e-9)

    @property
    def answered(self) -> bool:
        return self.proved or self.within_gap or self.cancelled.is_set()

    @property
    def finished(self) -> bool:
        return self.answered or self.time_left() <= 0

    def seconds(self) -> float:
        return clock.now() - self._started

    def time_left(self) -> float:
        return max(0.0, self._deadline - clock.now())

    def overdue(self, seconds: float) -> bool:
        return clock.now() > self._deadline + seconds

    def progress(self) -> Progress:
        with self._lock:
            bound = self._objective if self.proved else min(self._bound, self._objective)
            return Progress(self.seconds(), _finite(self._objective), _finite(bound), self._design, self._search())

    def _search(self) -> SearchRecord:
        best = self.best_evidence(None)
        return SearchRecord(
            self._design_by, self._recorded_by[best] if best else None, tuple(self.credits.records.values())
        )

    def result(self, interrupted: bool = False, otherwise: str = "the solver stopped without a proof") -> Result:
        """`otherwise` is the reason for having no proof, where the ledger knows of none."""
        with self._lock:
            now, proved = self.progress(), self.proved
        if proved:
            verdict: Status = "infeasible" if now.design is None else "optimal"
            return Result(
                verdict, now.objective, now.bound, now.design, None, now.seconds, interrupted, search=now.search
            )
        caveats = [known.caveat for known in self.evidence if known.caveat]
        if interrupted:
            reason = "interrupted"
        elif self.within_gap:
            reason = "reached the requested gap"
        elif self.time_left() <= max(1.0, self.seconds() / 8):
            reason = "reached the time limit"
        elif caveats:
            reason = caveats[-1]
        elif self.withdrawn:
            reason = f"a verified design refuted the bound from {self.withdrawn[0].source}, which was withdrawn"
        else:
            reason = self.shortfall or otherwise
        status: Status = "unknown" if now.design is None else "feasible"
        return Result(status, now.objective, now.bound, now.design, reason, now.seconds, interrupted, search=now.search)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
