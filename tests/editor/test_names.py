"""Hover, definitions, references, renaming and the outline."""

import re
from pathlib import Path

import pytest

from nsdplang.editor.completion import complete
from nsdplang.editor.hover import hover
from nsdplang.editor.navigation import definitions, outline, references
from nsdplang.editor.problems import problems
from nsdplang.editor.project import Project, identity
from nsdplang.editor.renaming import rename
from nsdplang.errors import NsdpError
from tests.editor.plan import FUNCTIONS, PLAN, TEXT, at, line_of, shown


@pytest.mark.parametrize(
    ("marked", "said"),
    [
        ("rate = pe|ak", "param peak = 300 Mbps"),
        ("downlink = 2 |* peak", "downlink = 600 Mbps"),
        ("down|link", "back from target to origin"),
        ("delay = (|1 + 1)", "delay = 2 ms"),
        ("to ed|ge", "core node with 48 cpu, 64 ram"),
        ("to ed|ge", "may buy: server"),
        ("demand no|rth", "access node with 16 cpu"),
        ("pin u|pf", "an instance handles 4 Gbps and takes 2 cpu, 1 ram"),
        ("of vi|deo", "2 demands: 600 Mbps up and 1.2 Gbps down"),
        ("[wa|ve]", "adds 100 Gbps for 40, at most 8 times"),
        ("[du|ct]", "takes down 2 links"),
        ("link si|tes", "set sites = north, south"),
        (": broad|band", "max_latency: 10 ms"),
        ('matching "h|ub*"', "2 nodes: hub1, hub2"),
        ("pro|tect", "backup path"),
        ("  dem|and sites", "Traffic from each access node"),
        ("update li|nk", "The last one wins"),
        ("minimize inv|estment", "modules bought"),
        ("remove node sp|are", "node spare"),
    ],
)
def test_hover(marked, said):
    assert said in hover(*at(marked))[0]


def test_a_template_that_no_slice_takes_is_no_slice():
    assert "in the slices: video\n" in hover(*at("avoid p|hy", TEXT + "template idle"))[0]


def test_a_name_that_looks_like_a_keyword_is_a_name():
    assert "core node" in hover(*at("core li|nk", "core link { cpu = 1 }"))[0]
    assert hover(*at("# Every sta|tement")) is None


@pytest.mark.parametrize(
    ("marked", "place"),
    [
        ("* gro|wth", ("plan.nsdp", line_of("param growth"), "growth")),
        ("to edge|", ("plan.nsdp", line_of("core edge"), "edge")),
        ("remove node sp|are", ("plan.nsdp", line_of("core edge"), "spare")),
        ("price.r|am", ("plan.nsdp", line_of("resource ram"), "ram")),
        ("[ser|ver]", ("plan.nsdp", line_of("module server"), "server")),
        (": |broadband", ("plan.nsdp", line_of("template"), "broadband")),
        ("demand si|tes", ("plan.nsdp", line_of("set sites"), "sites")),
        ("uses a|mf", ("functions.nsdp", 3, "amf")),
        ('include "fun|', ("functions.nsdp", 1, "")),
        ("north, so|uth", ("sites.csv", 3, "south")),
    ],
)
def test_definition(marked, place):
    assert list(map(shown, definitions(*at(marked)))) == [place]


@pytest.mark.parametrize(("catalogue", "function"), [("catalogue", "amf"), ("operator", "upf")])
def test_a_definition_in_a_catalogue_has_a_file(catalogue, function):
    [span] = definitions(*at("avoid |", f"include {catalogue}\ncore a\navoid {function} on a"))
    assert (
        Path(span.file).read_text(encoding="utf-8").split("\n")[span.line - 1][span.column - 1 :].startswith(function)
    )


def test_a_name_of_a_range_is_defined_by_it():
    assert [span.line for span in definitions(*at("link hu|b2"))] == [line_of("core hub")]


def test_references_reach_from_an_included_file_into_its_spec():
    found = references(*at("control a|mf", Path(FUNCTIONS).read_text(), FUNCTIONS), False)
    assert list(map(shown, found)) == [("functions.nsdp", 5, "amf"), ("plan.nsdp", line_of("uses amf"), "amf")]


def test_references_include_the_rows_of_tables():
    found = [shown(span)[:2] for span in references(*at("north, so|uth"), True)]
    assert found == [("demands.csv", 2), ("links.csv", 3), ("plan.nsdp", line_of("set sites")), ("sites.csv", 3)]


@pytest.mark.parametrize(
    "name",
    [
        "growth",
        "peak",
        "ram",
        "server",
        "edge",
        "spare",
        "duct",
        "broadband",
        "video",
        "grid",
        "upf",
        "city",
    ],
)
def test_renaming_reaches_every_mention(name):
    edits = rename(*at(re.search(rf"\W{name}\b", TEXT)[0].replace(name, "|" + name)), "new name")
    for file in (PLAN, FUNCTIONS):
        lines = enumerate(Path(file).read_text().split("\n"), 1)
        written = {(at, found.start() + 1) for at, line in lines for found in re.finditer(rf"\b{name}\b", line)}
        assert {(span.line, span.column) for span, new in edits.get(file, []) if new == '"new name"'} == written


def test_a_name_that_an_import_supplies_to_its_rows_can_be_renamed(tmp_path):
    (tmp_path / "rows.csv").write_text("origin,rate (Mbps)\na,2\n")
    text = 'access a\napp hub\nslice s\nimport demands "rows.csv" { slice = s, target = hub }'
    [edits] = rename(*at("app h|ub", text, identity(str(tmp_path / "plan.nsdp"))), "cloud").values()
    assert sorted(span.line for span, _ in edits) == [2, 4]


def test_renaming_leaves_a_namesake_alone():
    text = "core core { cpu = core }\nparam core = 1\napp b\nlink core -> b { delay = core * 1 ms } # core"
    edits = rename(*at("link co|re", text), "hub")[PLAN]
    assert sorted((span.line, span.column) for span, _ in edits) == [(1, 6), (4, 6)]


@pytest.mark.parametrize(
    ("marked", "new", "reason"),
    [
        ("to e|dge", "cloud", "there is a node called cloud already"),
        ("demand n|orth", "x", "imported data, at sites.csv:2"),
        ('core "Le| Mans"', "x", "imported data, at links.csv:2"),
        ("link hu|b2", "x", "one of a range"),
        ("to e|dge", "hub3", "would break"),
        ("core edge, s|pare", "sites", "would"),
        ("{ c|pu = 8", "x", "built in"),
        ("pro|tect", "x", "no name here"),
        ("to e|dge", " ", "empty"),
    ],
)
def test_a_renaming_that_would_change_the_problem_is_refused(marked, new, reason):
    with pytest.raises(NsdpError, match=reason):
        rename(*at(marked), new)


@pytest.mark.parametrize("file", ["links.csv", "functions.nsdp"])
def test_with_a_file_missing_the_other_names_are_known_but_not_renamed(file):
    asked = at("to e|dge", TEXT.replace(file, "missing"))
    assert "core node" in hover(*asked)[0]
    assert "cloud" in [choice.text for choice in complete(*asked)[0]]
    with pytest.raises(NsdpError, match=f"first mend plan.nsdp:{line_of(file)}"):
        rename(*asked, "metro")


def test_the_outline_nests_a_slices_lines_and_outlasts_an_error():
    entries = outline(Project({PLAN: TEXT.replace("uses amf", "uses")}), PLAN)
    video = next(entry for entry in entries if entry.name == "video : broadband")
    assert [(inner.keyword, inner.name) for inner in video.inner] == [("demand", "sites -> cloud")]
    assert (video.first.line, video.last.line) == (line_of("slice video"), line_of("slice video") + 4)
    assert entries[-1].keyword == "minimize"


def test_every_question_has_an_answer_while_the_plan_is_typed():
    answered = 0
    for end in range(0, len(TEXT), 17):
        lines = TEXT[:end].split("\n")
        asked = Project({PLAN: TEXT[:end]}), PLAN, len(lines), len(lines[-1]) + 1
        answers = [question(*asked) for question in (hover, definitions)] + [
            complete(*asked)[0],
            references(*asked, True),
        ]
        answered += any(answers)
        assert all(problem.span.line <= len(lines) for problem in problems(*asked[:2]))
        assert len(outline(*asked[:2])) <= len(lines)
    assert answered > len(TEXT) / 17 / 2


@pytest.mark.parametrize(
    ("marked", "new", "more"),
    [
        ("hu|b2", "spare", 'remove node matching "hub*" { when = cut == 1 }'),
        ("ed|ge", "hub3", 'remove node matching "hub*" { when = cut == 1 }'),
        ("hu|b2", "spare", "update hub[1..1 + cut] { cpu = 8 }"),
        ("ed|ge", "spare", 'import links "l.csv" { where.year = cut, delay = 1 ms }'),
    ],
)
def test_a_renaming_must_keep_the_meaning_at_other_params_too(tmp_path, marked, new, more):
    (tmp_path / "l.csv").write_text("from,to,year\ncloud,hub1,0\nedge,hub1,1\n")
    text, file = f"param cut = 0\ncore hub1, hub2, edge, other\napp cloud\n{more}", identity(str(tmp_path / "s.nsdp"))
    with pytest.raises(NsdpError, match="at other params"):
        rename(*at(marked, text, file), new)
    assert len(rename(*at("oth|er", text, file), "spare")[file]) == 1


def test_an_area_is_explained_opened_and_completed(tmp_path):
    (tmp_path / "port.geojson").write_text('{"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [2, 2], [0, 2]]]}')
    text = 'access a, b { longitude = 1, latitude = 1 }\nset port = within "port.geojson"\nupdate port { cpu = 1 }'
    file = identity(str(tmp_path / "s.nsdp"))
    assert "polygons" in hover(*at("wit|hin", text, file))[0]
    assert "2 nodes: a, b" in hover(*at('"po|rt.', text, file))[0]
    assert [Path(span.file).name for span in definitions(*at('"po|rt.', text, file))] == ["port.geojson"]
    assert [choice.text for choice in complete(*at('"po|rt.', text, file))[0]] == ['"port.geojson"']
    assert "within" in [choice.text for choice in complete(*at("more = |", f"{text}\nset more = ", file))[0]]
