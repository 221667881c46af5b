"""What a sweep tells a planner: the terms, what was admitted, and what looks wrong."""

import subprocess

import pytest

import nsdplang
from tests.support import NSDP, ROOT

BUDGET = """param budget = 0
module port { bandwidth = 1 Gbps, price = 10, at_most = 4 }
access site
core edge { cpu = 64, fixed_cost = 2 }
app cloud
link site <-> edge { bandwidth = 1 Gbps, delay = 1 ms, modules = [port], price_per_gbps = 0.5 }
link edge <-> cloud { delay = 1 ms }
data upf { cpu = 1, capacity = 10 Gbps }
chain upf
slice voice { demand site -> cloud { rate = 1 Gbps } }
slice video { value = 50, demand site -> cloud { rate = 1 Gbps } }
slice games { value = 30, demand site -> cloud { rate = 1 Gbps } }
limit investment = budget
minimize investment + transport + fixed_cost
"""
IDLE = """param growth = 1
param size = 1
access a { cpu = 8 }
app c
link a <-> c { delay = 1 ms }
data upf { cpu = 1, capacity = 1 Gbps * size }
control amf { capacity = 1 Gbps }
chain upf
slice s { rate = 500 Mbps * growth, demand a -> c { rate = 9 Mbps } }
"""


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "plan.nsdp").write_text(BUDGET)
    return tmp_path / "plan.nsdp"


def test_each_step_of_a_budget_shows_what_it_buys_and_admits(nsdp, spec, tmp_path, solved):
    output, plot = tmp_path / "rows.csv", tmp_path / "plot.svg"
    out = nsdp("sweep", spec, "--vary", "budget=0,10,20", "-o", output, "--plot", plot, "--threads", 1)[1]
    assert out.splitlines()[2:] == [
        "budget  status   objective  transport  fixed_cost  investment  bought  rejected  admitted",
        "0       optimal  82.5       0.5        2           0           -       2         -",
        "10      optimal  43         1          2           10          1 port  1         video",
        "20      optimal  23.5       1.5        2           20          2 port  0         video, games",
    ]
    assert all(f"<!-- {title} -->" in plot.read_text() for title in ("investment", "slices turned away"))
    rows = nsdplang.sweep(spec, {"budget": [0, 10, 20]}, output=output)
    recalled = [(row["investment"], row["admitted"], row["rejected_value"]) for row in rows]
    assert (len(solved), recalled) == (3, [(0, None, 80), (10, "video", 30), (20, "video, games", 0)])


def test_each_warning_is_shown_once_and_an_idle_param_is_named(spec, tmp_path):
    spec.write_text(IDLE)
    flags = "--vary", "growth=1,2", "--vary", "size=1,2", "-o", tmp_path / "rows.csv", "--threads", "1"
    err = subprocess.run([*NSDP, "sweep", spec, *flags], cwd=ROOT, capture_output=True, text=True, check=True).stderr
    assert (err.count("plan.nsdp:7:9: warning[W401]"), err.count("W407")) == (1, 1)
    assert "varying growth changes nothing" in err
    assert "`scale = growth`" in err


@pytest.mark.parametrize("values", [[1], [1, "1.0"], [1, "x"]])
def test_one_value_does_not_show_that_a_param_is_idle(spec, caplog, values):
    spec.write_text(IDLE)
    nsdplang.sweep(spec, {"growth": values}, threads=1)
    assert ("W401" in caplog.text, "W407" in caplog.text) == (True, False)


def test_a_loaded_spec_is_a_point(spec):
    specs = [nsdplang.load(spec, params={"budget": 10}), nsdplang.loads(BUDGET)]
    assert [row["objective"] for row in nsdplang.sweep(specs, threads=1)] == [43, 82.5]
    assert nsdplang.sweep(specs[0], threads=1)[0]["spec"] == str(spec)


def test_wrong_arguments_are_refused(spec):
    loaded = nsdplang.load(spec)
    for arguments, options, words in [
        ((loaded, {"budget": [1]}), {}, "the path of its file"),
        ((nsdplang.compile(loaded),), {}, "not a compiled model"),
        ((None,), {}, "not NoneType"),
        ((spec, ["budget"]), {}, "vary must be a dictionary"),
        ((spec,), {"executor": 4}, "executor must be"),
        ((spec,), {"jobs": 4}, "no option 'jobs'"),
    ]:
        with pytest.raises(nsdplang.NsdpError, match=words):
            nsdplang.sweep(*arguments, **options)
