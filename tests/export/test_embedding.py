import runpy

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy.optimize import milp

import nsdplang
from tests.properties.random_specs import seeds, small_spec
from tests.support import EXAMPLES

SPEC = nsdplang.load(EXAMPLES / "first.nsdp")
MODEL = nsdplang.compile(SPEC)


@pytest.mark.parametrize("text", ["", (EXAMPLES / "first.nsdp").read_text()], ids=["empty", "first"])
def test_milp_solves_the_matrices(text):
    model = nsdplang.compile(nsdplang.loads(text))
    found = milp(**model.milp_args())
    assert model.decode(found.x) == nsdplang.solve(model.spec).design
    assert found.fun == pytest.approx(3.008 if text else 0)


def test_columns_and_rows_are_found_in_the_specs_words():
    column = MODEL.columns["place"]["video", "upf", "edge"]
    assert MODEL.columns.meaning(column).words == {"slice": "video", "function": "upf", "node": "edge"}
    assert column in MODEL.columns["place"].where(node="edge", slice="video")
    assert MODEL.row_upper[MODEL.rows["bandwidth"]["du1", "edge"]] == 1000
    with pytest.raises(KeyError, match="did you mean 'video'"):
        MODEL.columns["place"]["vidoe", "upf", "edge"]
    with pytest.raises(KeyError, match="left out"):
        MODEL.columns["place"]["video", "upf", "cloud"]


def test_edits_give_new_models_and_leave_the_old_one():
    at_sites = MODEL.columns["distributed"]["video", "upf"]
    assert nsdplang.solve(MODEL.fix(at_sites, 1)).objective == pytest.approx(4.008)
    assert nsdplang.solve(MODEL.with_costs(at_sites, -5)).objective == pytest.approx(-0.992)
    capped = MODEL.add_rows("few", dict.fromkeys(MODEL.columns["instances"].indices.tolist(), 1), upper=2)
    assert nsdplang.solve(capped).status == "infeasible"
    bought = capped.add_columns("extra", cost=10, terms={capped.rows["few"][0]: -1})
    assert nsdplang.solve(bought).objective == pytest.approx(13.008)
    assert nsdplang.solve(MODEL).objective == 3.008


@pytest.mark.parametrize(
    "edit",
    [
        lambda: MODEL.fix(0, 2),
        lambda: MODEL.fix(10**6, 1),
        lambda: MODEL.with_costs(0, np.nan),
        lambda: MODEL.add_rows("a", {0: 1}),
        lambda: MODEL.add_rows("bandwidth", {0: 1}, upper=1),
        lambda: MODEL.add_rows("a", np.ones(3), upper=1),
        lambda: MODEL.add_columns("a b"),
        lambda: MODEL.add_columns("a", [1, 1]),
        lambda: MODEL.add_columns("a", lower=2, upper=1),
        lambda: MODEL.decode(None),
        lambda: MODEL.decode(np.zeros(len(MODEL.c))),
    ],
)
def test_misuse_is_a_clear_error(edit):
    with pytest.raises(nsdplang.NsdpError):
        edit()


@settings(max_examples=40)
@given(seeds)
def test_an_encoded_design_satisfies_the_matrices_and_decodes_equal(seed):
    result = nsdplang.solve(spec := small_spec(seed))
    assume(result.design)
    for formulation in ("compact", "paper"):
        model = nsdplang.compile(spec, formulation)
        x = model.encode(result.design)
        assert (model.row_lower - 1e-6 <= model.A @ x).all() and (model.A @ x <= model.row_upper + 1e-6).all()
        assert model.c @ x == pytest.approx(result.objective)
        assert model.decode(x) == result.design


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("energy_budget", "600 W: optimal, objective 28.04"),
        ("larger_problem", "rent 0 CPUs"),
        ("link_prices", "per Gbps"),
    ],
)
def test_the_examples_run(capsys, name, words):
    runpy.run_path(str(EXAMPLES / "embedding" / f"{name}.py"))
    assert words in capsys.readouterr().out
