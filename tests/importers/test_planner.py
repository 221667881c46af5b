"""A planner's whole job, from untouched files and one spec."""

import csv
import json
import re
import shutil
from pathlib import Path

import nsdplang
from tests.importers.support import demands, warned, warnings
from tests.support import EXAMPLES, ROOT, SHARED, needs_shared, require_module

PLANNER = SHARED / "faults" / "planner"
PLAN = """
param growth = 1
include catalogue
import "Renater2010.graphml" { cpu = 64, delay = 1 ms }
import nodes "plan_v1.xlsx" { sheet = Sites, kind = access, column.name = "Site ID" }
import links "plan_v1.xlsx" { sheet = Backhaul }
import demands "plan_v1.xlsx" { sheet = Traffic, target = internet, ignore = [URLLC], scale = growth }
import demands "plan_v1.xlsx" {
  sheet = Traffic, slice = URLLC, where."Site ID" = "REN*", target = mec_ren, scale = growth
}
import demands "plan_v1.xlsx" {
  sheet = Traffic, slice = URLLC, where."Site ID" = "NAN*", target = mec_nan, scale = growth
}
set backbone = matching "[A-Z][a-z]*"
update link backbone <-> backbone { bandwidth = 40 Gbps }
remove node Corte

app internet, mec_ren, mec_nan
link Paris <-> internet { bandwidth = 100 Gbps, delay = 100 us }
link Rennes <-> mec_ren { bandwidth = 10 Gbps, delay = 20 us }
link Nantes <-> mec_nan { bandwidth = 10 Gbps, delay = 20 us }
slice eMBB, FWA : broadband { split = 3 }
slice IoT : iot { split = 3 }
slice URLLC : low_latency
isolate URLLC from *
"""


@needs_shared
def test_a_real_backbone_and_a_workbook_give_a_report_and_a_sweep(nsdp, tmp_path, monkeypatch):
    require_module("openpyxl")
    monkeypatch.chdir(tmp_path)
    for file in (PLANNER / "plan_v1.xlsx", SHARED / "topologies" / "Renater2010.graphml"):
        shutil.copy(file, ".")
    Path("plan.nsdp").write_text(PLAN)
    spec = nsdplang.load("plan.nsdp")
    assert warned(spec) == []
    # The same project, as scripts once reshaped it.
    assert sorted(demands(spec)) == sorted(demands(nsdplang.load(PLANNER / "ouest.nsdp")))
    imports = json.loads(nsdp("check", "plan.nsdp", "--json")[1])["imports"]
    assert [(own["sites"], own["links"]) for own in imports[:3]] == [(43, 56), (40, 0), (0, 40)]
    assert sum(own["traffic"] for own in imports) == 35.241e9

    quick = ["--gap", 0.9, "--threads", 1, "--time-limit", 60]
    assert nsdp("report", "plan.nsdp", "-o", "plan.html", *quick)[0] == 0
    assert "QUI-002" in Path("plan.html").read_text(encoding="utf-8")
    assert nsdp("sweep", "plan.nsdp", "--vary", "growth=1.2,4", "-o", "growth.csv", *quick)[0] == 0
    with open("growth.csv", encoding="utf-8-sig", newline="") as stream:
        fits, overloads = sorted(csv.DictReader(stream), key=lambda row: float(row["growth"]))
    assert (fits["status"] in ("feasible", "optimal"), overloads["status"]) == (True, "infeasible")


@needs_shared
def test_links_find_sites_by_their_ids():
    require_module("openpyxl")
    spec = nsdplang.load(PLANNER / "ids.nsdp")
    assert (spec.arcs[0].source, spec.arcs[0].target, warned(spec)) == ("Rennes Gare", "Rennes", [])


def test_the_manual_shows_the_warnings_of_its_first_attempt(tmp_path):
    require_module("openpyxl")
    page = (ROOT / "docs" / "importing.md").read_text(encoding="utf-8")
    shutil.copytree(EXAMPLES / "planner", tmp_path / "examples" / "planner")
    for name, text in re.findall(r"```nsdp (\S+)\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text)
    found = warnings(nsdplang.load(tmp_path / "files.nsdp"))
    assert len(found) == 2 and all(own.message in page and own.hint in page for own in found)
    assert warned(nsdplang.load(tmp_path / "plan.nsdp")) == []
