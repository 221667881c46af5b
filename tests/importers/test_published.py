import csv
import shutil
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nsdplang
from nsdplang.errors import NsdpError, SpecError
from nsdplang.importers.published import read_instance, sharing
from nsdplang.spec import Arc, Connection, Demand, Function, Node, Objective, Separation
from tests.support import SHARED, needs_shared

INSTANCE = Path(__file__).parent / "instance" / "instance_7.dat"
MS = Fraction(1, 1000)


def apart(holdings, rules):
    """The pairs of members that the rules keep from sharing."""
    return {
        frozenset([(s, f), (t, g)])
        for rule in rules
        for s, t, f, g in product(rule.slices, rule.others, rule.functions, rule.peers)
        if s != t and f in holdings[s] and g in holdings[t]
    }


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(INSTANCE.parent, tmp_path / "copy") / INSTANCE.name


def part(main, name):
    return main.with_name(f"{main.stem}{name and '_'}{name}.dat")


def test_the_network_is_read_in_its_units():
    spec = read_instance(INSTANCE)
    assert [(node.name, node.kind) for node in spec.nodes] == [
        ("n1", "access"),
        ("n2", "core"),
        ("n3", "core"),
        ("n4", "app"),
    ]
    prices = {"cpu": 2, "ram": Fraction("0.1"), "storage": Fraction("0.01")}
    assert spec.node["n1"] == Node("n1", "access", {"cpu": 8, "ram": 32, "storage": 900}, prices)
    assert spec.arcs[0] == Arc("n1", "n2", MS / 4, 100_500_000)
    assert len(spec.arcs) == 5


def test_functions_and_slices_are_read_and_unused_functions_left_out():
    spec = read_instance(INSTANCE)
    assert list(spec.function) == ["f1", "f2", "f3"]
    assert spec.function["f1"].compression == Fraction(1, 2)
    needs = {"cpu": 1, "ram": 2, "storage": 10}
    assert spec.function["f3"] == Function("f3", "control", 4_000_000, needs, rate_per_ue=3000)
    first, second = spec.slices
    assert (first.chain, first.uses, first.ues, first.max_latency) == (("f1", "f2"), ("f3",), 1000, 5 * MS)
    assert first.connections == (
        Connection("f1", "f2", 0, Fraction("1.4") * MS),
        Connection("f1", "f3", 2000, Fraction("0.7") * MS),
        Connection("f3", "f1", 1, Fraction("0.8") * MS),
    )
    assert second.connections == first.connections[:1]
    assert second.demands == (Demand("n1", "n4", 30_400_000),)


def test_either_slice_can_forbid_sharing():
    spec = read_instance(INSTANCE)
    holdings = {item.name: item.chain + item.uses for item in spec.slices}
    assert apart(holdings, spec.isolations) == {
        frozenset([("s1", "f1"), ("s2", "f2")]),
        frozenset([("s1", "f3"), ("s2", "f1")]),
    }
    assert spec.separations == (Separation(("s1",), ("s2",)),)


def test_the_objective_is_chosen_by_name():
    assert read_instance(INSTANCE).objective == Objective(instances=1, hops=MS)
    assert read_instance(INSTANCE, "cost").objective == Objective(cost=1)
    with pytest.raises(NsdpError, match="paper or cost"):
        read_instance(INSTANCE, "speed")


def test_every_missing_file_is_named(copy):
    part(copy, "NFS_types").unlink()
    part(copy, "commodities_slice2").unlink()
    with pytest.raises(SpecError, match=r"E510.*instance_7_NFS_types.dat, instance_7_commodities_slice2.dat"):
        read_instance(copy)


@pytest.mark.parametrize(
    ("name", "old", "new", "code", "line"),
    [
        ("", " maxLatencyDataLayer 4.5", "", "E511", 4),
        ("", "number_of_requests 2", "number_of_requests 99999999999", "E513", 1),
        ("", "2 id 2", "2 id 3", "E514", 4),
        ("physical_network", "delay 1 ", "delay 1,5 ", "E512", 13),
        ("physical_network", "delay 1 ", "delay 1e999 ", "E512", 13),
        ("physical_network", "node_type app", "node_type cloud", "E512", 4),
        ("physical_network", "target 4", "target 9", "E514", 13),
        ("physical_network", "target 4", "target 3", "E514", 13),
        ("physical_network", "node_id 3", "node_id 2", "E514", 7),
        ("NFS_types", "capacity 20", "capacity 0", "E512", 3),
        ("NFS_types", " 0.002", "", "E513", 3),
        ("NFSs_to_connect", "1 0 0 1", "1 0 0", "E513", 5),
        ("NFSs_to_connect", "1 0 0 1", "1 0 0 2", "E512", 5),
        ("node_sharing", "0 0\n", "", "E513", 1),
        ("commodities_slice1", "origin_node 1", "origin_node 2", "E514", 3),
    ],
)
def test_damage_is_located(copy, name, old, new, code, line):
    damaged = part(copy, name)
    damaged.write_text(damaged.read_text().replace(old, new))
    with pytest.raises(SpecError) as caught:
        read_instance(copy)
    first = caught.value.diagnostics[0]
    assert (first.code, first.file, first.line) == (code, str(damaged), line)


def test_a_side_file_is_not_taken_for_the_instance():
    with pytest.raises(SpecError, match="not the main file"):
        read_instance(part(INSTANCE, "physical_network"))


@settings(max_examples=80)
@given(st.data())
def test_rules_express_exactly_the_relation(data):
    functions = ["a", "b", "c", "d"]
    held = st.lists(st.sampled_from(functions), min_size=1, unique=True)
    holdings = {name: data.draw(held) for name in "wxyz"[: data.draw(st.integers(2, 4))]}
    members = [(s, f) for s in holdings for f in holdings[s]]
    rng, density = data.draw(st.randoms(use_true_random=False)), data.draw(st.sampled_from([0.1, 0.5, 0.8]))
    pairs = [(a, b) for a, b in product(members, members) if a[0] != b[0] and rng.random() < density]
    assert apart(holdings, sharing.isolations(holdings, functions, pairs)) == set(map(frozenset, pairs))


def test_a_regular_relation_takes_one_rule():
    holdings = {"x": ["a", "b", "c"], "y": ["a", "b"], "z": ["a", "b", "c"]}
    members = [(s, f) for s in holdings for f in holdings[s]]
    (rule,) = sharing.isolations(holdings, "abc", product(members, members))
    assert (rule.slices, rule.others, rule.functions, rule.peers) == (tuple("xyz"),) * 2 + (tuple("abc"),) * 2
    (rule,) = sharing.isolations(holdings, "abc", product([("y", "a")], members))
    assert {(rule.slices, rule.functions), (rule.others, rule.peers)} == {
        (("y",), ("a",)),
        (("x", "z"), ("a", "b", "c")),
    }


@needs_shared
def test_the_incomplete_published_instance_is_refused():
    with pytest.raises(SpecError) as caught:
        read_instance(SHARED / "instances" / "medium" / "instance_4.dat")
    for name in ["NFS_types", "NFSs_to_install", "NFSs_to_connect", "node_sharing"]:
        assert f"instance_4_{name}.dat" in str(caught.value)


@needs_shared
def test_published_instances_keep_their_meaning_as_text():
    with open(SHARED / "instances" / "reference.csv") as stream:
        names = sorted({row["instance"] for row in csv.DictReader(stream)})
    for name in names[::9]:
        spec = read_instance(SHARED / "instances" / name)
        again = nsdplang.loads(nsdplang.dumps(spec))
        assert (again, again.warnings) == (spec, ())
