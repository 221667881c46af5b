"""Results files that the first release wrote, or that a spreadsheet has saved since."""

import csv
import errno
import os
import shutil
from pathlib import Path

import pytest

import nsdplang
from tests.support import ROOT

HERE = Path(__file__).parent
FLAGS = "-o", "rows.csv", "--designs", "designs", "--time-limit", 60, "--threads", 1, "--seed", 3
OPTIONS = {"output": "rows.csv", "time_limit": 60, "seed": 3}


@pytest.fixture
def begun(tmp_path, monkeypatch):
    """The rows of a sweep that was stopped after three of its five points."""
    monkeypatch.chdir(shutil.copytree(HERE / "stored_begun", tmp_path / "plan"))
    return rows_on_disk()


def rows_on_disk():
    return list(csv.DictReader(Path("rows.csv").read_text().splitlines()))


def test_finished_results_still_resume(tmp_path, solved):
    output = shutil.copy(HERE / "stored.csv", tmp_path)
    rows = nsdplang.sweep(ROOT / "tests/language/stored.nsdp", {"growth": [1, 1.5]}, output=output)
    assert (solved, [row["status"] for row in rows]) == ([], ["optimal"] * 2)


def test_a_sweep_that_was_begun_is_finished_and_loses_no_cell(nsdp, begun, solved):
    assert nsdp("sweep", "plan.nsdp", "--vary", "transport=1,4,20,2,5", *FLAGS, "--plot", "plot.svg")[0] == 0
    rows = rows_on_disk()
    assert [spec.params["transport"] for spec in solved] == ["2", "5"]
    assert [list(row.items())[: len(begun[0])] for row in rows[:3]] == [list(row.items()) for row in begun]
    assert [(row["transport"], row["design.transport"], row["admitted"]) for row in rows[2:]] == [
        ("20", "", ""),
        ("2", "0.0", "video"),
        ("5", "0.0", ""),
    ]
    assert not list(Path().glob("rows.old*"))


def test_a_params_column_is_never_taken_for_the_term_of_its_name(begun, solved):
    (row,) = nsdplang.sweep("plan.nsdp", params={"transport": 4}, **OPTIONS)
    assert (solved, row["objective"], row["transport"]) == ([], float(begun[1]["objective"]), None)


@pytest.mark.parametrize(
    ("old", "new", "solves"),
    [
        (",2,2,0,6,", ",2.0,2.0,0.0,6.0,", 0),
        (",optimal,", ", optimal ,", 0),
        ("\n", "\r\n  \r\n", 0),
        ("optimal,2.006", "optimal,", 1),
        ("optimal,2.006", "optimal,inf", 1),
        ("optimal,2.006", 'optimal,"2,006"', 1),
        (",hops,", ",Hops,", 2),
    ],
)
def test_an_edited_row_is_read_rightly_or_solved_again(begun, solved, old, new, solves):
    Path("rows.csv").write_bytes(Path("rows.csv").read_text().replace(old, new).encode("utf-8-sig"))
    first, *_ = nsdplang.sweep("plan.nsdp", {"transport": [1, 4, 20]}, threads=1, **OPTIONS)
    assert (first["status"], first["objective"], first["hops"], len(solved)) == ("optimal", 2.006, 6, solves)


def test_the_spare_file_may_be_locked_too(nsdp, begun, monkeypatch):
    def replace(draft, target, unlocked=os.replace):
        if Path(target).name in ("rows.csv", "rows.unsaved.csv"):
            raise PermissionError(errno.EACCES, "Permission denied")
        unlocked(draft, target)

    monkeypatch.setattr(os, "replace", replace)
    status, out, _ = nsdp("sweep", "plan.nsdp", "--vary", "transport=1,4,20,2", *FLAGS)
    assert (status, out.startswith("4 points in rows.unsaved2.csv"), rows_on_disk()) == (0, True, begun)
    assert len(Path("rows.unsaved2.csv").read_text().splitlines()) == 5
