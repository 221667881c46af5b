"""Large neighbourhood search: the solver places a few slices afresh, with the others held where they are."""

from collections.abc import Callable

import numpy as np

from nsdplang.formulation.domain import only
from nsdplang.formulation.layout import from_design
from nsdplang.search.strategy import WAITING, Context, Steps, Task
from nsdplang.sparse.model import Bools

_WORK = 8_000  # for one neighbourhood
_MOST_LEG_ARCS = 300_000  # past this, the solver is too slow on a neighbourhood
_MOST_FAILURES = 12
_FEWEST_SLICES = 5  # with fewer, the exact search covers such neighbourhoods itself


def free_some_slices(allowed: Bools, search: Callable[[Context, Bools, float], Task[bool]], context: Context) -> Steps:
    """`search` looks through a region within some work."""
    problem, ledger, random = context.problem, context.ledger, np.random.default_rng(context.seed)
    slices = len(problem.optional)
    if slices < _FEWEST_SLICES or np.count_nonzero(problem.flows.is_leg) * len(problem.network.tail) > _MOST_LEG_ARCS:
        return
    failures = 0
    while failures < _MOST_FAILURES:
        while ledger.design is None:
            yield WAITING
        before, positions = ledger.objective, from_design(problem, ledger.design).positions
        is_free = np.isin(problem.members.slice, random.permutation(slices)[: random.integers(2, 4)])
        yield from search(context, np.where(is_free[:, None], allowed, only(problem, positions)), _WORK)
        failures = 0 if ledger.objective < before else failures + 1
