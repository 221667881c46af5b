"""SNDlib's demands and modules, matrices, REPETITA, yEd and GeoJSON."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import nsdplang
from tests.importers.support import GBPS, MBPS, MS, arcs, book, demands, errors, warned
from tests.support import SHARED, needs_shared

SAMPLES = Path(__file__).parent / "samples"
TOPOLOGIES = SHARED / "topologies"
ATTACHED = 'slice s\nimport demands "%s" { slice = s, attach = true }\n'
MATRIX = [("s", "x_access", "y_app", 30), ("s", "y_access", "x_app", Fraction("2.5"))]
DEGREE = Fraction("111.195") * MS / 200


@pytest.mark.parametrize("name", ["offer.txt", "offer.xml"])
def test_sndlib_says_what_to_buy(load, name):
    path = (SAMPLES / name).as_posix()
    spec = load(f'import "{path}" {{ cpu = 1, buy = 3 }}\n' + ATTACHED % path + "minimize investment + transport")
    assert (demands(spec), warned(spec)) == ([("s", "x_access", "y_app", 700)], [])
    assert [(m.bandwidth / MBPS, m.price, m.at_most) for m in spec.modules] == [(155, 10, 3), (622, 35, 3)]
    assert (spec.arcs[0].bandwidth, spec.arcs[0].price_per_gbps) == (0, 10)
    assert nsdplang.loads(nsdplang.dumps(spec)) == spec
    # One module of each size, and 700 Mbps at 0.01.
    assert nsdplang.solve(spec, threads=1).objective == pytest.approx(10 + 35 + 7)


@pytest.mark.parametrize(
    "content",
    [
        "Mbps,x,y\nx,0,30\ny,2.5,0",
        "MBPS,X,Y,Remarks\nx,0,30,checked\ny,2.5,0,",
        "Busy hour\n\nfrom \\ to (Mbps);y;x\ny;-;2,5\nx;30;-",
        ",x (Mbps),y (Gbps),Total\nx,,0.03,\ny,2.5,,\nTotal,2.5,0.03,",
        "Source\tx\ty\nx\tx\t30 Mbps\ny\t2500 kbps\tx",
        "to \\ from (Mbps),x,y\nx,0,2.5\ny,30,0",
        [[], [None, "Mbit/s", "x", "y"], [None, "x", 0, 30], [None, "y", 2.5, 0]],
    ],
)
def test_a_square_matrix(load, content):
    spec = load("core x, y\n" + ATTACHED % "m", m=content if isinstance(content, str) else book(A=content))
    assert sorted(demands(spec)) == MATRIX


def test_a_matrix_with_a_wrong_name_or_no_unit_is_refused(load):
    text = "core x, y, z\n" + ATTACHED % "m"
    assert {e.message for e in errors(load, text, m="Mbps,x,y,zz\nx,0,1,2")} == {"unknown node 'zz'"}
    assert "unit.rate" in errors(load, text, m=",x,y\nx,0,1")[0].hint


def test_repetita(load):
    graph, traffic = ((SAMPLES / name).as_posix() for name in ("line.graph", "line.0000.demands"))
    spec = load(f'import "{graph}"\n' + ATTACHED % traffic)
    assert arcs(spec)[:2] == [("x", "y", 10 * GBPS, MS / 2), ("y", "x", GBPS, MS * 3 / 4)]
    assert (demands(spec), spec.node["y"].position, warned(spec)) == (MATRIX, (8.5, 48), [])
    assert demands(load("core y, x\n" + ATTACHED % traffic)) == MATRIX


def test_a_repetita_file_that_was_cut_short_is_refused(load):
    text = (SAMPLES / "line.graph").read_text().rstrip().rpartition("\n")[0]
    assert "announces 2" in errors(load, 'import "n.graph"', n_graph=text)[0].message


@pytest.mark.parametrize(
    ("source", "target", "ends"),
    [
        ("none", "none", ["xy", "yx"]),
        ("standard", "standard", ["xy", "yx"]),
        ("none", "standard", ["xy"]),
        ("white_delta", "none", ["yx"]),
    ],
)
def test_yed_is_read_as_drawn(load, source, target, ends):
    graphml = (SAMPLES / "drawn.graphml").read_text()
    graphml = graphml.replace('source="none" target="none"', f'source="{source}" target="{target}"')
    gml = f"""Creator "yFiles" graph [ directed 1 node [ id 0 label "x" ] node [ id 1 label "y" ]
        edge [ source 0 target 1 label "10 Gbps, 2 ms" graphics [ sourceArrow "{source}" targetArrow "{target}" ] ] ]"""
    for content in (graphml, gml):
        spec = load('import "n"', n=content)
        assert (arcs(spec), len(spec.nodes), warned(spec)) == ([(*pair, 10 * GBPS, 2 * MS) for pair in ends], 2, [])


def features(*parts):
    listed = [
        {"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": at}} for kind, at, own in parts
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def test_geojson_lines_have_their_drawn_length(load):
    spec = load(f'import "{(SAMPLES / "map.geojson").as_posix()}"')
    assert [(n.name, n.kind, n.resources, n.position) for n in spec.nodes] == [
        ("x", "access", {"cpu": 8}, (0, 0)),
        ("y", "core", {}, (1, 1)),
    ]
    assert (arcs(spec)[::2], warned(spec)) == ([("x", "y", 10 * GBPS, 2 * DEGREE), ("x", "y", GBPS, MS)], [])


def test_geojson_lines_may_end_at_the_specs_sites(load):
    text = 'import links "g.geojson" { bandwidth = 1 Gbps, % }\nimport nodes "n.csv"'
    text += "\ncore y { longitude = 0, latitude = 1 }"
    lines = features(("LineString", [[0, 0], [0, 0.99]], {"source": "survey"}))
    (error,) = errors(load, text.replace("%", ""), g_geojson=lines, n_csv="name,lon,lat\nx,0,0")
    assert error.hint.endswith("snap = 1.2")
    assert arcs(load(text.replace("%", "snap = 1.2")))[0][:2] == ("x", "y")


def test_geojson_in_a_projection_is_refused(load):
    (error,) = errors(load, 'import "g"', g=features(("Point", [652000, 6862000], {})))
    assert "WGS 84" in error.hint


def test_a_length_that_geojson_lacks_cannot_be_chosen(load):
    text = f'import "{(SAMPLES / "map.geojson").as_posix()}" {{ column.length = route }}'
    assert errors(load, text)[0].code == "E526"


@needs_shared
@pytest.mark.parametrize(
    ("network", "traffic", "sizes"),
    [
        ("polska.txt", "polska.txt", (12, 18, 66, 9943 * MBPS)),
        ("polska.xml", "polska.xml", (12, 18, 66, 9943 * MBPS)),
        ("germany50.txt", "germany50.txt", (50, 88, 662, 2365 * MBPS)),
        ("sun.txt", "sun.txt", (27, 51, 67, None)),
        ("Abilene.graph", "Abilene.0000.demands", (11, 14, 110, None)),
        ("Aarnet-yed.graphml", None, (19, 24, 0, 0)),
    ],
)
def test_real_files_have_their_known_counts(load, network, traffic, sizes):
    text = f'import "{(TOPOLOGIES / network).as_posix()}" {{ delay = 1 ms }}\n'
    spec = load(text + (ATTACHED % (TOPOLOGIES / traffic).as_posix() if traffic else ""))
    links = [link for link in spec.links if not link.safe]
    assert (sum(node.kind == "core" for node in spec.nodes), len(links), len(demands(spec))) == sizes[:3]
    assert {len(link.arcs) for link in links} == {2}
    assert sizes[3] in (None, spec.imports[-1].traffic)
