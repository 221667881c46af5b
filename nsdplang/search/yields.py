"""How much of the gap each of some strategies has closed of late, for its work."""

import math
from collections.abc import Callable
from dataclasses import replace

from nsdplang.search.strategy import Context, Steps, Strategy

_LEAST_MERIT = 1 / 16


class Yields:
    """For strategies whose gains reach the ledger late, or too often to tell large ones from small."""

    def __init__(self, memory: float) -> None:
        self._memory = memory  # in work
        self._recent: dict[str, tuple[float, float]] = {}  # gain and work

    def judge(self, strategy: Strategy, gained: Callable[[], float]) -> Strategy:
        """The strategy, with a merit that compares it with the others here. `gained` is its total so far."""
        name, seen = strategy.name, 0.0

        def steps(context: Context) -> Steps:
            nonlocal seen
            solving = 0.0
            for own in strategy.steps(context):
                work = strategy.cost(own or 0, context.engine.work - solving, context.cores)
                solving = context.engine.work
                gain, done = (part * math.exp(-work / self._memory) for part in self._recent.get(name, (0, 0)))
                self._recent[name], seen = (gain + gained() - seen, done + work), gained()
                yield own
            self._recent[name] = 0.0, 1.0

        def merit() -> float:
            rates = {
                other: gain / work for other, (gain, work) in self._recent.copy().items() if work > self._memory / 4
            }
            best = max(rates.values(), default=0.0)
            # Squared, since much of what the slower one gains the quicker would have gained instead.
            return max(_LEAST_MERIT, (rates[name] / best) ** 2) if name in rates and best > 0 else 1.0

        return replace(strategy, steps=steps, merit=merit)
