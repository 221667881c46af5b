"""The Lagrangian relaxation as a strategy."""

import math

from nsdplang.ledger import Evidence
from nsdplang.search.bounding.lagrangian.ascent import Ascent
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chains
from nsdplang.search.strategy import Context, Steps, Task

_SOURCE = "prices on instances, resources and links"
_ROUNDING = 1e-9  # of a sum of a few million floats, relative to its terms
_ROUNDS_BEFORE_ADVICE = 3
_LEAST_GAIN = 1e-4  # of the bound, in three rounds
_DIMINISHING = 0.5  # a round's gain, against the mean of the two before it


class LagrangianBound:
    """`advice` is None until the prices have settled somewhat."""

    def __init__(self, chains: Chains) -> None:
        self._chains = chains
        self.advice: Advice | None = None
        self.has_ended = False
        self.gained = 0.0  # as expected from the last rounds, since a round's own gain shows only at its end

    def climb(self, context: Context) -> Steps:
        bounds, done = [-math.inf] * 3, [0.0] * 3  # after each round
        work, rate = 0.0, 0.0
        for own in self._rounds(context, bounds):
            if len(done) < len(bounds):
                done.append(work)
                rate = _DIMINISHING * (bounds[-1] - bounds[-3]) / (work - done[-3]) if bounds[-3] > -math.inf else 0.0
            work, self.gained = work + own, self.gained + rate * own
            yield own

    def _rounds(self, context: Context, bounds: list[float]) -> Task[None]:
        ascent = Ascent(self._chains)
        while not self.has_ended:
            bound, magnitude = yield from ascent.price()
            context.ledger.record(Evidence(_SOURCE, bound, _ROUNDING * magnitude if bound < math.inf else 0.0))
            bounds.append(max(bound, bounds[-1]))
            self.has_ended = bound == math.inf or bounds[-1] - bounds[-4] <= _LEAST_GAIN * abs(bound)
            if not self.has_ended:
                yield from ascent.climb()
                if len(bounds) >= 3 + _ROUNDS_BEFORE_ADVICE:
                    self.advice = ascent.advice()
