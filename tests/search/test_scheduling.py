"""Strategies take turns by counted work, so that the clock decides nothing."""

import os
import threading
import time
from collections import Counter
from itertools import count, repeat
from random import Random

import pytest
from scipy.optimize import milp

import nsdplang
from nsdplang.ledger import Evidence
from nsdplang.search import api
from nsdplang.search.scheduler import run_strategies
from nsdplang.search.strategy import WAITING, Strategy
from nsdplang.solvers.protocol import Outcome
from nsdplang.sparse.arguments import milp_arguments
from tests.search.strategies import context_of
from tests.search.test_false_proofs import FIRST, fault


def turns(count, **strategies):
    """The names of those that took the first steps. Each is given as its steps and its options."""
    context, taken = context_of(FIRST), []

    def logged(name, steps, forked):
        for work in steps(forked):
            taken.append(name)
            if len(taken) == count:
                context.ledger.cancelled.set()
            yield work

    listed = [
        Strategy(name, lambda forked, name=name, steps=steps: logged(name, steps, forked), **options)
        for name, (steps, options) in strategies.items()
    ]
    run_strategies(listed, context)
    return taken


def gaining(context):
    context.ledger.resolution = type(context.ledger.resolution)(1.0)
    for _ in count():
        context.ledger.record(Evidence("a test", context.ledger.bound + 1))
        yield 100


def test_work_follows_the_shares():
    assert Counter(turns(30, a=(gaining, {}), b=(gaining, {"share": 0.5}))) == {"a": 20, "b": 10}


def test_a_strategy_that_gains_nothing_gets_less_but_never_none():
    taken = Counter(turns(200, idle=(lambda _: repeat(100), {}), useful=(gaining, {}))[100:])
    assert 5 < taken["idle"] < 20


def test_a_patient_strategy_keeps_its_share_while_it_gains_nothing():
    taken = Counter(turns(200, idle=(lambda _: repeat(100), {"is_patient": True}), useful=(gaining, {})))
    assert taken["idle"] == 100


def test_a_late_starter_waits():
    assert turns(4, late=(gaining, {"after": 250}), a=(gaining, {})) == ["a", "a", "a", "late"]


def test_a_strategy_waits_until_it_is_due_and_saves_up_no_claim():
    steps = []

    def counted(context):
        for work in gaining(context):
            steps.append(work)
            yield work

    taken = turns(10, late=(gaining, {"is_due": lambda: len(steps) >= 5}), a=(counted, {}))
    assert (taken[:5], Counter(taken[5:])["late"]) == (["a"] * 5, 3)


def test_the_search_ends_when_all_wait():
    assert turns(99, a=(lambda _: repeat(WAITING), {}), b=(lambda _: repeat(WAITING), {})) == ["a", "b"]


def test_several_cores_run_strategies_at_once():
    meeting, seeds = threading.Barrier(3), set()

    def meet(context):
        meeting.wait(60)
        seeds.add(context.seed)
        yield 1

    run_strategies([Strategy("meet", meet, copies=3)], context_of(FIRST, cores=3))
    assert len(seeds) == 3


@pytest.mark.parametrize(("threads", "cores"), [(None, 5), (1, 1), (3, 3)])
def test_all_cores_are_used_unless_threads_says_otherwise(monkeypatch, threads, cores):
    seen = []
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(5), raising=False)
    monkeypatch.setattr(api, "run_strategies", lambda _, context: seen.append(context.cores))
    nsdplang.solve(FIRST, threads=threads)
    assert seen == [cores]


class OnABusyMachine:
    """A solver that lets the clock jump, and tells its bound early or not, as the machine's load would have it."""

    def __init__(self, monkeypatch, seed):
        self.models, self._random, self._core, self._lost = [], Random(seed), threading.Lock(), 0.0
        clock = time.monotonic
        monkeypatch.setattr(time, "monotonic", lambda: clock() + self._lost)
        self._is_busy = seed > 0

    def solve(self, model, request, report):
        assert request.threads == 1
        assert self._core.acquire(blocking=False), "two solves ran at once"
        self.models.append((model.A.shape, model.A.nnz, request.cutoff, request.nodes))
        found = milp(**milp_arguments(model))
        if self._is_busy:
            self._lost += self._random.uniform(0, 30)
            report(Outcome("unkncontext_", None, found.mip_dual_bound))
            time.sleep(0.01)
        self._core.release()
        return Outcome("optimal", found.x, found.mip_dual_bound) if found.status == 0 else Outcome("infeasible")


@pytest.mark.parametrize(("name", "gap"), [("gap_option", 0), ("gap_option", 0.1), ("glpk_layout", 0.02)])
def test_one_thread_takes_the_same_steps_to_the_same_design_on_a_busy_machine(monkeypatch, name, gap):
    runs = []
    for seed in range(2):
        solver = OnABusyMachine(monkeypatch, seed)
        result = nsdplang.solve(fault(name), solver=solver, threads=1, gap=gap, time_limit=1e5)
        runs.append((solver.models, result.design))
    assert runs[0][0]
    assert runs[0] == runs[1]
