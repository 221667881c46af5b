"""One small file for each diagnostic code, and a line for each in the manual."""

import json
import re
import shutil
from pathlib import Path

import pytest

import nsdplang
from nsdplang.errors import SpecError
from nsdplang.files import reading as text
from nsdplang.importers.options import Options
from nsdplang.importers.published import read_instance
from nsdplang.importers.reading import read_file
from nsdplang.importers.tables import workbook
from nsdplang.importers.tables.reading import read_table
from nsdplang.importers.topologies.completion import network_spec
from nsdplang.importers.topologies.reading import read_topology
from tests.importers.drawing import geojson, line, lines, sites
from tests.support import ROOT, require_module

LAUGHS = '<!DOCTYPE g [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]><graphml>&b;</graphml>'
PAIR = "graph [ node [ id 1 ] node [ id 2 ]\nedge [ source 1 target 2 {} ] ]"
DRAWN = {
    "nodes": [{"id": 0, "pos": [200, 0]}, {"id": 1, "pos": [201, 0]}],
    "edges": [{"source": 0, "target": 1, "dist": 111.2}],
}
PLACED = "graph [ node [ id 1 lon 10 lat 50 ] node [ id 2 lon 10 lat 51 ]"
SHUFFLED = {
    "nodes": [{"id": 1}, {"id": 2}, {"id": 0}],
    "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}],
}
GEPHI = 'import nodes "{0}/nodes.csv"\nimport links "{0}/edges.csv" {{ delay = 1 ms }}'

# The reader, the file's content (None for no file), and the line of the diagnostic.
FIXTURES = {
    "E501": ("topology", None, 1),
    "E502": ("topology", " " * 2001, 1),
    "E503": ("topology", "graph [\n\0", 2),
    "N504": ("nodes", b"name\nZ\xfcrich", 2),
    "E505": ("nodes", "name,cpu\n" + ",1\n" * 150, 102),
    "E506": ("topology", '{"nodes":\n' + "[" * 200, 2),
    "E507": ("topology", LAUGHS, 1),
    "W508": ("nodes", "name\n\u0422\u0432\u0435\u0440\u044c".encode("cp1251"), 2),
    "N574": ("links", "from,to,risks\na,b,duct 7\nb,c,Duct7", 3),
    "E510": ("instance", "number_of_requests 3\n" + "".join(f"slice_request id {n}\n" for n in (1, 2, 3)), 1),
    "E511": ("instance", "number_of_requests 1\nslice_request 1", 2),
    "E512": ("instance", "number_of_requests two\nslice_request id 1", 1),
    "E513": ("instance", "number_of_requests 2\nslice_request id 1", 1),
    "E514": ("instance", "number_of_requests 1\nslice_request id 2", 2),
    "E520": ("topology", "a shopping list", 1),
    "E521": ("topology", "<graphml>\n<graph></graphml>", 2),
    "E522": ("topology", "NODES ( a b )\nLINKS ( L ( a b ) 1 )", 2),
    "E523": ("topology", "graph [ node [ id 1 ]\nnode [ id 1 ] ]", 2),
    "E524": ("topology", "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", 2),
    "E525": ("topology", PAIR.format('delay "soon"'), 2),
    "W529": ("completed", PAIR.format(""), 2),
    "N530": ("topology", 'graph [ node [ id 1 label "a" ]\nnode [ id 2 label "a" ] ]', 2),
    "N531": ("links", "from,to\na,a", 2),
    "N532": ("topology", "NODES ( a b )\nLINKS ( L ( a b ) 0 0 0 0 ( ) )", 2),
    "N533": ("topology", "NODES (\na ( 300 500 ) )", 2),
    "N534": ("topology", PAIR.format("dist 10"), 2),
    "N535": ("topology", "NODES ( a b )\nLINKS ( L ( a b ) 155 0 0 0 ( ) )", 2),
    "W536": ("topology", "graph [\nnode [ id 1 Longitude 10 Latitude 95 ] ]", 2),
    "W537": ("topology", PAIR.format("bandwidth 10"), 2),
    "W538": ("topology", json.dumps(DRAWN), 1),
    "N539": ("completed", PAIR.format(""), 1),
    "E540": ("nodes", 'name,notes\na,"open\nb,', 2),
    "E541": ("bare", b"PK\x03\x04", 1),
    "E542": ("nodes", b"PK\x03\x04 and no more", 1),
    "E543": ("sheet", "name\na", 1),
    "E544": ("links", "from,bandwidth\na,1 Gbps", 1),
    "E545": ("nodes", "name,cpu,CPU\na,1,2", 1),
    "E546": ("nodes", "name,cpu\na,1,250", 2),
    "E547": ("links", "from,to\na,", 2),
    "E548": ("nodes", "name,cpu\na,many", 2),
    "E549": ("nodes", 'name,cpu\na,"1,250"', 2),
    "E550": ("links", "from,to,delay\na,b,1", 2),
    "E551": ("nodes", "name,kind\na,edge", 2),
    "E552": ("nodes", "name\n#REF!", 2),
    "E553": ("nodes", "name\na\na", 3),
    "W554": ("links", "from,to,Bandwith (Gbps)\na,b,1", 1),
    "N555": ("nodes", "name,owner\na,us", 1),
    "N556": ("nodes", "name,cpu\na,1\nTotal,1", 3),
    "W557": ("nodes", "name,cpu", 1),
    "N558": ("demands", "origin,rate\na,0 bps", 2),
    "E526": ("chosen", "name,cpu\na,1", 1),
    "W559": ("completed", PAIR.format(""), 2),
    "W560": ("topology", PAIR.format('speed "1 Gbps" bandwidth "2 Gbps"'), 2),
    "W561": ("links", "from,to\nb,c\na,b\nb,a", 3),
    "N562": ("links", "from,to\na,b\nb,a", 2),
    "N563": ("topology", "graph [\nnode [ id 1 pos 10 pos 50 ] ]", 2),
    "W564": ("topology", PLACED + "\nedge [ source 1 target 2 length 111000 ] ]", 2),
    "W565": ("demands", "origin,rate\na,1 Mbps\na,2 Mbps", 3),
    "W566": ("topology", "NODES ( a b )\nDEMANDS ( D ( a b ) 1 5 UNLIMITED )", 2),
    "N567": ("topology", "NODES ( a b )\nLINKS ( L ( a b ) 1 0 0 0 ( 155 10 ) )", 2),
    "W568": ("in Mbps", "from,to,bandwidth (Gbps)\na,b,1", 1),
    "W569": ("topology", json.dumps(SHUFFLED), 1),
    "N570": (
        "topology",
        '<graphml><graph><node id="a"/>\n<node id="g" yfiles.foldertype="group"/></graph></graphml>',
        2,
    ),
    "N571": ("spec", GEPHI.format(Path(__file__).with_name("faults").joinpath("gephi-csv").as_posix()), 2),
    "W573": ("buying", "NODES ( a b )\nLINKS ( L ( a b ) 0 0 0 0 ( 1 1 ) M ( b a ) 0 0 0 0 ( 1 1 ) )", 2),
    "W575": ("demands", "origin,rate,downlink\na,1 Mbps,2 Mbps\nb,1 Mbps,n/a", 3),
    "W576": ("map", geojson(*sites("a", "b"), line("a", (1.5, 0), a_end="a", b_end="b")), 4),
    "W577": ("map", geojson(*sites("a", "b", "m"), line("a", "b")), 5),
    "W578": ("map", geojson(*sites("a"), crs="EPSG:3857"), 1),
    "N579": ("map", geojson(*sites("a", "b", "c"), lines(["a", "b"], ["m", "c"])), 5),
    "N572": ("topology", PAIR.format('LinkLabel "34-155 Mbps"'), 2),
}


def diagnostics(reader, path):
    try:
        if reader == "instance":
            return read_instance(path).warnings
        if reader == "topology":
            return read_topology(path).diagnostics
        if reader == "map":
            return read_file(path.read_bytes(), str(path), None, Options()).diagnostics
        if reader == "completed":
            return network_spec(read_topology(path), str(path), "core", {}, None, None).warnings
        if reader in ("sheet", "bare"):
            return read_table(path, "nodes", Options(sheet="Sites")).diagnostics
        if reader == "spec":
            return nsdplang.load(path).warnings
        if reader == "buying":
            return read_topology(path, options=Options(buy=1)).diagnostics
        if reader == "chosen":
            return read_table(path, "nodes", Options(column={"name": "Site ID"})).diagnostics
        if reader == "in Mbps":
            return read_table(path, "links", Options(unit={"bandwidth": "Mbps"})).diagnostics
        return read_table(path, reader).diagnostics
    except SpecError as error:
        return error.diagnostics


@pytest.mark.parametrize("code", FIXTURES)
def test_a_fixture_gives_its_code_at_its_line(code, tmp_path, monkeypatch):
    reader, content, number = FIXTURES[code]
    if code == "W578":
        require_module("pyproj")
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 2000)
    monkeypatch.setattr(workbook, "find_spec", lambda name: reader != "bare")
    path = tmp_path / "instance_7.dat"
    if reader == "instance":
        shutil.copytree(Path(__file__).parent / "instance", tmp_path, dirs_exist_ok=True)
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    found = [(each.code, each.severity[0].upper(), each.file, each.line) for each in diagnostics(reader, path)]
    assert (code, code[0], str(path), number) in found


def test_every_code_has_a_fixture_and_a_line_in_the_manual():
    sources = [ROOT / "nsdplang" / "files" / "reading.py", *(ROOT / "nsdplang" / "importers").rglob("*.py")]
    sources += (ROOT / "nsdplang" / "language").glob("import*.py")
    used = {code for path in sources for code in re.findall(r'"([EWN]5\d\d)"', path.read_text("utf-8"))}
    listed = re.findall(r"^\| ([EWN]5\d\d) \|", (ROOT / "docs" / "importing.md").read_text("utf-8"), re.MULTILINE)
    assert used == set(FIXTURES) == set(listed)
