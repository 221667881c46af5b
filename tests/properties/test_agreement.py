"""Every way of solving a spec reaches the same optimum."""

import pytest
from hypothesis import assume, given, settings

import nsdplang
from nsdplang.search.exact import improver, staged
from nsdplang.search.exact.regions import Regions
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
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(staged, "_FEW_FLOW_ARCS", 0)  # or specs this small would never be explored
        assert proved_optimum(spec, method="auto") == optimum


def only_by_parts(stages):
    """The second thread's proof, with no help from the first."""
    pivot = stages._problem.members.chains[0][-1]
    Regions(stages._problem, stages._engine, stages._allowed).prove_by_parts(stages._first, pivot, last=0)


@settings(max_examples=8)
@given(seeds)
def test_the_steps_for_slow_solves_keep_the_optimum(seed):
    spec = congested_spec(seed)
    assume(spec.slices[0].value is None)
    optimum = near(proved_optimum(spec, method="direct"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(improver, "_PATIENCE", 0)
        patch.setattr(staged, "_SLOW", 0)
        patch.setattr(staged, "_FEW_FLOW_ARCS", 0)
        assert proved_optimum(spec) == optimum
        patch.setattr(staged._Stages, "run", only_by_parts)
        assert proved_optimum(spec) == optimum
