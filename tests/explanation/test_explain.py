import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.explanation.changes import changed
from nsdplang.explanation.conflicts import find_conflict
from nsdplang.explanation.requirements import requirements_of
from nsdplang.explanation.trials import Trials
from tests.properties.brute_force import brute_force
from tests.properties.random_specs import seeds, small_spec
from tests.support import EXAMPLES, ROOT

CASES = ROOT / "tests" / "cases"


def infeasible_spec(seed):
    """The first random spec from this seed on that has no design, though its links connect it."""
    for offset in range(1000):
        spec = small_spec(seed + offset)
        if brute_force(spec)[0] is None and nsdplang.solve(changed(spec, dict.fromkeys(requirements_of(spec)))).design:
            return spec
    raise AssertionError("no infeasible spec found")


@settings(max_examples=8)
@given(seeds)
def test_a_conflict_is_infeasible_and_minimal_and_each_fix_solves(seed):
    spec = infeasible_spec(seed)
    conflict = find_conflict(spec, Trials(None, {}))
    others = dict.fromkeys(set(requirements_of(spec)) - set(conflict))
    assert nsdplang.solve(changed(spec, others), method="direct").status == "infeasible"
    for member in conflict:
        assert nsdplang.solve(changed(spec, {**others, member: None}), method="direct").design
    found = nsdplang.explain(spec)
    assert (len(found.conflict), found.minimal, bool(found.fixes)) == (len(conflict), True, True)
    for fix in found.fixes:
        assert brute_force(fix.spec)[0] is not None


def test_latency_is_explained_by_the_fastest_path(nsdp):
    status, out, _ = nsdp("explain", CASES / "too_slow.nsdp", "--json")
    found = json.loads(out)
    message = "a needs 1.5 ms from du to cloud; the fastest path, du - edge - cloud, takes 2 ms"
    assert (status, [(entry["line"], entry["message"]) for entry in found["conflict"]]) == (1, [(14, message)])
    assert [fix["message"] for fix in found["fixes"]] == ["raise the max_latency of a to 2 ms"]
    assert all(message in nsdp(command, CASES / "too_slow.nsdp")[2] for command in ("check", "solve"))


@pytest.mark.parametrize(
    ("path", "fixes"),
    [
        (EXAMPLES / "overloaded.nsdp", ["raise the link du -> edge to 1.3 Gbps", "raise the cpu of du to 4"]),
        (
            CASES / "cross_type_one_nf.nsdp",
            [
                "drop the rule that mac of a may not share a network function with upf of b",
                "raise the limit on network functions to 2",
            ],
        ),
        (
            CASES / "compression_is_from_origin.nsdp",
            ["raise the link du1 -> edge to 80 Mbps; and raise the link du2 -> edge to 80 Mbps"],
        ),
    ],
    ids=["either", "rule", "both"],
)
def test_the_fixes_are_the_smallest(path, fixes):
    assert [fix.message for fix in nsdplang.explain(nsdplang.load(path)).fixes] == fixes


def test_a_missing_path_is_blamed_on_its_demand():
    text = (
        EXAMPLES / "first.nsdp"
    ).read_text() + "app island\nslice lost {\n  demand du1 -> island { rate = 1 Mbps }\n}"
    found = nsdplang.explain(nsdplang.loads(text))
    assert [(entry.span.line, "no path" in entry.message) for entry in found.conflict] == [(13, True)]
    assert list(found.fixes[0].spec.slice) == ["video", "meters"]


def test_a_feasible_spec_shows_what_binds_and_what_rules_cost(nsdp):
    (rule,) = json.loads(nsdp("explain", CASES / "isolated.nsdp", "--json")[1])["rule_costs"]
    assert (rule["saving"], rule["exact"], rule["kind"]) == (1, True, "isolations")
    binding = nsdplang.explain(nsdplang.load(CASES / "detour.nsdp")).binding
    assert ("the link du -> edge carries at most 100 Mbps", 0.001) in [
        (c.requirements[0].message, c.saving) for c in binding
    ]


def test_minimality_is_not_claimed_when_time_runs_out(nsdp, monkeypatch):
    calls = []

    def tiring(spec, **options):
        calls.append(spec)
        result = nsdplang.solve(spec, **options)
        return result if len(calls) < 3 else replace(result, status="unknown", design=None)

    monkeypatch.setattr("nsdplang.explanation.trials.solve", tiring)
    status, out, _ = nsdp("explain", EXAMPLES / "overloaded.nsdp", "--time-limit", 60)
    assert (status, "not proved minimal" in out.splitlines()[0], "No fix was found" in out) == (1, True, True)
    assert nsdp("explain", EXAMPLES / "overloaded.nsdp", "--time-limit", 0)[0] == 3


def test_an_infeasible_solve_points_to_explain(nsdp):
    status, out, _ = nsdp("solve", EXAMPLES / "overloaded.nsdp")
    assert (status, out.splitlines()[-1].startswith("`nsdp explain`")) == (1, True)


@pytest.mark.parametrize(
    "rule", ["isolate good from lost", "separate lost from good", "pin f of lost to c", "group g { slices = [lost] }"]
)
def test_a_fix_that_drops_a_slice_can_be_written(rule):
    text = """access a, b
        core c { cpu = 4 }
        app t
        link a, t <-> c { delay = 1 ms }
        data f { cpu = 1, capacity = 1 Gbps }
        chain f
        slice good { demand a -> t { rate = 1 Mbps } }
        slice lost { demand b -> t { rate = 1 Mbps } }
    """
    (fixed,) = (fix.spec for fix in nsdplang.explain(nsdplang.loads(text + rule)).fixes)
    assert (list(fixed.slice), nsdplang.loads(nsdplang.dumps(fixed))) == (["good"], fixed)
