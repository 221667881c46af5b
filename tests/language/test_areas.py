"""`within "FILE"`, and links held against the positions of their ends."""

from pathlib import Path

import pytest

import nsdplang
from nsdplang.language.formatter import format_text
from tests.importers.drawing import feature, geojson, line, polygon, write_layer
from tests.importers.support import errors, warned

SQUARE, HOLE = [(0, 0), (4, 0), (4, 4), (0, 4)], [(2, 2), (3, 2), (3, 3), (2, 3)]
PLACES = {
    "inside": (1, 1),
    "level": (1, 2),
    "edge": (4, 2),
    "corner": (0, 0),
    "hole": (2.5, 2.5),
    "out": (5, 2),
    "far": (-179.5, 0.5),
}
NETWORK = "".join(f"access {name} {{ longitude = {x}, latitude = {y} }}\n" for name, (x, y) in PLACES.items())
NETWORK += "core hub { longitude = 1, latitude = 3 }\napp cloud\ndata f { capacity = 1 Gbps }\nchain f\n"
ORDER = 'set port = within "area.geojson"\nslice s { demand port -> cloud { rate = 1 Mbps } }\n'


@pytest.fixture(autouse=True)
def area(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("area.geojson").write_text(geojson(polygon(SQUARE, HOLE)))


def origins(text):
    return [demand.origin for demand in nsdplang.loads(NETWORK + text).slices[0].demands]


def test_a_demand_starts_at_the_access_nodes_of_an_area():
    assert origins(ORDER) == ["inside", "level", "edge", "corner"]
    spec = nsdplang.loads(NETWORK + ORDER + "update port { cpu = 2 }")
    assert [node.name for node in spec.nodes if node.resources] == ["inside", "level", "edge", "corner", "hub"]
    assert (nsdplang.loads(nsdplang.dumps(spec)), warned(spec)) == (spec, [])


@pytest.mark.parametrize(
    "drawn",
    [
        polygon([(179, 0), (-179, 0), (-179, 1), (179, 1)]),
        polygon([(179, 0), (181, 0), (181, 1), (179, 1)]),
        feature(
            "MultiPolygon", [[[(179, 0), (180, 0), (180, 1), (179, 0)]], [[(-180, 0), (-179, 0), (-179, 1), (-180, 1)]]]
        ),
    ],
)
def test_an_area_may_cross_the_antimeridian(drawn):
    Path("area.geojson").write_text(geojson(drawn))
    assert origins(ORDER) == ["far"]


def test_an_area_may_be_in_any_format_and_system():
    write_layer("area.shp", "area", [polygon([(0.5, 0.5), (1.5, 0.5), (1.5, 1.5), (0.5, 1.5)])], crs="EPSG:3857")
    assert origins(ORDER.replace("geojson", "shp")) == ["inside"]


def test_nodes_stand_where_the_whole_spec_puts_them():
    spec = nsdplang.loads(
        NETWORK + 'update within "area.geojson" { cpu = 2 }\nupdate out { longitude = 1, latitude = 1 }'
    )
    assert spec.node["out"].resources == {"cpu": 2}


@pytest.mark.parametrize(
    ("drawn", "text", "code"),
    [
        (polygon([(10, 10), (11, 10), (11, 11)]), ORDER, "E207"),
        (polygon([(0.5, 2.5), (1.5, 2.5), (1, 3.5)]), ORDER, "E207"),
        (line(*SQUARE), ORDER, "E522"),
        (polygon([(5e5, 5e6), (6e5, 5e6), (6e5, 6e6)]), ORDER, "E525"),
        (polygon(SQUARE), ORDER.replace("area", "lost"), "E501"),
        (polygon(SQUARE), ORDER + "protect port", "E206"),
    ],
)
def test_an_area_that_gives_nothing_is_an_error(drawn, text, code):
    Path("area.geojson").write_text(geojson(drawn))
    assert code in [error.code for error in errors(origins, text)]


def test_an_area_is_a_file():
    assert errors(nsdplang.loads, NETWORK + ORDER, allow_files=False)[0].code == "E407"


def test_the_new_words_are_still_names():
    text = "resource layer, crs, through\naccess within\nset near = within\nupdate near { crs = 2 }\n"
    Path("n.csv").write_text("name\nx")
    spec = nsdplang.loads(text + 'import nodes "n.csv" { layer = 1, crs = 2, through = 3 }')
    assert [node.resources for node in spec.nodes] == [{"crs": 2}, {"layer": 1, "crs": 2, "through": 3}]


def test_the_formatter_keeps_an_area():
    assert format_text('set  port=within   "area.geojson"', "s.nsdp") == 'set port = within "area.geojson"\n'


@pytest.mark.parametrize(("delay", "codes"), [("360 us", ["W408"]), ("371 us", [])])
def test_no_link_is_faster_than_light_without_a_warning(delay, codes):
    Path("l.csv").write_text(f"from,to,delay,bw\ninside,level,{delay},1 Gbps")
    for text in (f"link inside <-> level {{ delay = {delay} }}", 'import links "l.csv"'):
        assert warned(nsdplang.loads(NETWORK + ORDER + text)) == codes
