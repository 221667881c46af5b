import io
from dataclasses import replace
from fractions import Fraction

import pytest

from nsdplang import Result, load_result, replan
from nsdplang.errors import DesignError
from nsdplang.spec import DeployedSlice
from nsdplang.views.phrases import percent, show_gap
from nsdplang.views.screen import HEIGHT
from nsdplang.views.terminal import print_result
from tests.verifier.town import DESIGN, town, town_design, town_result
from tests.views.awkward import awkward_result
from tests.views.coast import coast_result
from tests.views.large_design import large_result, operator_result


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(spec, result):
        print_result(spec, result)
        return capsys.readouterr().out

    return run


def test_the_tables_of_a_small_design(printed):
    spec = town()
    lines = [" ".join(line.split()) for line in printed(spec, town_result(spec)).splitlines()]
    assert lines[:2] == [
        "optimal: objective 4.006, bound 4.006",
        "4 instances (2 distributed, 2 central), 6 hops, cost 3",
    ]
    assert {
        "video 1/2 phy at du1, du2 upf, amf at edge 5 ms 5 ms",
        "meters 0/1 - upf at edge 4 ms -",
        "3 edge upf:1 amf:1 video, meters",
        "edge 2/3 cpu 67% ███████░░░",
        "du1 -> edge (lane 1) 50 Mbps 70 Mbps 71% ███████░░░",
        "edge -> cloud 72 Mbps - -",
    } <= set(lines)


def test_forty_slices_fit_one_screen(printed):
    spec, result = large_result()
    lines = printed(spec, result).splitlines()
    assert "gap 2%" in lines[0] and lines[1] == "out of time"
    assert max(map(len, lines)) <= 80 and len(lines) <= HEIGHT
    shown = set(spec.slice) & {line.split(" ")[0] for line in lines}
    assert f"the {len(shown)} largest of 40 slices; `nsdp report` shows all" in lines and len(shown) > 2


def test_hosts_purchases_and_both_directions(printed):
    assert {
        "5 instances (3 distributed, 2 central), 16 hops, transport 1.82, investment 52",
        "video 1/2 ru at 3 sites du at east, west 2.05 ms -",
        "west du:2 w1, w2",
        "east du:1 e1",
        "wave 1 40 40 west <-> north",
        "server 1 12 12 west",
        "north -> west 800 Mbps 1.1 Gbps 73% ███████░░░ 10%",
    } <= {" ".join(line.split()) for line in printed(*coast_result()).splitlines()}


@pytest.mark.parametrize("columns", [50, 80, 200])
def test_an_operator_with_every_table_fits_one_screen(printed, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    spec, result = operator_result()
    doubled = [replace(nf, instances=dict.fromkeys(nf.instances, 99)) for nf in result.design.network_functions]
    out = printed(replan(spec, replace(result.design, network_functions=tuple(doubled))), result)
    assert len(out.splitlines()) <= HEIGHT and max(map(len, out.splitlines())) <= columns
    assert all(word in out for word in ("Slice", "Host", "Purchases", "Busiest", "Changes", "the report list all"))
    assert "other links" in " ".join(out.split()) or columns < 80


def test_results_without_a_design(printed):
    assert printed(town(), Result("infeasible", reason="why")) == "infeasible: no design can meet this spec\nwhy\n"
    assert printed(town(), Result("unknown", bound=2.5)) == "unknown: no design was found, bound 2.5\n"


def test_a_status_from_a_file_is_not_repeated_as_a_fact(printed):
    assert printed(town(), load_result(DESIGN)).startswith("feasible: objective 4.006, stated bound 4.006")


def test_slices_turned_away_and_changes(printed):
    spec = replan(town(), town_design())
    extra = replace(spec.slices[1], name="extra", value=Fraction(0))
    before = replace(spec.deployed[1], positions={"upf": "old"})
    deployed = (spec.deployed[0], before, DeployedSlice("extra", {}))
    spec = replace(spec, slices=(*spec.slices, extra), deployed=deployed)
    out = printed(spec, Result("feasible", design=replace(town_design(), rejected=("extra",), spec=spec)))
    assert "Turned away: extra (value 0)" in out
    assert out.endswith("\nupf of meters moves from old to edge\nextra is no longer admitted\n")


def test_an_unsound_design_is_not_printed(capsys):
    spec = town(("70 Mbps", "1 Mbps"))
    with pytest.raises(DesignError):
        print_result(spec, town_result(spec))
    assert capsys.readouterr().out == ""


def test_names_are_neither_markup_nor_escape_codes(printed, monkeypatch):
    monkeypatch.setenv("COLUMNS", "900")
    out = printed(*awkward_result())
    assert all(text in out for text in ("[red]", "[/bold]", ":smile:", r"\x1b[31m\u202e"))
    assert all(line.isprintable() for line in out.split("\n"))


def test_an_ascii_terminal_gets_ascii(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", stream)
    print_result(town(), town_result(town()))
    assert b"67% #######..." in stream.buffer.getvalue()


def test_rounding_never_says_empty_full_or_closed_when_it_is_not():
    assert [percent(Fraction(n, 1000)) for n in (0, 1, 999, 1000)] == ["0%", "<1%", "99%", "100%"]
    assert [show_gap(gap) for gap in (0, 1e-7, 0.01231, 0.02)] == ["0%", "<0.01%", "1.24%", "2%"]
