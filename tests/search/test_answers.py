import csv
import json
from dataclasses import replace
from itertools import combinations
from random import Random

import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang.formulation import network_functions, pooling
from nsdplang.search.bounding import staged
from tests.properties.random_specs import congested_spec, seeds
from tests.support import CASES, SHARED, expected, needs_shared

WAYS = [{"formulation": "paper"}, {"formulation": "compact"}, {}]
LINE = """access du
core edge {{ cpu = {cpu} }}
app cloud
link du, cloud <-> edge {{ delay = 1 ms, bandwidth = {bandwidth} }}
"""


def one_site(rates, rules="", cpu=100, bandwidth="1 Tbps"):
    slices = "".join(f"slice s{i} {{ demand du -> cloud {{ rate = {rate} Mbps }} }}\n" for i, rate in enumerate(rates))
    function = "data upf { cpu = 1, capacity = 100 Mbps }\nchain upf\n"
    return nsdplang.loads(LINE.format(cpu=cpu, bandwidth=bandwidth) + function + slices + rules)


def references():
    if not SHARED.is_dir():
        return []
    rows = csv.DictReader((SHARED / "instances" / "reference.csv").read_text().splitlines())
    chosen = [row for row in rows if row["instance"].startswith(("tiny/", "small/", "medium_small/instance_1."))]
    return [pytest.param(row, id=f"{row['instance']}-{row['objective']}") for row in chosen]


@pytest.mark.parametrize("flags", [("--formulation", "paper"), ("--formulation", "compact"), ()], ids=str)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_the_known_answers(nsdp, case, flags):
    status, out, _ = nsdp("solve", case, "--json", *flags)
    result, optimum = json.loads(out), expected(case)
    wanted = (1, "infeasible", None, None) if optimum is None else (0, "optimal", optimum, optimum)
    assert (status, result["status"], result["objective"], result["bound"]) == wanted


@needs_shared
@pytest.mark.parametrize("row", references())
def test_the_published_instances_are_proved(nsdp, tmp_path, row):
    spec, design = tmp_path / "a.nsdp", tmp_path / "a.json"
    nsdp("import", SHARED / "instances" / row["instance"], "-o", spec, "--objective", row["objective"])
    result = json.loads(nsdp("solve", spec, "--json", "-o", design)[1])
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(float(row["upper"]), abs=1e-6))
    assert nsdp("verify", spec, design)[0] == 0


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize(("extra", "instances"), [("0", 1), ("1e-9", 2)])
def test_a_hair_over_a_whole_load_needs_an_instance(way, extra, instances):
    result = nsdplang.solve(one_site([*["10"] * 9, f"(10 + {extra})"], "minimize instances"), **way)
    assert (result.status, result.objective) == ("optimal", instances)


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("limit", [{"bandwidth": "(100 - 1e-9) Mbps"}, {"cpu": "2 - 1e-9"}], ids=str)
def test_a_hair_too_little_capacity_is_infeasible(way, limit):
    assert nsdplang.solve(one_site([50, 50], "isolate s0 from s1", **limit), **way).status == "infeasible"


def test_tiny_weights_are_minimised_too():
    result = nsdplang.solve(one_site([30, 30, 30], "isolate s0 from s2\nminimize 1e-9 * instances"), method="direct")
    assert (result.status, result.objective) == ("optimal", 2e-9)


@settings(max_examples=25)
@given(seeds)
def test_pools_agree_with_listed_groups(monkeypatch, seed):
    rng = Random(seed)
    count = rng.randint(9, 11)
    apart = [pair for pair in combinations(range(count), 2) if rng.random() < rng.choice([0.05, 0.5])]
    spec = one_site([rng.randint(1, 160) for _ in range(count)], "".join(f"isolate s{a} from s{b}\n" for a, b in apart))
    results = [nsdplang.solve(spec, method=method) for method in ("auto", "direct")]
    model = nsdplang.compile(spec)
    assert model.decode(model.encode(results[1].design)) == results[1].design
    with monkeypatch.context() as patched:
        patched.setattr(pooling, "MOST_TO_LIST", count)
        patched.setattr(network_functions, "MOST_TO_GROUP_EXACTLY", count)
        listed = nsdplang.solve(spec, method="direct")
    assert {(result.status, result.objective) for result in results} == {("optimal", listed.objective)}


def test_pooling_grows_polynomially_with_the_slices():
    def size(count):  # isolated pairs have the most maximal groups that a relation can have, but for triples
        rules = "".join(f"isolate s{i} from s{i + 1}\n" for i in range(0, count, 2))
        return nsdplang.compile(one_site(range(1, count + 1), rules)).A.nnz

    assert size(80) <= 8 * size(40)


@settings(max_examples=10)
@given(seeds)
def test_the_bound_for_large_problems_is_valid(monkeypatch, seed):
    spec = congested_spec(seed)
    exact = nsdplang.solve(spec)
    monkeypatch.setattr(staged, "SIZES", replace(staged.SIZES, slow_columns=0, very_slow_columns=0))
    coarse = nsdplang.solve(spec)
    monkeypatch.undo()
    assert replace(coarse, design=None) == replace(exact, design=None)


@pytest.mark.parametrize(
    "option",
    [
        {"time_limit": -1},
        {"gap": float("nan")},
        {"method": "fast"},
        {"threads": 0},
        {"solver": "cplx"},
        {"formulation": "x"},
    ],
)
def test_a_wrong_argument_is_refused(option):
    with pytest.raises(nsdplang.NsdpError):
        nsdplang.solve(one_site([1]), **option)
