"""A sweep under Windows's Ctrl-C, and with its results open in Excel."""

import _thread
import csv
import errno
import os
import threading
from concurrent.futures import Executor, Future
from pathlib import Path

import pytest

import nsdplang
from nsdplang.files import writing

SPEC = """param growth = 1
access a { cpu = 9 }
app b
link a -> b { delay = 1 ms }
data f { cpu = 1, capacity = 1 Gbps }
chain f
slice s { demand a -> b { rate = 1 Gbps * growth } }
"""


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "plan.nsdp").write_text(SPEC)
    return tmp_path / "plan.nsdp"


def test_ctrl_c_ends_the_wait_for_workers(spec):
    """Like Ctrl-C on Windows, `interrupt_main` sets a flag and wakes no wait."""
    never = Future()
    rescue = threading.Timer(60, never.set_result, ["the wait was not interrupted"])

    class Busy(Executor):
        def submit(self, *_):
            threading.Timer(0.3, _thread.interrupt_main).start()
            rescue.start()
            return never

    with pytest.raises(KeyboardInterrupt):
        nsdplang.sweep(spec, {"growth": [1]}, executor=Busy())
    rescue.cancel()
    assert never.cancelled()


@pytest.fixture
def in_excel(monkeypatch, on_windows):
    """Files in this set can be read, but neither written nor replaced."""
    locked, replace, open_path = set(), os.replace, Path.open
    on_windows(writing)
    monkeypatch.setattr(writing, "_PAUSES", ())

    def refuse(path):
        if Path(path) in locked:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))

    def opening(path, mode="r", *more, **options):
        if "r" not in mode:
            refuse(path)
        return open_path(path, mode, *more, **options)

    monkeypatch.setattr(os, "replace", lambda draft, target: refuse(target) or replace(draft, target))
    monkeypatch.setattr(Path, "open", opening)
    return locked


def objectives(file):
    return [round(float(row["objective"])) for row in csv.DictReader(file.read_text().splitlines())]


def sweep_while_open(spec, output, in_excel, rows):
    def progress(done, _):
        (in_excel.add if done in rows else in_excel.discard)(output)

    nsdplang.sweep(spec, {"growth": [1, 2, 3]}, output=output, progress=progress, threads=1)


def test_a_sweep_outlasts_a_look_at_its_results(spec, tmp_path, in_excel, caplog):
    sweep_while_open(spec, output := tmp_path / "rows.csv", in_excel, [1])
    assert objectives(output) == [1, 2, 3]
    assert "rows.csv is locked" in caplog.text
    assert sorted(file.name for file in tmp_path.iterdir()) == ["plan.nsdp", "rows.csv"]


def test_rows_wait_beside_a_file_that_stays_open_and_are_not_solved_again(spec, tmp_path, in_excel):
    output, spare = tmp_path / "rows.csv", tmp_path / "rows.unsaved.csv"
    sweep_while_open(spec, output, in_excel, [1, 2, 3])
    assert (objectives(output), objectives(spare)) == ([1], [1, 2, 3])
    waiting = spare.read_text()  # with each solve's seconds
    in_excel.clear()
    sweep_while_open(spec, output, in_excel, [])
    assert (output.read_text(), spare.exists()) == (waiting, False)
