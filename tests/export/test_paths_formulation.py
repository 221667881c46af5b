"""The paths formulation through the commands and the API, and what may be claimed from it."""

import json
import runpy
import subprocess
import sys

import pytest

import nsdplang
from nsdplang.errors import DesignError
from nsdplang.formulation.limits import ModelTooLargeError
from tests.outside_solvers import SOLVERS
from tests.support import EXAMPLES

# The near host is dear, so the optimum is on the far one, at 2.
TWO_HOSTS = """
access site
core near { cpu = 8, price.cpu = 5 }
core far { cpu = 8, price.cpu = 2 }
app cloud
link site <-> near { delay = 1 ms }
link near <-> far { delay = 1 ms }
link far <-> cloud { delay = 1 ms }
data upf { cpu = 1, capacity = 1 Gbps }
chain upf
slice video { demand site -> cloud { rate = 100 Mbps } }
minimize cost
"""
NOTHING_PROVED = "proves nothing about the spec"


@pytest.fixture
def spec():
    return nsdplang.loads(TWO_HOSTS)


@pytest.fixture
def dear(spec, tmp_path, monkeypatch):
    """A design on the near host, also saved beside the spec."""
    monkeypatch.chdir(tmp_path)
    model = nsdplang.compile(spec)
    result = nsdplang.solve(model.fix([model.columns["place"]["video", "upf", "near"]], 1))
    (tmp_path / "spec.nsdp").write_text(TWO_HOSTS)
    nsdplang.save_result(result, "dear.json")
    return result.design


def flags(candidates):
    return "--formulation", "paths", "--around", "dear.json", "--candidates", str(candidates)


@pytest.mark.parametrize("names", [(), ("--anonymous",)])
@pytest.mark.parametrize("solver", ["highs", "cbc", "glpk"])
@pytest.mark.parametrize(("candidates", "status", "objective"), [(1, "feasible", 5), (9, "optimal", 2)])
def test_a_solvers_proof_counts_only_with_complete_candidates(
    nsdp, dear, tmp_path, solver, names, candidates, status, objective
):
    assert nsdp("export", "spec.nsdp", *flags(candidates), *names, "-o", "model.mps")[0] == 0
    assert (NOTHING_PROVED in (tmp_path / "model.mps").read_text()) == (status == "feasible")
    SOLVERS[solver]("model.mps", "model.sol")
    found = json.loads(nsdp("decode", "spec.nsdp", "model.sol", *flags(candidates), "--json")[1])
    assert (found["status"], found["objective"]) == (status, objective)
    if status == "feasible":
        assert found["bound"] is None
        assert NOTHING_PROVED in found["reason"]


@pytest.mark.parametrize(("candidates", "status", "objective"), [(1, "feasible", 5), (9, "optimal", 2)])
def test_and_likewise_in_solve(nsdp, dear, candidates, status, objective):
    found = json.loads(nsdp("solve", "spec.nsdp", *flags(candidates), "--json")[1])
    assert (found["status"], found["objective"]) == (status, objective)
    assert found["bound"] <= 2


def test_a_restriction_with_no_solution_is_not_called_infeasible(spec, dear):
    model = nsdplang.compile(spec, "paths", candidates=1, around=dear)
    model = model.add_rows("not_near", {model.columns["instances"]["upf", "near"]: 1}, upper=0)
    model.write("model.mps")
    SOLVERS["glpk"]("model.mps", "model.sol")
    for result in (nsdplang.solve(model), model.read_solution("model.sol")):
        assert (result.status, result.design) == ("unknown", None)
        assert NOTHING_PROVED in result.reason


def test_added_columns_and_rows_hold(spec, dear):
    model = nsdplang.compile(spec, "paths", around=dear).add_columns("rent", cost=10)
    rent, on_far = len(model.c) - 1, model.columns["place"]["video", "upf", "far"]
    result = nsdplang.solve(model.add_rows("rent_due", {on_far: 1, rent: -1}, upper=0))
    assert (result.objective, result.design.slices["video"].placement["upf"]) == (5, ("near",))


def test_a_path_column_tells_its_route(spec, dear):
    model = nsdplang.compile(spec, "paths", around=dear)
    route = model.route_of(model.columns["path"]["video", 0, None, "upf", "site", "far", 0])
    assert (route.target, route.path) == ("upf", ("site", "near", "far"))
    with pytest.raises(nsdplang.NsdpError, match="not a column of the family 'path'"):
        model.route_of(0)


def test_a_start_must_be_among_the_candidates(spec, dear):
    with pytest.raises(DesignError, match="not a candidate"):
        nsdplang.compile(spec, "paths", candidates=1, around=dear).encode(nsdplang.solve(spec).design)


@pytest.mark.parametrize("names", [(), ("--anonymous",)])
def test_decode_names_the_flags_that_differ(nsdp, dear, names):
    nsdp("export", "spec.nsdp", *flags(1), *names, "-o", "model.mps")
    SOLVERS["cbc"]("model.mps", "model.sol")
    assert "pass --formulation paths" in nsdp("decode", "spec.nsdp", "model.sol", "--formulation", "paper")[2]
    assert "other --candidates or --around" in nsdp("decode", "spec.nsdp", "model.sol", *flags(2))[2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("spec.nsdp", "--candidates", "2"), "add --formulation paths"),
        (("spec.nsdp", *flags(0)), "candidates must be a whole number"),
        ((str(EXAMPLES / "first.nsdp"), *flags(2)), "is not one for this spec"),
    ],
)
@pytest.mark.parametrize("command", ["stats", "solve"])
def test_wrong_flags_are_refused(nsdp, dear, command, arguments, words):
    status, _, err = nsdp(command, *arguments)
    assert status != 0
    assert words in err


def test_with_a_design_it_needs_no_numba(dear):
    program = (
        "import sys, nsdplang; design = nsdplang.load_result('dear.json').design; "
        "nsdplang.compile(nsdplang.load('spec.nsdp'), 'paths', around=design).write('model.mps'); "
        "print('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "False\n"


def test_its_own_design_is_the_same_each_time(tmp_path):
    spec = nsdplang.generate(operator=True, nodes=40, modules=True, protection=0.3)
    for name in ("one.mps", "other.mps"):
        model = nsdplang.compile(spec, "paths")
        model.write(tmp_path / name)
    assert (tmp_path / "one.mps").read_bytes() == (tmp_path / "other.mps").read_bytes()
    assert nsdplang.verify(spec, model.decode(model.encode(model.around))) == []


def test_tangled_isolation_has_rows_for_slices_and_not_for_their_sites():
    text = "access a, b\ncore hub { cpu = 64 }\napp cloud\nlink a, b, cloud <-> hub { delay = 1 ms }\n"
    text += "data upf { cpu = 1, capacity = 1 Gbps }\nchain upf\n"
    for number in range(6):
        text += f"slice s{number} {{ demand a, b -> cloud {{ rate = 50 Mbps }}\n}}\n"
    text += "spread upf\n"
    spec = nsdplang.loads(text + "".join(f"isolate s{number} from s{number + 3}\n" for number in range(3)))
    exact = nsdplang.solve(spec, formulation="compact")
    model = nsdplang.compile(spec, "paths", around=exact.design)
    assert 4 * len(model.rows["pool_isolation"]) == len(nsdplang.compile(spec).rows["pool_isolation"])
    assert nsdplang.solve(model.with_costs([0], [0])).objective == pytest.approx(exact.objective)


def test_a_model_that_is_too_large_names_this_formulation(monkeypatch):
    monkeypatch.setattr("nsdplang.formulation.limits._MOST_SPREAD", 10)
    with pytest.raises(ModelTooLargeError, match="--formulation paths"):
        nsdplang.compile(nsdplang.generate(operator=True, nodes=40))


def test_the_example_of_a_national_rule_obeys_it():
    limit_sites = runpy.run_path(str(EXAMPLES / "embedding" / "national_rule.py"))["limit_sites"]
    before, most, after = limit_sites(nodes=40)
    assert after <= most < before
