import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from nsdplang.errors import SpecError
from nsdplang.importers.records import Imported, LinkRecord, NodeRecord
from nsdplang.importers.topologies import graph
from nsdplang.importers.topologies.reading import read_topology
from tests.support import SHARED, needs_shared, require_module

SAMPLES = Path(__file__).parent / "samples"
US = Fraction(1, 10**6)
ONE_DEGREE = Fraction("111.195") * 5 * US
TOWNS = (NodeRecord("Zürich", position=(8.5, 47)), NodeRecord("Bern", position=(8.5, 48)))


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_topology(tmp_path / "file")

    return read


def two_nodes(**edge):
    return json.dumps({"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b", **edge}]})


def two_way(imported):
    """Formats differ in whether they say that a link is two-way."""
    return replace(imported, links=tuple(replace(link, directed=bool(link.directed)) for link in imported.links))


def codes(imported):
    return [diagnostic.code for diagnostic in imported.diagnostics]


@pytest.mark.parametrize("name", ["ring.gml", "ring.graphml", "ring.json"])
def test_each_graph_format_gives_the_same_records(name):
    imported = two_way(read_topology(SAMPLES / name))
    assert imported == Imported(
        (*TOWNS, NodeRecord("Bern_2"), NodeRecord("n3")),
        (
            LinkRecord("Zürich", "Bern", False, 10**10, ONE_DEGREE),
            LinkRecord("Zürich", "Bern", False, 2_500_000_000, ONE_DEGREE),
            LinkRecord("Bern", "Bern_2", False, 2_488_320_000, None),
            LinkRecord("Bern_2", "n3", False, None, 100 * US),
        ),
    )
    assert {"N530", "N531"} <= set(codes(imported))
    assert "rich" in imported.nodes[0].span.text
    assert "source" in imported.links[3].span.text
    assert imported.links[3].span.line == imported.links[0].span.line + 3


@pytest.mark.parametrize("name", ["pair.txt", "pair.xml"])
def test_both_sndlib_forms_give_the_same_records(name):
    links = LinkRecord("Zürich", "Bern", False, 10**10, ONE_DEGREE), LinkRecord("Bern", "Chur", False)
    assert two_way(read_topology(SAMPLES / name)) == Imported((*TOWNS, NodeRecord("Chur")), links)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["ring.graphml", "ring.json", "pair.txt"])
def test_a_file_saved_again_on_windows_is_the_same(read, name, encoding):
    text = "\n" + (SAMPLES / name).read_text(encoding="utf-8")
    assert read(text.replace("\n", "\r\n").encode(encoding)) == read_topology(SAMPLES / name)


def test_a_declared_encoding_is_used(read):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?><graphml><graph><node id="Łódź"/></graph></graphml>'
    assert read(text.encode("iso-8859-2")).nodes[0].name == read(text).nodes[0].name == "Łódź"


def test_new_names_take_no_label_of_another_node(read):
    labels = ["a", "a", "a_2", "", "n3", "a", " a\n"]
    text = "".join(f'node [ id {index} label "{label}" ]' for index, label in enumerate(labels))
    names = [node.name for node in read(f"graph [ {text} ]").nodes]
    assert names == ["a", "a_3", "a_2", "n3_2", "n3", "a_4", "a_5"]


@pytest.mark.parametrize(
    ("label", "rate"),
    [
        ("155 Mbps", 155_000_000),
        ("64 Kbit/s", 64_000),
        ("DTP-Ring 2.5 Gbit/s", 2_500_000_000),
        ("OC-3", 155_520_000),
        ("2x10 Gbps", 20 * 10**9),
        ("2 x 10 Gbps", 20 * 10**9),
        ("10GEx4", 40 * 10**9),
        ("45 Mbps DS-3", 45_000_000),
        ("OC192/STM64", 9_953_280_000),
        ("OC-48/STM-64", None),
        ("Nx10 Gbps", None),
        ("T1", 1_544_000),
        ("Gigabit Ethernet", 10**9),
        ("< 155 Mbps", None),
        ("34-155 Mbps", None),
        ("up to 1 Gbps", None),
        ("2,5 Gbps", None),
        ("10 GB/s", None),
        ("OC-192 (Future)", None),
        ("Dark Blue", None),
    ],
)
def test_a_label_gives_a_speed_only_if_it_states_one(read, label, rate):
    assert read(two_nodes(LinkLabel=label, LinkSpeed="fast")).links[0].bandwidth == rate


def test_a_number_without_a_unit_is_not_guessed(read):
    imported = read(two_nodes(bandwidth=10, delay=2))
    assert imported.links == (LinkRecord("a", "b"),)
    assert codes(imported) == ["W537", "W537"]


def test_one_pixel_off_the_globe_shows_that_none_are_degrees(read):
    imported = read("NODES ( a ( 10 20 ) b ( 30 40 ) c ( 300 500 ) )\nLINKS ( L ( a b ) 0 0 0 0 ( ) )")
    assert [node.position for node in imported.nodes] == [None] * 3
    assert imported.links[0].delay is None


def test_graphml_defaults_directions_and_nested_graphs(read):
    imported = read("""<!DOCTYPE graphml SYSTEM "graphml.dtd"><g:graphml xmlns:g="g" xmlns:y="y">
        <g:key id="d" for="edge" attr.name="delay_us"><g:default>7</g:default></g:key>
        <g:graph edgedefault="directed">
          <g:node id="a"><g:data key="kind">Access</g:data><g:data key="cpu">8</g:data>
            <g:graph><g:node id="b"><g:data key="z"><y:S><y:NodeLabel>B</y:NodeLabel></y:S></g:data></g:node>
          </g:graph></g:node>
          <g:edge source="a" target="b"/>
          <g:edge source="a" target="b" directed="false"><g:data key="d">9</g:data></g:edge>
        </g:graph></g:graphml>""")
    assert imported.nodes == (NodeRecord("a", "access", {"cpu": 8}), NodeRecord("B"))
    assert imported.links == (
        LinkRecord("a", "B", True, None, 7 * US),
        LinkRecord("a", "B", False, None, 9 * US),
    )


def test_every_fault_is_reported_in_one_run(read):
    with pytest.raises(SpecError) as caught:
        read("graph [\nnode [ id 1 ]\nnode [ id 1 ]\nedge [ source 1 target 2 ]\nedge [ source 1 ]\n]")
    assert [(found.code, found.line) for found in caught.value.diagnostics] == [
        ("E523", 3),
        ("E524", 4),
        ("E524", 5),
    ]


@pytest.mark.parametrize(
    ("start", "level"), [("graph [", " a ["), ("<graphml>", "<a>"), ('{"nodes":', "["), ("NODES (", "(")]
)
def test_depth_and_items_are_limited(read, monkeypatch, start, level):
    with pytest.raises(SpecError, match=r"E506.*deeper"):
        read(start + level * 100_000)
    monkeypatch.setattr(graph, "MAX_ITEMS", 10)
    with pytest.raises(SpecError, match=r"E506.*items"):
        read(start + level * 20)


@needs_shared
@pytest.mark.parametrize(
    ("names", "nodes", "links", "unplaced", "with_speed"),
    [
        ("Geant2012.gml Geant2012.graphml", 40, 61, 3, 39),
        ("Renater2010.gml Renater2010.graphml", 43, 56, 6, 56),
        ("Garr201201.gml Garr201201.graphml", 61, 89, 13, 77),
        ("Interoute.gml Interoute.graphml", 110, 156, 14, 0),
        ("germany50.txt", 50, 88, 0, 0),
        ("polska.txt polska.xml", 12, 18, 0, 0),
    ],
)
def test_real_networks_have_their_known_counts(names, nodes, links, unplaced, with_speed):
    first, *others = (two_way(read_topology(SHARED / "topologies" / name)) for name in names.split())
    assert (len({node.name for node in first.nodes}), len(first.links)) == (nodes, links)
    assert sum(node.position is None for node in first.nodes) == unplaced
    assert sum(link.bandwidth is not None for link in first.links) == with_speed
    for other in others:
        assert other.nodes == first.nodes
        assert sorted(map(repr, other.links)) == sorted(map(repr, first.links))


def test_topohub_files_keep_their_counts_and_lengths():
    files = sorted((Path(require_module("topohub").__file__).parent / "data").rglob("*.json"))
    assert len(files) > 100
    for file in files[::20]:
        document, imported = json.loads(file.read_bytes()), read_topology(file)
        assert len({node.name for node in imported.nodes}) == len(document["nodes"])
        lengths = [edge["dist"] for edge in document["edges"] if edge["source"] != edge["target"]]
        assert [float(link.delay / US / 5) for link in imported.links] == pytest.approx(lengths, abs=1e-3)
