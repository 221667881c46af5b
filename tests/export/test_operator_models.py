"""Regions, purchases and protection in the exported model."""

import json
from itertools import cycle
from pathlib import Path

import pytest

import nsdplang
from nsdplang.sparse.names import readable_names
from tests.outside_solvers import cbc
from tests.support import ROOT, expected

OPERATOR = ROOT / "tests" / "operator"
SPECS = sorted(OPERATOR.glob("*/*.nsdp"))


@pytest.mark.parametrize(
    ("spec", "ending"), list(zip(SPECS, cycle(["mps", "lp"]))), ids=lambda own: "-".join(Path(own).parts[-2:])
)
def test_cbc_finds_the_stated_result(nsdp, tmp_path, spec, ending):
    model, solution = str(tmp_path / f"model.{ending}"), str(tmp_path / "model.sol")
    assert nsdp("export", spec, "-o", model)[0] == 0
    cbc(model, solution)
    status, out, err = nsdp("decode", spec, solution, "--json")
    result = json.loads(out)
    if expected(spec) is None:
        # CBC writes the same word after a cutoff, so decode passes it on without calling it a proof.
        assert (status, result["status"], "infeasible" in result["reason"]) == (3, "unknown", True)
    else:
        assert (status, result["status"]) == (0, "optimal"), err
        assert result["objective"] == pytest.approx(expected(spec), abs=1e-6)


def test_every_column_and_row_has_words_and_a_name_of_its_own():
    specs = [*map(nsdplang.load, SPECS), nsdplang.generate(operator=True, nodes=20, modules=True, protection=0.5)]
    for model in map(nsdplang.compile, specs):
        names = readable_names(model.sparse)
        assert (len(set(names.rows)), len(set(names.columns))) == model.A.shape
        for family in (*model.columns.values(), *model.rows.values()):
            assert [family[words] for words in family] == family.indices.tolist()
            assert len(set(family.fields)) == len(family.fields), family
