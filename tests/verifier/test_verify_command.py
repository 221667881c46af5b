import json

import pytest

from nsdplang import Result, save_result
from tests.verifier.town import DESIGN, SPEC, edited


@pytest.fixture
def verify(nsdp, tmp_path):
    def run(*flags, spec=(), design=()):
        (tmp_path / "town.nsdp").write_text(edited(SPEC, *spec))
        (tmp_path / "design.json").write_text(edited(DESIGN, *design))
        return nsdp("verify", tmp_path / "town.nsdp", tmp_path / "design.json", *flags)

    return run


def test_a_sound_design_passes_without_being_called_optimal(verify):
    status, out, _ = verify()
    assert status == 0
    assert out.startswith("valid") and "objective 4.006" in out
    assert "optimal" not in out + verify("--json")[1]


def test_a_violation_shows_the_line_of_its_rule(verify):
    status, out, _ = verify(spec=[("70 Mbps", "49 Mbps")])
    assert status == 1
    assert "town.nsdp:8:" in out and "bandwidth = 49 Mbps" in out and "^^^" in out
    assert out.endswith("not valid: 1 violation\n")


def test_json_lists_the_violations(verify):
    status, out, _ = verify("--json", spec=[("70 Mbps", "49 Mbps"), ("cpu = 3", "cpu = 1")])
    document = json.loads(out)
    assert (status, document["valid"], document["objective"]) == (1, False, None)
    assert [(v["kind"], v["line"]) for v in document["violations"]] == [
        ("bandwidth", 8),
        ("node_capacity", 4),
    ]


@pytest.mark.parametrize(("field", "value"), [("objective", 4.005), ("objective", 5), ("bound", 4.007)])
def test_a_stated_figure_that_the_design_disproves_is_caught(verify, field, value):
    status, out, _ = verify("--json", design=[(f'"{field}": 4.006', f'"{field}": {value}')])
    document = json.loads(out)
    assert (status, document["objective"]) == (1, 4.006)
    assert [violation["kind"] for violation in document["violations"]] == [field]


def test_params_apply(verify):
    edits = [("# The designs", "param width = 70 Mbps #"), ("bandwidth = 70 Mbps", "bandwidth = width")]
    assert verify("--set", "width=50 Mbps", spec=edits)[0] == 0
    assert verify("--set", "width=49 Mbps", spec=edits)[0] == 1


def test_a_file_without_a_design_does_not_pass(nsdp, tmp_path):
    save_result(Result("infeasible"), tmp_path / "none.json")
    status, out, _ = nsdp("verify", SPEC, tmp_path / "none.json")
    assert status == 1 and "holds no design" in out


def test_a_bad_or_missing_file_is_bad_input(nsdp, tmp_path):
    for path in (SPEC, tmp_path / "absent.json", tmp_path):
        status, out, err = nsdp("verify", SPEC, path)
        assert (status, out) == (2, "") and path.name in err
