import pytest

import nsdplang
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


@needs_shared
def test_internet2_has_the_published_optimum():
    path = SHARED / "operator" / "regions" / "internet2_0.nsdp"
    result = nsdplang.solve(nsdplang.load(path), threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected(path), abs=5e-5))


def test_the_papers_formulation_says_where_a_spec_goes_beyond_it():
    path = ROOT / "tests" / "operator" / "regions" / "sites_choose_alike.nsdp"
    with pytest.raises(nsdplang.SpecError) as refusal:
        nsdplang.compile(nsdplang.load(path), "paper")
    (found,) = refusal.value.diagnostics
    assert "spread" in found.message
    assert path.read_text("utf-8").splitlines()[found.line - 1].startswith("spread")
