from dataclasses import replace
from fractions import Fraction

import pytest

from nsdplang.design import NetworkFunction
from nsdplang.errors import DesignError
from nsdplang.spec import DeployedSlice, Objective
from nsdplang.verifier import certify, measure, verify
from tests.verifier.town import town, town_design

MBPS = 10**6


def with_edge_instances(design, **instances):
    *rest, edge = design.network_functions
    return replace(design, network_functions=(*rest, replace(edge, instances=instances)))


def test_figures_are_exact():
    usage = certify(town(), town_design())
    assert usage.objective == Fraction("4.006")
    assert (usage.instances, usage.distributed_instances, usage.central_instances) == (4, 2, 2)
    assert (usage.hops, usage.cost, usage.active_nodes) == (6, 3, 3)
    assert usage.splits == {"video": 1, "meters": 0}
    assert usage.latencies["video"] == (Fraction(5, 1000), Fraction(4, 1000))
    assert usage.arc_use == (0, 50 * MBPS, 50 * MBPS, 0, 72 * MBPS, 0)
    assert usage.arc_load == (0, Fraction(5, 7), Fraction(1, 2), 0, None, None)
    assert (usage.max_link_load, usage.max_node_load) == (Fraction(5, 7), Fraction(2, 3))
    assert usage.loads[2] == {"upf": 1, "amf": Fraction(3, 10)}


def test_objective_has_every_term_and_the_value_turned_away():
    spec = town()
    optional = replace(spec.slices[1], name="extra", value=Fraction(1, 2))
    spec = replace(
        spec,
        slices=(*spec.slices, optional),
        deployed=(DeployedSlice("video", {"phy": "edge", "upf": "edge", "amf": "retired"}),),
        objective=Objective(*(Fraction(weight) for weight in (1, 10, 100, 7000, 10**4, 10**5))),
    )
    usage = certify(spec, replace(town_design(), rejected=("extra",)))
    assert usage.objective == 4 + 60 + 300 + 5000 + 30_000 + 200_000 + Fraction(1, 2)


@pytest.mark.parametrize(
    ("edit", "kind", "message", "line"),
    [
        (
            ("70 Mbps", "49 Mbps"),
            "bandwidth",
            "the link from du1 to edge carries 50 Mbps, 1 Mbps more than its 49 Mbps",
            8,
        ),
        (
            ("max_latency = 5 ms", "max_latency = 4999 us"),
            "latency",
            "demand 0 of video, from du1 to cloud, takes 5 ms, 1 us over its limit of 4.999 ms",
            20,
        ),
        (
            ("chain phy -> upf", "chain phy -> upf\nconnect phy -> upf { max_delay = 1 ms }"),
            "delay",
            "the flow phy -> upf of video (demand 0, from du1) takes 2 ms, 1 ms over its limit of 1 ms",
            16,
        ),
        (("cpu = 3", "cpu = 1"), "node_capacity", "the instances on edge take 2 cpu, 1 more than its 1", 4),
        (
            ("rate = 20 Mbps", "rate = 20 Mbps + 0.000001 bps"),
            "instances",
            "network function 3 on edge has 1 of upf, but a load of just over 1 needs 2",
            13,
        ),
        (
            ("# The designs", "isolate meters from video #"),
            "isolation",
            "network function 3 on edge holds upf of meters with upf of video, which are isolated",
            1,
        ),
        (
            ("# The designs", "separate meters from video #"),
            "separation",
            "meters and video must be separate, but both use edge",
            1,
        ),
    ],
)
def test_a_violation_speaks_of_the_domain_and_points_at_the_rule(edit, kind, message, line):
    [violation] = verify(town(edit), town_design())
    assert (violation.kind, violation.message, violation.span.line) == (kind, message, line)


def test_isolation_between_types_spares_the_others():
    rule = "isolate meters from video {{ functions = [upf], peers = [{}] }}\n"
    assert verify(town(more=rule.format("phy")), town_design()) == []
    assert [v.kind for v in verify(town(more=rule.format("amf")), town_design())] == ["isolation"]


def test_spare_instances_are_allowed_and_counted():
    assert certify(town(), with_edge_instances(town_design(), upf=2, amf=1)).instances == 5
    assert certify(town(), with_edge_instances(town_design(), upf=1, amf=1, phy=1)).cost == Fraction(9, 2)
    too_many = with_edge_instances(town_design(), upf=3, amf=1)
    assert [violation.kind for violation in verify(town(), too_many)] == ["node_capacity"]


def test_only_a_load_of_zero_needs_no_instance():
    design = with_edge_instances(town_design(), upf=1)
    assert verify(town(("ues = 300", "ues = 0")), design) == []
    [violation] = verify(town(("rate_per_ue = 1 kbps", "rate_per_ue = 1e-9 bps")), design)
    assert violation.kind == "instances"


def test_an_empty_network_function_counts_towards_the_limit():
    spec, design = town(more="limit network_functions = 3\n"), town_design()
    assert verify(spec, design) == []
    design = replace(design, network_functions=(*design.network_functions, NetworkFunction("edge", (), {})))
    assert [violation.kind for violation in verify(spec, design)] == ["network_function_limit"]


def test_an_unsound_design_is_measured_but_not_certified():
    spec = town(("70 Mbps", "25 Mbps"))
    assert measure(spec, town_design()).max_link_load == 2
    with pytest.raises(DesignError, match="carries 50 Mbps"):
        certify(spec, town_design())


@pytest.mark.parametrize("thing", [None, {}, "design.json"])
def test_what_is_no_design_is_a_violation(thing):
    assert [violation.kind for violation in verify(town(), thing)] == ["malformed"]
