"""The paths formulation is exact over its candidates."""

import pytest
from hypothesis import given, settings
from scipy.optimize import milp

import nsdplang
from nsdplang.formulation.assembly import paths
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.arguments import milp_arguments
from nsdplang.verifier import certify
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import PARTS, operator_spec
from tests.properties.random_specs import seeds, small_spec
from tests.properties.test_agreement import near

ALL = 10_000


def optimum_of(spec, count, around=None):
    """The model's own optimum, which must be what the verifier makes of its design, and whether it is restricted."""
    model = paths(Problem(spec), count, around)
    found = milp(**milp_arguments(model.sparse))
    if found.x is None:
        return None, model.is_restricted
    assert found.fun == near(certify(spec, model.decode(found.x)).objective)
    return found.fun, model.is_restricted


def check_against_brute_force(spec, few):
    optimum, best = brute_force(spec)
    assert optimum_of(spec, ALL) == (near(optimum), False)
    value, is_restricted = optimum_of(spec, few)
    if not is_restricted:
        assert value == near(optimum)
    elif value is not None:
        assert value >= optimum - 1e-6
    if optimum is not None:
        assert optimum_of(spec, few, best)[0] == near(optimum)


@settings(max_examples=40)
@given(seeds)
def test_all_candidates_give_the_optimum_and_few_never_less(seed):
    check_against_brute_force(small_spec(seed), 1 + seed % 4)


@pytest.mark.parametrize("parts", [*((part,) for part in PARTS), PARTS], ids="+".join)
@settings(max_examples=8)
@given(seeds)
def test_likewise_with_an_operators_statements(parts, seed):
    check_against_brute_force(operator_spec(seed, parts), 1 + seed % 4)


@settings(max_examples=12)
@given(seeds)
def test_the_design_is_a_point_of_the_model_around_it(seed):
    spec = operator_spec(seed, PARTS)
    optimum, best = brute_force(spec)
    if optimum is not None:
        model = nsdplang.compile(spec, "paths", candidates=1 + seed % 3, around=best)
        x = model.encode(best)
        assert model.c @ x == near(optimum)
        assert certify(spec, model.decode(x)).objective == optimum
