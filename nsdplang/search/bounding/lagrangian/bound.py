"""The Lagrangian relaxation as a strategy."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from nsdplang.ledger import Evidence
from nsdplang.search.bounding.lagrangian.rounds import News, Proved, rounds, rounds_of_spec
from nsdplang.search.strands.advice import Advice
from nsdplang.search.strands.chains import Chains
from nsdplang.search.strategy import Context, Steps
from nsdplang.solvers.elsewhere import elsewhere

_SOURCE = "prices on instances, resources and links"
_DIMINISHING = 0.5  # a round's gain, against the mean of the two before it


class LagrangianBound:
    """`advice` is None until the prices have settled somewhat."""

    def __init__(self, chains: Chains) -> None:
        self._chains = chains
        self.advice: Advice | None = None
        self.has_ended = False
        self.gained = 0.0  # as expected from the last rounds, since a round's own gain shows only at its end

    def climb(self, context: Context) -> Steps:
        return self._follow(rounds(self._chains), context)

    def climb_elsewhere(self, context: Context) -> Steps:
        """In a process of its own, so that it takes no turn from the strategies that compute in Python."""
        # Other threads add to the spec's cached properties, which a copy lacks, while it is pickled.
        own = partial(rounds_of_spec, replace(context.problem.spec))
        try:
            yield from self._follow(elsewhere(own, lambda: context.ledger.finished), context)
        except OSError:
            yield from self._follow(own(), context)

    def _follow(self, stream: Iterator[News], context: Context) -> Steps:
        history, work, rate = [(-math.inf, 0.0)], 0.0, 0.0  # the bound and the work after each round
        for news in stream:
            if isinstance(news, Advice):
                self.advice = news
            elif isinstance(news, Proved):
                context.ledger.record(Evidence(_SOURCE, news.bound, news.margin))
                history.append((max(news.bound, history[-1][0]), work))
                if len(history) > 3:
                    rate = _DIMINISHING * (history[-1][0] - history[-3][0]) / max(1.0, work - history[-3][1])
            else:
                work, self.gained = work + news, self.gained + rate * news
                yield news
        self.has_ended = True
