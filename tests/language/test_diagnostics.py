"""Each fault file ends with its faulty line, and a comment that ends under the expected column."""

import json
import re
from pathlib import Path

import pytest

import nsdplang
from nsdplang.language.codes import Code
from tests.support import ROOT

FAULTS = sorted((Path(__file__).parent / "faults").glob("*.nsdp"))


def errors_of(text, **keywords):
    with pytest.raises(nsdplang.SpecError) as raised:
        nsdplang.loads(text, **keywords)
    return raised.value.diagnostics


@pytest.mark.parametrize("fault", FAULTS, ids=lambda path: path.stem)
def test_each_fault_gets_its_code_at_its_place(nsdp, fault):
    status, out, _ = nsdp("check", fault, "--json")
    lines = fault.read_text().splitlines()
    found = [(d["code"], d["line"], d["column"]) for d in json.loads(out)["diagnostics"]]
    assert found == [(fault.stem, len(lines) - 1, len(lines[-1]))]
    assert status == (2 if fault.stem.startswith("E") else 0)


def test_every_code_is_documented_and_has_a_fixture():
    codes = {code.value for code in Code}
    assert codes - {fault.stem for fault in FAULTS} == {"E305", "E407"}  # these depend on the caller: see below
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "nsdplang").rglob("*.py"))
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert {code for code in re.findall(r'"([EWN]\d{3})"', source) if f"| {code} |" not in manual} == set()


@pytest.mark.parametrize("code", ["W405", "W406"])
@pytest.mark.parametrize(
    "command", ["check", "solve", "stats", "explain", "export -o a.lp", "report -o a.html", "sweep -o a.csv"]
)
def test_a_warning_reaches_the_user_from_every_command(nsdp, tmp_path, monkeypatch, caplog, command, code):
    monkeypatch.chdir(tmp_path)
    name, *options = command.split()
    status, out, err = nsdp(name, Path(__file__).parent / "faults" / f"{code}.nsdp", *options)
    assert (status, (out + err + caplog.text).count(f"warning[{code}]")) == (0, 1)  # a sweep logs


@pytest.mark.parametrize("params", [{"rte": 1}, {"rate": 2}, {"rate": "1 Gbps }"}, {"rate": "1 Gbps\ncore x"}])
def test_a_wrong_override_is_refused(params):
    assert [d.code for d in errors_of("param rate = 1 Mbps", params=params)] == ["E305"]


@pytest.mark.parametrize("line", ['include "a.nsdp"', 'import "a.gml"', 'import nodes "a.csv"', 'replan from "a.json"'])
def test_file_access_can_be_forbidden(line):
    assert [d.code for d in errors_of(line, allow_files=False)] == ["E407"]


def test_one_run_reports_every_error_in_order():
    found = errors_of("core a { cpu = -1 }\ncore a\nlink a -> b { delay = 1 }\ndata f\n")
    assert [(d.line, d.code) for d in found] == [
        (1, "E303"),
        (2, "E202"),
        (3, "E201"),
        (3, "E302"),
        (4, "E204"),
        (4, "E402"),
    ]


def test_the_source_line_is_underlined_with_a_hint():
    (found,) = errors_of("core edge, metro\nlink metro -> egde { delay = 1 ms }")
    assert str(found).splitlines() == [
        "<text>:2:15: error[E201]: unknown node 'egde'",
        "    2 | link metro -> egde { delay = 1 ms }",
        "      |               ^^^^",
        "      = did you mean 'edge'?",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cor edge", "did you mean 'core'?"),
        ("core gnb-1", "goes in double quotes"),
        ("core 5g", "goes in double quotes"),
        ("core a { cpu = }", "expected a value"),
        ("core a { cpu 4 }", "expected '='"),
        ("core a { cpu = 1,250 }", "1_250"),
        ("isolate a form b", "did you mean 'from'?"),
        ("link a ->", "expected a name, but found the end of the line"),
        ('core "a', "close the quote"),
    ],
)
def test_syntax_errors_speak_of_the_language(text, words):
    (found,) = errors_of(text)
    assert words in str(found)
    assert not re.search(r"[A-Z]{3}", str(found))


@pytest.mark.parametrize(
    "text",
    [
        "param a = " + "(" * 100_000,
        "param a = 1e999999999",
        "param p0 = 1e17\n" + "".join(f"param p{i + 1} = p{i} * p{i}\n" for i in range(60)),
        "".join(f"param p{i} = p{i + 1}\n" for i in range(2000)) + "param p2000 = 1",
        "core a[1..9000]\napp b[1..9000]\nlink a[1..9000] -> b[1..9000] { delay = 1 ms }",
        "set s0 = a[1..50000]\n" + "".join(f"set s{i + 1} = s{i}, s{i}\n" for i in range(40)) + "core s40",
    ],
    ids=["brackets", "exponent", "squares", "depth", "pairs", "sets"],
)
def test_what_is_past_a_limit_is_refused(text):
    assert {d.code for d in errors_of(text)} & {"E104", "E303"}


def test_an_include_cycle_is_named(tmp_path):
    (tmp_path / "a.nsdp").write_text('include "parts/b.nsdp"')
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "b.nsdp").write_text('include "../a.nsdp"')
    with pytest.raises(nsdplang.SpecError, match=r"b\.nsdp:1:9: error\[E205\].*a\.nsdp -> .*b\.nsdp -> .*a\.nsdp"):
        nsdplang.load(tmp_path / "a.nsdp")
