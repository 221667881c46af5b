"""Diagnostics and quick fixes."""

import json
import os
import shutil

import pytest

from nsdplang.editor import checking
from nsdplang.editor.problems import problems
from nsdplang.editor.project import Project, identity
from nsdplang.editor.tree import written
from nsdplang.files.reading import read_text
from nsdplang.language.sources import BUILT_IN
from tests.editor.plan import FOLDER, FUNCTIONS, PLAN, TEXT, line_of
from tests.support import EXAMPLES, ROOT

SPECS = [FOLDER / "plan.nsdp", *sorted(EXAMPLES.glob("*.nsdp")), *sorted(ROOT.glob("tests/language/faults/*.nsdp"))]


def found(text, file=PLAN, **others):
    return problems(Project({file: text, **others}), file, with_causes=True)


def places(text):
    return [(problem.diagnostic.code, problem.span.line) for problem in found(text)]


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.stem)
def test_they_are_those_of_nsdp_check(nsdp, spec):
    file = identity(str(spec))
    checked = json.loads(nsdp("check", file, "--json")[1])["diagnostics"]
    expected = [own for own in checked if own["file"] == file and own["code"] != "W406"]
    project = Project({file: read_text(file)[0]})
    shown = [problem.diagnostic.to_dict() for problem in problems(project, file, with_causes=True)]
    if project.once(checking.check, file).syntax_errors:  # at which `check` stops
        assert all(own in shown for own in expected)
    elif project.roots(file) == [file]:
        assert [own for own in shown if own["file"] == file] == expected


def test_the_plan_has_none():
    assert found(TEXT) == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("to edge", "to egde"),
        ("bandwidth = 10 Gbps", "bandwith = 10 Gbps"),
        ("bandwidth = 10 Gbps", "speed = 10 Gbps"),
        ("10 Gbps", "10 Gpbs"),
        ("* growth", "* grwth"),
        ('edge, "Le Mans"', "edge, LeMans"),
        ("price.ram", "price.rams"),
        ("[server]", "[servre]"),
        (": broadband", ": broadbnd"),
        ("protect grid", "protcet grid"),
        ("safe = true", "safe = ture"),
        ("minimize investment", "minimize investmnt"),
        ("limit investment", "limit investmnt"),
        ("import links", "import lnks"),
    ],
)
def test_a_fix_gives_the_right_text_back(right, wrong):
    lines = TEXT.replace(right, wrong, 1).split("\n")
    [(_, span, fix)] = [problem for problem in found("\n".join(lines)) if problem.fix]
    line = lines[span.line - 1]
    lines[span.line - 1] = line[: span.column - 1] + fix + line[span.column - 1 + span.length :]
    assert "\n".join(lines) == TEXT


@pytest.mark.parametrize(
    "half", ["link edge <->", "core new { cpu =", 'core "Saint', "slice new {", "pin upf of", "dem"]
)
def test_a_half_written_line_hides_no_other_error(half):
    text = TEXT.replace("app cloud\n", f"app cloud\n{half}\n").replace("avoid phy", "avoid fy")
    (syntax, line), other = places(text)
    assert (syntax[:2], line, other) == ("E1", line_of("app cloud") + 1, ("E201", line_of("avoid fy", text)))


def test_breaking_a_line_off_blames_no_line_that_uses_its_names():
    for number, line in enumerate(lines := TEXT.split("\n"), 1):
        for end in (index for index, sign in enumerate(line) if sign == "=" and line[0] != " "):
            text = "\n".join([*lines[: number - 1], line[: end + 1], *lines[number:]])
            assert {own for _, own in places(text)} == {number}, line[:end]


def test_an_included_file_is_checked_as_part_of_its_spec_and_as_it_is_in_the_editor():
    functions = read_text(FUNCTIONS)[0]
    assert found(functions, FUNCTIONS) == []  # though ram is declared elsewhere
    unknown = found(TEXT, **{FUNCTIONS: functions.replace("amf", "smf")})
    assert [written(problem.span) for problem in unknown] == ["amf"]


@pytest.mark.parametrize("file", BUILT_IN.values(), ids=list(BUILT_IN))
def test_a_catalogue_that_a_jump_opens_is_not_blamed(file):
    assert found(read_text(file)[0], identity(file)) == []


def test_a_table_is_blamed_at_its_import_and_read_once_for_each_saving(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    plan, sites = identity(str(tmp_path / "plan.nsdp")), tmp_path / "sites.csv"
    assert found(TEXT, plan) == []
    saved = sites.stat()
    sites.write_text(sites.read_text().replace("12", "xx"))
    os.utime(sites, ns=(saved.st_atime_ns, saved.st_mtime_ns))
    assert found(TEXT + "\n", plan) == []  # so it was not read
    os.utime(sites, ns=(saved.st_atime_ns, saved.st_mtime_ns + 10**9))
    [problem] = found(TEXT, plan)
    assert (written(problem.span), problem.diagnostic.message[:12]) == ('"sites.csv"', "sites.csv:3:")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.nsdp")
    [problem] = found('include "pipe.nsdp"', str(tmp_path / "spec.nsdp"))
    assert "not a regular file" in problem.diagnostic.message
