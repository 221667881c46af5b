"""A solve seen from outside: progress, limits and signals."""

import json
import os
import pty
import signal
import subprocess
import sys
import threading

import psutil
import pytest

import nsdplang
from tests.support import EXAMPLES, NSDP, ROOT, wait_for


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    path = tmp_path_factory.mktemp("hard") / "hard.nsdp"
    path.write_text(nsdplang.dumps(nsdplang.generate(nodes=80, slices=24, demands=160, seed=1, tightness=0.3)))
    return path


def started(hard, *flags):
    """A running solve that has a design, and its solver's processes."""
    command = [*NSDP, "solve", hard, "--verbose", "--json", *flags]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=ROOT)
    assert any("best" in line and "best none" not in line for line in process.stderr)
    return process, wait_for(lambda: psutil.Process(process.pid).children(recursive=True))


def all_ended(processes):
    return not any(process.is_running() and process.status() != psutil.STATUS_ZOMBIE for process in processes)


def test_ctrl_c_prints_and_saves_the_best_design(hard, tmp_path):
    process, children = started(hard, "-o", tmp_path / "best.json")
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, json.loads(out)["reason"], "Traceback" in err) == (0, "interrupted", False)
    assert nsdplang.verify(nsdplang.load(hard), nsdplang.load_result(tmp_path / "best.json").design) == []
    assert all_ended(children)


def test_a_kill_leaves_no_solver_behind(hard):
    process, children = started(hard)
    process.kill()
    process.communicate()
    assert wait_for(lambda: all_ended(children))


def test_progress_shows_only_verified_designs_and_valid_bounds(hard):
    spec, seen = nsdplang.load(hard), []
    result = nsdplang.solve(spec, time_limit=6, progress=seen.append)
    assert (result.status, result.reason) == ("feasible", "reached the time limit")
    objectives = [now.objective for now in seen if now.design]
    assert objectives == sorted(objectives, reverse=True)
    assert all(
        nsdplang.verify(spec, design) == [] for design in {id(n.design): n.design for n in seen if n.design}.values()
    )
    assert max(now.bound or 0 for now in seen) == result.bound < result.objective == objectives[-1]


def test_no_time_gives_no_claim_and_keeps_an_earlier_design(nsdp, hard, tmp_path):
    (tmp_path / "a.json").write_text("earlier")
    status, out, _ = nsdp("solve", hard, "--time-limit", 0, "--json", "-o", tmp_path / "a.json")
    assert (status, json.loads(out)["status"], (tmp_path / "a.json").read_text()) == (3, "unknown", "earlier")


def test_a_script_needs_no_main_guard_and_gets_no_solver_output(tmp_path):
    script = (
        f"import nsdplang\nprint('once', nsdplang.solve(nsdplang.load({str(EXAMPLES / 'metro.nsdp')!r})).objective)"
    )
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, env={"PYTHONPATH": str(ROOT)}
    )
    assert (done.stdout, done.stderr) == ("once 35.046\n", "")


def test_a_terminal_gets_one_line_that_rewrites_itself():
    ours, theirs = pty.openpty()
    subprocess.run(
        [*NSDP, "solve", EXAMPLES / "metro.nsdp"], stdout=subprocess.DEVNULL, stderr=theirs, cwd=ROOT, check=True
    )
    shown = os.read(ours, 65536).decode()
    assert "best 35.046   bound 35.046   gap 0.000%" in shown
    assert "\n" not in shown


@pytest.mark.parametrize("command", ["solve", "explain"])
def test_the_time_limit_covers_reading_the_spec(nsdp, monkeypatch, command):
    over = threading.Event()
    monkeypatch.setattr("nsdplang.cli.arguments.load", lambda *_, **__: over.wait(60))
    status, out, err = nsdp(command, EXAMPLES / "first.nsdp", "--time-limit", 0, "--json")
    over.set()
    assert (status, json.loads(out)["status"]) == (3, "unknown")
    assert err == "reached the time limit while reading the spec\n"


def test_there_is_a_bound_before_any_solver_has_answered():
    spec = nsdplang.load(EXAMPLES / "first.nsdp")
    result = nsdplang.solve(spec, gap=0.5, solver=Unhelpful(), start=nsdplang.solve(spec).design)
    assert (result.bound, result.search.bound_by) == (3, "total load")  # loads of 1.52 phy and 0.608 upf


class Unhelpful:
    name = "unhelpful"

    def solve(self, *_, **__):
        raise AssertionError("the start is within the gap")
