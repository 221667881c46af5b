"""A Windows console from before escape codes, which takes colours by system calls only."""

import io
import sys
from types import SimpleNamespace

import rich.console

from nsdplang.views.terminal import print_result
from tests.verifier.town import town, town_result


class OldConsole(io.StringIO):
    encoding = "utf-8"

    def __init__(self):
        super().__init__()
        self.coloured = {}

    def isatty(self):
        return True

    def fileno(self):
        return 1

    def write_text(self, text):
        self.write(text)

    def write_styled(self, text, style):
        self.coloured[text] = style.color and style.color.name
        self.write(text)


def test_colours_come_by_system_calls_and_no_escape_code_is_written(monkeypatch):
    console = OldConsole()
    for name in ("NO_COLOR", "TERM", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(rich.console, "WINDOWS", True)
    monkeypatch.setattr(rich.console, "detect_legacy_windows", lambda: True)
    calls = SimpleNamespace(LegacyWindowsTerm=lambda file: file, WindowsCoordinates=None)
    monkeypatch.setitem(sys.modules, "rich._win32_console", calls)
    monkeypatch.setattr(sys, "stdout", console)
    try:
        print_result(town(), town_result(town()))
    finally:
        sys.modules.pop("rich._windows_renderer", None)  # it has imported the stand-in
    assert console.getvalue().startswith("optimal: objective 4.006") and "Busiest links" in console.getvalue()
    assert "\x1b" not in console.getvalue() and console.coloured["optimal"] == "green"
