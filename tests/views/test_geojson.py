import json
import warnings
from dataclasses import replace

import pytest

from nsdplang import save_result
from nsdplang.views.report import write_report
from tests.verifier.town import SPEC
from tests.views.awkward import awkward_result
from tests.views.coast import COAST, coast_result


def features(spec, result, folder, places):
    nodes = tuple(replace(node, position=places.get(node.name, node.position)) for node in spec.nodes)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        write_report(replace(spec, nodes=nodes), result, folder / "design.geojson")
    document = json.loads((folder / "design.geojson").read_bytes().decode(), parse_constant=pytest.fail)
    assert document.keys() == {"type", "features"} and document["type"] == "FeatureCollection"
    assert all(feature["type"] == "Feature" for feature in document["features"])
    return document["features"]


def named(found, name):
    [feature] = (feature for feature in found if feature["properties"].get("name") == name)
    return feature["geometry"], feature["properties"]


def test_nodes_are_points_and_links_lines_with_longitude_first(tmp_path):
    found = features(*coast_result(), tmp_path, {"cloud": (2.3, 48.9)})
    point, node = named(found, "west")
    assert point == {"type": "Point", "coordinates": [-4.1, 48]}
    assert [node[key] for key in ("load", "capacity_cpu", "functions", "sites_served")] == [0.25, 4, "du", 2]
    line, link = named(found, "west - north")
    assert line == {"type": "LineString", "coordinates": [[-4.1, 48], [-1.7, 48.1]]}
    assert [link[key] for key in ("traffic_mbps", "back_traffic_mbps", "bandwidth_mbps")] == [110, 800, 1100]
    assert named(found, "north - cloud")[1]["bandwidth_mbps"] is None
    rows = [feature["properties"] for feature in found]
    ties = {(row["from"], row["to"]) for row in rows if row["feature"] == "host"}
    assert ties == {("w1", "west"), ("w2", "west"), ("e1", "east")}
    assert not any(isinstance(value, list | dict) for row in rows for value in row.values())


def test_a_line_is_cut_at_the_antimeridian(tmp_path):
    found = features(*coast_result(), tmp_path, {"north": (178, -18), "cloud": (-172, -13)})
    halves = [[[178, -18], [180, -17]], [[-180, -17], [-172, -13]]]
    assert named(found, "north - cloud")[0] == {"type": "MultiLineString", "coordinates": halves}


def test_names_are_kept_exactly(tmp_path):
    spec, result = awkward_result()
    found = features(spec, result, tmp_path, dict.fromkeys(spec.node, (1, 2)))
    assert [feature["properties"]["name"] for feature in found[: len(spec.nodes)]] == list(spec.node)


def test_a_node_without_a_position_is_named_and_gets_no_geometry(nsdp, tmp_path):
    save_result(coast_result()[1], tmp_path / "design.json")
    status, _, err = nsdp("report", COAST, tmp_path / "design.json", "-o", tmp_path / "design.geojson")
    assert status == 0 and "warning: no position in degrees for 1 node (cloud)" in err
    found = json.loads((tmp_path / "design.geojson").read_bytes())["features"]
    assert [f["properties"]["name"] for f in found if f["geometry"] is None] == ["cloud", "north - cloud"]


def test_a_network_without_positions_is_refused(nsdp, tmp_path):
    status, _, err = nsdp("report", SPEC, "-o", tmp_path / "design.geojson")
    assert status == 2 and "no node has a position" in err and not any(tmp_path.iterdir())
