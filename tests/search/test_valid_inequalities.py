"""The rows on what is bought raise the relaxation, and keep the optimum."""

from dataclasses import replace
from itertools import combinations
from random import Random

import pytest
from scipy.optimize import milp

import nsdplang
from nsdplang.formulation import valid_inequalities
from nsdplang.formulation.assembly import compact
from nsdplang.formulation.domain import viable_positions
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.arguments import milp_arguments
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import operator_spec

WAVE = "module wave { bandwidth = 100 Mbps, price = 1, at_most = 9 }\n"
BARE_LINKS = "default link { delay = 1 ms, bandwidth = 0 Mbps, modules = [wave] }\n"


def model_of(spec, **options):
    problem = Problem(spec)
    return compact(problem, viable_positions(problem), **options)


def optimum(model):
    return milp(**milp_arguments(model.sparse) | {"options": {"mip_rel_gap": 0}})


def relaxed(text, **options):
    model = model_of(nsdplang.loads(text + "minimize investment"), **options).sparse
    return milp(**milp_arguments(replace(model, integrality=0 * model.integrality))).fun


def mesh_to_build(seed):
    """Demands of few rates, so that many are interchangeable, on links that have little or no bandwidth."""
    rng, nodes = Random(seed), ["a", "b", "c", "hub", "cloud"]
    text = "access a, b, c\ncore hub\napp cloud\n"
    for name in ("thin", "thick"):
        size, price = rng.choice([30, 70, 100, 250]), rng.randint(1, 9)
        text += f"module {name} {{ bandwidth = {size} Mbps, price = {price}, at_most = 3 }}\n"
    for one, other in rng.sample(list(combinations(nodes, 2)), 8):
        installed, modules = rng.choice([0, 0, 0, 40]), rng.choice(["thin", "thick", "thin, thick"])
        text += f"link {one} <-> {other} {{ delay = 1 ms, bandwidth = {installed} Mbps, modules = [{modules}] }}\n"
    for name in ("one", "two"):
        rates = f"rate = {rng.choice([20, 50])} Mbps, downlink = {rng.choice([0, 0, 60])} Mbps"
        text += f"slice {name} {{ demand {', '.join(rng.sample('abc', 2))} -> cloud {{ {rates} }} }}\n"
    return nsdplang.loads(text + rng.choice(["", "protect two\n"]) + "minimize investment + 0.01 * hops")


@pytest.mark.parametrize("parts", [("buying",), ("buying", "protection"), ("buying", "regions", "limits")])
def test_the_optimum_of_the_brute_force_stays(parts):
    for spec in (operator_spec(seed, parts) for seed in range(12)):
        best, model = brute_force(spec)[0], model_of(spec, tightened=True)
        found = optimum(model)
        assert found.fun == (None if best is None else pytest.approx(float(best), abs=1e-5))
        if best is not None:
            assert not nsdplang.verify(spec, model.decode(found.x))
            assert optimum(model_of(spec, tightened=True, fractional=True)).fun <= float(best) + 1e-5


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_of_a_mesh_stays(seed, monkeypatch):
    if seed % 2:  # directed cuts in place of columns for single flows
        monkeypatch.setattr(valid_inequalities, "_LARGEST_GROUP_TO_PART", 1)
    spec = mesh_to_build(seed)
    assert optimum(model_of(spec, tightened=True)).fun == pytest.approx(optimum(model_of(spec)).fun, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "plain", "tightened"),
    [
        pytest.param(
            "access a\ncore b, c, d\napp z\nlink a <-> b, c\nlink b, c <-> d\nlink d <-> z\n"
            "slice s { demand a -> z { rate = 10 Mbps } }\n",
            0.3,
            3,
            id="a light flow pays for whole modules",
        ),
        pytest.param(
            "access a, b, c\napp z\nlink a <-> b, z\nlink c <-> b, z\n"
            "slice s { demand a, b, c -> z { rate = 10 Mbps } }\n",
            0.4,
            3,
            id="a tree is not half a ring",
        ),
        pytest.param(
            "access a[1..7]\napp z\nlink z <-> a1, a7\n"
            + "".join(f"link a{at} <-> a{at + 1}\n" for at in range(1, 7))
            + "slice s { demand a[1..7] -> z { rate = 10 Mbps } }\n",
            1.6,
            7,
            id="nor is it with flows that share their columns",
        ),
        pytest.param(
            "access a\napp z\nlink a <-> z\nslice s { demand a -> z { rate = 70 Mbps } }\n"
            "slice t { demand a -> z { rate = 40 Mbps } }\n",
            1.1,
            2,
            id="a cut rounds up",
        ),
        pytest.param(
            "access a\ncore b { modules = [rack] }\napp z\nmodule rack { cpu = 10, price = 1, at_most = 1 }\n"
            "link a <-> b\nlink b <-> z\ndata f { cpu = 1, capacity = 1 Gbps }\nchain f\n"
            "slice s { demand a -> z { rate = 100 Mbps } }\n",
            2.1,
            3,
            id="a function pays for a whole server",
        ),
    ],
)
def test_the_relaxation_rises(text, plain, tightened):
    assert relaxed(WAVE + BARE_LINKS + text) == pytest.approx(plain)
    assert relaxed(WAVE + BARE_LINKS + text, tightened=True) == pytest.approx(tightened)


def test_protected_traffic_fits_on_each_side_of_a_ring():
    text = WAVE + BARE_LINKS + "access a\ncore b\napp z\nlink a <-> b, z\nlink b <-> z\n"
    text += "slice s { demand a -> z { rate = 70 Mbps } }\nslice t { demand a -> z { rate = 40 Mbps } }\nprotect s, t\n"
    assert (relaxed(text), relaxed(text, tightened=True)) == pytest.approx((3.3, 6))
