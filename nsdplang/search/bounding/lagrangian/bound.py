"""Raising the Lagrangian bound until its steps are too small to matter."""

import math
from collections.abc import Callable
from itertools import count

from nsdplang.ledger import Evidence, Ledger
from nsdplang.search.bounding.lagrangian.parameters import ASCENT
from nsdplang.search.bounding.lagrangian.relaxation import Relaxation
from nsdplang.search.strategy import Task

_SOURCE = "multipliers on instances, resources, links and limits"


def raise_bound(relaxation: Relaxation, ledger: Ledger, on_progress: Callable[[], None]) -> Task[None]:
    """`on_progress` is called each time that the steps have shrunk a good deal, and at the end."""
    step_size = reported = ASCENT.first_step_size
    has_shortlists = len(relaxation.instance.graph.hubs) > 4 * ASCENT.shortlist and relaxation.pricer.hosts.size > 1
    history = [-math.inf] * (ASCENT.partial_pricings + 1)
    for round in count():
        is_last = step_size < ASCENT.last_step_size or round == ASCENT.most_rounds
        is_partial = (
            has_shortlists
            and not is_last
            and (round % len(history) != len(history) - 1 or round < ASCENT.opening_rounds // 2)
        )
        bound = relaxation.renew_options(is_partial)
        if not is_partial:
            ledger.record(Evidence(_SOURCE, *bound))
        yield relaxation.take_work()
        if is_last or (bound.value == math.inf and not is_partial):
            break
        earlier = history[round % len(history)]
        history[round % len(history)] = max(earlier, bound.value)
        is_steady = round >= ASCENT.opening_rounds and bound.value - earlier > ASCENT.steady_gain * step_size * abs(
            bound.value
        )
        relaxation.climb(step_size)
        step_size *= 1 if is_steady else ASCENT.step_decay
        if step_size < ASCENT.report_ratio * reported:
            reported = step_size
            on_progress()
        yield relaxation.take_work()
    on_progress()
