"""Maps and tables that the second release misread or refused, each with its right reading."""

from pathlib import Path

import pytest

import nsdplang
from tests.importers.support import GBPS, MBPS, MS, arcs, demands, errors, warned, warnings
from tests.support import require_module

FAULTS = Path(__file__).parent / "faults"


def stated(name):
    return nsdplang.load(FAULTS / name / "s.nsdp")


@pytest.mark.parametrize(
    ("name", "objective", "codes"),
    [
        ("gis/cannot-drop-planned", 1.002, []),
        ("gis/directed-remedy-ignored", None, []),
        ("gis/ends-by-id-two-files", 1.001, []),
        ("gis/geometry-collection", 1.001, []),
        ("gis/latlon-ignored", 1.001, []),
        ("gis/line-short-of-named-ends", None, ["W576"]),
        ("gis/line-through-sites", None, ["W577"]),
        ("gis/metres", None, ["W564"]),
        ("gis/national-degrees-crs", 1.001, []),
        ("gis/parts-out-of-order", 1.001, []),
        ("gis/repeated-end-name", None, []),
        ("gis/unused-id-repeated", 1.001, []),
        ("other/table-data-row-as-header", None, ["W403"]),
        ("other/table-source-is-provenance", 1.001, []),
    ],
)
def test_the_right_answer_or_a_warning(name, objective, codes):
    spec = stated(name)
    result = nsdplang.solve(spec, threads=1)
    assert (result.status, warned(spec)) == ("optimal" if objective else "infeasible", codes)
    assert result.objective == pytest.approx(objective)


@pytest.mark.parametrize(("name", "setting"), [("line-through-sites", "through = join"), ("metres", "unit.length = m")])
def test_the_setting_that_a_warning_names_gives_the_optimum(name, setting, monkeypatch):
    monkeypatch.chdir(FAULTS / "gis" / name)
    assert setting.partition("=")[0] in warnings(stated(f"gis/{name}"))[0].hint
    spec = nsdplang.loads(Path("s.nsdp").read_text().replace("bandwidth =", f"{setting}, bandwidth ="))
    assert (nsdplang.solve(spec, threads=1).objective, warned(spec)) == (pytest.approx(1.001), [])


@pytest.mark.parametrize(
    ("name", "ends", "codes"),
    [
        ("antimeridian", ("Suva", "Apia"), []),
        ("empty-coordinates", ("a", "b"), ["W554"]),
        ("property-beats-line", ("a", "b"), ["W576"]),
    ],
)
def test_one_link_as_it_is_drawn(name, ends, codes):
    spec = stated(f"gis/{name}")
    assert ([arc[:3] for arc in arcs(spec)[::2]], warned(spec)) == ([(*ends, 10 * GBPS)], codes)
    assert spec.arcs[0].delay < 6 * MS


def test_each_line_ends_at_its_own_namesake():
    ends = [arc[:2] for arc in arcs(stated("gis/repeated-end-name"))[::2]]
    assert ends == [("Alder", "joint"), ("joint", "joint_2"), ("joint_2", "Birch")]


def test_a_point_counts_for_more_than_its_attributes():
    spec = stated("gis/property-beats-point")
    assert (spec.node["a"].position, warned(spec)) == ((8, 47), ["W560"])


def test_a_mistyped_column_is_refused():
    (error,) = errors(stated, "gis/column-source-typo")
    assert (error.code, error.hint) == ("E526", "did you mean 'far_end'?")


def test_a_shapefile_is_read():
    require_module("pyogrio")
    assert [(node.name, node.position) for node in stated("gis/shapefile").nodes] == [
        ("Alder", (10.3148, 50.456)),
        ("Birch", (11.789, 50.321)),
    ]


def test_sndlibs_demands_count_routing_units(load):
    assert demands(nsdplang.load(FAULTS / "other" / "routing_unit.nsdp")) == [("s", "x", "y", 1550)]
    demand = "<source>x</source><target>y</target><routingUnit>2.5</routingUnit><demandValue>4</demandValue>"
    xml = f"<network><demands><demand>{demand}</demand></demands></network>"
    assert (
        load('access x\napp y\nslice s\nimport demands "d.xml" { slice = s }', d_xml=xml).slices[0].demands[0].rate
        == 10 * MBPS
    )


LINKS = 'core A, B, C\nimport links "l.csv" { delay = 1 ms, bandwidth = unlimited }'


@pytest.mark.parametrize(
    "table",
    [
        "Side A,Side B\nA,B",
        "Router 2,Router 1\nB,A",
        "NearEnd,FarEnd\nA,B",
        "Port A,Port B,Device A,Device B\n1,2,A,B",
        "Source,Side A,Side Z\nsurvey,A,B",
        "Source,A end,B end\nC,A,B",
        "From,To,Source\nA,B,C",
        "Source,Site,Uplink\nsurvey,A,B",
    ],
)
def test_a_links_ends_are_a_pair_of_columns(load, table):
    spec = load(LINKS, l_csv=table)
    assert ([arc[:2] for arc in arcs(spec)[::2]], warned(spec)) == ([("A", "B")], [])


@pytest.mark.parametrize("table", ["Von,Nach\nA,B\nB,C", "Von,Nach,km\nA,B,1\nB,C,2", "A,B,1\nB,C,2"])
def test_a_row_of_data_is_no_header(load, table):
    assert errors(load, LINKS, l_csv=table)[0].code == "E544"


def test_a_node_called_site_is_no_header(load):
    (error,) = errors(load, 'import nodes "n.csv"', n_csv="Standort,CPU\nsite,8\nhub,64")
    assert (error.code, "'Standort'" in error.message) == ("E544", True)


@pytest.mark.parametrize("table", ["A,B\nB,C", "Side A,Side B,Hub A,Hub B\nA,B,C,A"])
def test_doubtful_ends_get_a_warning_that_its_hint_settles(load, table):
    (warning,) = warnings(load(LINKS, l_csv=table))
    assert warning.code == "W569"
    assert warned(load(LINKS.replace("delay", f"{warning.hint.partition(': ')[2]}, delay"))) == []


@pytest.mark.parametrize(
    "table",
    ["site,slice,rate,downlink\na,s,1 Mbps,5 Mbps\nb,s,1 Mbps,n/a", "site,s (Mbps),s DL (Mbps)\na,1,5\nb,1,"],
)
def test_a_gap_among_downlinks_gets_a_warning_unless_the_import_fills_it(load, table):
    text = 'access a, b\napp c\nslice s\nimport demands "d.csv" { target = c, % }'
    (warning,) = warnings(load(text.replace("%", ""), d_csv=table))
    assert (warning.code, warning.line) == ("W575", 3)
    for downlink in (0, 3):
        spec = load(text.replace("%", f"downlink = {downlink} Mbps"))
        assert ([demand.downlink / MBPS for demand in spec.slices[0].demands], warned(spec)) == ([5, downlink], [])


def test_a_tables_lengths_are_held_against_the_coordinates(load):
    text = 'import nodes "n.csv"\nimport links "l.csv" { bandwidth = unlimited }'
    nodes = "name,id,lon,lat\na,s1,0,0\nb,s2,1,0"
    assert warned(load(text, n_csv=nodes, l_csv="from,to,length (km)\ns1,s2,120000")) == ["W564"]
    assert warned(load(text, l_csv="from,to,length (m)\ns1,s2,120000")) == []


def test_a_topologys_attribute_can_give_the_direction(load):
    gml = 'graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 oneway "yes" ] ]'
    spec = load('import "g" { delay = 1 ms, bandwidth = unlimited, column.directed = oneway }', g=gml)
    assert ([arc[:2] for arc in arcs(spec)], warned(spec)) == ([("1", "2")], [])
