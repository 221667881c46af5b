"""What the first release wrote still opens, and what its manual named still works.

Everything in stored/ was written by that release, or by a solver from a model that it exported.
interface.json holds its calls, flags, JSON fields and model hashes.
"""

import json
from contextlib import chdir
from pathlib import Path

import pytest
from scipy.optimize import milp

import nsdplang
from nsdplang.sparse.names import short_stamp
from tests.promises.releases import FOLDERS, INTERFACES, fields

STORED, FIRST = FOLDERS["first"], INTERFACES["first"]


@pytest.fixture(autouse=True)
def beside_the_files():
    with chdir(STORED):
        yield


@pytest.mark.parametrize("spec", FIRST["stamps"])
def test_a_spec_compiles_to_the_same_models(spec):
    models = [nsdplang.compile(nsdplang.load(spec), formulation) for formulation in ("compact", "paper")]
    assert [short_stamp(model.sparse) for model in models] == FIRST["stamps"][spec].split()


@pytest.mark.parametrize("file", sorted(path.name for path in STORED.glob("*.*.sol")))
def test_a_solvers_answer_to_an_exported_model_decodes(nsdp, file):
    solver, formulation, _ = file.split(".")
    status, out, _ = nsdp("decode", "first.nsdp", file, "--formulation", formulation, "--json")
    claim = "feasible" if solver == "scip" else "optimal"
    assert (status, json.loads(out)["status"], json.loads(out)["objective"]) == (0, claim, 3.008)


def test_a_larger_answer_decodes():
    result = nsdplang.compile(nsdplang.load("metro.nsdp")).read_solution("metro.sol")
    assert (result.status, result.objective) == ("optimal", 35.046)


@pytest.mark.parametrize("name", ["first", "metro"])
def test_a_design_opens_whole_and_serves_as_a_start(name):
    spec, saved = nsdplang.load(f"{name}.nsdp"), nsdplang.load_result(f"{name}.json")
    assert nsdplang.verify(spec, saved.design) == []
    result = nsdplang.solve(spec, start=saved.design, threads=1)
    stated, now = json.loads(Path(f"{name}.json").read_text("utf-8")), nsdplang.design_file.result_to_dict(result)
    assert fields(stated) <= fields(now)
    assert [now[key] for key in ("status", "objective", "network_functions")] == [
        stated[key] for key in ("status", "objective", "network_functions")
    ]


def test_a_spec_that_replans_from_a_stored_design():
    spec = nsdplang.load("replanned.nsdp")
    changes = nsdplang.deployment.changes(spec, nsdplang.solve(spec).design)
    assert [(change.kind, change.slice) for change in changes if change.slice] == [("added", "extra")]


def test_the_documented_attributes():
    spec, seen = nsdplang.load("first.nsdp"), []
    result, model = nsdplang.solve(spec, progress=seen.append), nsdplang.compile(spec)
    with pytest.raises(nsdplang.SpecError) as refusal:
        nsdplang.loads("core")
    usage = "objective instances hops cost max_link_load active_nodes moves rejected_value distributed_instances"
    usage += " central_instances splits latencies node_use node_load max_node_load arc_use arc_load loads paths"
    for holder, names in (
        (spec, "nodes arcs functions slices node function slice params warnings"),
        (result, "status objective bound gap design reason seconds interrupted _repr_html_"),
        (result.design, "slices network_functions rejected _repr_html_"),
        (result.design.slices["video"], "placement routes"),
        (result.design.network_functions[0], "node members instances"),
        (seen[-1], "seconds objective bound gap design"),
        (refusal.value.diagnostics[0], "severity code message hint file line column"),
        (nsdplang.verify(spec, None)[0], "kind message span"),
        (nsdplang.verifier.measure(spec, result.design), usage),
        (model, "c A row_lower row_upper col_lower col_upper integrality columns rows"),
        (model.columns["place"], "where indices fields items"),
        (model.columns.meaning(0), "family words"),
        (nsdplang.explain(spec), "status objective conflict minimal slices fixes binding rule_costs complete"),
    ):
        assert [name for name in names.split() if not hasattr(holder, name)] == []


def test_the_stable_families():
    model = nsdplang.compile(nsdplang.load("metro.nsdp"))
    timed = nsdplang.compile(nsdplang.load("../../cases/too_slow.nsdp"), "paper")
    for families, name, words in (
        (model.columns, "admit", "slice"),
        (model.columns, "distributed", "slice function"),
        (model.columns, "place", "slice function node"),
        (model.columns, "instances", "function node"),
        (model.columns, "route", "slice demand from to source target"),
        (model.rows, "bandwidth", "source target"),
        (model.rows, "node_capacity", "node resource"),
        (timed.rows, "latency", "slice demand"),
    ):
        assert [field for field in families[name].fields if field != "lane"] == words.split()


def test_a_solver_written_to_the_first_protocol():
    from nsdplang.solvers.protocol import Outcome

    class Own:
        def solve(self, model, request, report):
            assert all(hasattr(request, name) for name in ("threads", "seed", "options", "start", "cutoff"))
            found = milp(
                model.c,
                integrality=model.integrality,
                bounds=(model.col_lower, model.col_upper),
                constraints=(model.A, model.row_lower, model.row_upper),
                options={"mip_rel_gap": request.gap, "time_limit": request.time_limit},
            )
            return Outcome({0: "optimal", 2: "infeasible"}.get(found.status, "feasible"), found.x, found.mip_dual_bound)

    result = nsdplang.solve(nsdplang.load("metro.nsdp"), solver=Own())
    assert (result.status, result.objective) == ("optimal", 35.046)
