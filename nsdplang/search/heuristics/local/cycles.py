"""Annealing in cycles that grow, each from the best design so far or from a new guide."""

import math
from collections.abc import Callable
from itertools import count

from nsdplang.search.flat.guide import Guide
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.parameters import SCHEDULE
from nsdplang.search.heuristics.local.search import LocalSearch
from nsdplang.search.strategy import Context, Task


class Cycles:
    """With a time limit they go on to the end, and with none they end once they have stalled."""

    def __init__(
        self, instance: Instance, search: LocalSearch, guide: Callable[[], Guide | None], context: Context
    ) -> None:
        self._search, self._guide, self._context, self._ledger = search, guide, context, context.ledger
        self._demands = max(1, len(instance.chains.of_demand))
        self._built_from: Guide | None = None
        self._work = self._work_at_gain = 0.0
        self._seconds = 0.0
        self.ended = 0  # cycles

    @property
    def has_stalled(self) -> bool:
        return self._work > SCHEDULE.patience * (self._work_at_gain + self.shortest)

    @property
    def shortest(self) -> float:
        return SCHEDULE.batch + SCHEDULE.first_cycle * self._demands

    def run(self, may_rebuild: bool) -> Task[None]:
        ledger, search, length = self._ledger, self._search, self.shortest
        for cycle in count():
            if self.has_stalled and ledger.time_left() == math.inf:
                return
            before = ledger.objective
            if may_rebuild and (guide := self._new_guide()):
                self._built_from = guide
                search.follow(guide)
                yield from search.build(guide.hosts)
            elif cycle or ledger.objective < search.best_cost * (1 - 1e-9):
                yield from search.take_up_best()
            # Heat takes work to undo, and suits some networks and not others.
            is_hot = cycle % 2 and length >= SCHEDULE.hot_cycle * self._demands
            yield from self.anneal(
                length, SCHEDULE.hot_temperature if is_hot else SCHEDULE.first_temperature, may_rebuild
            )
            length *= SCHEDULE.growth
            self.ended += 1
            if ledger.objective < before * (1 - SCHEDULE.least_gain):
                self._work_at_gain = self._work

    def anneal(self, length: float, temperature: float, may_rebuild: bool = False) -> Task[None]:
        """Where the clock may decide, a cycle that would leave no time for the next ends with the time limit."""
        ledger, done, share_done = self._ledger, 0.0, 0.0
        seconds_per_work, time_left = self._seconds / max(1.0, self._work), ledger.time_left()
        is_last = self._context.cores > 1 and time_left < (1 + SCHEDULE.growth) * length * seconds_per_work
        while share_done < 1 and not (may_rebuild and self._new_guide()):
            self._search.follow(self._guide())
            started = ledger.seconds()
            work = self._search.cool(share_done, temperature)
            self._seconds += ledger.seconds() - started
            self._work += work
            done += work
            share_done = 1 - ledger.time_left() / time_left if is_last else done / length
            yield work
        yield self._search.offer()

    def _new_guide(self) -> Guide | None:
        """The first, unless the search is already about as good as a design built from it would become."""
        guide = self._guide()
        if guide is None or self._built_from is not None:
            return None
        return guide if self._ledger.objective > (1 + SCHEDULE.rebuilding_gap) * guide.value else None
