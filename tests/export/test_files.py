import csv
import gzip
import json
import re
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse

import nsdplang
from nsdplang.sparse.names import readable_names
from tests.outside_solvers import SOLVERS
from tests.support import CASES, EXAMPLES, ROOT, expected, require_module

AWKWARD = f"""
access "5g", e1 {{ cpu = 8 }}
core "gnb-1", gnb_1, "Zürich" {{ cpu = 2 }}
app end
link "5g", e1, end, "gnb-1", gnb_1 <-> "Zürich" {{ bandwidth = 1 Gbps, delay = 1 ms }}
data infra {{ cpu = 2, capacity = 300 Mbps, compression = 1 / 3 }}
control "{"x" * 300}" {{ cpu = 1, capacity = 3 Mbps, rate_per_ue = 1 kbps }}
chain infra
connect "{"x" * 300}" -> infra {{ max_delay = 1.5 ms }}
slice "{"x" * 299}y" {{ ues = 2000, uses "{"x" * 300}", demand "5g", e1 -> end {{ rate = 100 Mbps }} }}
"""
FORMS = {"a.mps": None, "fixed.mps": "fixed-mps", "a.lp": None}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_every_shape(model):
    """Add what no formulation has: free and negative columns, a ranged row, an empty row and an unused column."""
    model = model.add_columns(
        "inf",
        ["free", "below", "negative", "unused"],
        lower=[-np.inf, -np.inf, -3, 0],
        upper=[np.inf, 4, -1, 5],
        cost=[1, -1, 1, 0],
    )
    free = model.columns["inf"]["free"]
    model = model.add_columns("whole", lower=0.5, cost=1, integer=True)
    return model.add_rows("st", [{free: 1}, {}, {free: -2}], lower=[-2, -1, -9], upper=[7, np.inf, np.inf])


@pytest.mark.parametrize("name", ["a.mps", "a.lp", "a.mps.gz", "a.lp.gz"])
@pytest.mark.parametrize("formulation", ["compact", "paper"])
def test_highs_reads_back_the_matrices(name, formulation):
    model = nsdplang.compile(nsdplang.load(EXAMPLES / "metro.nsdp"), formulation)
    model.write(name)
    highs = require_module("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(name)
    read = highs.getLp()
    matrix = scipy.sparse.csc_array(
        (read.a_matrix_.value_, read.a_matrix_.index_, read.a_matrix_.start_), model.A.shape
    )
    assert (matrix != model.A).nnz == 0
    assert np.array_equal(read.col_cost_, model.c)
    for own in ("row_lower", "row_upper", "col_lower", "col_upper"):
        assert np.array_equal(getattr(read, f"{own}_"), getattr(model, own))
    assert [kind.value for kind in read.integrality_] == model.integrality.tolist()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("formulation", ["compact", "paper"])
def test_every_solver_finds_the_same_optimum_despite_awkward_names(solver, name, formulation):
    model = with_every_shape(nsdplang.compile(nsdplang.loads(AWKWARD), formulation))
    model.write(name, FORMS[name])
    SOLVERS[solver](name, "a.sol")
    assert model.read_solution("a.sol").objective == pytest.approx(2.006 - 2 - 4 - 3 + 1)


@pytest.mark.parametrize("solver", ["cbc", "glpk"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_the_known_answers_hold_in_the_exported_files(solver, case):
    for formulation, name in (("compact", "a.mps"), ("paper", "a.lp")):
        model = nsdplang.compile(nsdplang.load(case), formulation)
        model.write(name)
        SOLVERS[solver](name, "a.sol")
        assert model.read_solution("a.sol").objective == expected(case)


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip", "gurobi", "cplex", "xpress"])
def test_each_solver_takes_its_start_file(nsdp, solver):
    spec, start = EXAMPLES / "first.nsdp", {"gurobi": "s.mst", "cplex": "s.mst", "xpress": "s.slx"}.get(solver, "s.sol")
    poor = nsdplang.solve(nsdplang.loads(spec.read_text() + "split = 2"))
    nsdplang.save_result(poor, "poor.json")
    assert (
        nsdp("export", spec, "-o", "a.mps")[0]
        == nsdp("export", spec, "--start", "poor.json", "--for", solver, "-o", start)[0]
        == 0
    )
    answer = SOLVERS[solver]("a.mps", "a.sol", start)
    if solver == "scip":
        assert answer is True
    elif solver == "cbc":
        assert "provided solution with cost 4.008" in answer
    else:
        assert nsdplang.compile(nsdplang.load(spec)).read_solution("a.sol").objective == poor.objective == 4.008


@pytest.mark.parametrize("formulation", ["compact", "paper"])
def test_names_are_legal_unique_and_readable(formulation):
    names = readable_names(nsdplang.compile(nsdplang.loads(AWKWARD), formulation).sparse)
    for side in (names.columns.astype(str), names.rows.astype(str)):
        assert len(set(side)) == len(side)
        assert all(re.fullmatch(r"[a-df-z][\w.,()]{0,99}", name, re.ASCII) for name in side)
    plain = readable_names(nsdplang.compile(nsdplang.load(EXAMPLES / "first.nsdp"), formulation).sparse)
    assert b"route(video,0,phy,upf,du1,edge)" in plain.columns
    assert (b"c12_bandwidth(du1,edge)" if formulation == "paper" else b"bandwidth(du1,edge)") in plain.rows


def test_the_same_spec_gives_the_same_bytes_in_any_process(nsdp, tmp_path):
    spec = ROOT / "tests/language/stored.nsdp"
    nsdp("export", spec, "-o", "a.lp.gz")
    for seed in "12":
        command = [sys.executable, "-m", "nsdplang", "export", spec, "-o", "-", "--format", "lp"]
        out = subprocess.run(command, capture_output=True, check=True, cwd=ROOT, env={"PYTHONHASHSEED": seed}).stdout
        assert out == gzip.decompress((tmp_path / "a.lp.gz").read_bytes())
    assert out.startswith(b"\\ Made by nsdplang from stored.nsdp\n\\ formulation compact\n\\ param growth = 1.5\n")


def test_an_interrupted_write_leaves_the_old_file(nsdp, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "a.mps").write_text("old")
    monkeypatch.setattr("nsdplang.sparse.mps.write_lines", interrupt)
    assert nsdp("export", EXAMPLES / "first.nsdp", "-o", "a.mps")[0] == 3
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.mps", "old")]


@pytest.mark.parametrize("output", ["a.txt", "missing/a.mps", "."])
def test_a_bad_output_is_one_line(nsdp, output):
    status, _, err = nsdp("export", EXAMPLES / "first.nsdp", "-o", output)
    assert (status, len(err.splitlines())) == (2, 1)


def test_npz_and_the_name_table_need_no_nsdplang_to_read(nsdp, tmp_path):
    model = nsdplang.compile(nsdplang.load(EXAMPLES / "first.nsdp"))
    nsdp("export", EXAMPLES / "first.nsdp", "-o", "a.npz")
    nsdp("export", EXAMPLES / "first.nsdp", "-o", "a.mps", "--names", "names.csv")
    column, stored = model.columns["place"]["video", "upf", "edge"], np.load("a.npz")
    assert (scipy.sparse.load_npz("a.npz") != model.A).nnz == 0
    assert np.array_equal(stored["c"], model.c)
    table = dict(csv.reader((tmp_path / "names.csv").read_text().splitlines()))
    assert stored["column_names"][column] == table[f"x{column}"] == "place(video,upf,edge)"
    assert "place" not in (tmp_path / "a.mps").read_text()


def test_stats_add_up(nsdp):
    figures = json.loads(nsdp("stats", EXAMPLES / "first.nsdp", "--json")[1])
    assert sum(family["count"] for family in figures["row_families"]) == figures["rows"]
    assert sum(family["nonzeros"] for family in figures["column_families"]) == figures["nonzeros"]
    assert re.search(r"bandwidth +3 +\d+ +8 to 600 +1000 to 10000", nsdp("stats", EXAMPLES / "first.nsdp")[1])


def test_a_paper_model_that_would_not_fit_points_to_compact():
    with pytest.raises(nsdplang.NsdpError, match=r"too large.*compact"):
        nsdplang.compile(nsdplang.generate(nodes=200, slices=150, demands=900), "paper")
