"""Proofs where the objective is a large sum of money."""

import pytest

import nsdplang
from nsdplang.ledger.resolution import Resolution

# Transport has no step, and the solver's margin on millions is wider than 1e-6.
MONEY = nsdplang.loads("""
access a, b
core near { cpu = 1, fixed_cost = 7500000 }
core far { cpu = 1, fixed_cost = 7400000 }
app cloud
default link { delay = 1 ms }
link a, b -> near { price_per_gbps = 6739.725 }
link a, b -> far { price_per_gbps = 103550.05 }
link near, far -> cloud
data f { cpu = 1, capacity = 50 Gbps }
chain f
slice s { demand a, b -> cloud { rate = 1 Gbps } }
minimize fixed_cost + transport
""")


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_bill_of_millions_is_proved(method):
    result = nsdplang.solve(MONEY, method=method, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(7513479.45, abs=1e-6))


def test_the_tolerance_grows_with_the_objective():
    assert Resolution.of(MONEY).tolerance(1) == pytest.approx(1e-6, rel=0.01)
    assert Resolution.of(MONEY).tolerance(1e7) == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize("step", [1e-5, 0.001, 0.5])
def test_the_tolerance_stays_below_the_step(step):
    assert Resolution.of(MONEY, step).tolerance(1e9) < step / 2


def test_with_no_step_the_tolerance_stays_below_the_smallest_weight():
    assert Resolution(finest_weight=0.001).tolerance(1e12) < 0.001 / 2
