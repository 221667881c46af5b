"""Floors on the investment in parts of a network: their values on small rings, and that no design goes below them."""

from dataclasses import replace
from fractions import Fraction
from random import Random
from unittest.mock import patch

import pytest

import nsdplang
from nsdplang.formulation.problem import Problem
from nsdplang.search.bounding.investment import floors as floors_module
from nsdplang.search.bounding.investment import investment_floors
from nsdplang.spec import Module, Objective
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import operator_spec, with_links
from tests.properties.random_specs import MBPS
from tests.search.strategies import context_of

ACCESS_RING = """
module radio { bandwidth = 1 Gbps, price = 5, at_most = 3 }
module server { cpu = 4, price = 7, at_most = 1 }
data ru { capacity = 10 Gbps, compression = 4 }
data du { cpu = 1, capacity = 10 Gbps }
connect ru -> du { max_delay = 250 us }
chain ru -> du
split = 1..2
spread du
access a, b { modules = [server] }
core hub { cpu = 8 }
app cloud
link hub <-> cloud { delay = 1 ms, safe = true }
link hub <-> a { bandwidth = 1 Gbps, delay = 200 us, modules = [radio] }
link a <-> b { bandwidth = 1 Gbps, delay = 200 us, modules = [radio] }
link b <-> hub { bandwidth = 1 Gbps, delay = 200 us, modules = [radio] }
"""

CORE_RING = """
module wave { bandwidth = 10 Gbps, price = 9, at_most = 4 }
access site
core west, north, south, east { cpu = 4 }
app cloud
default link { delay = 1 ms }
link site <-> west { safe = true }
link east <-> cloud { safe = true }
link west <-> north { bandwidth = 10 Gbps, modules = [wave], risks = [duct] }
link north <-> east { bandwidth = 10 Gbps, modules = [wave] }
link south <-> west, east { bandwidth = 10 Gbps, modules = [wave] }
"""

BOTH_SITES = "slice s { demand a, b -> cloud { rate = 100 Mbps, downlink = %s } }\n"
TWO_DEMANDS = "slice s { demand site -> cloud { rate = 6 Gbps }\n demand site -> cloud { rate = 6 Gbps } }\n"


def floors_of(context):
    steps = investment_floors(context)
    try:
        while True:
            assert next(steps) > 0
    except StopIteration as end:
        return end.value


def investments(text):
    return [floor.investment for floor in floors_of(context_of(nsdplang.loads(text)))]


def with_effort(**limits):
    return patch.object(floors_module, "EFFORT", replace(floors_module.EFFORT, **limits))


@pytest.mark.parametrize(
    ("downlink", "rules", "expected"),
    [
        ("250 Mbps", "", []),  # each fronthaul just fills its link
        ("300 Mbps", "", [10]),  # a radio for each, which is cheaper than a server
        ("600 Mbps", "", [14]),  # two radios each would be dearer
        ("250 Mbps", "limit max_link_load = 0.9", [10]),
        ("250 Mbps", "protect s", [14]),  # the way round is too long for a fronthaul
        ("600 Mbps", "protect s", [24]),  # and the links to the hub carry both sites
        ("250 Mbps", "avoid du on hub, cloud", []),  # a rule on nodes outside the ring is relaxed
        ("250 Mbps", "pin du to a, b", [14]),
        ("600 Mbps", "pin du to hub", [20]),
    ],
)
def test_an_access_ring_buys_whole_modules(downlink, rules, expected):
    assert investments(ACCESS_RING + BOTH_SITES % downlink + rules) == expected


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        (TWO_DEMANDS, []),
        (TWO_DEMANDS + "protect s", [36]),
        (TWO_DEMANDS + "limit max_link_load = 0.5", [18]),
        (TWO_DEMANDS + "protect s\nlink west <-> east { bandwidth = 4 Gbps }", []),
        (TWO_DEMANDS + "protect s\nlink west <-> east { bandwidth = 4 Gbps, risks = [duct] }", [18]),
        ("slice s { demand site -> cloud { rate = 1 Gbps, downlink = 21 Gbps } }", [18]),
        ("slice s { value = 1\n demand site -> cloud { rate = 21 Gbps } }", []),
    ],
)
def test_a_core_ring_carries_what_must_cross_it(rest, expected):
    assert investments(CORE_RING + rest) == expected


def test_traffic_crosses_the_core_at_the_least_rate_of_its_legs():
    chain = "data grow { capacity = 99 Gbps, compression = 3 }\nchain grow\n"
    assert investments(CORE_RING + chain + TWO_DEMANDS) == []
    assert investments(CORE_RING + chain + TWO_DEMANDS + "split = 1") == [36]


def test_a_demand_with_only_a_downlink_is_compressed_too():
    chain = "data shrink { capacity = 99 Gbps, compression = 0.5 }\nchain shrink\n"
    spec = nsdplang.loads(CORE_RING + chain + "slice s { demand site -> cloud { rate = 1 Gbps, downlink = 50 Gbps } }")
    [item] = spec.slices
    item = replace(item, demands=(replace(item.demands[0], rate=Fraction(0)),))
    assert [floor.investment for floor in floors_of(context_of(replace(spec, slices=(item,))))] == [18]


def test_cuts_around_nodes_stand_in_for_a_large_backbone():
    with with_effort(backbone_columns=4):
        assert investments(CORE_RING + TWO_DEMANDS + "protect s") == [18, 18]


def test_nothing_is_solved_where_nothing_need_be_bought():
    for_sale = nsdplang.loads(ACCESS_RING + BOTH_SITES % "250 Mbps" + "minimize investment + hops")
    with_design = context_of(for_sale)
    assert with_design.ledger.offer(brute_force(for_sale)[1])
    assert not with_design.ledger.finished
    for context in (with_design, context_of(operator_spec(0, ["regions"]))):
        assert floors_of(context) == []
        assert context.engine.work == 0


def test_the_search_ends_with_its_budget_or_the_solve():
    text = ACCESS_RING + BOTH_SITES % "600 Mbps"
    with with_effort(access_work=0):
        assert investments(text) == []
    context = context_of(nsdplang.loads(text))
    context.ledger.cancelled.set()
    assert list(investment_floors(context)) == []


def bare_spec(seed):
    """A random spec with any of the rules, whose sites and links have next to nothing until it is bought."""
    spec = operator_spec(seed, ["regions", *["limits"] * (seed % 3 == 0), *["protection"] * (seed % 2)])
    server = Module("server", Fraction(5, 2), 3, dict.fromkeys(spec.resources, Fraction(4)))
    port = Module("port", Fraction(1), 6, bandwidth=80 * MBPS)
    nodes = [replace(node, resources={}, modules=("server",)) if node.kind == "access" else node for node in spec.nodes]
    spec = with_links(spec, lambda link: {"bandwidth": 20 * MBPS, "modules": ("port",)})
    objective = replace(spec.objective, investment=Fraction(1), max_link_load=Fraction(0))
    return replace(spec, nodes=tuple(nodes), modules=(server, port), objective=objective)


def meshed_spec(seed):
    """Sites on a core with chords, shared risks and narrow links, where most of the money goes to the backbone."""
    rng = Random(seed)
    lines = [
        "module thin { bandwidth = 40 Mbps, price = 1.5, at_most = 2 }",
        "module wide { bandwidth = 300 Mbps, price = 4, at_most = 1 }",
        f"data f {{ capacity = 1 Gbps, cpu = 1, compression = {rng.choice([0.5, 1, 2])} }}",
        "chain f\nspread f\napp cloud\ndefault link { delay = 1 ms }",
        f"access a, b {{ cpu = {rng.choice([0, 1])} }}",
        "core c0, c2\ncore c1, c3 { cpu = 1 }",
        "link a <-> c0 { safe = true }\nlink c3 <-> cloud { safe = true }",
        f"link b <-> c{rng.choice([0, 1, 2])} {{ safe = true }}",
    ]
    for one, other in ("01", "13", "02", "23", rng.choice(["03", "12"])):
        risks = ", ".join(risk for risk in ("duct", "bridge") if rng.random() < 0.2)
        exposure = f"safe = {str(rng.random() < 0.2).lower()}" + (f", risks = [{risks}]" if risks else "")
        width = f"bandwidth = {rng.choice([0, 30, 60])} Mbps, modules = [{rng.choice(['thin', 'wide'])}]"
        lines.append(f"link c{one} {rng.choice(['<->'] * 7 + ['->'])} c{other} {{ {width}, {exposure} }}")
    for site in "ab":
        rates = f"rate = {rng.choice([5, 30, 50])} Mbps, downlink = {rng.choice([0, 0, 20, 60])} Mbps"
        lines.append(f"slice from_{site} {{ demand {site} -> cloud {{ {rates} }} }}")
        lines += [f"protect from_{site}"] * (rng.random() < 0.4)
    return nsdplang.loads("\n".join([*lines, "minimize investment"]))


def count_floors_that_hold(spec):
    thrifty = replace(spec, objective=Objective(investment=Fraction(1)))
    versions = [spec] if spec == thrifty else [spec, thrifty]
    designs = [design for version in versions if (design := brute_force(version)[1])]
    if not designs:
        return 0
    offers = Problem(spec).offers
    floors = floors_of(context_of(spec))
    with with_effort(backbone_columns=8, access_work=0):
        floors += floors_of(context_of(spec))
    for design in designs:
        paid = offers.price * offers.counts(design.purchases)
        for floor in floors:
            assert floor.investment <= paid[floor.offers].sum() + 1e-9
    return len(floors)


def test_no_design_of_a_random_spec_invests_less_than_a_floor():
    assert sum(count_floors_that_hold(bare_spec(seed)) for seed in range(2, 30)) >= 20


def test_no_design_of_a_meshed_core_invests_less_than_a_floor():
    assert sum(count_floors_that_hold(meshed_spec(seed)) for seed in range(20)) >= 10
