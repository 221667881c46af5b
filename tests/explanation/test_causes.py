"""What is proved without a solver: each kind at its very edge, and never wrongly."""

import json
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from functools import partial
from random import Random

import pytest
from scipy.optimize import milp

import nsdplang
from nsdplang.explanation.bottlenecks import bottleneck_regions
from nsdplang.explanation.changes import changed, for_feasibility, with_slices
from nsdplang.explanation.requirements import requirements_behind, requirements_of
from nsdplang.precheck.causes import find_causes, quick_causes
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import operator_spec, with_links
from tests.properties.random_specs import MBPS, MS, pick
from tests.support import EXAMPLES, ROOT

STAR = """
access a, b {{ cpu = {site_cpu} }}
core hub {{ cpu = {hub_cpu}{hub} }}
core far {{ cpu = 100 }}
app cloud
link a, b <-> hub {{ bandwidth = {access} Mbps, delay = 0.1 ms{tail} }}
link hub <-> far {{ bandwidth = {trunk} Mbps, delay = 1 ms{trunk_more} }}
link far <-> cloud {{ delay = 1 ms, safe = true }}
data ru {{ capacity = 1 Gbps, compression = 4 }}
data du {{ cpu = 2, capacity = 400 Mbps, compression = 0.5, delay = 0.2 ms }}
slice s {{
  chain ru -> du
  split = {split}
  {setting}
  demand a, b -> cloud {{ rate = 100 Mbps, downlink = {down} Mbps }}
}}
{more}
"""
PLAIN = {"site_cpu": 0, "hub_cpu": 100, "access": 9000, "trunk": 9000, "split": "1..2", "down": 0}
PLAIN |= dict.fromkeys(["hub", "tail", "trunk_more", "setting", "more"], "")
NEAR = "connect ru -> du { max_delay = 0.5 ms }\n"
SERVER = {"hub": ", modules = [server]", "more": NEAR + "module server { cpu = 1, price = 1, at_most = 3 }"}
PORT = {"tail": ", modules = [port]", "more": "module port { bandwidth = 50 Mbps, price = 1, at_most = 2 }"}
SAFE = {"tail": ", safe = true", "trunk_more": ", safe = true", "more": "protect s"}

# What is common, then the values that are just enough and just too little, and what is said of the latter.
EDGES = {
    "uplink": ({}, "access", 400, 399, "W604", "a must send at least 400 Mbps for s, and its only link, a -> hub,"),
    "by a hair": ({}, "access", 400, 399.999999, "W604", "carries 400 Mbps, which is 1 bps too little"),
    "compressed at the site": ({"site_cpu": 2}, "access", 50, 49, "W604", "a must send at least 50 Mbps"),
    "split too short": ({"site_cpu": 2, "split": 1}, "access", 400, 399, "W604", "a must send at least 400 Mbps"),
    "raw is leanest": ({"split": "0..2"}, "access", 100, 99, "W604", "a must send at least 100 Mbps"),
    "downlink": ({"down": 200}, "access", 800, 799, "W604", "a must receive at least 800 Mbps"),
    "region": ({}, "trunk", 100, 99, "W604", "at least 100 Mbps for s, and its only link, hub -> far, carries 99 Mbps"),
    "region without compute": ({"hub_cpu": 1}, "trunk", 800, 799, "W604", "must send at least 800 Mbps"),
    "link modules": (PORT, "access", 300, 299, "W604", "carries 399 Mbps with every module bought"),
    "load limit": ({"more": "limit max_link_load = 0.5"}, "access", 800, 799, "W604", "max_link_load allows 50%"),
    "backups": (SAFE, "access", 800, 799, "W604", "800 Mbps for s, backups included"),
    "function delay": ({}, "setting", "max_latency = 2.3 ms", "max_latency = 2.29 ms", "W602", "functions 200 us more"),
    "forced split": ({"split": 2}, "site_cpu", 2, 1, "W605", "puts du at a, which takes at least 2 cpu, and it has 1"),
    "shared host": ({"more": NEAR + "spread du"}, "hub_cpu", 4, 3, "W605", "too little cpu within reach of a, b"),
    "one host": ({"more": NEAR}, "hub_cpu", 4, 3, "W605", "one node must serve all the slice's sites, with 4 cpu"),
    "node modules": (SERVER, "hub_cpu", 1, 0, "W605", "no node within reach of them all (hub) has that much"),
    "one link": (SAFE, "trunk_more", ", safe = true", "", "W606", "crosses the link hub <-> far; add a way round it"),
    "one duct": (SAFE, "trunk_more", ", safe = true", ", safe = true, risks = [duct]", "W606", "the risk duct"),
}


@pytest.mark.parametrize("name", EDGES)
def test_a_cause_appears_exactly_where_the_spec_turns_infeasible(nsdp, tmp_path, name):
    common, knob, enough, too_little, code, words = EDGES[name]
    feasible = nsdplang.loads(STAR.format_map(PLAIN | common | {knob: enough}))
    assert (quick_causes(feasible), brute_force(feasible)[0] is None) == ([], False)
    (tmp_path / "a.nsdp").write_text(STAR.format_map(PLAIN | common | {knob: too_little}))
    status, out, _ = nsdp("check", tmp_path / "a.nsdp", "--json")
    first = next(found for found in json.loads(out)["diagnostics"] if found["code"].startswith("W6"))
    assert (status, first["code"], bool(first["line"])) == (0, code, True)
    assert words in first["message"]


def test_an_unprotectable_link_is_located_and_safe_is_suggested():
    (cause,) = quick_causes(nsdplang.loads(STAR.format_map(PLAIN | SAFE | {"trunk_more": ""})))
    assert (cause.span.text.startswith("link hub <-> far"), "`safe = true`" in cause.hint) == (True, True)


def test_a_downlink_needs_two_way_links_and_takes_the_slower_direction():
    text = "access a\napp c\nlink a -> c { delay = 1 ms }\ndata f { capacity = 1 Gbps }\nchain f\n"
    text += "slice s { max_latency = 2 ms\n demand a -> c { rate = 1 Mbps, downlink = 1 Mbps } }\n"
    backs = ["", "link c -> a { delay = 3 ms }", "link c -> a { delay = 2 ms }"]
    codes = [[cause.code for cause in quick_causes(nsdplang.loads(text + back))] for back in backs]
    assert codes == [["W601"], ["W602"], []]


def test_a_fault_at_every_site_is_a_short_list():
    text = "access a[1..40]\napp c\nlink a[1..40] -> c { delay = 1 ms, bandwidth = 1 Mbps }\n"
    text += "data f { capacity = 1 Gbps }\nchain f\nslice s { demand a[1..40] -> c { rate = 2 Mbps } }"
    causes = quick_causes(nsdplang.loads(text))
    assert (len(causes), causes[-1].message.endswith("(and 36 more like this)")) == (5, True)


def test_no_numpy_is_imported():
    code = "import sys, nsdplang, nsdplang.precheck.causes as c; print(len(c.quick_causes(nsdplang.load(sys.argv[1]))),"
    command = [sys.executable, "-c", code + " 'numpy' in sys.modules)", EXAMPLES / "overloaded.nsdp"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).split() == ["1", "False"]


def tight_spec(seed):
    """A random spec with less of one thing, so that it is often just feasible or just not."""
    spec, rng = operator_spec(seed), Random(seed)
    spec = replace(spec, deployed=(), placement_rules=(), network_function_limit=None)
    if seed % 2:
        return with_links(spec, lambda link: {"bandwidth": pick(rng, 20, 30, 50, 60, 100, 150) * MBPS})
    nodes = [
        replace(node, resources={name: pick(rng, 0, 1, 2, 3, 4) for name in spec.resources}) for node in spec.nodes
    ]
    slices = [
        replace(item, min_split=rng.choice([0, 0, 1]), max_split=None, max_latency=pick(rng, 1.5, 2.2, 3, 9) * MS)
        for item in spec.slices
    ]
    return replace(spec, nodes=tuple(nodes), slices=tuple(slices))


def has_a_design(spec):
    """Not by `solve`, which believes the causes. The slow brute force judges what HiGHS's tolerance lets pass."""
    status = milp(**nsdplang.compile(for_feasibility(spec)).milp_args()).status
    assert status in (0, 2)
    return status == 0 and brute_force(for_feasibility(spec))[0] is not None


def test_every_cause_is_a_proof_from_the_requirements_that_it_names():
    seen = Counter()
    for seed in range(200):
        spec = tight_spec(seed)
        for cause in find_causes(spec, 100, partial(bottleneck_regions, spec)):
            lifted = set(requirements_of(spec)) - set(requirements_behind(spec, cause))
            assert not has_a_design(with_slices(changed(spec, dict.fromkeys(lifted)), set(cause.slices))), seed
            seen[cause.diagnostic.code] += 1
    assert min(seen[f"W60{number}"] for number in range(2, 7)) >= 3


def test_an_optional_slice_that_cannot_be_protected_is_named(nsdp, tmp_path):
    for trunk, is_named in ((", safe = true", False), ("", True)):
        (tmp_path / "a.nsdp").write_text(STAR.format_map(PLAIN | SAFE | {"trunk_more": trunk, "setting": "value = 5"}))
        _, out, err = nsdp("check", tmp_path / "a.nsdp")
        assert (": ok" in out, "W607]: s can only be turned away" in err, "`safe = true`" in err) == (
            True,
            *[is_named] * 2,
        )


def test_an_optional_slice_proves_nothing():
    text = STAR.format_map(PLAIN | {"access": 1, "setting": "value = 5"})
    assert quick_causes(nsdplang.loads(text)) == []
    assert quick_causes(nsdplang.loads(text.replace("value = 5", "")))
