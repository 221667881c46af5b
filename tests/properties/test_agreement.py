"""Every way of solving a spec reaches the same optimum."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.spec import Spread
from nsdplang.verifier import certify
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import PARTS, operator_spec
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


@pytest.mark.parametrize("parts", [*((part,) for part in PARTS), PARTS], ids="+".join)
@settings(max_examples=10)
@given(seeds)
def test_auto_and_direct_match_brute_force_on_an_operators_statements(parts, seed):
    spec = operator_spec(seed, parts)
    optimum = near(brute_force(spec)[0])
    assert [proved_optimum(spec, method=method) for method in ("direct", "auto")] == [optimum, optimum]


@settings(max_examples=20)
@given(seeds)
def test_spreading_over_one_host_at_a_fixed_split_changes_nothing(seed):
    spec = operator_spec(seed, ("regions",))
    splits = [min(seed % 3, len(item.chain) - 1) for item in spec.slices]
    slices = [replace(item, min_split=n, max_split=n, spread=()) for item, n in zip(spec.slices, splits, strict=True)]
    plain = replace(spec, slices=tuple(slices), deployed=())  # a spread function's moves are counted by site
    slices = [replace(item, spread=tuple(Spread(function, 1) for function in item.chain)) for item in slices]
    spread = replace(plain, slices=tuple(slices))
    optimum = near(proved_optimum(plain, method="direct"))
    assert [proved_optimum(spread, method=method) for method in ("direct", "auto")] == [optimum, optimum]
