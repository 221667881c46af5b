"""Running where Python is embedded or frozen, or where standard error is closed."""

import json
import os
import subprocess
import sys
import tempfile

import pytest

from nsdplang.errors import NsdpError
from nsdplang.solvers.processes import Child
from tests.support import EXAMPLES, NSDP


@pytest.mark.skipif(sys.platform == "win32", reason="the shell closes the stream")
@pytest.mark.parametrize("redirection", ["2>&-", "2</dev/null"])
def test_solving_with_standard_error_closed(redirection):
    command = [*NSDP, "solve", EXAMPLES / "first.nsdp", "--json", "--verbose"]
    assert (
        json.loads(subprocess.check_output(["sh", "-c", f'"$@" {redirection}', "sh", *command]))["status"] == "optimal"
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"executable": "", "exec_prefix": "nowhere"}, "set sys.executable"),
        ({"executable": None, "exec_prefix": "nowhere"}, "set sys.executable"),
        ({"executable": "nowhere"}, "cannot start nowhere"),
        ({"frozen": True}, "frozen"),
    ],
)
def test_with_no_python_to_start_there_is_an_error_and_no_folder(monkeypatch, tmp_path, changes, cause):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for name, value in changes.items():
        monkeypatch.setattr(sys, name, value, raising=False)
    with pytest.raises(NsdpError, match=cause):
        Child(("scipy", 1))
    assert os.listdir(tmp_path) == []


def test_an_embedded_python_finds_its_own_program(monkeypatch):
    monkeypatch.setattr(sys, "executable", "")
    child = Child(("scipy", 1))
    child.kill()
    assert child.process.args[0].startswith(sys.exec_prefix)
