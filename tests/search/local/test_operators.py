"""Each operator alone gets out of a design that was made for it."""

import pytest

import nsdplang
from nsdplang.search.heuristics.local.operators.table import OPERATORS
from nsdplang.verifier import measure
from tests.search.local.annealers import annealer_of, best_design, descend, design_under

TWO_HOSTS = """
    access s[1..4]
    core near {{ cpu = 9, fixed_cost = {near} }}
    core far {{ cpu = 9, fixed_cost = {far} }}
    app cloud
    default link {{ delay = 1 ms }}
    link s[1..4] -> near {{ price_per_gbps = 1 }}
    link s[1..4] -> far {{ price_per_gbps = 4 }}
    link near, far -> cloud
    data upf {{ cpu = 1, capacity = 4 Gbps }}
    chain upf
    slice a {{ demand s1, s2 -> cloud {{ rate = 1 Gbps }} }}
    slice b {{ demand s3, s4 -> cloud {{ rate = 1 Gbps }} }}
    spread upf {rule}
    minimize fixed_cost + transport + {instances} * instances
"""

TWO_WAYS = """
    module dear {{ bandwidth = 9 Gbps, price = 30, at_most = 1 }}
    module cheap {{ bandwidth = 9 Gbps, price = {cheap}, at_most = 1 }}
    access s[1..3]
    core gate, west, east
    app cloud
    default link {{ delay = 1 ms }}
    link s[1..3] -> gate
    link gate -> west {{ bandwidth = {west} Gbps, modules = [dear], price_per_gbps = {west_price} }}
    link gate -> east {{ bandwidth = 0 Gbps, modules = [cheap] }}
    link west, east -> cloud
    slice all {{ demand s[1..3] -> cloud {{ rate = 1 Gbps }} }}
    minimize investment + transport
"""

ONE_FULL_LINK = """
    access small, large
    core gate, short, long
    app cloud
    default link { delay = 1 ms }
    link small, large -> gate
    link gate -> short { bandwidth = 3 Gbps }
    link gate -> long { price_per_gbps = 1 }
    link short, long -> cloud
    slice a { demand small -> cloud { rate = 1 Gbps } }
    slice b { demand large -> cloud { rate = 3 Gbps } }
    minimize transport
"""

ONE_SPLIT = """
    access s[1..3] { cpu = 1 }
    core edge { cpu = 9 }
    app cloud
    link s[1..3] -> edge { delay = 1 ms, price_per_gbps = 5 }
    link edge -> cloud { delay = 1 ms }
    data du { cpu = 1, capacity = 9 Gbps, compression = 0.2 }
    chain du
    slice a, b { demand s[1..3] -> cloud { rate = 1 Gbps } }
    spread du
    group both { slices = [a, b], same_split = true }
    minimize instances + transport
"""


def two_hosts(near=0, far=0, instances=0, rule=""):
    return TWO_HOSTS.format(near=near, far=far, instances=instances, rule=rule)


def two_ways(cheap, west=0, west_price=0):
    return TWO_WAYS.format(cheap=cheap, west=west, west_price=west_price)


APART = "pin upf of a to near\npin upf of b to far"
NO_EAST = "update link gate -> east { modules = [] }"
OPTIONAL = two_hosts().replace("slice b {", "slice b { value = 50,")

# The spec, what holds its first design back, that design's cost, and the optimum.
TRAPS = {
    "nearby chains": (two_hosts(), "pin upf to far", 16, 4),
    "rivals for hosts": (two_hosts(), APART, 10, 4),
    "whole slices": (two_hosts(), "pin upf to far", 16, 4),
    "drop instance": (two_hosts(instances=10), APART, 30, 14),
    "close node": (two_hosts(far=20), APART, 30, 4),
    "open node": (two_hosts(near=10), "pin upf to far", 16, 14),
    "swap nodes": (two_hosts(near=10, rule="{ at_most = 1 }"), "pin upf to far", 16, 14),
    "reroute": (ONE_FULL_LINK, "update link gate -> short { bandwidth = 1 Gbps }", 3, 1),
    "drop module": (two_ways(cheap=20), NO_EAST, 30, 20),
    "add module": (two_ways(cheap=10, west=9, west_price=4), NO_EAST, 12, 10),
    "exchange modules": (two_ways(cheap=20), NO_EAST, 30, 20),
    "flip split": (ONE_SPLIT, "pin du to edge", 31, 9),
    "change admission": (OPTIONAL, "limit transport = 2", 52, 4),
}


@pytest.mark.parametrize("operator", OPERATORS)
def test_an_operator_alone_mends_its_design(operator):
    text, held_back, first, optimum = TRAPS[operator]
    spec = nsdplang.loads(text)
    annealer = annealer_of(spec, design_under(text, held_back))
    assert annealer.best_cost == pytest.approx(first)
    assert descend(annealer, 2, [operator]) == pytest.approx(optimum)
    assert measure(spec, best_design(annealer)).objective == optimum


def test_the_router_finds_a_pair_where_the_shortest_path_leaves_no_backup():
    spec = nsdplang.loads("""
        access site
        core a, b, c, d
        app cloud
        default link { delay = 1 ms }
        link site <-> a, c
        link b <-> a
        link cloud <-> b, d
        link c <-> b { price_per_gbps = 5 }
        link a <-> d { price_per_gbps = 5 }
        slice grid { demand site -> cloud { rate = 1 Gbps } }
        protect grid
        minimize transport
    """)
    (route,) = best_design(annealer_of(spec)).slices["grid"].routes
    assert {route.path, route.backup} == {("site", "a", "d", "cloud"), ("site", "c", "b", "cloud")}
