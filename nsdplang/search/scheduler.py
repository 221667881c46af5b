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


@dataclass
class _Runner:
    strategy: Strategy
    engine: Engine
    steps: Steps
    turn: float  # work done, over share and merit; the lowest goes next
    work: float = 0.0
    work_at_gain: float = 0.0
    is_running: bool = False
    waits_since: tuple[int, int] | None = None

    def may_run_beside(self, in_python: "_Runner") -> bool:
        strategy = self.strategy
        return not strategy.in_python and (not strategy.prepares_in_python or self.turn <= in_python.turn)

    def charge(self, work: float, gained: bool) -> None:
        self.work += work
        if gained:
            self.work_at_gain = self.work
        patience = _PATIENCE + self.work_at_gain
        merit = max(_LEAST_MERIT, patience / (patience + self.work - self.work_at_gain))
        self.turn += work / (self.strategy.share * merit * self.strategy.merit())


def run_strategies(strategies: Sequence[Strategy], context: Context) -> None:
    """Until the ledger is finished, or every strategy has ended or waits. On one core the order of steps is fixed."""
    _Scheduler(strategies, context).run()


class _Scheduler:
    def __init__(self, strategies: Sequence[Strategy], context: Context) -> None:
        self._ledger, self._cores = context.ledger, context.cores
        self._runners: list[_Runner] = []
        for strategy in strategies:
            for copy in range(context.cores if strategy.on_every_core else 1):
                seed = (context.seed + 7919 * copy) % 2**31
                own = replace(context, engine=context.engine.fork(seed), seed=seed)
                self._runners.append(_Runner(strategy, own.engine, strategy.steps(own), strategy.after))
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
        self._runners.clear()  # which closes their generators, and so ends their processes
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
                due = [runner for runner in self._runners if runner.strategy.opening] or self._runners
                now = self._state()
                ready = [runner for runner in due if not runner.is_running and runner.waits_since != now]
                for busy in (runner for runner in due if runner.is_running and runner.strategy.in_python):
                    ready = [runner for runner in ready if runner.may_run_beside(busy)]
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

    def _step(self, runner: _Runner) -> None:
        before, solving = self._state(), runner.engine.work
        try:
            work, has_ended = next(runner.steps), False
        except StopIteration:
            work, has_ended = 0.0, True
        with self._changed:
            runner.is_running, runner.waits_since = False, before if work is None else None
            cost = runner.strategy.cost(work or 0, runner.engine.work - solving, self._cores)
            runner.charge(cost, gained=self._ledger.revision != before[0])
            if work is None:  # waiting saves up no claim on the cores
                busy = (other.turn for other in self._runners if other.waits_since is None)
                runner.turn = max(runner.turn, min(busy, default=0.0))
            else:
                self._steps_taken += 1
            if has_ended:
                self._runners = [other for other in self._runners if other is not runner]
            self._changed.notify_all()

    def _state(self) -> tuple[int, int]:
        return self._ledger.revision, self._steps_taken
