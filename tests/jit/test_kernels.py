"""Compiling happens once, says so, takes none of the time limit, and is not for small work."""

import os
import subprocess
import sys
import time

import pytest

from nsdplang.ledger import Ledger, clock
from tests.search.test_false_proofs import FIRST
from tests.support import EXAMPLES, ROOT

PROGRAM = """
import numpy as np
from nsdplang.jit.arrays import Arrays, Floats2
from nsdplang.jit.kernels import entry, kernel, prepare
from nsdplang.jit.lists import Lists
from nsdplang.ledger import clock

class Table(Arrays):
    rows: Lists
    values: Floats2
    total: float

@kernel
def add_row(table: Table, row: int) -> None:
    for column in table.rows[row]:
        table.total += table.values[row, column]

@entry
def add_up(table: Table) -> int:
    for row in range(len(table.values)):
        add_row(table, row)
    return len(table.values)

prepare(clock.compiling)
table = Table()
table.rows, table.values = Lists.of([[0, 2], [], [1]]), np.arange(9).reshape(3, 3)
print(add_up(table), table.total)
"""


def python(*arguments, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | {name: str(value) for name, value in environment.items()}
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=environment, check=True)


def test_it_compiles_once_into_the_first_folder_that_works_and_survives_a_damaged_one(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    folders = {"NSDP_CACHE": tmp_path / "program.py" / "no folder", "XDG_CACHE_HOME": tmp_path / "cache"}

    def run():
        done = python(tmp_path / "program.py", **folders)
        assert done.stdout == "3 9.0\n"
        return done.stderr.count("compiling the search")

    assert [run(), run()] == [1, 0]
    (index,) = (tmp_path / "cache").rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert run() == 1


def test_a_time_limit_stands_still_meanwhile(monkeypatch, caplog):
    now = [1000.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(clock, "_stopped", clock._stopped)
    ledger = Ledger(FIRST, time_limit=10)
    now[0] += 1
    with clock.compiling():
        now[0] += 30
        assert ledger.time_left() == pytest.approx(9)
    now[0] += 2
    assert (ledger.seconds(), ledger.time_left()) == pytest.approx((3, 7))
    assert "outside any time limit" in caplog.text


def test_check_export_and_small_solves_never_import_numba(tmp_path):
    commands = [["check"], ["export", "-o", str(tmp_path / "model.mps")], ["solve", "--threads", "1"]]
    program = f"""
import sys
from nsdplang.cli.main import main
for spec in {[str(EXAMPLES / name) for name in ("first.nsdp", "metro.nsdp")]}:
    assert [main([*command, spec]) for command in {commands}] == [0, 0, 0]
print("numba" in sys.modules)
"""
    assert python("-c", program).stdout.endswith("False\n")
