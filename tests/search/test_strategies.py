"""Every strategy is driven on purpose, on specs that strain a solver, and held against the brute force."""

from functools import partial
from itertools import combinations
from random import Random

import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.search.engine import TOO_FAR_APART
from nsdplang.verifier import measure
from tests.properties.brute_force import brute_force
from tests.properties.hard_specs import FLAVOURS
from tests.properties.random_specs import congested_spec, seeds, small_spec
from tests.search.strategies import (
    EXACT,
    PARTIAL,
    alone,
    enumeration,
    exploration,
    refinement,
    refinement_by_walks,
)
from tests.search.test_false_proofs import fault

PAPERS_MODEL = {"small_spec": small_spec} | {flavour.__name__: partial(flavour, parts=()) for flavour in FLAVOURS}


def assert_sound(ledger, best):
    """A best design refutes any false bound, of the whole problem or of a region."""
    if best is None:
        assert ledger.design is None
        return
    optimum = float(measure(ledger.spec, best).objective)
    assert ledger.objective >= optimum
    assert not ledger.proved or ledger.objective == pytest.approx(optimum, abs=1e-6, rel=1e-15)
    known = list(ledger.withdrawn)
    assert ledger.offer(best)
    assert ledger.withdrawn == known


def assert_exact(ledger, best):
    assert ledger.proved or ledger.result().reason == TOO_FAR_APART
    assert_sound(ledger, best)


@pytest.mark.parametrize("flavour", PAPERS_MODEL)
@settings(max_examples=6)
@given(seeds)
def test_no_strategy_claims_more_than_the_brute_force_finds(flavour, seed):
    spec = PAPERS_MODEL[flavour](seed)
    best = brute_force(spec)[1]
    for steps in PARTIAL:
        assert_sound(alone(steps, spec), best)
    for steps in EXACT:
        assert_exact(alone(steps, spec), best)


@pytest.mark.parametrize("flavour", FLAVOURS)
@settings(max_examples=6)
@given(seeds)
def test_the_whole_search_on_an_operators_statements(flavour, seed):
    spec = flavour(seed)
    optimum, result = brute_force(spec)[0], nsdplang.solve(spec, threads=1)
    if optimum is None:
        assert result.status == "infeasible"
    elif result.reason == TOO_FAR_APART:
        assert result.bound <= optimum <= result.objective * (1 + 1e-15)
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(float(optimum), abs=1e-6, rel=1e-15))


@pytest.mark.parametrize("steps", [exploration, enumeration, refinement_by_walks])
@settings(max_examples=4)
@given(seeds)
def test_one_strategy_alone_proves_a_congested_spec(steps, seed):
    spec = congested_spec(seed)
    assert_exact(alone(steps, spec), nsdplang.solve(spec, method="direct", threads=1).design)


@pytest.mark.parametrize("seed", range(3))
def test_exploring_with_no_heuristic_near_a_solvers_tolerance(seed):
    result = alone(exploration, fault("near_tolerance"), seed).result()
    assert (result.status, result.objective) == ("optimal", 9.72)


@settings(max_examples=12)
@given(seeds)
def test_the_rows_on_sharing_cut_off_no_design(seed):
    """Five slices with fractional loads, of which some are separate or isolated, on a line of hosts."""
    rng = Random(seed)
    text = "access du1, du2 { cpu = 3 }\ncore c[1..3] { cpu = 9 }\napp cloud\n"
    text += "link du1, du2, c2 <-> c1 { delay = 1 ms }\nlink c2, cloud <-> c3 { delay = 1 ms }\n"
    text += "data f, g { cpu = 1, capacity = 100 Mbps }\nchain f -> g\n"
    for name in "abcde":
        text += f"slice {name} {{ demand du1, du2 -> cloud {{ rate = {rng.randint(5, 45)} Mbps }} }}\n"
    for one, other in combinations("abcde", 2):
        rules = ["separate {} from {}\n", "isolate {} from {} {{ functions = [f] }}\n", "", ""]
        text += rng.choice(rules).format(one, other)
    spec = nsdplang.loads(text)
    assert_exact(alone(refinement, spec), nsdplang.solve(spec, method="direct", threads=1).design)
