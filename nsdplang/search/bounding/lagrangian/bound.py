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
    """`on_progress` is called when the multipliers first mean something, as the steps shrink, and at the end."""
    step_size = reported_size = ASCENT.first_step_size
    best_values = [-math.inf] * (ASCENT.partial_pricings + 1)  # by place in the cycle of pricings
    for round in count():
        is_last = step_size < ASCENT.last_step_size or round == ASCENT.most_rounds
        is_partial = not is_last and _is_partial(relaxation, round)
        bound = relaxation.renew_options(is_partial)
        if not is_partial:
            ledger.record(Evidence(_SOURCE, *bound))
        yield relaxation.take_work()
        if is_last or (bound.value == math.inf and not is_partial):
            break
        relaxation.climb(step_size)
        place = round % len(best_values)
        is_gaining = bound.value - best_values[place] > ASCENT.steady_gain * step_size * abs(bound.value)
        best_values[place] = max(best_values[place], bound.value)
        if round < ASCENT.opening_rounds or not is_gaining:
            step_size *= ASCENT.step_decay
        is_overdue = round == ASCENT.opening_rounds // 2 and _is_large(relaxation)
        if is_overdue or step_size < ASCENT.report_ratio * reported_size:
            reported_size = step_size
            on_progress()
        yield relaxation.take_work()
    on_progress()


def _is_large(relaxation: Relaxation) -> bool:
    return relaxation.instance.members.allowed.size > ASCENT.early_report_pairs


def _is_partial(relaxation: Relaxation, round: int) -> bool:
    """That saves work only where chains have several steps and many hubs. The first bounds would be poor anyway."""
    has_shortlists = len(relaxation.instance.graph.hubs) > 4 * ASCENT.shortlist and relaxation.pricer.hosts.size > 1
    is_due = round >= ASCENT.opening_rounds // 2 and round % (ASCENT.partial_pricings + 1) == ASCENT.partial_pricings
    return has_shortlists and not is_due
