import pytest

import nsdplang
from tests.outside_solvers import cbc
from tests.support import ROOT, SHARED, expected, needs_shared

SPECS = sorted((ROOT / "tests" / "operator").glob("*/*.nsdp"))


def name(path):
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.parametrize("path", SPECS, ids=name)
def test_each_spec_has_its_stated_result(path, method):
    spec, optimum = nsdplang.load(path), expected(path)
    result = nsdplang.solve(spec, method=method, threads=1)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-5))
        assert nsdplang.verify(spec, result.design) == []


@pytest.mark.parametrize("path", [path for path in SPECS if expected(path) and "random" not in path.stem], ids=name)
def test_a_design_goes_into_the_model_and_comes_back(path):
    spec = nsdplang.load(path)
    model, design = nsdplang.compile(spec), nsdplang.solve(spec, threads=1).design
    x = model.encode(design)
    assert model.c @ x == pytest.approx(expected(path), abs=1e-5)
    assert model.decode(x) == design


@pytest.mark.parametrize("path", [path for path in SPECS if path.parent.name == "regions"], ids=name)
def test_an_export_to_cbc_gives_the_stated_result(path, tmp_path):
    model, optimum = nsdplang.compile(nsdplang.load(path)), expected(path)
    model.write(tmp_path / "a.mps")
    cbc(str(tmp_path / "a.mps"), str(tmp_path / "a.sol"))
    result = model.read_solution(tmp_path / "a.sol")
    assert (result.status, result.objective) == (("optimal", pytest.approx(optimum)) if optimum else ("unknown", None))


@needs_shared
@pytest.mark.parametrize(("period", "method"), [(0, "auto"), (1, "auto"), (2, "auto"), (0, "direct")])
def test_internet2_has_the_published_optimum(period, method):
    path = SHARED / "operator" / "regions" / f"internet2_{period}.nsdp"
    result = nsdplang.solve(nsdplang.load(path), method=method, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected(path), abs=5e-5))


def test_the_papers_formulation_says_where_a_spec_goes_beyond_it():
    path = ROOT / "tests" / "operator" / "regions" / "sites_choose_alike.nsdp"
    with pytest.raises(nsdplang.SpecError) as refusal:
        nsdplang.compile(nsdplang.load(path), "paper")
    (found,) = refusal.value.diagnostics
    assert "spread" in found.message
    assert path.read_text("utf-8").splitlines()[found.line - 1].startswith("spread")
