"""The Lagrangian relaxation as a strategy."""

import math

from nsdplang.ledger import Evidence
from nsdplang.search.bounding.lagrangian.ascent import Ascent
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chains
from nsdplang.search.strategy import Context, Steps

_SOURCE = "prices on instances, resources and links"
_ROUNDING = 1e-9  # of a sum of a few million floats, relative to its terms
_ROUNDS_BEFORE_ADVICE = 3
_LEAST_GAIN = 1e-4  # of the bound, in three rounds


class LagrangianBound:
    """`advice` is None until the prices have settled somewhat."""

    def __init__(self, chains: Chains) -> None:
        self._chains = chains
        self.advice: Advice | None = None
        self.has_ended = False
        self.gained = 0.0  # since the first advice

    def climb(self, context: Context) -> Steps:
        ascent, bounds = Ascent(self._chains), [-math.inf] * 3
        while not self.has_ended:
            bound, magnitude = yield from ascent.price()
            context.ledger.record(Evidence(_SOURCE, bound, _ROUNDING * magnitude if bound < math.inf else 0.0))
            if self.advice is not None:
                self.gained += max(0.0, bound - bounds[-1])
            bounds.append(max(bound, bounds[-1]))
            self.has_ended = bound == math.inf or bounds[-1] - bounds[-4] <= _LEAST_GAIN * abs(bound)
            if not self.has_ended:
                yield from ascent.climb()
                if len(bounds) >= 3 + _ROUNDS_BEFORE_ADVICE:
                    self.advice = ascent.advice()
