"""Solving variants of a spec within one time limit."""

import math
from collections.abc import Mapping
from typing import Any

from nsdplang.design import Design, Result
from nsdplang.explanation.changes import changed, for_feasibility
from nsdplang.explanation.requirements import Changes
from nsdplang.ledger import clock
from nsdplang.search import solve
from nsdplang.spec import Spec

_SHARE = 0.25  # of the time left, for one trial: a hard one must not starve the rest
_NEARLY = 0.8  # of its time: a solve leaves itself some to answer in
_OUT_OF_TIME = "time ran out"


class Trials:
    """`stopped` says why some trial ended without a proof, or was never made; it is None while none has."""

    def __init__(self, time_limit: float | None, options: Mapping[str, Any]) -> None:
        self._deadline = math.inf if time_limit is None else clock.now() + time_limit
        self._options = options
        self.stopped: str | None = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - clock.now())

    def gives_up(self) -> bool:
        """Whether time is out, asked by one who has more to try."""
        if self.seconds_left:
            return False
        self.stopped = self.stopped or _OUT_OF_TIME
        return True

    def within(self, seconds: float) -> "Trials":
        """For a side question, which is worth only so long."""
        return Trials(min(seconds, self.seconds_left), self._options)

    def solve(self, spec: Spec, share: float = _SHARE, start: Design | None = None) -> Result:
        if self.gives_up():
            return Result("unknown")
        left = self.seconds_left
        seconds = None if left == math.inf else max(share * left, min(left, 1.0))
        began = clock.now()
        result = solve(spec, time_limit=seconds, start=start, **self._options)
        if result.interrupted:
            self.interrupt()
        elif result.status in ("feasible", "unknown"):
            is_late = seconds is not None and clock.now() - began >= _NEARLY * seconds
            self.stopped = self.stopped or (_OUT_OF_TIME if is_late else result.reason or "a solve ended unproved")
        return result

    def interrupt(self) -> None:
        """Ctrl-C ends the search, and what is known so far is reported."""
        self._deadline, self.stopped = -math.inf, "interrupted"

    def design(self, spec: Spec, changes: Changes, share: float = _SHARE) -> Design | None:
        """A verified design of the changed spec, if one is found."""
        return self._feasibility(spec, changes, share).design

    def is_infeasible(self, spec: Spec, changes: Changes) -> bool:
        """True only with a proof."""
        return self._feasibility(spec, changes, _SHARE).status == "infeasible"

    def _feasibility(self, spec: Spec, changes: Changes, share: float) -> Result:
        return self.solve(spec if self.gives_up() else for_feasibility(changed(spec, changes)), share)
