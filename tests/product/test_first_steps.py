"""The slips of a first day get a remedy that works."""

import sys

import pytest

from nsdplang.errors.installing import pip_install
from tests.support import EXAMPLES


@pytest.mark.parametrize(
    ("python", "pip", "command"),
    [
        ("/venv/bin/python", "/venv/bin/pip", "pip"),
        ("/venv/bin/python", "/usr/bin/pip", "/venv/bin/python -m pip"),
        ("/my plans/bin/python", None, '"/my plans/bin/python" -m pip'),
    ],
)
def test_a_missing_package_is_installed_into_the_python_that_lacks_it(monkeypatch, python, pip, command):
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr("shutil.which", lambda _: pip)
    assert pip_install("pygls") == f"{command} install pygls"


@pytest.mark.parametrize("command", ["check", "import"])
def test_a_workbook_on_the_command_line_is_shown_its_statement(nsdp, command):
    status, _, err = nsdp(command, EXAMPLES / "planner/plan.xlsx")
    assert (status, 'import nodes "FILE"' in err) == (2, True)


def test_a_design_in_place_of_its_spec_is_named(nsdp, tmp_path):
    design = tmp_path / "design.json"
    design.write_text('{\n  "format": "nsdp-design/1",\n  "slices": {}\n}\n')
    status, _, err = nsdp("verify", design, EXAMPLES / "first.nsdp")
    assert (status, "a design comes after its spec" in err, err.count("error[")) == (2, True, 1)


@pytest.mark.parametrize(
    ("command", "scope"), [("solve", "in all"), ("sweep", "each point"), ("stress", "each failure")]
)
def test_the_help_says_what_the_time_limit_covers(nsdp, command, scope):
    assert scope in " ".join(nsdp(command, "--help")[1].split())
