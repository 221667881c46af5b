import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import nsdplang
from nsdplang.importers.published import read_instance
from tests.support import SHARED, needs_shared

HERE = Path(__file__).parent
INSTANCE = HERE / "instance" / "instance_7.dat"
RING = HERE / "samples" / "ring.gml"


@pytest.mark.parametrize("objective", ["paper", "cost"])
def test_an_instance_becomes_a_spec_that_credits_its_authors(nsdp, tmp_path, objective):
    output = tmp_path / "out.nsdp"
    assert nsdp("import", INSTANCE, "-o", output, "--objective", objective) == (0, "", "")
    assert nsdplang.load(output) == read_instance(INSTANCE, objective)
    assert "Wesley da Silva Coelho" in output.read_text(encoding="utf-8")


def test_flags_supply_only_what_a_topology_lacks(nsdp):
    flags = [
        "--kind",
        "access",
        "--cpu",
        64,
        "--resource",
        "ram=8",
        "--bandwidth",
        "1 Gbps",
        "--delay",
        "2ms",
    ]
    status, text, remarks = nsdp("import", RING, *flags)
    spec = nsdplang.loads(text)
    assert status == 0
    assert spec.node["Zürich"] == nsdplang.spec.Node("Zürich", "access", {"cpu": 64, "ram": 8}, {}, (8.5, 47))
    assert [arc.bandwidth / 10**9 for arc in spec.arcs[::2]] == [10, 2.5, Fraction("2.48832"), 1]
    assert [arc.delay * 1000 for arc in spec.arcs[4:]] == [2, 2, Fraction("0.1"), Fraction("0.1")]
    assert remarks.count("defaulted") == 1
    assert "bandwidth 1 Gbps for 1 link, delay 2 ms for 1 link" in remarks


def test_a_delay_that_nothing_gives_is_warned_of(nsdp):
    status, text, remarks = nsdp("import", RING)
    assert (status, len(nsdplang.loads(text).arcs)) == (0, 8)
    assert "warning[W529]" in remarks


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([RING, "--delay", "5"], "such as 10ms"),
        ([RING, "--bandwidth", "0Gbps"], "such as 10Mbps"),
        ([RING, "--cpu", "1e999"], "expected a number"),
        ([RING, "--resource", "capacity=3"], "cannot be the name"),
        ([RING, "--objective", "cost"], "for published instances"),
        ([INSTANCE, "--cpu", "0"], "for topologies"),
        ([HERE / "samples" / "nodes.csv"], "import nodes"),
        ([HERE / "absent.gml"], "E501"),
    ],
)
def test_a_refusal_leaves_the_output_as_it_was(nsdp, tmp_path, arguments, message):
    output = tmp_path / "out.nsdp"
    output.write_text("mine")
    status, _, error = nsdp("import", *arguments, "-o", output)
    assert (status, message in error, output.read_text()) == (2, True, "mine")


@pytest.mark.parametrize("name", ["instance_7.dat", "instance_7_NFS_types.dat"])
def test_an_input_is_never_overwritten(nsdp, tmp_path, name):
    folder = shutil.copytree(INSTANCE.parent, tmp_path / "copy")
    assert nsdp("import", folder / INSTANCE.name, "-o", folder / name)[0] == 2
    assert (folder / name).read_bytes() == INSTANCE.with_name(name).read_bytes()


@needs_shared
def test_real_topologies_load_as_text(nsdp):
    for name, nodes, links in [
        ("Interoute.gml", 110, 156),
        ("Garr201201.graphml", 61, 89),
        ("polska.xml", 12, 18),
    ]:
        spec = nsdplang.loads(nsdp("import", SHARED / "topologies" / name)[1])
        assert (len(spec.nodes), len(spec.arcs)) == (nodes, 2 * links)
