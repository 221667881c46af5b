import csv
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import nsdplang
from nsdplang.errors import DesignError
from nsdplang.resilience import repairs
from tests.properties.brute_force import brute_force
from tests.support import require_module
from tests.verifier.town import edited

RING = Path(__file__).with_name("ring.nsdp")
TOWN, FARM = ("video", 0), ("video", 1)
REPAIRS = {
    "west <-> cloud": "rerouted",
    "bridge": "rerouted",
    "west": "moved",
    "cloud": "impossible",
    "town <-> west": "rerouted",
    "farm <-> west": "impossible",
}
THIN = "east <-> cloud { bandwidth = 1 Gbps", "east <-> cloud { bandwidth = 100 Mbps"


def stressed(*edits, **how):
    spec = nsdplang.loads(edited(RING, *edits))
    return {failure.name: failure for failure in nsdplang.stress(spec, brute_force(spec)[1], **how).failures}


def statuses(failures):
    return {name: failure.repair.status for name, failure in failures.items() if failure.repair}


@pytest.fixture
def saved(tmp_path):
    design = brute_force(nsdplang.load(RING))[1]
    nsdplang.save_result(nsdplang.Result("feasible", design=design), tmp_path / "design.json")
    return tmp_path / "design.json"


def test_failures_are_ranked_by_traffic_and_safe_links_left_out():
    assert [(name, failure.traffic / 10**6, failure.lost) for name, failure in stressed().items()] == [
        *((name, 550, (TOWN, FARM)) for name in ("west <-> cloud", "bridge", "west", "cloud")),
        ("town <-> west", 500, (TOWN,)),
        ("farm <-> west", 50, (FARM,)),
        *((name, 0, ()) for name in ("town <-> east", "east <-> cloud", "east")),
    ]


def test_a_named_risk_takes_down_a_safe_link():
    failures = stressed(("risks = [bridge]", "risks = [bridge], safe = true"))
    assert "west <-> cloud" not in failures
    assert failures["bridge"].lost == (TOWN, FARM)


def test_repairs_reroute_where_that_is_enough_and_otherwise_move():
    failures = stressed(repair=True)
    assert statuses(failures) == REPAIRS
    assert (failures["bridge"].repair.lost, failures["bridge"].repair.moves) == ((), 0)
    west = failures["west"].repair
    assert (west.lost, west.moves, west.moved) == ((FARM,), 1, "upf of video moves from west to east")


def test_a_function_moves_when_every_detour_is_too_slow():
    edits = ("  chain upf", "  chain upf\n  max_latency = 2 ms"), ("  demand farm", "  # demand farm")
    assert stressed(*edits, repair=True)["bridge"].repair.moved == "upf of video moves from west to east"


def test_routes_that_were_not_cut_give_way_before_functions_move():
    # The farm's direct link is gone, and its only detour in time is the link that the town fills.
    edits = [
        ("link town <-> east { bandwidth = 1 Gbps", "link town <-> east { bandwidth = 500 Mbps"),
        ("link town <-> west { bandwidth = 1 Gbps", "link town <-> west { bandwidth = 400 Mbps"),
        ("data upf", "link farm <-> town { bandwidth = 1 Gbps, delay = 1 ms }\ndata upf"),
        ("rate = 100 Mbps, downlink = 400 Mbps", "rate = 400 Mbps"),
        ("link west <-> east { bandwidth = 1 Gbps, delay = 1 ms", "link west <-> east { delay = 9 ms"),
        ("  demand farm", "}\nslice cows {\n  chain upf\n  max_latency = 3 ms\n  demand farm"),
    ]
    repair = stressed(*edits, repair=True)["farm <-> west"].repair
    assert (repair.status, repair.flows) == ("rerouted", 2)


def test_a_repair_buys_nothing_but_uses_what_was_bought():
    module = "access town", "module wave { bandwidth = 1 Gbps, price = 1, at_most = 1 }\naccess town"
    for_sale = THIN[0], f"{THIN[1]}, modules = [wave]"
    priced = "minimize cost", "minimize investment + cost"
    assert stressed(module, for_sale, priced, repair=True)["bridge"].repair.status == "impossible"
    needed = "farm <-> west { bandwidth = 1 Gbps", "farm <-> west { bandwidth = 0 Gbps, modules = [wave]"
    assert stressed(module, needed, priced, repair=True)["bridge"].repair.status == "rerouted"


def test_a_link_that_was_never_built_does_not_stop_the_others_repair():
    unbuilt = "data upf", "link farm <-> east { bandwidth = 0 Gbps, delay = 1 ms }\ndata upf"
    repair = stressed(unbuilt, repair=True)["west"].repair
    assert (repair.status, repair.lost) == ("moved", (FARM,))


def test_a_repair_that_runs_out_of_time_claims_nothing():
    assert stressed(repair=True, time_limit=1e-9)["bridge"].repair.status == "unknown"


def test_finished_repairs_are_not_solved_again(tmp_path, monkeypatch):
    output, tried, attempt = tmp_path / "repairs.csv", [], repairs.attempt_repair

    def counted(built, failure, options):
        tried.append(failure.name)
        return None if len(tried) == 4 else attempt(built, failure, options)  # None is Ctrl-C

    monkeypatch.setattr(repairs, "attempt_repair", counted)
    with pytest.raises(KeyboardInterrupt):
        stressed(repair=True, output=output)
    resumed = stressed(repair=True, output=output)
    assert tried[4:] == list(REPAIRS)[3:]
    assert resumed == stressed(repair=True)
    assert stressed(THIN, repair=True, output=output)["bridge"].repair.status == "impossible"


def test_repairs_run_on_any_executor():
    with ThreadPoolExecutor(2) as executor:
        assert statuses(stressed(repair=True, executor=executor)) == REPAIRS


def test_repairs_in_local_processes(nsdp, saved, tmp_path):
    status, output, _ = nsdp("stress", RING, saved, "--repair", "--jobs", 2, "-o", tmp_path / "repairs.csv")
    rows = csv.DictReader((tmp_path / "repairs.csv").read_text().splitlines())
    assert (status, {row["name"]: row["status"] for row in rows}) == (0, REPAIRS)
    assert "repairs: 3 by re-routing, 1 by moving functions, 2 cannot be repaired" in output


def test_repairs_on_dask(nsdp, saved):
    settings = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with require_module("distributed").LocalCluster(**settings) as cluster:
        status, output, _ = nsdp("stress", RING, saved, "--repair", "--json", "--scheduler", cluster.scheduler_address)
    assert (status, {f["name"]: f["repair"]["status"] for f in json.loads(output)["failures"] if f["lost"]}) == (
        0,
        REPAIRS,
    )


def test_json(nsdp, saved):
    assert json.loads(nsdp("stress", RING, saved, "--json")[1])["failures"][5] == {
        "kind": "link",
        "name": "farm <-> west",
        "from": "farm",
        "to": "west",
        "lane": 0,
        "traffic": 5e7,
        "lost": [{"slice": "video", "demand": 1}],
    }


def test_the_command_refuses_what_it_cannot_do(nsdp, saved, tmp_path):
    def refusal(*arguments):
        status, output, error = nsdp("stress", *arguments)
        assert not output
        return status, error

    assert refusal(RING, saved, "--jobs", 2) == (2, "error: --jobs has no effect without --repair\n")
    before = saved.read_bytes()
    assert (refusal(RING, saved, "--repair", "-o", saved)[0], saved.read_bytes()) == (2, before)
    (tmp_path / "other.nsdp").write_text(edited(RING, ("400 Mbps", "4 Gbps")))
    status, error = refusal(tmp_path / "other.nsdp", saved)
    assert (status, "violation[bandwidth]" in error) == (1, True)
    nsdplang.save_result(nsdplang.Result("infeasible"), saved)
    assert "holds no design" in refusal(RING, saved)[1]


@pytest.mark.parametrize("command", ["stress", "verify"])
def test_a_design_made_with_other_params_gets_a_note(nsdp, tmp_path, command):
    spec, design = tmp_path / "ring.nsdp", tmp_path / "design.json"
    spec.write_text("param growth = 1\n" + edited(RING, ("50 Mbps", "50 Mbps * growth")))
    nsdp("solve", spec, "--set", "growth=2", "-o", design)
    assert nsdp(command, spec, design, "--set", "growth=2.0")[::2] == (0, "")
    assert "note: the design was made with growth = 2 (now 1)" in nsdp(command, spec, design)[2]


def test_wrong_calls_say_what_is_wrong():
    spec = nsdplang.load(RING)
    design = brute_force(spec)[1]
    for arguments, options, words in [
        ((RING, design), {}, "takes a spec"),
        ((spec, nsdplang.Result("feasible", design=design)), {}, "pass its `design`"),
        ((spec, design), {"time_limit": 5}, "only with repair=True"),
        ((spec, design), {"repair": True, "time_limt": 5}, "no option 'time_limt'"),
    ]:
        with pytest.raises(nsdplang.NsdpError, match=words):
            nsdplang.stress(*arguments, **options)
    with pytest.raises(DesignError, match="packing"):
        nsdplang.stress(spec, replace(design, network_functions=()))
