"""Files, pipes and consoles that fail as they do on Windows."""

import errno
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from nsdplang.cli import progress
from nsdplang.errors import NsdpError
from nsdplang.files import streams, writing
from tests.support import EXAMPLES


@pytest.fixture
def held_open(monkeypatch, on_windows, tmp_path):
    """A file that another program holds through so many attempts to replace it."""
    on_windows(writing)
    monkeypatch.setattr(writing, "_PAUSES", (0, 0, 0))

    def hold(attempts):
        refusals, replace = iter(range(attempts)), os.replace

        def refusing(source, target):
            if next(refusals, None) is not None:
                raise PermissionError(errno.EACCES, "Access is denied", source)
            replace(source, target)

        monkeypatch.setattr(os, "replace", refusing)
        (tmp_path / "out.csv").write_text("old")
        return tmp_path / "out.csv"

    return hold


def test_a_scanner_is_waited_for(held_open):
    writing.write_text(file := held_open(3), "new")
    assert file.read_text() == "new"


@pytest.mark.parametrize(("mode", "cause"), [(0o644, "it is open in another program"), (0o444, "Access is denied")])
def test_a_file_that_cannot_be_replaced_is_named_with_the_cause_and_left_whole(held_open, mode, cause):
    (file := held_open(100)).chmod(mode)
    with pytest.raises(NsdpError, match=f"out.csv: {cause}"):
        writing.write_text(file, "new")
    assert [(left.name, left.read_text()) for left in file.parent.iterdir()] == [("out.csv", "old")]


def test_a_closed_pipe_ends_a_command_quietly():
    script = """
import errno, io, sys, types
from nsdplang.cli.main import main
from nsdplang.files import streams
class Closed(io.TextIOWrapper):
    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")
streams.sys, sys.stdout = types.SimpleNamespace(platform="win32"), Closed(sys.stdout.buffer)
sys.exit(main(["check", sys.argv[1]]))
"""
    done = subprocess.run([sys.executable, "-c", script, EXAMPLES / "first.nsdp"], capture_output=True)
    assert (done.returncode, done.stderr) == (3, b"")


def test_other_invalid_arguments_are_not_taken_for_a_closed_pipe(on_windows, tmp_path):
    assert streams.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument")) == (sys.platform == "win32")
    on_windows(streams)
    assert not streams.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "what?.mps"))
    with pytest.raises(NsdpError, match="cannot write"), writing.replacing(tmp_path / "model.mps"):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_progress_fits_an_old_narrow_console(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "fileno", lambda: 2)
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((30, 25)))
    with progress.showing_progress(False) as show:
        show(SimpleNamespace(seconds=1.0, objective=1234567.891, bound=1234.5678, gap=0.99))
    _, line, blank, _ = capsys.readouterr().err.split("\r")
    assert (line, blank) == ("   1.0 s   best 1234567.891  ", " " * 29)
