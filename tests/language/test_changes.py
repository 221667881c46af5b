"""`update link`, `remove link` and `remove node` give the spec that one would have written out."""

import csv
from fractions import Fraction

import pytest

import nsdplang

NODES = "access a1, a2\ncore c { cpu = 9 }\napp z\n"
SERVICE = "data f { cpu = 1, capacity = 1 Gbps }\nchain f\nslice s { demand a1 -> z { rate = 1 Mbps } }\n"
LINKS = "link a1, a2 <-> c { delay = 1 ms }\nlink c <-> z { delay = 2 ms }\nlink a1 -> z { delay = 9 ms }\n"
BASE = NODES + SERVICE + LINKS
ALL = ["a1 c", "c a1", "a2 c", "c a2", "c z", "z c", "a1 z"]


def ends(arcs):
    return [f"{arc.source} {arc.target}" for arc in arcs]


@pytest.mark.parametrize(
    ("sides", "chosen"),
    [
        ("c <-> a1", ALL[:2]),
        ("c -> a1", ["c a1"]),
        ("z <-> a1", ["a1 z"]),
        ("* <-> *", ALL),
        ("a[1..2] -> *", ["a1 c", "a2 c", "a1 z"]),
        ('matching "a*" <-> c', ALL[:4]),
    ],
)
def test_any_lists_choose_the_links(sides, chosen):
    updated = nsdplang.loads(f"update link {sides} {{ bandwidth = 5 Gbps }}\n{BASE}")
    assert ends(arc for arc in updated.arcs if arc.bandwidth == 5e9) == chosen
    assert [arc.delay for arc in updated.arcs] == [arc.delay for arc in nsdplang.loads(BASE).arcs]
    assert ends(nsdplang.loads(f"remove link {sides}\n{BASE}").arcs) == [arc for arc in ALL if arc not in chosen]


def test_the_last_update_wins_and_is_where_the_value_is_stated():
    spec = nsdplang.loads(
        "update link * <-> * { bandwidth = 1 Gbps, price_per_gbps = 2, risks = [duct], safe = true }\n"
        "update link a1 <-> c { bandwidth = 2 Gbps, modules = [wave], risks = [], safe = false }\n"
        "module wave { bandwidth = 1 Gbps, at_most = 1 }\n" + BASE
    )
    found = [(a.bandwidth, a.price_per_gbps, a.modules, a.risks, a.safe) for a in spec.arcs[1:3]]
    assert found == [(2e9, 2, ("wave",), (), False), (1e9, 2, (), ("duct",), True)]
    assert [spec.arcs[0].span_of(key).line for key in ("price_per_gbps", "bandwidth")] == [1, 2]


def test_imported_and_parallel_links_change_too(tmp_path):
    (tmp_path / "l.csv").write_text("from,to,delay (ms),bandwidth (Gbps)\na1,c,1,1\na1,c,2,1\na2,c,1,1\nc,z,1,1\n")
    changes = 'import links "l.csv"\nupdate link c <-> a1 { bandwidth = 7 Gbps }\nremove link c <-> a2\n'
    (tmp_path / "s.nsdp").write_text(NODES + SERVICE + changes)
    assert [arc.bandwidth / 10**9 for arc in nsdplang.load(tmp_path / "s.nsdp").arcs] == [7, 7, 7, 7, 1, 1]


def test_a_node_takes_its_links_its_demands_and_the_slices_that_had_no_other():
    more = "slice t { demand a2 -> z { rate = 1 Mbps } }\nslice u { demand a1, a2 -> z { rate = 1 Mbps } }\n"
    spec = nsdplang.loads(BASE + more + "isolate s from t\nseparate s from t, u\navoid f on a2\nremove node a2")
    left = BASE.replace("a1, a2", "a1") + "slice u { demand a1 -> z { rate = 1 Mbps } }\nseparate s from u"
    assert spec == nsdplang.loads(left)
    assert [(d.code, d.message) for d in spec.warnings] == [("N402", "this also removes 2 demands, and so the slice t")]


def test_a_node_without_demands_goes_without_a_note():
    assert nsdplang.loads(BASE + "remove node a2").warnings == ()


@pytest.mark.parametrize(("lost", "arcs"), [(True, 5), (False, 7), (1, 5), (0, 7)])
def test_a_param_switches_a_removal(lost, arcs):
    assert len(nsdplang.loads(BASE + "param lost = 0\nremove node a2 { when = lost }", {"lost": lost}).arcs) == arcs


def test_a_lost_link_can_be_swept(nsdp, tmp_path):
    cuts = "param cut = 0\nremove link a1 -> z { when = cut == 1 }\nremove link a1 <-> c { when = cut == 2 }\n"
    detour = "link a1 <-> a2 { delay = 1 ms }\n"
    (tmp_path / "s.nsdp").write_text(BASE + cuts + detour + "remove link c -> z { when = cut == 1 }")
    nsdp("sweep", tmp_path / "s.nsdp", "--vary", "cut=0,1,2", "-o", tmp_path / "r.csv")
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    found = {row["cut"]: row["objective"] and Fraction(row["objective"]) for row in rows}
    assert found == {"0": Fraction("1.002"), "1": "", "2": Fraction("1.003")}


@pytest.mark.parametrize(
    ("lines", "pairs"),
    [
        # The updates leave the first link's way back equal to the second's way forth.
        (
            "link a1 <-> a2 { bandwidth = 1 Gbps, delay = 5 ms }\nlink a1 <-> a2 { bandwidth = 2 Gbps, delay = 1 ms }\n"
            "update link a1 -> a2 { bandwidth = 1 Gbps }\nupdate link a2 -> a1 { delay = 1 ms }\n",
            [(0, 1), (2, 3)],
        ),
        ("link a2 -> a1 { delay = 1 ms }\nlink a1 <-> a2 { delay = 1 ms, safe = true }\n", [(0,), (1, 2)]),
        (
            "link a1 -> a2 { delay = 1 ms }\nlink a1 -> a2 { delay = 2 ms }\nlink a2 -> a1 { delay = 2 ms }\n",
            [(0, 2), (1,)],
        ),
        ("link a1 <-> a2 { delay = 1 ms }\nlink a1 <-> a2 { delay = 1 ms }\nremove link a1 -> a2\n", [(0,), (1,)]),
    ],
)
def test_parallel_links_keep_their_own_directions_whatever_their_values(lines, pairs):
    spec = nsdplang.loads(NODES + SERVICE + lines + LINKS)
    assert [link.arcs for link in spec.links[:2]] == pairs
    assert nsdplang.loads(nsdplang.dumps(spec)).links == spec.links


def test_a_link_that_is_changed_one_way_is_not_paired_with_a_one_way_link():
    lines = "link a2 -> a1 { delay = 1 ms }\nlink a1 <-> a2 { delay = 2 ms }\nupdate link a1 -> a2 { delay = 1 ms }\n"
    assert nsdplang.loads(NODES + SERVICE + lines + LINKS).opposite[:3] == (None, 2, 1)
