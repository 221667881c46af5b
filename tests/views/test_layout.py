from dataclasses import replace
from itertools import combinations

import pytest

import nsdplang
from nsdplang.views.map.canvas import Canvas
from nsdplang.views.map.layout import lay_out
from nsdplang.views.overview import overview_of
from tests.support import ROOT
from tests.verifier.town import town
from tests.views.coast import COAST, coast_result
from tests.views.large_design import large_result, operator_result

OUEST = ROOT.parent / "shared/faults/planner/ouest.nsdp"


def test_without_coordinates_layers_run_from_access_to_app():
    points = lay_out(town()).points
    assert points["du1"].real == points["du2"].real < points["edge"].real < points["cloud"].real


def test_coordinates_put_north_up_and_part_the_sites_of_one_city():
    spots = {"du1": (2.3, 48.9), "du2": (2.3, 48.9), "edge": (13.4, 52.5)}
    spec = town()
    points = lay_out(replace(spec, nodes=tuple(replace(n, position=spots.get(n.name)) for n in spec.nodes))).points
    assert points["edge"].real > points["du1"].real and points["edge"].imag < points["du1"].imag
    assert abs(points["cloud"] - points["edge"]) < abs(points["cloud"] - points["du1"])
    assert min(abs(one - other) for one, other in combinations(points.values(), 2)) > 22


def test_the_frame_fits_the_used_part():
    canvas = Canvas(overview_of(*coast_result()))
    assert [name for name, point in canvas.points.items() if not canvas.frame().holds(point)] == ["far"]


def test_a_far_unused_neighbour_does_not_stretch_the_frame():
    more = "core tokyo { longitude = 140, latitude = 36 }\nlink cloud <-> tokyo { delay = 90 ms }"
    spec = nsdplang.loads(COAST.read_text() + more)
    layout = lay_out(spec, overview_of(*coast_result()).used_nodes)
    assert layout.frame.width < 1000 and abs(layout.points["cloud"] - layout.points["north"]) < 60


@pytest.mark.skipif(not OUEST.exists(), reason="needs ../shared")
def test_the_towns_of_western_france_keep_their_order():
    spec = nsdplang.load(OUEST)
    points = lay_out(spec, [node.name for node in spec.nodes if node.kind == "access"] + ["Paris"]).points
    eastwards = ["Brest", "Quimper", "Vannes", "Rennes", "Nantes", "Angers", "Rouen", "Paris"]
    assert sorted(eastwards, key=lambda name: points[name].real) == eastwards


def test_a_crowded_map_keeps_every_node_within_pixels_of_its_true_place():
    spec, _ = operator_result()
    layout = lay_out(spec)
    first, *others = spec.nodes
    for node in others:
        offset = (layout.points[node.name] - layout.points[first.name]) * layout.km_per_pixel
        assert abs(offset.imag + 111.2 * (node.position[1] - first.position[1])) < 6 * layout.km_per_pixel
    assert layout.crowded


def test_a_large_network_without_coordinates_keeps_sites_near_their_hubs():
    view = overview_of(*large_result(sites=200, slices=2))
    layout = Canvas(view).layout
    assert layout.style == "delays" and len(set(layout.points.values())) == len(view.spec.nodes)
    assert max(abs(layout.points[site] - layout.points[hub]) for site, hub in view.regions.hubs.items()) < 50
