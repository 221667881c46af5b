"""The rounds of the ascent as a stream, which needs no ledger and so can come from another process."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from nsdplang.formulation.problem import Problem
from nsdplang.search.bounding.lagrangian.ascent import Ascent
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chains
from nsdplang.spec import Spec

_ROUNDING = 1e-9  # of a sum of a few million floats, relative to its terms
_ROUNDS_BEFORE_ADVICE = 3
_LEAST_GAIN = 5e-4  # of the bound, in three rounds
_BATCH = 300.0  # work


class Proved(NamedTuple):
    bound: float
    margin: float


News = float | Proved | Advice  # a float is work done


def rounds(chains: Chains) -> Iterator[News]:
    ascent, bounds = Ascent(chains), [-math.inf] * 3
    while True:
        bound, magnitude = yield from ascent.price()
        yield Proved(bound, _ROUNDING * magnitude if bound < math.inf else 0.0)
        bounds.append(max(bound, bounds[-1]))
        if bound == math.inf or bounds[-1] - bounds[-4] <= _LEAST_GAIN * abs(bound):
            return
        yield from ascent.climb()
        if len(bounds) >= 3 + _ROUNDS_BEFORE_ADVICE:
            yield ascent.advice()


def rounds_of_spec(spec: Spec) -> Iterator[News]:
    """These share nothing with other strategies, and report their work in few messages."""
    work = 0.0
    for news in rounds(Chains(Problem(spec))):
        if isinstance(news, Proved | Advice):
            yield from (work, news)
            work = 0.0
        elif (work := work + news) >= _BATCH:
            yield work
            work = 0.0
