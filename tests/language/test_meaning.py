import gc
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import nsdplang
from tests.support import EXAMPLES, ROOT, SHARED, needs_shared

NETWORK = (
    "access du1, du2 { cpu = 99 }\ncore edge { cpu = 99 }\napp cloud\nlink du1, du2, cloud <-> edge { delay = 50 us }\n"
)
TENANTS = NETWORK + "include catalogue\nslice a, b : broadband { demand du1 -> cloud }\n"


def test_a_spec_of_the_first_release_keeps_its_meaning():
    spec = nsdplang.load(Path(__file__).parent / "stored.nsdp")
    assert spec.warnings == ()
    assert [node.name for node in spec.nodes] == ["du01", "du02", "core", "Zürich 1", "data"]
    assert (spec.node["du02"].resources, spec.node["core"].prices) == (
        {"cpu": 32, "ram": 64},
        {"cpu": Fraction(13, 10)},
    )
    assert [(arc.source, arc.target) for arc in spec.arcs[:3]] == [("du01", "core"), ("core", "du01"), ("du02", "core")]
    assert spec.arcs[0].delay == Fraction(1, 10_000)
    video, pin = spec.slices
    assert [demand.rate for demand in video.demands] == [450_000_000] * 2
    assert (video.min_split, video.max_split, pin.chain, pin.value) == (0, 1, ("mac", "upf"), 50)
    assert nsdplang.solve(spec).objective == pytest.approx(8.006)


@pytest.mark.parametrize(
    "word", ["core", "data", "from", "to", "of", "set", "pin", "uses", "chain", "split", "ms", "matching", "free"]
)
def test_no_word_is_reserved(word):
    spec = nsdplang.loads(
        f"param {word} = 2\nresource {word}\naccess a\napp b, {word} {{ cpu = 1, {word} = {word} }}\n"
        f"link a -> b, {word} {{ delay = {word} ms }}\ndata f {{ capacity = 1 Gbps }}\nchain f\n"
        f"control g, {word} {{ capacity = 1 Gbps }}\n"
        f"slice s, {word} {{ uses g, {word}, demand a -> b, {word} {{ rate = 1 bps }} }}\n"
        f"isolate {word} from s {{ functions = [f, {word}] }}\npin {word} of {word} to {word}\n"
    )
    assert spec.node[word].resources[word] == 2
    assert spec.slice[word].uses == ("g", word)
    assert spec.isolations[0].functions == ("f", word)


def test_statements_come_in_any_order():
    lines = (EXAMPLES / "first.nsdp").read_text().splitlines()
    assert nsdplang.solve(nsdplang.loads("\n".join(reversed(lines)))).objective == 3.008


def test_line_ends_and_commas_are_free():
    assert nsdplang.loads("core a,\n b\n{\n cpu = 1,\n\n price.cpu = 2,\n} app c") == nsdplang.loads(
        "core a, b { cpu = 1, price.cpu = 2 }\napp c"
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_pasted_text_in_any_encoding(tmp_path, encoding):
    text = "core\u00a0\u201cZürich HB\u201d, b\r\nlink b -> \u201eZürich HB\u201c { delay = 5\u00a0µs }\r\n"
    (tmp_path / "a.nsdp").write_bytes(text.encode(encoding))
    assert nsdplang.load(tmp_path / "a.nsdp") == nsdplang.loads(
        'core "Zürich HB", b\nlink b -> "Zürich HB" { delay = 5 us }'
    )


@pytest.mark.parametrize(
    ("policy", "shared"),
    [
        ("hard", ""),
        ("flat", "phy mac rlc pdcp upf amf smf udm ausf pcf nssf"),
        ("sharedDP", "phy mac rlc pdcp upf"),
        ("sharedCP", "amf smf udm ausf pcf nssf"),
        ("partialDP", "phy mac rlc"),
        ("partialCP", "amf smf udm ausf"),
    ],
)
def test_a_param_chooses_a_sharing_policy(policy, shared):
    spec = nsdplang.loads(TENANTS + "param policy = flat\nsharing policy", {"policy": policy})
    pooled = {
        f
        for nf in nsdplang.solve(spec).design.network_functions
        for s, f in nf.members
        if s == "a" and ("b", f) in nf.members
    }
    assert pooled == set(shared.split()) - {"ausf", "nssf"}


@pytest.mark.parametrize(
    ("cut", "splits"), [("free", [(0, None)] * 2), (2, [(2, 2), (1, 1)]), ("1..3", [(1, 3), (0, 2)])]
)
def test_a_split_for_all_counts_along_the_default_chain(cut, splits):
    text = TENANTS + "slice c : iot { chain mac -> rlc, demand du1 -> cloud }\nparam cut = free\nsplit = cut"
    assert [(item.min_split, item.max_split) for item in nsdplang.loads(text, {"cut": cut}).slices[1:]] == splits


def test_what_if_statements_change_the_design():
    spec = nsdplang.loads(TENANTS + "split = same\navoid phy of a on edge\npin upf to du1, edge")
    assert {part.placement["phy"] for part in nsdplang.solve(spec).design.slices.values()} == {("du1",)}


def test_an_optional_slice_is_turned_away_when_it_is_not_worth_it():
    text = TENANTS + "slice c : iot { value = worth, demand du2 -> cloud }\nparam worth = 1"
    assert [nsdplang.solve(nsdplang.loads(text, {"worth": w})).design.rejected for w in (0.5, 100)] == [("c",), ()]


def test_replanning_keeps_a_slice_where_it_is(tmp_path):
    nsdplang.save_result(nsdplang.solve(nsdplang.loads(TENANTS + "split = 5")), tmp_path / "now.json")
    (tmp_path / "next.nsdp").write_text(TENANTS + 'replan from "now.json" { keep = [a], move_cost = 0.25 }')
    spec = nsdplang.load(tmp_path / "next.nsdp")
    assert spec.objective.moves == Fraction(1, 4)
    assert nsdplang.solve(spec).design.slices["a"].placement["upf"] == ("du1",)


def test_imports_are_completed_by_block_defaults_and_updates(tmp_path):
    (tmp_path / "n.csv").write_text("name,cpu,longitude,latitude\nn1,4,0,0\nn2,,1,0\nc,,2,0\n")
    (tmp_path / "l.csv").write_text("from,to,delay (ms)\nn1,c,3\nn2,c,\n")
    (tmp_path / "d.csv").write_text("origin,rate\nn1,5 Mbps\nn2,\n")
    (tmp_path / "s.nsdp").write_text(
        'update c { kind = app, cpu = 50 }\nimport nodes "n.csv" { kind = access, cpu = 8 }\nimport links "l.csv"\n'
        'default link { bandwidth = 1 Gbps }\nimport demands "d.csv" { slice = s, target = c }\n'
        "include catalogue\nslice s : iot\n"
    )
    spec = nsdplang.load(tmp_path / "s.nsdp")
    assert [(node.kind, node.resources["cpu"]) for node in spec.nodes] == [("access", 4), ("access", 8), ("app", 50)]
    assert [float(arc.delay) for arc in spec.arcs[::2]] == [0.003, pytest.approx(111.2 * 5e-6, rel=0.01)]
    assert [demand.rate for demand in spec.slices[0].demands] == [5_000_000, 10_000_000]
    assert [note.code for note in spec.warnings].count("N401") == 3


@needs_shared
def test_a_topology_is_imported_by_a_statement():
    spec = nsdplang.loads(f'import "{SHARED / "topologies" / "Geant2012.graphml"}" {{ kind = core, delay = 1 ms }}')
    assert (len(spec.nodes), len(spec.arcs)) == (40, 122)


def test_the_builder_makes_the_same_spec_with_the_same_checks():
    built = nsdplang.SpecBuilder()
    built.access(["du1", "du2"], cpu=8)
    built.core("edge", cpu=64)
    built.app("cloud")
    built.link(["du1", "du2"], "edge", bandwidth="1 Gbps", delay="200 us")
    built.link("edge", "cloud", bandwidth="10 Gbps", delay="2 ms")
    built.data("phy", cpu=4, capacity="2 Gbps", compression=0.4)
    built.data("upf", cpu=2, capacity="2 Gbps", compression=Fraction(2, 5))
    built.chain("phy", "upf")
    for name, rate in (("video", "1.5 Gbps"), ("meters", "20 Mbps")):
        built.slice(name)
        built.demand(name, ["du1", "du2"], "cloud", rate=rate)
    built.minimize(instances=1, hops=0.001)
    assert built.build() == nsdplang.load(EXAMPLES / "first.nsdp")
    built.core("gnb-1", price={"cpu": -1})
    with pytest.raises(nsdplang.SpecError, match=r"price\.cpu cannot be negative"):
        built.build()


def test_the_operators_catalogue_may_be_used_in_part():
    assert (
        nsdplang.loads(NETWORK + "include operator\nslice s { demand du1 -> cloud { rate = 1 Mbps } }").warnings == ()
    )


@pytest.mark.parametrize("was_enabled", [True, False])
def test_loading_leaves_the_collector_as_it_was(was_enabled):
    (gc.enable if was_enabled else gc.disable)()
    try:
        with pytest.raises(nsdplang.SpecError):
            nsdplang.loads("core {")
        assert gc.isenabled() == was_enabled
    finally:
        gc.enable()


def test_checking_loads_no_numerical_library():
    code = "import sys; from nsdplang.cli.main import main; main(['check', 'examples/first.nsdp']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert {"lark", "numpy", "scipy", "rich"} & set(loaded.split()) == {"lark"}


def test_the_operators_upf_has_its_sources_downlink_figures():
    upf = nsdplang.loads("include operator").function["upf"]
    assert (upf.capacity, upf.delay * 10**6) == (3_920_000_000, 222)
