"""Every way of solving a spec reaches the same optimum."""

import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.verifier import certify
from tests.properties.brute_force import brute_force
from tests.properties.random_specs import congested_spec, seeds, small_spec
from tests.support import CASES, expected

WAYS = {
    "paper": {"formulation": "paper"},
    "compact": {"formulation": "compact"},
    "auto": {"method": "auto"},
}


def proved_optimum(spec, **how):
    result = nsdplang.solve(spec, **how)
    if result.status == "infeasible":
        assert result.design is None
        return None
    assert result.status == "optimal", (how, result)
    assert result.objective == pytest.approx(float(certify(spec, result.design).objective), abs=1e-9)
    assert result.bound == pytest.approx(result.objective, abs=1.1e-6)
    return result.objective


def near(optimum):
    return None if optimum is None else pytest.approx(float(optimum), abs=1.1e-6)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_brute_force_finds_the_known_answers(case):
    assert brute_force(nsdplang.load(case))[0] == near(expected(case))


@settings(max_examples=70)
@given(seeds)
def test_both_formulations_and_the_staged_method_match_brute_force(seed):
    spec = small_spec(seed)
    optimum, _ = brute_force(spec)
    found = {name: proved_optimum(spec, **how) for name, how in WAYS.items()}
    assert found == dict.fromkeys(WAYS, near(optimum))


@settings(max_examples=15)
@given(seeds)
def test_staged_and_direct_agree_where_bandwidth_is_tight(seed):
    spec = congested_spec(seed)
    optimum = near(proved_optimum(spec, method="direct"))
    assert proved_optimum(spec, method="auto") == optimum
