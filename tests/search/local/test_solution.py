"""The solution state and its cost evaluator, held against the verifier and the brute force."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.formulation.problem import Problem
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.cost import is_design
from nsdplang.search.heuristics.local.solution import MISSING
from nsdplang.verifier import audit, measure
from tests.properties.brute_force import brute_force
from tests.properties.hard_specs import exactly_full_spec, replanned_spec
from tests.properties.operator_specs import operator_spec, solved_operators
from tests.properties.random_specs import seeds, small_spec
from tests.search.local.annealers import annealer_of, best_design, descend

SPECS = (small_spec, operator_spec, exactly_full_spec, replanned_spec)


def check_against_the_brute_force(spec, optimum, design):
    annealer = annealer_of(spec, design)
    assert is_design(annealer.state)
    assert annealer.best_cost == pytest.approx(float(optimum), rel=1e-9, abs=1e-9)
    assert descend(annealer, 1) == pytest.approx(float(optimum), rel=1e-9, abs=1e-9)


def check_what_it_builds(spec):
    annealer = annealer_of(spec)
    annealer.temperature, annealer.haste = annealer.scale / 10, 0.02
    if (cost := descend(annealer, 5)) < np.inf:
        violations, usage = audit(spec, best_design(annealer))
        assert violations == []
        assert usage.objective <= cost * (1 + 1e-9) + 1e-9  # packing may save an instance
    return cost


@pytest.mark.parametrize("make", SPECS)
@settings(max_examples=12)
@given(seeds)
def test_it_takes_up_a_best_design_at_its_cost_and_builds_only_sound_ones(make, seed):
    spec = make(seed)
    optimum, design = brute_force(spec)
    if design is None:
        assert check_what_it_builds(spec) == np.inf
    else:
        check_against_the_brute_force(spec, optimum, design)
        assert check_what_it_builds(spec) >= float(optimum) * (1 - 1e-9) - 1e-9


def test_every_rule_and_term_steers_it_to_nearly_every_small_optimum():
    answers = solved_operators()
    reached = [check_what_it_builds(design.spec) <= float(optimum) + 1e-6 for optimum, design in answers]
    assert np.mean(reached) >= 0.95


def test_moves_that_are_turned_down_leave_no_trace():
    spec = nsdplang.generate(nodes=14, slices=2, seed=3, operator=True)
    annealer = annealer_of(spec)
    annealer.temperature = annealer.scale
    cost = descend(annealer, 30)
    again = annealer_of(spec, best_design(annealer))
    assert (again.best.carried == annealer.best.carried).all()
    assert again.best.counts[MISSING] == 0
    assert again.best_cost == pytest.approx(float(measure(spec, best_design(annealer)).objective))
    assert again.best_cost <= cost + 1e-9


def test_it_takes_up_a_slice_with_no_demands():
    spec = nsdplang.loads(ONE_LINK)
    spec = replace(spec, slices=(*spec.slices, replace(spec.slices[0], name="idle", demands=(), min_split=1)))
    assert annealer_of(spec, nsdplang.solve(spec, method="direct").design).best_cost == 24


ONE_LINK = """
    module port { bandwidth = 1 Gbps, price = 5, at_most = 3 }
    module server { cpu = 1, price = 7, at_most = 3 }
    access site
    core edge { modules = [server] }
    app cloud
    link site <-> edge { bandwidth = 0 Gbps, delay = 1 ms, modules = [port] }
    link edge <-> cloud { delay = 1 ms }
    data upf { cpu = 1, capacity = 1 Gbps }
    chain upf
    slice day, night { demand site -> cloud { rate = 1 Gbps } }
    minimize investment
"""


@pytest.mark.parametrize(("owned", "cost"), [([0, 0], 24), ([1, 0], 17), ([3, 1], 5), ([2, 3], 0)])
def test_equipment_that_is_owned_is_free(owned, cost):
    spec = nsdplang.loads(ONE_LINK)
    assert annealer_of(spec, instance=Instance(Problem(spec), np.array(owned))).best_cost == cost


@pytest.mark.parametrize(("night", "cost"), [([0, 1], 12), ([1, 0], 24)])
def test_loads_that_peak_in_different_scenarios_share_instances_and_bandwidth(night, cost):
    spec = nsdplang.loads(ONE_LINK)
    instance = Instance(Problem(spec))
    members, flows, shares = instance.members, instance.flows, np.array([[1, 0], night])
    members.load = members.load * shares[members.slice[members.of_entry]]
    flows.rate, flows.downlink = flows.rate * shares[flows.slice], flows.downlink * shares[flows.slice]
    assert annealer_of(spec, instance=instance).best_cost == cost
