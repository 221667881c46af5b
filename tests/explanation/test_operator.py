"""Explaining regions, purchases and protection, and specs too large for many solves."""

import json
from dataclasses import replace

import pytest

import nsdplang
from nsdplang.explanation.changes import changed, for_feasibility
from nsdplang.explanation.conflicts import find_conflict
from nsdplang.explanation.requirements import requirements_of
from nsdplang.explanation.trials import Trials
from nsdplang.precheck.causes import quick_causes
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import operator_spec
from tests.support import EXAMPLES, ROOT

OPERATOR = ROOT / "tests" / "operator"


def text_of(name):
    return (OPERATOR / f"{name}.nsdp").read_text()


def ring_of_sites(rate):
    """Sites on a chain of hubs with a thin link at either end. No single node cuts them off."""
    return f"""
    access site[1..70]
    core hub[1..3], gate[1..2] {{ cpu = 99 }}
    app cloud
    link site[1..70] <-> hub1, hub2, hub3 {{ delay = 1 ms, bandwidth = 1 Gbps }}
    link hub1 <-> gate1 {{ delay = 1 ms, bandwidth = 350 Mbps }}
    link hub3 <-> gate2 {{ delay = 1 ms, bandwidth = 350 Mbps }}
    link gate1, gate2 <-> cloud {{ delay = 1 ms }}
    data upf {{ cpu = 1, capacity = 1 Gbps }}
    chain upf
    slice s {{ demand site[1..70] -> cloud {{ {rate} }} }}
    """


@pytest.mark.parametrize(
    ("name", "kinds", "fix"),
    [
        ("regions/one_host_too_few", {"at_most", "max_latency", "resource"}, "raise the at_most of upf of urllc to 2"),
        ("regions/processing_delay", {"max_latency"}, "raise the max_latency of video to 1.1 ms"),
        ("regions/downlink_fills_the_link", {"bandwidth"}, "raise the link site <-> edge to 1.1 Gbps"),
        ("buying/over_budget", {"limit", "bandwidth", "resource"}, "raise the limit on investment to 11"),
        ("protection/single_homed", {"protect", "link_failure"}, "accept that the link site <-> a may fail"),
        ("protection/one_duct", {"protect", "risk"}, "accept the risk duct"),
        ("protection/backup_too_slow", {"protect", "max_latency", "link_failure"}, "max_latency of grid to 2.2 ms"),
    ],
)
def test_each_new_statement_is_blamed_and_cured(name, kinds, fix):
    found = nsdplang.explain(nsdplang.loads(text_of(name)))
    assert ({entry.kind for entry in found.conflict}, found.minimal) == (kinds, True)
    assert all(entry.span for entry in found.conflict)
    assert any(fix in cure.message for cure in found.fixes)


def test_too_few_modules_are_blamed_and_what_is_bought_counts():
    text = text_of("buying/over_budget").replace("limit investment = 10", "").replace("thin, thick", "thin")
    found = nsdplang.explain(nsdplang.loads(text.replace("at_most = 3", "at_most = 1")))
    assert [fix.message for fix in found.fixes] == [
        "raise the link site <-> edge to 2.5 Gbps",
        "raise the at_most of thin to 3",
    ]


def test_the_want_of_spread_is_named(nsdp, tmp_path):
    (tmp_path / "a.nsdp").write_text(text_of("regions/one_host_too_few").replace("spread upf", "# upf"))
    status, out, _ = nsdp("explain", tmp_path / "a.nsdp")
    assert (status, out.splitlines()[1]) == (1, "It is infeasible only for want of `spread`: add `spread upf of urllc`")


def test_a_fix_inside_a_catalogue_comes_last():
    text = """include operator
    access a, b
    core near_a, near_b { cpu = 99 }
    app cloud
    link a <-> near_a { delay = 50 us }
    link b <-> near_b { delay = 50 us }
    link near_a, near_b <-> cloud { delay = 0.5 ms }
    slice s { chain ru -> du, split = 1, demand a, b -> cloud { rate = 1 Mbps } }
    """
    files = [fix.changes[0].span.file for fix in nsdplang.explain(nsdplang.loads(text), threads=1).fixes]
    assert (files[0], files[-1]) == ("<text>", "<operator>")
    assert files == sorted(files, reverse=True)


def test_protection_has_its_price():
    spec = nsdplang.loads(text_of("protection/ring"))
    bare = replace(spec, slices=tuple(replace(item, protected=False) for item in spec.slices))
    (cost,) = nsdplang.explain(spec).rule_costs
    assert cost.requirements[0].kind == "protect"
    assert cost.saving == pytest.approx(float(brute_force(spec)[0] - brute_force(bare)[0]))


def test_conflicts_and_fixes_agree_with_the_brute_force():
    infeasible = (spec for seed in range(500) if brute_force(spec := operator_spec(seed))[0] is None)
    for _, spec in zip(range(4), infeasible, strict=False):
        conflict = find_conflict(spec, Trials(None, {"threads": 1}))
        others = dict.fromkeys(set(requirements_of(spec)) - set(conflict))
        assert brute_force(for_feasibility(changed(spec, others)))[0] is None
        fixes = nsdplang.explain(spec, threads=1).fixes
        assert fixes
        assert all(brute_force(for_feasibility(fix.spec))[0] is not None for fix in fixes)


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("rate = 10.1 Mbps", "must send at least 707"),
        ("rate = 1 Mbps, downlink = 11 Mbps", "must receive at least 770"),
    ],
)
def test_a_large_spec_with_a_short_cut_is_explained_without_a_solver(nsdp, tmp_path, monkeypatch, rate, words):
    monkeypatch.setattr("nsdplang.explanation.trials.solve", lambda *_, **__: nsdplang.Result("infeasible"))
    (path := tmp_path / "a.nsdp").write_text(ring_of_sites(rate))
    assert quick_causes(nsdplang.load(path)) == []
    status, out, _ = nsdp("explain", path, "--json")
    found = json.loads(out)
    assert (status, [entry["line"] for entry in found["conflict"]], found["minimal"]) == (1, [6, 7], False)
    assert words in found["causes"][0]["message"]
    assert nsdp("explain", path)[1].startswith("infeasible, and no solver is needed")


def test_a_large_spec_still_gets_a_quick_fix():
    text = ring_of_sites("rate = 1 Mbps").replace("site[1..70] -> cloud", "site1 -> cloud")
    found = nsdplang.explain(nsdplang.loads(text.replace("slice s {", "slice s { max_latency = 2 ms\n")), threads=1)
    assert [fix.message for fix in found.fixes] == ["raise the max_latency of s to 3 ms"]


def test_the_want_of_spread_is_confirmed_on_a_large_spec(nsdp, tmp_path):
    text = text_of("regions/one_host_too_few").replace("spread upf", "# upf") + "\ncore spare[1..70]\n"
    (path := tmp_path / "a.nsdp").write_text(text.replace("urllc", '"low latency"'))
    first, second, *_ = nsdp("explain", path, "--threads", 1)[1].splitlines()
    assert ("no solver" in first, second.endswith('add `spread upf of "low latency"`')) == (True, True)
    assert nsdplang.solve(nsdplang.loads(path.read_text() + second.split("`")[-2]), threads=1).design


def test_when_time_runs_out_that_comes_first_and_the_list_is_short(nsdp, tmp_path, monkeypatch):
    def proving_at_the_last_moment(spec, **options):
        monkeypatch.setattr(Trials, "seconds_left", 0)
        return nsdplang.Result("infeasible")

    monkeypatch.setattr("nsdplang.explanation.trials.solve", proving_at_the_last_moment)
    (tmp_path / "a.nsdp").write_text(ring_of_sites("rate = 10 Mbps"))
    lines = nsdp("explain", tmp_path / "a.nsdp", "--time-limit", 60)[1].splitlines()
    assert (lines[0], len(lines) < 20) == ("infeasible; time ran out, and the set is not proved minimal", True)
    assert "and 492 more, which --json lists" in lines


def test_an_unproved_design_shows_its_fullest_limits(monkeypatch):
    def unproved(spec, **options):
        return replace(nsdplang.solve(spec, **options), status="feasible", reason="out of memory")

    monkeypatch.setattr("nsdplang.explanation.trials.solve", unproved)
    found = nsdplang.explain(nsdplang.loads(text_of("regions/downlink_fills_the_link").replace("1100 M", "950 M")))
    assert (found.stopped, found.complete) == ("out of memory", False)
    assert found.fullest[0].message == "the link site <-> edge carries at most 1 Gbps; the design takes 95%"


def test_wrong_arguments_are_refused():
    spec = nsdplang.load(EXAMPLES / "overloaded.nsdp")
    for wrong in (nsdplang.compile(spec), "a.nsdp", None):
        with pytest.raises(nsdplang.NsdpError, match="explain takes a spec"):
            nsdplang.explain(wrong)
    for options in (
        {"time_limit": "1"},
        {"time_limit": -1},
        {"sede": 1},
        {"start": None},
        {"solver": "x"},
        {"gap": -1},
    ):
        with pytest.raises(nsdplang.NsdpError):
            nsdplang.explain(spec, **options)
