"""The second thread, which looks for better designs while a slow solver works on the bound."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from nsdplang.design import Design
from nsdplang.formulation.domain import only
from nsdplang.formulation.layout import from_design
from nsdplang.formulation.problem import Problem
from nsdplang.search.engine import Engine
from nsdplang.search.exact.regions import Regions
from nsdplang.search.heuristics.local_search import LocalSearch
from nsdplang.search.relaxation.placement import Detail, with_legs_merged
from nsdplang.sparse.model import Bools

_PATIENCE = 5.0  # seconds that the search runs alone, so that quick solves stay on one core
_IDLE = 0.2  # seconds between looks for work
_STEPS = 20
_SECONDS_A_NEIGHBOURHOOD = 8.0
_MOST_LEG_ARCS = 300_000  # past this, the solver is too slow on a neighbourhood
_MOST_FAILURES = 12
_FEWEST_SLICES = 5  # with fewer, the exact search covers such neighbourhoods itself


class Improver:
    """Local search, and when that stalls the solver on a few slices with the rest held in place."""

    def __init__(self, problem: Problem, engine: Engine, allowed: Bools, search: LocalSearch, detail: Detail) -> None:
        self._problem, self._engine, self._allowed, self._search = problem, engine, allowed, search
        self._detail = with_legs_merged(problem, detail)
        self._random = np.random.default_rng(engine.request.seed)
        size = np.count_nonzero(problem.flows.is_leg) * len(problem.network.tail)
        self._failures = 0 if size <= _MOST_LEG_ARCS and len(problem.optional) >= _FEWEST_SLICES else _MOST_FAILURES
        self._spare_work: list[Callable[[Engine], None]] = []

    def when_idle(self, work: Callable[[Engine], None]) -> None:
        self._spare_work.append(work)

    @contextmanager
    def alongside(self) -> Iterator[None]:
        engine = replace(self._engine, stop=threading.Event())
        failures: list[Exception] = []

        def work() -> None:
            try:
                engine.stop.wait(_PATIENCE - engine.standing.seconds())
                while not engine.finished:
                    self._turn(engine)
                self._search.hand_in()
            except Exception as error:
                failures.append(error)

        thread = threading.Thread(target=work, name="nsdplang improver", daemon=True)
        thread.start()
        try:
            yield
        finally:
            engine.stop.set()
            thread.join()
        if failures:
            raise failures[0]

    def _turn(self, engine: Engine) -> None:
        """One round of whatever pays best."""
        search = self._search
        if not search.has_stalled(15):
            search.improve(_STEPS, engine.stop)
            return
        search.hand_in()
        design, is_spent = engine.standing.design, search.has_stalled(150)
        if design is not None and self._failures < _MOST_FAILURES:
            self._free_some_slices(engine, design)
        elif self._spare_work and (design is not None or is_spent):
            self._spare_work.pop()(engine)
        elif not is_spent:
            search.improve(_STEPS, engine.stop)
        else:
            engine.stop.wait(_IDLE)

    def _free_some_slices(self, engine: Engine, design: Design) -> None:
        standing = engine.standing
        before, positions = standing.objective, from_design(self._problem, design).positions
        free = self._random.choice(len(self._problem.optional), self._random.integers(2, 4), replace=False)
        region = np.where(
            np.isin(self._problem.members.slice, free)[:, None], self._allowed, only(self._problem, positions)
        )
        Regions(self._problem, engine, region).sweep(region, self._detail, _SECONDS_A_NEIGHBOURHOOD)
        self._failures = 0 if standing.objective < before else self._failures + 1
