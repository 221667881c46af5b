"""The fixtures are files that the solvers wrote; `python -m tests.outside_solvers` writes them again."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nsdplang
from tests.outside_solvers import FIXTURE_SPEC, FIXTURES, STYLES, cbc
from tests.support import EXAMPLES

PROVING = {"highs", "highs-sparse", "cbc", "cbc-all", "glpk", "glpk-report", "cplex"}
MODEL = nsdplang.compile(nsdplang.load(FIXTURE_SPEC))


@pytest.mark.parametrize("style", STYLES)
def test_each_solvers_file_gives_the_design_and_claims_only_what_it_proves(nsdp, style):
    status, out, _ = nsdp("decode", FIXTURE_SPEC, FIXTURES / f"{style}.sol", "--json")
    result = json.loads(out)
    assert (status, result["objective"]) == (0, 3.008)
    assert result["status"] == ("optimal" if style in PROVING else "feasible")
    assert result["slices"]["video"]["placement"]["phy"] == ["du1", "du2"]


@pytest.mark.parametrize("style", STYLES)
def test_a_file_of_another_model_is_refused_with_the_reason(nsdp, style):
    file = FIXTURES / f"{style}.sol"
    for arguments, code, words in (
        ((EXAMPLES / "metro.nsdp", file), "E702", "another spec"),
        ((FIXTURE_SPEC, file, "--formulation", "paper"), "E70[34]", "formulation"),
        ((FIXTURE_SPEC, file, "--set", "rate=1.4 Gbps"), "E704", "another parameter value"),  # the point still fits
    ):
        status, out, err = nsdp("decode", *arguments)
        assert (status, out) == (2, "")
        assert re.search(f"{code}.*{words}", err)


@pytest.mark.parametrize("file", sorted(FIXTURES.glob("*.infeasible")), ids=lambda path: path.stem)
def test_infeasible_is_repeated_only_from_a_file_that_names_the_model(file):
    result = nsdplang.compile(nsdplang.load(FIXTURE_SPEC, {"rate": "5 Gbps"})).read_solution(file)
    assert (result.design, "holds no solution" in result.reason) == (None, True)
    assert result.status == ("unknown" if file.stem in ("highs", "cbc") else "infeasible")


def test_a_fractional_solution_is_named_as_such(nsdp, tmp_path):
    (tmp_path / "a.sol").write_text(re.sub(r"(place\S+) 1\n", r"\1 0.5\n", (FIXTURES / "gurobi.sol").read_text()))
    status, _, err = nsdp("decode", FIXTURE_SPEC, tmp_path / "a.sol")
    assert (status, "fractional: place(slice=video" in err) == (1, True)


@pytest.mark.parametrize("line", ["{} {}", "{}={}", '"{}",{}', "{};{}", "{}\t{}"])
def test_plain_lists(tmp_path, line):
    pairs = [text.split() for text in (FIXTURES / "gurobi.sol").read_text().splitlines() if text[0] not in "#m"]
    (tmp_path / "a.txt").write_text("\r\n".join(line.format(*pair) for pair in [("name", "value"), *pairs]), "utf-16")
    result = MODEL.read_solution(tmp_path / "a.txt")
    assert (result.status, result.objective, result.bound) == ("feasible", 3.008, None)


@pytest.mark.parametrize(
    ("text", "code"),
    [("Dear all,\nhere is the design", "E701"), ("Best - objective value 3", "E701"), ("flow(a) 1", "E705")],
)
def test_other_files_get_a_located_error(nsdp, tmp_path, text, code):
    (tmp_path / "a.sol").write_text(text)
    status, _, err = nsdp("decode", FIXTURE_SPEC, tmp_path / "a.sol")
    assert status == 2
    assert re.search(rf"a\.sol:\d:1: error\[{code}\]", err)


def test_an_edited_model_makes_the_round_trip_with_its_own_costs(tmp_path):
    edited = MODEL.add_columns("e1", lower=2, cost=1)
    edited.write(tmp_path / "a.lp")
    cbc(str(tmp_path / "a.lp"), str(tmp_path / "a.sol"))
    assert edited.read_solution(tmp_path / "a.sol").objective == pytest.approx(5.008)


@settings(max_examples=400)
@given(st.sampled_from(sorted(STYLES)), st.randoms(use_true_random=False))
def test_a_damaged_file_gives_a_sound_design_or_an_error(tmp_path, style, rng):
    text = (FIXTURES / f"{style}.sol").read_text()
    at = rng.randrange(len(text))
    (tmp_path / "a.sol").write_text(
        text[:at] + rng.choice(["", "\n", " ", "9"]) + text[at + rng.choice([1, 9, 10**6]) :]
    )
    try:
        design = MODEL.read_solution(tmp_path / "a.sol").design
    except nsdplang.NsdpError as error:
        assert "a.sol" in str(error)
    else:
        assert design is None or nsdplang.verify(MODEL.spec, design) == []
