"""The bound in a process of its own, and the sharing of the one core on which Python computes."""

import os
import threading
from collections import Counter
from functools import partial
from itertools import count, islice

import psutil
import pytest

import nsdplang
from nsdplang.search import portfolio
from nsdplang.search.bounding.lagrangian.bound import LagrangianBound
from nsdplang.search.scheduler import run_strategies
from nsdplang.search.strands.chains import Chains
from nsdplang.search.strategy import Strategy
from nsdplang.search.yields import Yields
from nsdplang.solvers import elsewhere as module
from nsdplang.solvers.elsewhere import elsewhere
from tests.search.strategies import context_of
from tests.search.test_false_proofs import FIRST

SPEC = nsdplang.generate(nodes=14, slices=2, seed=3, operator=True)


def final_bound(way):
    context = context_of(SPEC)
    bound = LagrangianBound(Chains(context.problem))
    for _ in getattr(bound, way)(context):
        pass
    assert bound.advice is not None
    assert bound.has_ended
    return context.ledger.bound


def test_the_bound_is_the_same_in_another_process_and_where_none_can_start(monkeypatch):
    here = final_bound("climb")
    assert final_bound("climb_elsewhere") == here > 0
    monkeypatch.setattr("sys.executable", os.path.join(os.devnull, "python"))
    assert final_bound("climb_elsewhere") == here


def test_a_generator_elsewhere_runs_in_a_process_that_ends_when_it_is_dropped():
    items = elsewhere(partial(iter, os.getpid, None), lambda: False)
    child = next(items)
    assert child != os.getpid()
    assert psutil.pid_exists(child)
    del items
    assert not psutil.pid_exists(child)


def test_a_generator_elsewhere_ends_fails_and_is_stopped():
    assert list(elsewhere(partial(iter, [0, 1.5, "a"]), lambda: False)) == [0, 1.5, "a"]
    with pytest.raises(ChildProcessError, match="ValueError"):
        list(elsewhere(partial(map, int, ["x"]), lambda: False))
    assert list(elsewhere(count, lambda: True)) == []


def test_a_solve_on_two_cores_leaves_no_process_for_the_bound(monkeypatch):
    children, start = [], module.Child
    monkeypatch.setattr(module, "Child", lambda kind: children.append(start(kind)) or children[-1])
    monkeypatch.setattr(portfolio, "_WORTH_A_PROCESS", 0)
    result = nsdplang.solve(SPEC, threads=2)
    assert (result.status, result.objective) == ("optimal", nsdplang.solve(SPEC, method="direct").objective)
    assert [child.process.wait(30) is not None for child in children] == [True]


def test_a_strategy_that_prepares_in_python_gets_only_its_share_of_an_idle_core():
    context, taken, lock = context_of(FIRST, cores=2), Counter(), threading.Lock()

    def steps(name, _):
        while True:
            with lock:
                taken[name] += 1
                if taken["python"] >= 300:
                    context.ledger.cancelled.set()
            threading.Event().wait(0.005 * (name == "python"))
            yield 1

    python = Strategy("python", partial(steps, "python"), in_python=True)
    run_strategies([python, Strategy("areas", partial(steps, "areas"), 0.1, prepares_in_python=True)], context)
    assert 20 <= taken["areas"] <= 45


def test_merit_follows_what_each_has_gained_for_its_work():
    yields, gained = Yields(memory=100), Counter()

    def judged(name, gain):
        def steps(_):
            while True:
                gained[name] += gain
                yield 10

        return yields.judge(Strategy(name, steps), lambda: gained[name])

    strategies = [judged("quick", 4), judged("slow", 2), judged("idle", 0)]
    assert [own.merit() for own in strategies] == [1, 1, 1]
    for own in strategies:
        assert len(list(islice(own.steps(context_of(FIRST)), 20))) == 20
    assert [own.merit() for own in strategies] == pytest.approx([1, 1 / 4, 1 / 16])
