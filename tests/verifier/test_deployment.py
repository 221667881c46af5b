from dataclasses import replace
from fractions import Fraction

import pytest

import nsdplang
from nsdplang.deployment import Change, changes, replan
from nsdplang.design_file import result_to_dict
from nsdplang.errors.diagnostics import Span
from nsdplang.verifier import certify
from tests.properties.brute_force import brute_force
from tests.support import ROOT
from tests.verifier.town import edited, town, town_design

ROOMY = [("70 Mbps", "1 Gbps"), ("cpu = 3", "cpu = 9"), ("rate = 60 Mbps", "rate = 40 Mbps")]
LIGHT = [*ROOMY, ("rate = 100 Mbps", "rate = 50 Mbps")]  # now one central phy would do for both origins
REGIONS = ROOT / "tests" / "operator" / "regions" / "two_regions.nsdp"
BUYING = ROOT / "tests" / "operator" / "buying" / "small_modules.nsdp"
RING = ROOT / "tests" / "operator" / "protection" / "ring.nsdp"


def replanned(path, *edits, before=(), **how):
    """The edited spec, tied to the best design of the spec as it was."""
    return replan(nsdplang.loads(edited(path, *edits)), best(nsdplang.loads(edited(path, *before))), **how)


def told(spec):
    return [str(change) for change in changes(spec, nsdplang.solve(spec).design)]


def best(spec):
    return brute_force(spec)[1]


def test_an_unchanged_design_has_no_changes():
    spec = replan(town(), town_design(), keep=["video", "meters"], move_cost=5)
    assert certify(spec, town_design()).moves == 0
    assert changes(spec, town_design()) == []
    assert spec.deployed[0].positions == {"phy": None, "upf": "edge", "amf": "edge"}


def test_a_move_is_made_only_if_it_saves_more_than_it_costs():
    cheap, dear = (replan(town(*LIGHT), town_design(), move_cost=cost) for cost in (0.1, 1.1))
    assert cheap.objective.moves == Fraction(1, 10)
    result = nsdplang.solve(cheap)
    assert result.objective == pytest.approx(3.106)
    assert changes(cheap, result.design) == [
        Change("moved", "video", "phy", None, "edge"),
        Change("rerouted", "video", flows=2),
        Change("instances_removed", None, "phy", node="du1", count=1),
        Change("instances_removed", None, "phy", node="du2", count=1),
        Change("instances_added", None, "phy", node="edge", count=1),
    ]
    assert result_to_dict(result)["changes"][0]["message"] == "phy of video moves from its origins to edge"
    assert nsdplang.solve(dear).objective == pytest.approx(4.006)


def test_a_kept_slice_stays_while_another_is_added():
    spec = town(*LIGHT, more="slice cars {\n  chain upf\n  demand du2 -> cloud { rate = 1 Mbps }\n}\n")
    spec = replan(spec, town_design(), keep=["video"])
    design = nsdplang.solve(spec).design
    assert design.slices["video"].placement == town_design().slices["video"].placement
    assert set(design.slices["video"].routes) == set(town_design().slices["video"].routes)
    assert changes(spec, design) == [Change("added", "cars")]


def test_demands_are_matched_by_their_ends_and_new_ones_are_free():
    first = "  demand du1 -> cloud { rate = 100 Mbps }\n"
    spec = town(*ROOMY, (first, "  demand du2 -> cloud { rate = 1 Mbps }\n" + first))
    spec = replan(spec, town_design(), keep="video")
    routes = {(route.demand, route.source): route.arcs for route in spec.deployed[0].routes}
    assert (routes[0, "phy"], routes[1, "phy"]) == ((2,), (1,))
    assert (2, "phy") not in routes


def test_functions_on_a_removed_node_count_as_moved():
    spec = replan(town(("edge", "metro")), town_design(), move_cost=1)
    result = nsdplang.solve(spec)
    assert result.objective == pytest.approx(7.006)
    assert Change("moved", "meters", "upf", "edge", "metro") in changes(spec, result.design)


def test_a_slice_that_no_longer_fits_is_dropped():
    spec = town(("rate = 20 Mbps", "rate = 20 Gbps"))
    spec = replan(replace(spec, slices=(spec.slices[0], replace(spec.slices[1], value=Fraction(9)))), town_design())
    assert changes(spec, best(spec)) == [Change("dropped", "meters")]


@pytest.mark.parametrize(
    ("edits", "keep", "words"),
    [
        ([], "vidoe", "did you mean 'video'?"),
        ([("meters", "cars")], "cars", "it is not in the deployed design"),
        ([("edge", "metro")], "video", "its upf stands on edge, which is no longer in the spec"),
        ([("link du1 -> edge { bandwidth = 70", "#")], "video", "a link from du1 to edge that is no longer"),
        ([("  uses amf\n", "")], "video", "it no longer runs amf"),
        ([("demand du1", "demand du2")], "video", "its demand from du1 to cloud is no longer in the spec"),
    ],
)
def test_a_slice_that_cannot_be_kept_is_a_located_error(edits, keep, words):
    with pytest.raises(nsdplang.SpecError) as caught:
        replan(town(*edits), town_design(), keep=[keep], span=Span("plan.nsdp", 7))
    [error] = caught.value.diagnostics
    assert (error.code, error.line) == ("cannot-keep", 7)
    assert words in str(error)


def test_there_must_be_a_design():
    with pytest.raises(nsdplang.SpecError, match=r"bad-deployment.*there is no design"):
        replan(town(), None)


@pytest.mark.parametrize("cost", [-1, float("nan"), float("inf")])
def test_a_move_cost_is_a_finite_weight(cost):
    with pytest.raises(nsdplang.NsdpError, match="move_cost"):
        replan(town(), town_design(), move_cost=cost)


def test_more_instances_are_a_change_even_if_nothing_moves():
    spec = replanned(REGIONS, ("capacity = 1000 Mbps", "capacity = 10 Mbps"))
    assert told(spec) == ["edge_n gains 9 instances of upf", "edge_s gains 9 instances of upf"]


def test_the_instances_of_a_slice_that_left_the_spec_are_removed():
    spec = replanned(REGIONS, ("urllc", "cars"), ("  demand south", "  # demand south"))
    assert told(spec) == ["cars is new", "edge_s loses 1 instance of upf"]


def test_each_site_that_changes_its_host_is_one_move():
    spec = replanned(REGIONS, ("edge_s { cpu = 32 }", "edge_s"), ("app mec_s", "app mec_s { cpu = 2 }"), move_cost=10)
    assert nsdplang.solve(spec).objective == pytest.approx(12.004)
    assert told(spec)[0] == "upf of urllc for south moves from edge_s to mec_s"


def test_a_function_may_become_spread_or_stop_being_so():
    central = [("spread upf of urllc", ""), ("max_latency = 2 ms", "")]
    assert nsdplang.solve(replanned(REGIONS, before=central, move_cost=10)).objective == pytest.approx(12.004)
    assert nsdplang.solve(replanned(REGIONS, *central, move_cost=10)).objective == pytest.approx(11.006)
    with pytest.raises(nsdplang.SpecError, match="stands on edge_n, edge_s, and is no longer spread"):
        replanned(REGIONS, *central, keep="urllc")


def test_purchases_are_compared_by_place_and_module():
    spec = replanned(BUYING, ("2700 Mbps", "4700 Mbps"))
    assert told(spec) == [
        "edge gains 2 instances of upf",
        "the link site <-> edge buys 1 more of thick",
        "the link site <-> edge buys 2 fewer of thin",
        "edge buys 1 more of server",
    ]
    thin = result_to_dict(nsdplang.solve(spec))["changes"][2]
    assert [thin[key] for key in ("kind", "link", "module", "count")] == ["modules_removed", "site <-> edge", "thin", 2]


def test_a_link_is_the_same_from_either_end():
    assert told(replanned(BUYING, ("site <-> edge", "edge <-> site"))) == []


def test_a_kept_slice_keeps_its_backups():
    shortcut = ("data upf", "link a <-> cloud { delay = 1 ms }\ndata upf")
    assert nsdplang.solve(replanned(RING, shortcut)).objective == pytest.approx(1.005)
    assert nsdplang.solve(replanned(RING, shortcut, keep="grid")).objective == pytest.approx(1.006)
    with pytest.raises(nsdplang.SpecError, match="a link from a to c that is no longer in the spec"):
        replanned(RING, ("link a <-> c ", "# "), keep="grid")


def test_a_kept_slice_may_gain_or_lose_protection():
    bare = ("protect grid", "")
    assert told(replanned(RING, before=[bare], keep="grid")) == ["grid has 1 flow on a new path"]
    assert told(replanned(RING, bare, keep="grid")) == []
