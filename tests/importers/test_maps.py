"""A map's lines as links: their ends, the sites on their way, and what their attributes say against that."""

import json
import re
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from nsdplang.importers.maps.places import Places
from nsdplang.views.report import write_report
from tests.importers.drawing import feature, geojson, line, lines, links, polygon, site, sites
from tests.importers.support import GBPS, MS, arcs, demands, errors, warned, warnings
from tests.views.coast import coast_result

ABC = sites("a", "b", "c")


@pytest.fixture
def draw(load):
    return lambda *features, block="": load(f'import "m.geojson" {{ {block} }}', m_geojson=geojson(*features))


JOINED = {
    "through a vertex": ([*sites("a", "m", "b"), line("a", "m", "b")], [("a", "m", 1), ("m", "b", 1)]),
    "between vertices": ([*sites("a", "m", "b"), line("b", "a")], [("b", "m", 1), ("m", "a", 1)]),
    "a ring": ([*ABC, line("a", "b", "c", "a")], [("a", "b", 2), ("b", "c", 1.41), ("c", "a", 1.41)]),
    "across the antimeridian": (
        [site((179, 0), name="w"), site((-179.5, 0), name="x"), site((-179, 0), name="e"), line((179, 0), (-179, 0))],
        [("w", "x", 1.5), ("x", "e", 0.5)],
    ),
}


@pytest.mark.parametrize("case", JOINED)
def test_a_line_is_cut_at_its_sites_only_if_the_spec_says_so(draw, case):
    features, expected = JOINED[case]
    whole, bypassing = draw(*features), draw(*features, block="through = bypass")
    assert (warned(whole), warned(bypassing), whole.arcs) == (["W577"], [], bypassing.arcs)
    assert len(whole.links) == (case != "a ring")
    joined = draw(*features, block="through = join")
    assert (links(joined), warned(joined)) == (expected, [])


def test_each_leg_has_a_share_of_the_delay_and_the_price(draw):
    trunk = line("a", "b", delay="4 ms", price_per_gbps=8, risks="duct")
    spec = draw(*sites("a", "b"), site((0.5, 0), name="q"), trunk, block="through = join")
    assert [(arc.bandwidth, arc.risks) for arc in spec.arcs[::2]] == [(GBPS, ("duct",))] * 2
    shares = [float(share) for arc in spec.arcs[::2] for share in (arc.delay / MS, arc.price_per_gbps)]
    assert shares == pytest.approx([1, 2, 3, 6], abs=1e-4)


def test_a_neighbour_of_an_end_is_not_on_the_way(draw):
    spec = draw(*sites("a", "b"), site((0.0003, 0.0003), name="next door"), line("a", "b"))
    assert (links(spec), warned(spec)) == ([("a", "b", 2)], [])


def test_a_ring_may_start_anywhere(draw):
    spec = draw(*ABC, line("m", "b", "c", "a", "m"))
    assert (sorted(links(spec)), warned(spec)) == ([("a", "b", 2), ("b", "c", 1.41), ("c", "a", 1.41)], [])


@pytest.mark.parametrize(
    "cable",
    [
        lines(["a", "m"], ["m", "b"], ["m", "c"]),
        lines(["a", "m", "b"], ["m", "c"]),
        lines(["a", "b"], [(1, 0.0005), "c"]),
        lines(["a", (1, 0.0002)], [(1.0002, 0), "b"], ["m", "c"]),
    ],
)
def test_a_branch_gets_a_junction_that_hosts_nothing(draw, cable):
    spec = draw(*ABC, cable, block="cpu = 8, attach = app")
    drawn = [link for link in links(spec) if "_app" not in link[0]]
    assert drawn == [("a", "junction_1", 1), ("junction_1", "b", 1), ("junction_1", "c", 1)]
    assert (spec.node["junction_1"].resources, spec.imports[0].sites, warned(spec)) == ({"cpu": 0}, 3, [])
    assert "junction_1_app" not in spec.node


def test_a_branch_at_a_site_and_parts_that_lie_apart_need_no_junction(draw):
    assert links(draw(*ABC, *sites("m"), lines(["a", "b"], ["m", "c"]))) == [
        ("a", "m", 1),
        ("m", "b", 1),
        ("m", "c", 1),
    ]
    assert links(draw(*ABC, *sites("d"), lines(["a", "c"], ["d", "b"]))) == [("a", "c", 1.41), ("d", "b", 1.41)]


def test_parts_may_come_in_any_order_and_direction(draw):
    rng = Random(1)
    parts = [[(k / 1000, 0), ((k + 1) / 1000, 0)][:: rng.choice([1, -1])] for k in range(2000)]
    rng.shuffle(parts)
    assert links(draw(*sites("a", "b"), lines(*parts))) in ([("a", "b", 2)], [("b", "a", 2)])


def test_lines_that_meet_at_no_site_are_joined_only_if_the_spec_says_so(draw):
    features = *ABC, line("a", "m"), line("m", "b", capacity_gbps=2), line((1.5, 0), "c")
    assert "through = join" in errors(draw, *features)[0].hint
    spec = draw(*features, block="through = join")
    assert [(*link, arc.bandwidth / GBPS) for link, arc in zip(links(spec), spec.arcs[::2], strict=True)] == [
        ("a", "junction_1", 1, 1),
        ("junction_1", "junction_2", 0.5, 2),
        ("junction_2", "b", 0.5, 2),
        ("junction_2", "c", 1.12, 1),
    ]


def test_a_loose_end_is_refused_unless_it_may_be_dropped(draw):
    features = *sites("a", "b"), lines(["a", "b", (3, 0)], ["m", "c"])
    assert [(error.code, error.line) for error in errors(draw, *features)] == [("E524", 4)] * 2
    spec = draw(*features, block="ignore = [loose_ends]")
    assert (links(spec), len(spec.nodes), warned(spec)) == ([("a", "b", 2)], 2, [])


DOUBTS = {
    "a line that stops short": ([*ABC, line("a", "m", a_end="a", b_end="b")], "W576", ("a", "b", 2)),
    "a line to another site": ([*ABC, line("a", "c", a_end="a", b_end="b")], "W576", ("a", "b", 2)),
    "an end that is no site": ([*ABC, line("a", "b", a_end="a", b_end="z")], "W576", ("a", "b", 2)),
    "an id against the line": ([*ABC, line("a", "b", start={"id": "a"}, end={"id": "c"})], "W576", ("a", "b", 2)),
    "a gap": ([*ABC, lines([(1.1, 0), "b"], ["a", "m"], a_end="a", b_end="b")], "W576", ("a", "b", 2)),
    "too short a length": ([*ABC, line("a", "b", length=160)], "W564", ("a", "b", 1.44)),
    "metres": ([*ABC, line("a", "b", length=222_390)], "W564", ("a", "b", 2000)),
    "a delay of the straight line": ([*ABC, line("a", (0, 3), "b", delay="1112 us")], "W564", ("a", "b", 2)),
    "microseconds": ([*ABC, line("a", "b", delay_ms=1111.95)], "W564", ("a", "b", 2000)),
    "a geometry of no type": (
        [*ABC, line("a", "b"), {"geometry": {"coordinates": [[0, 0], [1, 1]]}}],
        "W554",
        ("a", "b", 2),
    ),
    "a loop": ([*ABC, line("a", "b"), line("a", "d", (0, -1), "a")], "W577", ("a", "b", 2)),
    "a ring as a polygon": ([*ABC, line("a", "b"), polygon(["a", "c", (0, 1)])], "W554", ("a", "b", 2)),
    "a curve": ([*ABC, line("a", "b"), feature("CircularString", [[0, 0], [1, 1]])], "W554", ("a", "b", 2)),
}


@pytest.mark.parametrize("case", DOUBTS)
def test_where_attributes_and_drawing_disagree_there_is_one_warning(draw, case):
    features, code, link = DOUBTS[case]
    spec = draw(*features)
    assert (links(spec), warned(spec)) == ([link], [code])
    for setting in re.findall(r"ignore = \[\w+\]|unit\.\w+ = \w+", warnings(spec)[0].hint):
        assert code not in warned(draw(*features, block=setting))


def test_a_line_may_be_drawn_against_its_direction(draw):
    spec = draw(*ABC, line("b", "a", a_end="a", b_end="b", oneway=True), block="column.directed = oneway")
    assert ([arc[:2] for arc in arcs(spec)], warned(spec)) == ([("a", "b")], [])


def test_open_fibre_spans_find_their_nodes_by_id(load):
    nodes = geojson(
        site("a", id="n-1", name="Joint"), site("b", id="n-2", name="Joint"), site("b", id="n-3", name="Top")
    )
    span = line((0.001, 0), "b", start={"name": "Joint", "id": "n-1"}, end={"name": "Joint", "id": "n-2"})
    text = 'import nodes "n.geojson"\nimport links "s.geojson" { % }'
    for block in (
        "",
        'column.source = "start.id", column.target = "end.id"',
        'column.source = "start.name", column.target = "end.name"',
    ):
        spec = load(text.replace("%", block), n_geojson=nodes, s_geojson=geojson(span))
        assert (links(spec), warned(spec)) == ([("Joint", "Joint_2", 2)], [])


def test_a_chosen_end_must_be_a_site(draw):
    (error,) = errors(draw, *ABC, line("a", "b", up="a", down="z"), block="column.source = up, column.target = down")
    assert (error.code, error.line, "'z'" in error.message) == ("E524", 5, True)


def test_a_table_that_uses_a_repeated_name_gets_a_warning(load):
    nodes = geojson(site("a", name="x"), site("b", name="y"), site("c", name="y"))
    text = 'import nodes "n.geojson"\nimport links "l.csv" { bandwidth = unlimited }'
    assert warned(load(text, n_geojson=nodes, l_csv="from,to\nx,y")) == ["W569"]


def test_sites_keep_their_names_under_any_where_and_any_import_of_links(load):
    points = [site(at, name="joint", code=at.upper(), status=status) for at, status in zip("acb", "xyy", strict=True)]
    drawn = geojson(*points, line("c", "b"))
    text = 'import nodes "m.geojson" { % }\nimport links "m.geojson"'
    assert links(load(text.replace("%", "where.status = y"), m_geojson=drawn)) == [("joint_2", "joint_3", 1.41)]
    assert links(load(text.replace("%", "column.name = code"))) == [("C", "B", 1.41)]


def test_where_chooses_among_the_features_that_have_its_attribute(draw):
    broken = feature("LineString", [[0, 0]], status="planned")
    assert links(draw(*ABC, line("a", "b", status="Live"), broken, block="where.status = live")) == [("a", "b", 2)]
    assert errors(draw, *ABC, broken)[0].code == "E522"


def test_features_may_differ_in_their_attributes(draw):
    others = {"bw": "2,5 Gbps"}, {"label": "10GE"}, {"LinkSpeed": 4, "LinkSpeedUnits": "G"}, {"capacity_gbps": 0}
    spec = draw(
        *ABC,
        line("a", "b"),
        *(line("a", "b", **{"capacity_gbps": None} | x) for x in others),
        block="bandwidth = 7 Gbps",
    )
    assert ([arc.bandwidth / GBPS for arc in spec.arcs[::2]], warned(spec)) == ([1, 2.5, 10, 4, 7], [])


def test_a_tables_further_headings_are_offered_and_not_taken(draw):
    spec = draw(site("a", site_name="x", vcpu=8))
    assert ([(node.name, node.resources) for node in spec.nodes], warned(spec)) == ([("n1", {})], ["W554"] * 2)
    spec = draw(site("a", site_name="x", vcpu=8), block="column.name = site_name, column.cpu = vcpu")
    assert ([(node.name, node.resources) for node in spec.nodes], warned(spec)) == ([("x", {"cpu": 8})], [])


def test_a_layer_may_hold_demands(load):
    text = 'import "m.geojson" { kind = access }\napp x\nslice s\nimport demands "m.geojson" { target = x }'
    assert demands(load(text, m_geojson=geojson(site("a", name="a", s_mbps=5)))) == [("s", "a", "x", 5)]


def test_a_diagram_that_is_not_on_earth_is_read_by_its_names(draw):
    features = (
        site((500, 900), name="x"),
        site((700, 900), name="y"),
        line((500, 900), (700, 900), a_end="x", b_end="y"),
    )
    spec = draw(*features, block="coordinates = none, delay = 1 ms")
    assert (arcs(spec)[0], spec.node["x"].position, warned(spec)) == (("x", "y", GBPS, MS), None, [])


def test_the_places_along_a_line_are_those_that_a_full_search_finds():
    rng = Random(1)
    points = [(rng.uniform(0, 1), rng.uniform(0, 0.02)) for _ in range(2000)]
    rows = [rng.uniform(0, 0.02) for _ in range(20)]
    found = Places(points).along([[(-1, north), (0.4, north), (2, north)] for north in rows], 0.1)
    for index, north in enumerate(rows):
        near = [at for at, point in enumerate(points) if abs(point[1] - north) * 111.19493 <= 0.1]
        assert [stop.place for stop in found[index]] == sorted(near, key=points.__getitem__)


@pytest.mark.parametrize("text", ['import "d.geojson"', 'import nodes "d.geojson"\nimport links "d.geojson"'])
def test_the_reports_own_map_reads_back(load, text):
    spec, result = coast_result()
    moved = {"north": (178, -18), "west": (-172, -13)}
    nodes = tuple(replace(node, position=moved.get(node.name, node.position)) for node in spec.nodes)
    spec = replace(
        spec, nodes=nodes, arcs=(replace(spec.arcs[0], bandwidth=spec.arcs[0].bandwidth * 2), *spec.arcs[1:])
    )
    with pytest.warns(UserWarning, match="no position"):
        write_report(spec, result, "d.geojson")
    written = [one["properties"] for one in json.loads(Path("d.geojson").read_text())["features"]]
    assert {one["feature"] for one in written} == {"node", "link", "host"}
    read = load(text)
    assert [(x.name, x.kind, x.position) for x in read.nodes] == [(x.name, x.kind, x.position) for x in spec.nodes]
    assert [x.resources["cpu"] for x in read.nodes] == [x["capacity_cpu"] for x in written if x["feature"] == "node"]
    assert [(x.source, x.target, x.delay, x.risks) for x in read.arcs] == [
        (x.source, x.target, x.delay, x.risks) for x in spec.arcs
    ]
    bought = [(arc.bandwidth, old.bandwidth) for arc, old in zip(read.arcs, spec.arcs, strict=True) if not old.modules]
    assert all(new == old for new, old in bought) and read.arcs[0].bandwidth != read.arcs[1].bandwidth
    assert set(warned(read)) <= {"W408", "W559", "W564"}
