from pathlib import Path

import pytest

import nsdplang
from tests.importers.support import GBPS, MS, arcs, demands, errors, warned
from tests.support import require_module


@pytest.fixture
def builder():
    builder = nsdplang.SpecBuilder()
    builder.data("f", cpu=1, capacity="10 Gbps", delay="200 us")
    builder.chain("f")
    return builder


def test_it_states_an_operators_network(builder):
    builder.param("growth", 2)
    builder.module("server", cpu=64, price=12, at_most=4)
    builder.module("wave", bandwidth="100 Gbps", price=40, at_most=8)
    builder.default("link", delay="1 ms")
    builder.access(["a", "link"])
    builder.core(["edge", "old"], fixed_cost=8, modules=["server"])
    builder.app("c")
    builder.link(["a", "link", "old", "c"], "edge", bandwidth="1 Gbps", risks=["duct 7"], price_per_gbps=0.1)
    builder.link("a", "c")
    builder.update("link", cpu=2)
    builder.update_link("edge", "c", modules=["wave"], safe=True)
    builder.remove_link("a", "c")
    builder.remove_node("old")
    builder.slice(name := "video")
    builder.demand(name, ["a", "link"], "c", rate="5 Mbps * growth", downlink="60 Mbps")
    builder.spread("f", of=name, at_most=2)
    builder.pin("f", to="edge")
    builder.avoid("f", on="c", of=name)
    builder.protect(name)
    builder.limit(investment=500, max_link_load=0.7)
    builder.minimize(investment=1, transport=0.5)
    assert builder.build() == nsdplang.loads("""
        data f { cpu = 1, capacity = 10 Gbps, delay = 200 us }
        chain f
        module server { cpu = 64, price = 12, at_most = 4 }
        module wave { bandwidth = 100 Gbps, price = 40, at_most = 8 }
        default link { bandwidth = 1 Gbps, delay = 1 ms, risks = ["duct 7"], price_per_gbps = 0.1 }
        access a
        access link { cpu = 2 }
        core edge { fixed_cost = 8, modules = [server] }
        app c
        link a, link <-> edge
        link c <-> edge { modules = [wave], safe = true }
        slice video { demand a, link -> c { rate = 10 Mbps, downlink = 60 Mbps } }
        spread f of video { at_most = 2 }
        pin f to edge
        avoid f of video on c
        protect video
        limit investment = 500
        limit max_link_load = 0.7
        minimize investment + 0.5 * transport""")


@pytest.mark.parametrize(("kind", "count"), [("Graph", 2), ("DiGraph", 1), ("MultiGraph", 4)])
def test_it_takes_a_graph(builder, kind, count):
    graph, numpy = getattr(require_module("networkx"), kind)(), require_module("numpy")
    graph.add_node((0, 1), kind="access", cpu=numpy.int64(8), pos=numpy.array([8.5, 47.0]))
    for _ in range(2):
        graph.add_edge((0, 1), "Zürich", cap=numpy.float64(2.5), delay_ms=0.1 + 0.2, risks={"b", "a 1"})
    builder.network(graph, cpu=64, column={"bandwidth": "cap"}, unit={"bandwidth": "Gbit/s"})
    graph.clear()
    spec = builder.build()
    assert [(node.name, node.kind, node.resources["cpu"], node.position) for node in spec.nodes] == [
        ("(0, 1)", "access", 8, (8.5, 47)),
        ("Zürich", "core", 64, None),
    ]
    assert (len(spec.arcs), arcs(spec)[0]) == (count, ("(0, 1)", "Zürich", 2.5 * GBPS, MS * 3 / 10))
    assert (spec.arcs[0].risks, warned(spec)) == (("a 1", "b"), [])


def test_a_graphs_number_with_no_unit_is_not_guessed(builder):
    builder.network(require_module("networkx").Graph([("a", "b", {"capacity": 10})]), delay="1 ms")
    assert warned(builder.build()) == ["W537"]


def test_it_takes_frames(builder):
    pandas = require_module("pandas")
    sites = pandas.DataFrame({"Site ID": [101, 102], "cpu": pandas.array([8, None], dtype="Int64")})
    links = pandas.DataFrame({"from": [101.0, 102.0], "to": "c", "bw (Gbps)": [1.125, None]}, index=[7, 3])
    links["delay"] = pandas.to_timedelta([1, 2], unit="ms")
    traffic = pandas.DataFrame({"site": [101, 102], "slice": ["s", "t"], "rate": [5, 0.25]})
    builder.app("c")
    builder.slice("s")
    builder.slice("t")
    builder.nodes(sites.set_index("Site ID"), kind="access", cpu=2)
    builder.links(links, bandwidth="unlimited")
    builder.demands(traffic.pivot(index="site", columns="slice", values="rate"), target="c", unit={"rate": "Mbps"})
    spec = builder.build()
    assert [node.resources for node in spec.nodes[1:]] == [{"cpu": 8}, {"cpu": 2}]
    assert arcs(spec)[::2] == [("101", "c", 1.125 * GBPS, MS), ("102", "c", None, 2 * MS)]
    assert (demands(spec), warned(spec)) == ([("s", "101", "c", 5), ("t", "102", "c", 0.25)], [])


@pytest.mark.parametrize("names", [["x", "y"], [0, 1]])
def test_it_takes_a_matrix(builder, names):
    matrix = require_module("pandas").DataFrame([[0, 30], [0, 0]], index=names, columns=names)
    builder.core(names)
    builder.slice("s")
    builder.demands(matrix, slice="s", attach=True, unit={"rate": "Mbps"})
    assert demands(builder.build()) == [("s", f"{names[0]}_access", f"{names[1]}_app", 30)]


def test_a_fault_in_a_frame_shows_its_row(builder):
    builder.nodes(require_module("pandas").DataFrame({"name": ["a", "b"], "cpu": [1, -1]}))
    (error,) = errors(builder.build)
    assert (error.file, error.code, error.span.text) == ("<frame 1>", "E551", '"b","-1"')


def test_it_takes_a_path_and_nothing_else(builder):
    builder.nodes(Path(__file__).parent / "samples" / "nodes.csv")
    assert len(builder.build().nodes) == 3
    with pytest.raises(nsdplang.NsdpError, match="not a list"):
        builder.links([("a", "b")])
