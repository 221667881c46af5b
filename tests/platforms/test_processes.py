"""The calls that Windows would get from a solver's process, and from the script `run`."""

import ctypes
import io
import os
import runpy
import shutil
import signal
import subprocess
import sys
from unittest.mock import Mock

import pytest

from nsdplang.solvers import child, processes
from tests.support import ROOT


def test_a_solver_is_started_out_of_reach_of_ctrl_c_and_its_folder_outlasts_a_lock(monkeypatch, on_windows):
    on_windows(processes)
    monkeypatch.setattr(subprocess, "Popen", start := Mock(**{"return_value.poll.return_value": None}))
    solver = processes.Child(("cbc", 1))
    new_process_group, no_window = 0x200, 0x8000000
    assert start.call_args.kwargs["creationflags"] == new_process_group | no_window

    removals = iter([lambda *_, **__: None, shutil.rmtree])
    monkeypatch.setattr(shutil, "rmtree", lambda *args, **options: next(removals)(*args, **options))
    solver.kill()
    start.return_value.kill.assert_called_once()
    assert not os.path.exists(start.call_args.args[0][-1])


@pytest.mark.skipif(sys.maxsize < 2**32, reason="the offsets are those of 64-bit Windows")
def test_a_solver_joins_a_job_that_dies_with_it_before_it_takes_work(monkeypatch, on_windows):
    job, process = 2**40 + 1, 2**64 - 1  # handles must not be cut to 32 bits
    kernel = Mock(**{"CreateJobObjectW.return_value": job, "GetCurrentProcess.return_value": process})
    monkeypatch.setattr(ctypes, "WinDLL", {"kernel32": kernel}.get, raising=False)
    monkeypatch.setattr(sys, "argv", ["-c", "[]", "cbc", "scratch"])
    monkeypatch.setattr(child, "tempfile", Mock())
    monkeypatch.setattr(child, "private_streams", lambda: (io.BytesIO(), io.BytesIO()))
    monkeypatch.setattr(child, "import_module", Mock(side_effect=SystemExit))
    on_windows(child)
    with pytest.raises(SystemExit):
        child.serve()

    handle, extended_limits, limits, size = kernel.SetInformationJobObject.call_args.args
    kill_on_job_close = (0x2000).to_bytes(4, "little")
    assert (handle.value, extended_limits) == (job, 9)
    assert ctypes.string_at(limits, size) == bytes(16) + kill_on_job_close + bytes(124)
    assert [handle.value for handle in kernel.AssignProcessToJobObject.call_args.args] == [job, process]
    assert kernel.CreateJobObjectW.restype is kernel.GetCurrentProcess.restype is ctypes.c_void_p
    kernel.CloseHandle.assert_not_called()


@pytest.fixture
def run_on_windows(monkeypatch, tmp_path):
    """Runs a copy of the script. Gives its exit status and the commands that it started, which return `statuses`."""
    for name in ("run", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / ".venv").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", Mock())

    def run(arguments, statuses):
        monkeypatch.setattr(subprocess, "call", call := Mock(side_effect=statuses))
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", "win32")
            main = runpy.run_path(str(tmp_path / "run"))["main"]
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        return stop.value.code, [made.args[0] for made in call.call_args_list]

    return run


def test_run_sets_up_once_and_passes_arguments_and_status_on(run_on_windows, tmp_path):
    scripts = tmp_path / ".venv" / "Scripts"
    command = [str(scripts / "nsdp.exe"), "solve", "my plan.nsdp"]
    status, (venv, pip, last) = run_on_windows(command[1:], [0, 0, 3])
    assert (status, venv[1:3], pip[0], last) == (3, ["-m", "venv"], str(scripts / "python.exe"), command)
    assert signal.signal.call_args.args[0] == signal.SIGINT
    assert run_on_windows(command[1:], [0]) == (0, [command])


def test_run_tries_a_failed_installation_again(run_on_windows):
    assert run_on_windows(["test"], [0, 1])[0] == 1
    _, (_, pip, tests) = run_on_windows(["test", "-x"], [0, 0, 0])
    assert (pip[-1].endswith("[test]"), tests[1:]) == (True, ["-m", "pytest", "-n", "auto", "-x"])
