"""Files that the first release misread or refused, each with its right reading."""

import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import nsdplang
from tests.importers.support import GBPS, MBPS, MS, arcs, demands, errors, warned, warnings
from tests.support import require_module

FAULTS = Path(__file__).parent / "faults"


def stated(name, params=None):
    return nsdplang.load(FAULTS / name, params)


def network(name, block="delay = 9 ms, bandwidth = unlimited"):
    return nsdplang.loads(f'import "{(FAULTS / name).as_posix()}" {{ {block} }}')


def test_labels_give_speeds():
    spec = network("zoo-label-speeds/net.gml")
    assert [arc.bandwidth for arc in spec.arcs[::2]] == [45 * MBPS, 9_953_280_000, 20 * GBPS, 9600, 10 * GBPS]
    assert warned(spec) == ["W560"]
    chosen = network("zoo-label-speeds/net.gml", 'delay = 1 ms, column.bandwidth = "LinkLabel"')
    assert (chosen.arcs[-1].bandwidth, warned(chosen)) == (40 * GBPS, [])


@pytest.mark.parametrize(("name", "words"), [("s", "'a' to 'e'"), ("s2", "'Link rate'")])
def test_a_link_left_unlimited_gets_one_warning(name, words):
    (warning,) = warnings(stated(f"blank-bandwidth-unlimited/{name}.nsdp"))
    assert words in warning.message and "no limit" in warning.message


@pytest.mark.parametrize("name", ["s", "t"])
def test_opposite_entries_are_one_direction_each(name):
    spec = stated(f"opposite-links-doubled/{name}.nsdp")
    assert [arc[:3] for arc in arcs(spec)] == [("site", "dc", 100 * MBPS), ("dc", "site", 100 * MBPS)]
    assert warned(spec) == []


def test_a_line_without_arrowheads_is_two_way_with_its_label():
    spec = stated("yed-arrowless-one-way/s.nsdp")
    assert (arcs(spec), warned(spec)) == ([("dc", "site", GBPS, MS), ("site", "dc", GBPS, MS)], [])


def test_a_formula_that_was_never_calculated_is_refused():
    require_module("openpyxl")
    found = errors(stated, "xlsx-formula-zero/links.nsdp")
    assert [(own.code, own.line, "sheet 'links'" in own.message) for own in found] == [
        ("E552", 2, True),
        ("E552", 3, True),
    ]


def test_a_layout_is_no_place():
    spec = network("pos-not-degrees/unit.gml")
    assert ({node.position for node in spec.nodes}, {arc.delay for arc in spec.arcs}) == ({None}, {9 * MS})


def test_the_order_of_a_pair_is_noted_and_can_be_stated():
    assert "N563" in [found.code for found in network("pos-not-degrees/latlon.gml").warnings]
    spec = network("pos-not-degrees/latlon.gml", "coordinates = latlon")
    assert spec.node["Paris"].position == (2.352, 48.857)
    assert spec.arcs[0].delay == pytest.approx(878 * 5e-6, rel=0.01)


def test_ignored_attributes_are_named():
    found = warnings(network("unknown-capacity-attribute/net.gml", ""))
    assert [own.message.split("'")[1] for own in found] == ["NodeCap", "LinkFwdCap", "LinkDelay"]
    block = "column.cpu = NodeCap, column.bandwidth = LinkFwdCap, unit.bandwidth = Mbit/s"
    spec = network("unknown-capacity-attribute/net.gml", f"{block}, column.delay = LinkDelay, unit.delay = ms")
    assert (arcs(spec)[0][2:], spec.nodes[0].resources, warned(spec)) == ((50 * MBPS, 15 * MS), {"cpu": 2}, [])


def test_attributes_count_in_the_documented_order():
    assert arcs(network("attribute-order/nxorder.json"))[0][2] == 10 * MBPS
    assert arcs(network("attribute-order/nxboth.json", ""))[0][2:] == (GBPS, 7 * MS)


@pytest.mark.parametrize("name", ["s", "t"])
def test_gephi_gives_directions_and_ids(name):
    assert [arc[:2] for arc in arcs(stated(f"gephi-csv/{name}.nsdp"))] == [("dc", "site")]


def test_imported_rates_can_be_scaled(load):
    shutil.copy(FAULTS / "sweep-unused-param" / "d.csv", ".")
    text = 'param g = 1\naccess a, b\napp c\nslice s\nimport demands "d.csv" { slice = s, target = c, scale = g }'
    assert [rate for *_, rate in demands(load(text, {"g": 1.5}))] == [1350, 1200]


def test_a_value_that_applies_to_nothing_points_to_update():
    (warning,) = warnings(stated("import-bandwidth-ignored/s.nsdp"))
    assert (warning.code, warning.line, "update link" in warning.hint) == ("W403", 1, True)
    assert stated("import-bandwidth-ignored/u.nsdp").arcs[0].bandwidth == 100 * GBPS


def test_sndlib_demands_are_read_or_mentioned():
    assert demands(stated("sndlib-demands-unmentioned/s.nsdp")) == [("s", "site", "dc", Fraction("42.5"))]
    assert warned(network("sndlib-demands-unmentioned/tm.txt", "")) == ["W566"]


@pytest.mark.parametrize("name", ["comment.txt", "node_groups.txt"])
def test_sndlib_as_its_own_files_have_it(name):
    assert arcs(network(f"sndlib-native/{name}", ""))[0][:3] == ("Ulm", "Kiel", 100 * MBPS)


def test_nan_is_not_given_and_infinity_is_no_limit():
    spec = network("nan-inf-refused/net.gml", "delay = 9 ms")
    assert ([arc[2:] for arc in arcs(spec)[::2]], warned(spec)) == ([(None, MS), (100 * MBPS, 9 * MS)], [])


def test_ends_may_be_places_in_the_list_of_nodes():
    assert arcs(network("node-link-by-index/named.json", "bandwidth = unlimited"))[0] == ("site", "dc", None, MS)
    assert warned(network("node-link-by-index/net.json", "bandwidth = unlimited")) == ["W569"]
    spec = network("node-link-by-index/net.json", "bandwidth = unlimited, ends = index")
    assert ([arc[:2] for arc in arcs(spec)[::2]], warned(spec)) == ([("1", "2"), ("2", "0")], [])


def test_a_planners_headings():
    assert arcs(stated("planner-headings/s.nsdp"))[0] == ("site", "dc", None, 30 * MS / 200)


def test_the_spec_can_state_units():
    assert warned(stated("unitless-no-way-to-say/s.nsdp")) == ["W537", "W537"]
    spec = network("unitless-no-way-to-say/net.gml", "unit.bandwidth = Mbps, unit.delay = ms")
    assert (arcs(spec)[0][2:], warned(spec)) == ((50 * MBPS, 2 * MS), [])


def test_an_imported_topology_leaves_the_objective_to_the_spec(nsdp, tmp_path):
    folder = shutil.copytree(FAULTS / "imported-minimize-clash", tmp_path / "copy")
    assert nsdp("import", folder / "n.gml", "-o", folder / "backbone.nsdp")[0] == 0
    spec = nsdplang.load(folder / "s.nsdp")
    assert (len(spec.arcs), spec.objective.hops) == (2, 0)


def test_a_status_column_is_not_taken_for_a_misspelling():
    (note,) = (found for found in stated("status-column-hint/s.nsdp").warnings if "Status" in found.message)
    assert (note.code, note.hint) == ("N555", None)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("json-wrong-cause/fibre.geojson", "no sites for them to end at"),
        ("authors-older-dat/instance_demo.dat", "older layout"),
        ("authors-older-dat/net.dat", "only a physical network"),
    ],
)
def test_a_refusal_names_the_true_cause(nsdp, name, cause):
    status, _, error = nsdp("import", FAULTS / name)
    assert (status, cause in error) == (2, True)
