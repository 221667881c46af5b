"""Sharing the cores between strategies, by the work that each has done and by what it has gained."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

from nsdplang.search.engine import Engine
from nsdplang.search.strategy import Context, Steps, Strategy

_PATIENCE = 500.0  # work with no gain that halves a strategy's share, on top of what its gains have cost so far
_LEAST_MERIT = 1 / 8
_SECONDS_ALONE = 1.0  # before more cores join in: they would only hold a quick solve up
_POLL = 0.05


@dataclass(eq=False)
class _Runner:
    strategy: Strategy
    engine: Engine
    steps: Steps
    turn: float  # work done, over share and merit; the lowest goes next
    work: float = 0.0
    work_at_gain: float = 0.0
    is_running: bool = False
    waits_since: tuple[int, int] | None = None

    def charge(self, work: float, gained: bool) -> None:
        self.work += work
        if gained or self.strategy.is_patient:
            self.work_at_gain = self.work
        patience = _PATIENCE + self.work_at_gain
        merit = max(_LEAST_MERIT, patience / (patience + self.work - self.work_at_gain))
        self.turn += work / (self.strategy.share * merit)


def run_strategies(strategies: Sequence[Strategy], context: Context) -> None:
    """Until the ledger is finished, or every strategy has ended or waits. On one core the order of steps is fixed."""
    _Scheduler(strategies, context).run()


class _Scheduler:
    def __init__(self, strategies: Sequence[Strategy], context: Context) -> None:
        self._ledger = context.ledger
        self._cores = context.cores
        self._runners: list[_Runner] = []
        for strategy in strategies:
            for copy in range(strategy.copies):
                seed = (context.seed + 7919 * copy) % 2**31
                forked = replace(context, engine=context.engine.fork(seed), seed=seed)
                self._runners.append(_Runner(strategy, forked.engine, strategy.steps(forked), strategy.after))
        self._steps_taken = 0
        self._changed = threading.Condition()
        self._ended = threading.Event()
        self._failures: list[Exception] = []

    def run(self) -> None:
        others = [
            threading.Thread(target=self._work, args=[_SECONDS_ALONE], name="nsdplang strategy", daemon=True)
            for _ in range(min(self._cores, len(self._runners)) - 1)
        ]
        for thread in others:
            thread.start()
        self._work(0)
        for thread in others:
            thread.join()
        if self._failures:
            raise self._failures[0]

    def _work(self, delay: float) -> None:
        try:
            self._ended.wait(delay)
            while runner := self._next():
                self._step(runner)
        except Exception as error:
            self._failures.append(error)
            self._ledger.cancelled.set()
        finally:
            self._ended.set()

    def _next(self) -> _Runner | None:
        with self._changed:
            while not self._ledger.finished:
                due = [runner for runner in self._runners if runner.is_running or runner.strategy.is_due()]
                now = self._state()
                ready = [runner for runner in due if not runner.is_running and runner.waits_since != now]
                self._catch_up(due)
                if ready:
                    runner = min(ready, key=lambda runner: runner.turn)
                    runner.is_running = True
                    return runner
                if not any(runner.is_running for runner in due):
                    break
                self._changed.wait(_POLL)
            if self._ledger.answered:
                self._ledger.cancelled.set()  # for the solvers on other cores
            self._changed.notify_all()
        return None

    def _catch_up(self, due: list[_Runner]) -> None:
        """Waiting saves up no claim on the cores."""
        busy = [runner.turn for runner in due if runner.waits_since is None]
        for runner in self._runners:
            if runner.waits_since is not None or runner not in due:
                runner.turn = max(runner.turn, min(busy, default=0.0))

    def _step(self, runner: _Runner) -> None:
        before, solving = self._state(), runner.engine.work
        with self._ledger.credits.to(runner.strategy.name):
            try:
                work, has_ended = next(runner.steps), False
            except StopIteration:
                work, has_ended = 0.0, True
            cost = (work or 0) + runner.engine.work - solving
            self._ledger.charge(cost)
        with self._changed:
            runner.is_running, runner.waits_since = False, before if work is None else None
            runner.charge(cost, gained=self._ledger.revision != before[0])
            if work is not None:
                self._steps_taken += 1
            if has_ended:
                self._runners = [other for other in self._runners if other is not runner]
            self._changed.notify_all()

    def _state(self) -> tuple[int, int]:
        return self._ledger.revision, self._steps_taken
