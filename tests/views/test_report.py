import csv
import re
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

import nsdplang
from nsdplang import Design, Result, Spec
from nsdplang.errors import DesignError
from nsdplang.errors.diagnostics import printable
from nsdplang.spec import Node
from nsdplang.spec.units import show_number
from nsdplang.views.notebook import notebook_html
from nsdplang.views.palette import GRADES
from nsdplang.views.report import write_report
from nsdplang.views.tables import TABLES
from nsdplang.views.terminal import print_result
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import solved_operators
from tests.properties.random_specs import small_specs
from tests.support import ROOT
from tests.verifier.town import DESIGN, SPEC, edited, town, town_design, town_result
from tests.views.awkward import NAMES, awkward_result
from tests.views.coast import coast_result
from tests.views.large_design import large_result

NODES = ".//*[@class='mark node']"


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def drawn(spec, result, folder):
    write_report(spec, result, folder / "design.svg")
    return ElementTree.parse(folder / "design.svg").getroot()


def coloured_links(svg):
    return [(group.get("stroke"), link) for group in svg.iter() for link in group if link.get("class") == "link"]


def test_without_a_design_the_spec_is_solved(nsdp, tmp_path):
    status, out, _ = nsdp("report", SPEC, "-o", tmp_path / "report.html")
    assert status == 0 and out.startswith("optimal: objective 4.006")
    assert 'class="status optimal"' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_saved_status_is_shown_as_a_claim(nsdp, tmp_path):
    assert nsdp("report", SPEC, DESIGN, "-o", tmp_path / "report.html")[0] == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'class="status feasible"' in page and "stated bound" in page and "was not checked" in page


@pytest.mark.parametrize("edit", [('"lanes": [1]', '"lanes": [0]'), ('"objective": 4.006', '"objective": 3')])
def test_a_false_design_leaves_the_old_report_alone(nsdp, tmp_path, edit):
    (tmp_path / "design.json").write_text(edited(DESIGN, edit))
    (tmp_path / "report.html").write_text("old")
    status, out, err = nsdp("report", SPEC, tmp_path / "design.json", "-o", tmp_path / "report.html")
    assert (status, out) == (1, "") and err.startswith("error:")
    assert (tmp_path / "report.html").read_text() == "old"


def test_an_infeasible_spec_gives_no_report(nsdp, tmp_path):
    status, out, _ = nsdp("report", ROOT / "tests/cases/too_slow.nsdp", "-o", tmp_path / "report.html")
    assert status == 1 and out.startswith("infeasible")
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("output", "flags", "words"),
    [
        ("report.pdf", [], ".html, .svg or .csv"),
        ("absent/report.html", [], "folder does not exist"),
        ("report.html", ["--table", "links"], "to a .csv file"),
        ("nodes.csv", [], "is an input"),
        (".", [], "is an input"),
    ],
)
def test_a_bad_output_is_refused(nsdp, tmp_path, output, flags, words):
    (tmp_path / "nodes.csv").write_text(edited(SPEC))
    status, _, err = nsdp("report", tmp_path / "nodes.csv", "-o", tmp_path / output, *flags)
    assert status == 2 and words in err


def test_tables(nsdp, tmp_path):
    assert nsdp("report", SPEC, DESIGN, "-o", f"{tmp_path}/all/")[0] == 0
    tables = {path.stem: rows(path) for path in (tmp_path / "all").iterdir()}
    assert tables.keys() == TABLES.keys()
    assert tables["slices"][1] == ["video", "yes", "1", "2", "160", "5", "5", "", "0", "1", "no"]
    assert tables["placements"][2] == ["video", "phy", "distributed", "du2", "2"]
    assert tables["network_functions"][3] == ["3", "edge", "upf", "1", "1", "video | meters"]
    assert tables["routes"][2] == ["video", "0", "phy", "upf", "1", "2", "du1 > edge", "1", "", "", "", ""]
    assert tables["nodes"][1] == ["du1", "access", "cpu", "1", "2", "0.5", "0", "edge"]
    assert tables["links"][3] == ["du2", "edge", "0", "50", "100", "0.5", "1", "0", "0", "0", "0"]
    for flags, table in (([], "placements"), (["--table", "links"], "links")):
        assert nsdp("report", SPEC, DESIGN, "-o", tmp_path / "one.csv", *flags)[0] == 0
        assert rows(tmp_path / "one.csv") == tables[table]


def test_no_name_is_a_formula_whether_commas_or_semicolons_divide_cells(tmp_path):
    write_report(*awkward_result(), tmp_path)
    cells = [cell for path in tmp_path.iterdir() for row in rows(path) for cell in row]
    assert {"'=1+1", "'-2;'@SUM(1)", r"'+amf'\n", NAMES["cloud"]} <= set(cells)
    assert not [cell for cell in cells if re.search(r"(^|;)\s*[-=+@]", cell)]


def test_the_drawing_is_well_formed_whatever_the_names(tmp_path):
    spec, result = awkward_result()
    svg = drawn(spec, result, tmp_path)
    assert {node.get("data-node") for node in svg.iterfind(NODES)} == set(map(printable, spec.node))
    assert not svg.findall(".//{*}script") + svg.findall(".//{*}img")


def test_links_and_nodes_are_coloured_by_use(tmp_path):
    svg = drawn(town(), town_result(town()), tmp_path)
    links = {link[0].text.split(":")[0]: (colour, link.get("d")) for colour, link in coloured_links(svg)}
    assert links["du1 → edge (lane 1)"][0] == GRADES[2].colour
    assert links["du2 → edge"][0] == GRADES[1].colour
    assert links["du1 → edge (lane 0)"][1] != links["du1 → edge (lane 1)"][1]
    assert svg.find(".//*[@data-node='edge']")[1].get("fill") == GRADES[1].colour


def test_grades_differ_in_lightness_and_width_and_not_only_in_hue():
    def luminance(colour):
        channels = [(value / 255) ** 2.2 for value in bytes.fromhex(colour[1:])]
        return 0.2126 * channels[0] + 0.7152 * channels[1] + 0.0722 * channels[2]

    for lighter, darker in pairwise(GRADES):
        assert (luminance(lighter.colour) + 0.05) / (luminance(darker.colour) + 0.05) > 1.5
        assert darker.width > lighter.width + 1


@pytest.mark.parametrize("count", [0, 1, 40])
def test_a_network_without_links_or_slices_is_drawn(tmp_path, count):
    spec = Spec(tuple(Node(f"n{number}", "core") for number in range(count)))
    assert len(drawn(spec, Result("feasible", design=Design({}, ())), tmp_path).findall(NODES)) == count


@settings(max_examples=10)
@given(small_specs())
def test_any_design_shows_itself_in_a_notebook(spec):
    _, design = brute_force(spec)
    if design:
        html = design._repr_html_()
        assert html.count('type="radio" name="slice"') == len(design.slices) + 1
        assert html.count("turned away, at a value") == len(design.rejected)
        assert "<dt>bound" not in html and " id=" not in html


def test_any_operators_design_goes_into_every_view(tmp_path, capsys):
    for optimum, design in solved_operators()[:15]:
        spec, result = design.spec, Result("feasible", design=design)
        print_result(spec, result)
        assert capsys.readouterr().out.startswith(f"feasible: objective {show_number(optimum)},")
        assert notebook_html(spec, result).count('class="mark node"') == len(spec.nodes)
        write_report(spec, result, tmp_path)
        assert sum(float(row[3]) for row in rows(tmp_path / "terms.csv")[1:]) == pytest.approx(optimum)


def test_a_notebook_shows_what_is_wrong_instead_of_an_unsound_design():
    html = notebook_html(town(("70 Mbps", "1 Mbps")), town_result(town()))
    assert "more than its 1 Mbps" in html and "<svg" not in html


def test_the_same_design_gives_the_same_bytes(tmp_path):
    for name in ("one.html", "two.html"):
        write_report(*large_result(sites=36, slices=3), tmp_path / name)
    assert (tmp_path / "one.html").read_bytes() == (tmp_path / "two.html").read_bytes()


def test_tables_of_hosts_purchases_terms_and_backups(tmp_path):
    write_report(*coast_result(), tmp_path)
    tables = {path.stem: [",".join(row) for row in rows(path)] for path in tmp_path.iterdir()}
    assert tables["hosts"][4:7] == ["video,du,w1,west,50,400", "video,du,w2,west,50,400", "video,du,e1,east,50,400"]
    assert tables["purchases"][1:] == ["wave,,west,north,0,1,40,40", "server,west,,,,1,12,12"]
    assert "west,north,0,110,1100,0.1,1,1000,800,0.727272727272727,0.22" in tables["links"]
    assert "west,core,cpu,1,4,0.25,4," in tables["nodes"]
    assert {"west > east > north > cloud", "west > north > cloud"} <= set(tables["routes"][-1].split(","))
    assert sum(float(row[3]) for row in rows(tmp_path / "terms.csv")[1:]) == pytest.approx(58.836)


def test_the_columns_of_the_first_release_keep_their_places(tmp_path):
    write_report(*coast_result(), tmp_path)
    for table, columns in {
        "placements": "slice function role node network_function",
        "slices": "slice admitted split demands rate_mbps latency_ms max_latency_ms value",
        "network_functions": "network_function node function instances load slices",
        "routes": "slice demand from to hops delay_ms path lanes",
        "nodes": "node kind resource used capacity load",
        "links": "from to lane traffic_mbps bandwidth_mbps load delay_ms",
        "changes": "kind slice function before after flows",
    }.items():
        assert rows(tmp_path / f"{table}.csv")[0][: len(columns.split())] == columns.split()


def test_instances_added_and_removed_are_listed(tmp_path, capsys):
    design = town_design()
    first, second, edge = design.network_functions
    old = (replace(first, instances={"phy": 2}), replace(second, instances={}), edge)
    spec = nsdplang.replan(town(), replace(design, network_functions=old))
    result = Result("feasible", design=design)
    write_report(spec, result, tmp_path / "changes.csv", table="changes")
    assert [",".join(row) for row in rows(tmp_path / "changes.csv")[1:]] == [
        "instances_removed,,phy,,,,,du1,1,,",
        "instances_added,,phy,,,,,du2,1,,",
    ]
    print_result(spec, result)
    for shown in (notebook_html(spec, result), capsys.readouterr().out):
        assert "du1 loses 1 instance of phy" in shown and "du2 gains 1 instance of phy" in shown


def test_a_result_with_changed_costs_is_drawn_fresh_and_saved(nsdp, tmp_path):
    model = nsdplang.compile(town())
    result = nsdplang.solve(model.with_costs(range(len(model.c)), 2 * model.c), threads=1)
    nsdplang.save_result(result, tmp_path / "design.json")
    assert nsdp("report", SPEC, tmp_path / "design.json", "-o", tmp_path / "report.html")[0] == 0
    for html in (result._repr_html_(), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "<svg" in html and "<dd>8.012</dd>" in html and "own costs give 4.006" in html
    with pytest.raises(DesignError, match="lower bound"):
        write_report(result.design.spec, replace(result, bound=9), tmp_path / "report.html")
