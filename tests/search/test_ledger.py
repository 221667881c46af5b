import math
from dataclasses import replace

import numpy as np
import pytest

import nsdplang
from nsdplang.formulation.domain import only, viable_positions
from nsdplang.formulation.layout import from_design
from nsdplang.ledger import Evidence
from nsdplang.ledger.evidence import split_off
from tests.search.strategies import context_of
from tests.support import EXAMPLES

SPEC = nsdplang.load(EXAMPLES / "first.nsdp")


@pytest.fixture(scope="module")
def best():
    return nsdplang.solve(SPEC).design  # 3.008


@pytest.fixture(scope="module")
def poor():
    return nsdplang.solve(nsdplang.loads((EXAMPLES / "first.nsdp").read_text() + "split = 2")).design  # 4.008


@pytest.fixture
def context():
    return context_of(SPEC)


def test_only_a_verified_design_enters_and_only_a_better_one_stays(context, best, poor):
    ledger = context.ledger
    assert (ledger.offer(replace(best, network_functions=())), ledger.design) == (False, None)
    assert (ledger.offer(best), ledger.offer(poor), ledger.design, ledger.objective) == (True, True, best, 3.008)


@pytest.mark.parametrize(
    ("dual_bound", "margin", "status", "bound"),
    [
        (3.008, 1e-5, "optimal", 3.008),
        (3.0072, 0, "optimal", 3.008),  # objectives are multiples of a hop
        (3.007, 0, "feasible", 3.007),
        (3.008, 0.002, "feasible", 3.006),
    ],
)
def test_a_bound_counts_less_its_margin(context, best, dual_bound, margin, status, bound):
    context.ledger.offer(best)
    context.ledger.record(Evidence("a test", dual_bound, margin))
    assert (context.ledger.result().status, context.ledger.result().bound) == (status, bound)


@pytest.mark.parametrize("dual_bound", [3.5, math.inf])
@pytest.mark.parametrize("design_first", [True, False])
def test_a_bound_above_a_design_is_withdrawn(context, best, dual_bound, design_first):
    ledger, false = context.ledger, Evidence("a test", dual_bound)
    for step in [lambda: ledger.offer(best), lambda: ledger.record(false)][:: 1 if design_first else -1]:
        step()
    assert (ledger.withdrawn, ledger.result().status, ledger.bound) == ([false], "feasible", 3)


def test_what_rests_on_a_refuted_region_goes_with_it(context, best, poor):
    ledger, region = context.ledger, only(context.problem, from_design(context.problem, best).positions)
    ledger.offer(poor)
    ledger.record(part := Evidence("a part", 4.008, region=region))
    ledger.record(rest := Evidence("the rest", 4.008, rests_on=(part,)))
    assert ledger.proved
    ledger.offer(best)
    assert (ledger.withdrawn, ledger.proved, ledger.is_closed(region)) == ([part, rest], False, False)
    assert not ledger.record(Evidence("a late answer", 3.008, rests_on=(part,)))


def test_a_region_closes_when_all_its_parts_have(context, best):
    ledger, region = context.ledger, viable_positions(context.problem)
    ledger.offer(best)
    positions = np.flatnonzero(region[1]).tolist()
    assert len(positions) > 1
    for position in positions:
        ledger.record_division(region, 1)
        assert not ledger.is_closed(region)
        ledger.record(Evidence("a part", 3.008, region=split_off(region, 1, position)))
    ledger.record_division(region, 1)
    assert (ledger.is_closed(region), ledger.proved) == (True, False)


@pytest.mark.parametrize("evidence", [Evidence("a test", math.nan), Evidence("a test", 3, margin=-1)])
def test_what_is_no_bound_is_refused(context, evidence):
    with pytest.raises(ValueError, match="gives no bound"):
        context.ledger.record(evidence)
