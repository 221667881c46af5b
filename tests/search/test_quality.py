"""The whole search on one thread, where its work is counted."""

import json
from dataclasses import replace
from functools import cache

import pytest

import nsdplang
from nsdplang.formulation.limits import ModelTooLargeError
from nsdplang.search import portfolio
from nsdplang.search.heuristics.local.operators.table import OPERATORS
from nsdplang.search.heuristics.local.search import LocalSearch
from tests.search.local.annealers import annealer_of, descend
from tests.search.networks import links_to_build, operator, sites_and_hosts
from tests.search.strategies import compiled_search, context_of, finish
from tests.search.test_false_proofs import fault

NODE_MOVES = ("close node", "open node", "swap nodes", "drop instance")
LINK_MOVES = ("drop module", "add module", "exchange modules")


@cache
def optimum(make, seed):
    return nsdplang.solve(make(seed), threads=1).objective


def annealed(spec, operators):
    annealer = annealer_of(spec)
    annealer.temperature = 0.1 * annealer.best_cost / len(annealer.removed)
    return descend(annealer, 150, operators)


def mean_excess(make, operators):
    found = [annealed(make(seed), operators) / optimum(make, seed) for seed in range(3)]
    return sum(found) / len(found) - 1


@pytest.mark.parametrize(("make", "needed"), [(sites_and_hosts, NODE_MOVES), (links_to_build, LINK_MOVES)])
def test_the_local_search_is_near_optimal_and_needs_its_changes_of_equipment(make, needed):
    assert mean_excess(make, OPERATORS) <= 0.005
    assert mean_excess(make, [name for name in OPERATORS if name not in needed]) > 0.005


@pytest.mark.parametrize(("name", "objective"), [("tied_split_bandwidth", 498.8), ("partial_isolation_pools", 197)])
def test_rules_that_tie_many_sites_are_met_by_the_heuristics_and_proved(name, objective):
    result = nsdplang.solve(fault(name), threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))
    assert result.search.design_by in ("construction", "local search")


def test_a_limit_on_network_functions_steers_the_search():
    result = nsdplang.solve(fault("nf_limit_no_design"), threads=1, gap=0.05)
    assert result.objective <= 210


def test_one_thread_repeats_and_the_result_says_who_found_what(tmp_path):
    first, second = (nsdplang.solve(operator(1), threads=1, gap=0.05) for _ in range(2))
    assert (first.design, first.search) == (second.design, second.search)
    records = {record.name: record for record in first.search.strategies}
    assert records[first.search.design_by].designs >= 1
    assert records[first.search.bound_by].bounds >= 1
    assert records["local search"].work > 0
    nsdplang.save_result(first, tmp_path / "design.json")
    assert json.loads((tmp_path / "design.json").read_text("utf-8"))["search"]["bound_by"] == first.search.bound_by
    rounded = tuple(replace(record, work=round(record.work)) for record in first.search.strategies)
    assert nsdplang.load_result(tmp_path / "design.json").search == replace(first.search, strategies=rounded)


def test_verbose_names_the_strategies(nsdp, tmp_path):
    (tmp_path / "spec.nsdp").write_text(nsdplang.dumps(operator(1)), "utf-8")
    _, _, err = nsdp("solve", tmp_path / "spec.nsdp", "-v", "--threads", 1, "--gap", 0.05)
    assert "design by " in err
    assert "bound by " in err
    assert any(line.startswith("Lagrangian bound ") for line in err.splitlines())


def test_a_start_is_improved_on_and_not_built_anew(monkeypatch):
    spec = operator(1)
    start, context = nsdplang.solve(spec, threads=1, gap=0.9), context_of(spec)
    with context.ledger.credits.to("start"):
        context.ledger.offer(start.design)
    monkeypatch.setattr(LocalSearch, "build", None)
    search = compiled_search(context)
    finish(search.relax([], context))
    finish(search.improve(context), most_work=200)
    assert context.ledger.objective < start.objective


def test_a_search_that_finds_nothing_says_that_it_has_stalled_and_what_it_refused(monkeypatch):
    """Three loads of 2 fit two hosts of 3 only if they split."""
    spec = nsdplang.loads("""
        access s[1..3]
        core a, b { cpu = 3 }
        app cloud
        link s[1..3], cloud <-> a, b { delay = 1 ms }
        data upf { cpu = 1, capacity = 1 Gbps }
        chain upf
        slice x { demand s1 -> cloud { rate = 2 Gbps } }
        slice y { demand s2 -> cloud { rate = 2 Gbps } }
        slice z { demand s3 -> cloud { rate = 2 Gbps } }
        spread upf
    """)

    def refuse(*_):
        raise ModelTooLargeError("the model is too large: it needs more memory")

    monkeypatch.setattr(portfolio, "SIZES", portfolio.SIZES._replace(small_flow_arcs=0, quick_flow_arcs=0))
    monkeypatch.setattr(portfolio, "solve_compact_model", refuse)
    monkeypatch.setattr("nsdplang.search.compiled.solve_all_options", lambda *_: iter(()))
    result = nsdplang.solve(spec, threads=1)
    assert (result.status, result.reason) == (
        "unknown",
        "the search has stalled, and the model is too large: it needs more memory",
    )
