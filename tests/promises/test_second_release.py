"""What the second release wrote still opens, and what its manual named still works.

Everything in stored_second/ was read or written by that release (b8d8c0f), or written by a solver from a model that
it exported. interface.json holds its calls, records, families, flags, JSON fields and model hashes.
"""

import csv
import hashlib
import io
import json
import pkgutil
import shutil
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import pytest

import nsdplang
from nsdplang.design_file import result_to_dict
from nsdplang.solvers.protocol import Outcome
from tests.promises.releases import FOLDERS, INTERFACES

STORED, SECOND = FOLDERS["second"], INTERFACES["second"]
DESIGNS = ["regional", "replanned", "imported", "names"]
WORDS = {"transit", "term", "scenario", "colocate", "period", "survive", "availability", "within", "title", "currency"}


@pytest.fixture(autouse=True)
def beside_the_files():
    with chdir(STORED):
        yield


@pytest.fixture
def resuming(beside_the_files, tmp_path, monkeypatch):
    """Works in a copy of the files, and fails the test if a point or a repair is solved."""

    def refuse(*arguments, **options):
        pytest.fail("a stored row was solved again")

    monkeypatch.setattr("nsdplang.study.runner.solve", refuse)
    monkeypatch.setattr("nsdplang.resilience.repairs.attempt_repair", refuse)
    with chdir(shutil.copytree(STORED, tmp_path / "copy")):
        yield
        assert {path.name for path in Path().iterdir()} == {path.name for path in STORED.iterdir()}


def cut_to(stated, now):
    """`now` without the fields that a later release has added to `stated`."""
    if isinstance(stated, dict) and isinstance(now, dict):
        return {key: cut_to(own, now[key]) for key, own in stated.items() if key in now}
    if isinstance(stated, list) and isinstance(now, list) and len(stated) == len(now):
        return list(map(cut_to, stated, now))
    return now


def rows_of(file):
    return list(csv.DictReader(Path(file).read_text("utf-8").splitlines()))


def cells(row):
    return {name: "" if value is None else str(value) for name, value in row.items()}


@pytest.mark.parametrize("spec", SECOND["models"])
def test_a_spec_compiles_to_the_same_stamp_and_bytes(spec):
    model = nsdplang.compile(nsdplang.load(spec))
    now = [".".join(words) for words in model.columns["model"]]
    for format in ("mps", "fixed-mps", "lp"):
        model.write(written := io.BytesIO(), format)
        now.append(hashlib.sha256(written.getvalue()).hexdigest()[:16])
    assert now == SECOND["models"][spec].split()


def test_ordinary_words_are_still_names():
    spec = nsdplang.load("names.nsdp")
    for names in (spec.params, spec.node, spec.function, spec.slice, spec.module):
        assert set(names) == WORDS
    capacities = nsdplang.verifier.measure(spec, nsdplang.load_result("names.json").design).capacities
    assert {word: str(capacities["period"][word]) for word in WORDS} == dict(spec.params)


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_opens_whole(name):
    spec, saved = nsdplang.load(f"{name}.nsdp"), nsdplang.load_result(f"{name}.json")
    assert nsdplang.verify(spec, saved.design) == []
    stated = json.loads(Path(f"{name}.json").read_text("utf-8"))
    now = result_to_dict(replace(saved, design=replace(saved.design, spec=spec)))
    for change in stated.get("changes", ()):
        del change["message"]  # its wording may improve
    assert cut_to(stated, now) == stated


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_serves_as_a_start_and_is_still_the_best(name):
    saved = nsdplang.load_result(f"{name}.json")
    result = nsdplang.solve(nsdplang.load(f"{name}.nsdp"), start=saved.design, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(saved.objective))


def test_a_design_made_with_the_operator_catalogue_verifies():
    assert nsdplang.verify(nsdplang.load("catalogued.nsdp"), nsdplang.load_result("catalogued.json").design) == []


def test_replanning_keeps_one_slice_and_moves_others():
    spec, deployed = nsdplang.load("replanned.nsdp"), nsdplang.load_result("regional.json").design
    design = nsdplang.solve(spec, threads=1).design
    assert design.slices["grid"] == deployed.slices["grid"]
    changes = nsdplang.deployment.changes(spec, design)
    assert {(c.kind, c.slice, c.function, c.site, c.before) for c in changes} >= {
        ("moved", "video", "upf", "town", "west"),
        ("moved", "video", "upf", "farm", "west"),
        ("moved", "meters", "upf", None, "west"),
        ("added", "extra", None, None, None),
    }


@pytest.mark.parametrize("file", ["cbc.sol", "highs.sol"])
def test_a_solvers_answer_to_an_exported_model_decodes(nsdp, file):
    status, out, _ = nsdp("decode", "regional.nsdp", file, "--json")
    document = json.loads(out)
    # Only a file that names this very model gives a bound.
    assert (status, document["objective"], document["bound"]) == (0, 32.362, pytest.approx(32.362, abs=1e-4))
    assert (document["terms"]["investment"], document["rejected"]) == (17, ["games"])


@pytest.mark.parametrize(
    ("spec", "vary", "file", "options"),
    [
        ("regional.nsdp", {"growth": [1, 2], "budget": [0, 200]}, "sweep.csv", {"time_limit": 60, "seed": 3}),
        ("names.nsdp", {"period": [5, 6], "scenario": [3], "availability": [7], "currency": [10]}, "names.csv", {}),
    ],
)
def test_a_sweep_resumes_and_loses_no_cell(resuming, spec, vary, file, options):
    stated = rows_of(file)
    rows = nsdplang.sweep(spec, vary, output=file, threads=1, **options)
    assert cut_to(stated, list(map(cells, rows))) == stated
    assert cut_to(stated, rows_of(file)) == stated


def test_repairs_resume_and_lose_no_cell(nsdp, resuming):
    stated = rows_of("repairs.csv")
    status, out, _ = nsdp(
        "stress", "regional.nsdp", "regional.json", "--repair", "--threads", 1, "-o", "repairs.csv", "--json"
    )
    assert (status, cut_to(stated, rows_of("repairs.csv"))) == (0, stated)
    repairs = {(own["kind"], own["name"]): own["repair"] for own in json.loads(out)["failures"] if own["lost"]}
    assert set(repairs) == {(row["kind"], row["name"]) for row in stated}
    for row in stated:
        own = {name: row[name] for name in ("status", "flows", "moves", "moved", "reason")}
        assert cut_to(own, cells(repairs[row["kind"], row["name"]])) == own
    assert repairs["node", "west"]["lost"] == [{"slice": "video", "demand": 1}, {"slice": "meters", "demand": 0}]


@pytest.fixture(scope="module")
def instances():
    """One of each documented class, as the API hands it out."""
    seen, requests = [], []

    class Own:
        def solve(self, model, request, report):
            requests.append(request)
            return Outcome("infeasible")

    spec, design = nsdplang.load(STORED / "regional.nsdp"), nsdplang.load_result(STORED / "regional.json").design
    replanned = nsdplang.load(STORED / "replanned.nsdp")
    result = nsdplang.solve(replanned, threads=1, progress=seen.append)
    nsdplang.solve(spec, solver=Own(), method="direct", threads=1)
    why_not = nsdplang.explain(nsdplang.load(STORED / "../../operator/protection/single_homed.nsdp"), threads=1)
    why = nsdplang.explain(nsdplang.load(STORED / "imported.nsdp"), threads=1)
    stress = nsdplang.stress(spec, design, repair=True, threads=1)
    with pytest.raises(nsdplang.NsdpError) as unread:
        nsdplang.loads("core")
    with pytest.raises(nsdplang.NsdpError) as invalid:
        nsdplang.verifier.certify(replanned, design)
    video, worst = design.slices["video"], stress.failures[0]
    return [
        *(spec, nsdplang.compile(spec), result, seen[-1], requests[0], Outcome("infeasible")),
        *(design, video, video.routes[0], design.network_functions[0], design.purchases[0]),
        *(nsdplang.verify(replanned, design)[0], nsdplang.verifier.measure(spec, design)),
        nsdplang.deployment.changes(replanned, result.design)[0],
        *(why, why.binding[0], why_not.conflict[0], why_not.fixes[0]),
        *(stress, worst, worst.lost[0], worst.repair),
        *(unread.value, unread.value.diagnostics[0], invalid.value),
    ]


def missing(holder, names):
    return [name for name in names.split() if not hasattr(holder, name)]


@pytest.mark.parametrize("path", SECOND["classes"])
def test_a_class_has_the_documented_attributes(instances, path):
    holder = next(own for own in instances if isinstance(own, pkgutil.resolve_name(path)))
    assert missing(holder, SECOND["classes"][path]) == []


def test_a_record_without_a_public_class_has_the_documented_attributes():
    spec = nsdplang.load("imported.nsdp")
    columns = nsdplang.compile(spec).columns
    holders = {"import": spec.imports[0], "family": columns["host"], "meaning": columns.meaning(0)}
    assert [name for kind, names in SECOND["records"].items() for name in missing(holders[kind], names)] == []


@pytest.mark.parametrize("side", SECOND["families"])
def test_the_stable_families(side):
    families, stated = getattr(nsdplang.compile(nsdplang.load("regional.nsdp")), side), SECOND["families"][side]
    assert {name: " ".join(families[name].fields) for name in stated} == stated
