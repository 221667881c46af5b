"""Solving variants of a spec within one time limit."""

import math
import time
from collections.abc import Mapping
from typing import Any

from nsdplang.design import Design, Result
from nsdplang.explanation.requirements import Changes, changed, for_feasibility
from nsdplang.search import solve
from nsdplang.spec import Spec

_SHARE = 0.25  # of the time left, for one trial: a hard one must not starve the rest


class Trials:
    """`undecided` counts the trials that ended without a proof."""

    def __init__(self, time_limit: float | None, options: Mapping[str, Any]) -> None:
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self._options = options
        self.undecided = 0

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self._deadline

    def solve(self, spec: Spec, share: float = _SHARE, start: Design | None = None) -> Result:
        result = Result("unknown", reason="reached the time limit")
        if not self.expired:
            left = max(0.0, self._deadline - time.monotonic())
            seconds = None if left == math.inf else max(share * left, min(left, 1.0))
            result = solve(spec, time_limit=seconds, start=start, **self._options)
        if result.interrupted:
            self._deadline = 0  # Ctrl-C ends the search, and what is known so far is reported
        self.undecided += result.status in ("feasible", "unknown")
        return result

    def design(self, spec: Spec, changes: Changes) -> Design | None:
        """A verified design of the changed spec, if one is found."""
        return self._feasibility(spec, changes).design

    def is_infeasible(self, spec: Spec, changes: Changes) -> bool:
        """True only with a proof."""
        return self._feasibility(spec, changes).status == "infeasible"

    def _feasibility(self, spec: Spec, changes: Changes) -> Result:
        return self.solve(spec if self.expired else for_feasibility(changed(spec, changes)))
