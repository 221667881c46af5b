"""The Lagrangian bound and the models that follow from it."""

import math
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.formulation.problem import Problem
from nsdplang.search import compiled
from nsdplang.search.bounding.investment import investment_floors
from nsdplang.search.compiled import CompiledSearch
from nsdplang.search.flat.distances import HOPS
from nsdplang.search.flat.instance import Instance
from tests.properties.brute_force import brute_force
from tests.properties.hard_specs import FLAVOURS
from tests.properties.operator_specs import operator_spec
from tests.properties.random_specs import seeds, small_spec
from tests.search.networks import sites_and_hosts
from tests.search.strategies import compiled_search, context_of, finish
from tests.search.test_strategies import assert_sound


def floors_of(context):
    floors = []

    def steps():
        floors.extend((yield from investment_floors(context)))

    finish(steps())
    return floors


def relaxed(spec, with_design=True):
    context = context_of(spec)
    search = compiled_search(context) if with_design else CompiledSearch(context)
    finish(search.relax(floors_of(context), context))
    return search, context


def check_every_step(spec, with_design):
    best = brute_force(spec)[1]
    search, context = relaxed(spec, with_design)
    with patch.object(compiled, "MODELS", compiled.MODELS._replace(core_chains=with_design * 99)):
        for steps in (search.settle_regions, search.solve_all_options, search.dive):
            finish(steps(context))
    assert context.ledger.withdrawn == []
    assert_sound(context.ledger, best)
    return context.ledger


@pytest.mark.parametrize("make", [small_spec, operator_spec, *FLAVOURS])
@settings(max_examples=5)
@given(seeds)
def test_no_step_claims_more_than_the_brute_force_finds(make, seed):
    ledger = check_every_step(make(seed), with_design=seed % 2)
    assert any("multipliers" in evidence.source for evidence in ledger.evidence)


@settings(max_examples=15)
@given(seeds)
def test_a_protected_flows_distance_is_that_of_the_shortest_pair(seed):
    spec = operator_spec(seed, ["protection"])
    problem = Problem(spec)
    graph = nx.MultiDiGraph()
    for arc, link in zip(spec.arcs, spec.link_of, strict=True):
        graph.add_edge(arc.source, arc.target, weight=1, capacity=1 + spec.links[link].safe)
    table = Instance(problem).distances.table[0, 1, :, :, HOPS]
    for (node, hub), hops in np.ndenumerate(table):
        ends = spec.nodes[node].name, spec.nodes[problem.hubs[hub]].name
        if ends[0] != ends[1]:
            assert hops == _shortest_pair(graph, *ends)


def _shortest_pair(graph, source, target):
    graph = graph.copy()
    graph.add_node(source, demand=-2)
    graph.add_node(target, demand=2)
    try:
        return nx.min_cost_flow_cost(graph)
    except nx.NetworkXUnfeasible:
        return math.inf


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cpu": 14},
        {"fixed_cost": 0, "cpu": 5},
        {"fixed_cost": 0, "rule": "{ at_most = 3 }"},
        {"fixed_cost": 0, "rule": "\nlimit active_nodes = 3"},
    ],
    ids=["fixed costs", "full nodes", "full nodes that are free", "at_most", "a limit"],
)
def test_the_bound_counts_what_decides_a_choice_of_hosts(options):
    spec = sites_and_hosts(1, sites=20, hosts=10, **options)
    optimum = nsdplang.solve(spec, method="direct", threads=1).objective
    assert 0.95 * optimum <= relaxed(spec)[1].ledger.bound <= optimum


RING = """
    module port {{ bandwidth = 10 Gbps, price = 100, at_most = 1 }}
    access s[1..5]
    app cloud
    default link {{ delay = 1 ms, bandwidth = {bandwidth} Gbps, modules = [port] }}
    link cloud <-> s1, s5
    link s2 <-> s1, s3
    link s4 <-> s3, s5
    slice grid {{ demand s1 -> cloud {{ rate = 1 Gbps }} }}
    protect grid
    minimize hops + investment
"""


@pytest.mark.parametrize(("bandwidth", "optimum"), [(1, 6), (0.9, 606)])
def test_the_bound_knows_that_a_backup_goes_round_the_ring_and_buys_whole_modules(bandwidth, optimum):
    assert relaxed(nsdplang.loads(RING.format(bandwidth=bandwidth)))[1].ledger.bound == optimum


def test_regions_round_their_instances_up():
    """In each, three sites reach two of three hosts. Half an instance on every host would serve them."""
    text = "app cloud\ndata du { cpu = 1, capacity = 9 Gbps }\nchain du\nspread du\nminimize instances\n"
    for region in "xy":
        text += f"access {region}s[0..2]\ncore {region}h[0..2] {{ cpu = 1 }}\n"
        text += f"link {region}h[0..2] -> cloud {{ delay = 1 ms }}\n"
        text += "".join(
            f"link {region}s{n} -> {region}h{n}, {region}h{(n + 1) % 3} {{ delay = 1 ms }}\n" for n in range(3)
        )
    search, context = relaxed(nsdplang.loads(text + "slice a { demand xs[0..2], ys[0..2] -> cloud { rate = 1 Gbps } }"))
    assert context.ledger.bound == 3
    finish(search.settle_regions(context))
    assert context.ledger.bound == 4


@pytest.mark.parametrize("step", ["solve_all_options", "dive"])
def test_each_model_gives_a_design_near_the_optimum_by_itself(step):
    spec = sites_and_hosts(2, sites=24, hosts=10, cpu=16)
    search, context = relaxed(spec, with_design=False)
    with patch.object(compiled, "MODELS", compiled.MODELS._replace(core_chains=8)):
        finish(getattr(search, step)(context))
    assert context.ledger.objective <= 1.01 * nsdplang.solve(spec, method="direct", threads=1).objective
    assert context.ledger.proved or step != "solve_all_options"
