import json
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nsdplang
from nsdplang import Result, SpecError, verify
from nsdplang.design_file import load_result, result_to_dict, save_result
from tests.support import ROOT
from tests.verifier.town import DESIGN, STORED, edited, town, town_design, town_result


@pytest.fixture
def load(tmp_path):
    def read(content):
        path = tmp_path / "design.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_result(path)

    return read


@pytest.mark.parametrize("name", ["bare.json", "full.json"])
def test_released_files_still_open(name):
    result = load_result(STORED / name)
    assert (result.status, result.objective, result.bound) == ("optimal", 4.006, 4.006)
    assert result.design.slices["video"].routes[1].lanes == (1,)
    assert verify(town(), result.design) == []


def test_released_fields_are_still_written():
    released = json.loads((STORED / "full.json").read_text(encoding="utf-8"))
    written = result_to_dict(town_result(town()))
    written["terms"] = {term: written["terms"][term] for term in released["terms"]}
    assert {key: written[key] for key in released} == released


def test_derived_fields():
    document = result_to_dict(town_result(town()))
    assert document["slices"]["video"]["latencies"] == [0.005, 0.004]
    assert document["link_use"][0] == {"from": "du1", "to": "edge", "lane": 1, "rate": 5e7, "bandwidth": 7e7}
    assert document["node_use"][2] == {"node": "edge", "resource": "cpu", "used": 2, "capacity": 3}
    assert "terms" not in result_to_dict(town_result(town(("70 Mbps", "1 Mbps"))))


@pytest.mark.parametrize(
    "result",
    [
        Result("infeasible", reason="no path"),
        Result("unknown", bound=3.5),
        Result("feasible", 4.006, 3.0, replace(town_design(), rejected=("Zürich", 'a"\n\ud800')), "out of time"),
    ],
)
def test_a_result_survives_saving(result, tmp_path):
    save_result(result, tmp_path / "design.json")
    assert load_result(tmp_path / "design.json") == result
    assert json.loads((tmp_path / "design.json").read_bytes()) == result_to_dict(result)


def test_an_operators_fields():
    def saved(name):
        return result_to_dict(nsdplang.solve(nsdplang.load(ROOT / "tests" / "operator" / f"{name}.nsdp")))

    assert saved("regions/two_regions")["slices"]["urllc"]["hosts"] == {"upf": {"north": "edge_n", "south": "edge_s"}}
    assert sorted(saved("buying/small_modules")["purchases"], key=len) == [
        {"module": "server", "count": 1, "node": "edge"},
        {"module": "thin", "count": 2, "from": "site", "to": "edge", "lane": 0},
    ]
    route = saved("protection/ring")["slices"]["grid"]["routes"][1]
    assert sorted([route["path"], route["backup"]]) == [["site", "a", "b", "cloud"], ["site", "a", "c", "cloud"]]


def test_each_route_has_a_line_whatever_its_names(tmp_path):
    design = town_design()
    routes = tuple(replace(route, path=('}, {"demand": ', "}, {")) for route in design.slices["video"].routes)
    result = Result("feasible", design=replace(design, slices={"v": replace(design.slices["video"], routes=routes)}))
    save_result(result, tmp_path / "design.json")
    assert load_result(tmp_path / "design.json") == result
    assert sum('"path"' in line for line in (tmp_path / "design.json").read_text().splitlines()) == len(routes)


def test_an_infinite_bound_is_written_as_null():
    assert result_to_dict(Result("unknown", bound=-math.inf))["bound"] is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_open(load, encoding):
    assert load(edited(DESIGN, ("\n", "\r\n")).encode(encoding)) == load_result(DESIGN)


def test_accents_are_composed_as_in_a_spec(load):
    assert verify(town(("edge", '"Zu\u0308rich"')), load(edited(DESIGN, ("edge", "Zu\u0308rich"))).design) == []


def test_unknown_fields_are_ignored_and_optional_ones_may_be_absent(load):
    edits = [
        ('"format": "nsdp-design/1"', '"author": {"tool": [1]}'),
        ('"status": "optimal", "objective": 4.006, "bound": 4.006,', ""),
        ('"from": null,', '"colour": "red",'),
        ('{"phy": 1}', '{"phy": 1.0}'),
    ]
    assert load(edited(DESIGN, *edits)) == Result("feasible", design=town_design())


@pytest.mark.parametrize(
    ("old", "new", "line", "column", "message"),
    [
        ("design/1", "design/2", 2, 13, 'format must be "nsdp-design/1"'),
        ('"optimal"', '"best"', 3, 13, "status must be optimal, feasible, infeasible or unknown"),
        ('"objective": 4.006', '"objective": NaN', 3, 37, "objective must be a finite number"),
        ('"bound": 4.006', '"bound": 1' + "0" * 400, 3, 53, "bound must be a finite number"),
        ('"meters": {', '"video": {', 4, 13, 'slices has "video" twice'),
        ('"lanes": [1]', '"lanes": [true]', 9, 86, "slices.video.routes[1].lanes[0] must be a whole number"),
        ('"path": ["du2"]', '"way": ["du2"]', 12, 9, 'slices.video.routes[4] has no "path"'),
        ('{"upf": ["edge"]}', '{"upf": "edge"}', 19, 28, "slices.meters.placement.upf must be a list"),
        ('["meters", "upf"]', '["meters"]', 29, 70, "network_functions[2].members[2] must be a slice and a"),
        ('"amf": 1}', '"amf": 0.5}', 29, 121, "network_functions[2].instances.amf must be a whole number"),
        ('"path": ["du2"]', '"path": [2]', 12, 59, "slices.video.routes[4].path[0] must be text"),
        ('"network_f', '"purchases": [{"module": "m", "count": 1}], "network_f', 26, 17, 'must have either "node"'),
        ('"node": "du2"', '"node": 2', 28, 14, "network_functions[1].node must be text"),
        ('"node": "du2",', '"node": "du2"', 28, 20, "this is not a JSON design: expecting ','"),
        ('"node": "du2",', '"node": "du2", // the farm', 28, 21, "JSON has no comments"),
        ("  ]\n}\n", "  ],\n}\n", 31, 1, "no comma before a closing bracket"),
        ("  ]\n}\n", "", 30, 1, "it ends too soon"),
    ],
)
def test_a_fault_is_shown_where_it_is(load, old, new, line, column, message):
    with pytest.raises(SpecError) as caught:
        load(edited(DESIGN, (old, new)))
    [error] = caught.value.diagnostics
    assert message in error.message
    assert (error.code, error.line, error.column) == ("bad-design-file", line, column)


@pytest.mark.parametrize("text", ["", "[]", "null", "{}", "[" * 100_000, "9" * 5000, "core edge"], ids=len)
def test_what_is_no_design_is_refused(load, text):
    with pytest.raises(SpecError):
        load(text)


@settings(max_examples=150)
@given(data=st.data())
def test_a_mangled_file_gives_a_result_or_a_located_error(tmp_path_factory, data):
    words = edited(DESIGN).split(" ")
    spot = data.draw(st.sampled_from([index for index, word in enumerate(words) if word]))
    words[spot] = data.draw(st.sampled_from([*sorted(set(words)), "null,", "-1,", "1e999,", "{},", "[],"]))
    path = tmp_path_factory.getbasetemp() / "mangled.json"
    path.write_text(" ".join(words))
    try:
        assert load_result(path).design.slices
    except SpecError as error:
        assert error.diagnostics[0].line >= 1
