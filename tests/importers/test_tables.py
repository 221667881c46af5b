import csv
import io
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nsdplang
from nsdplang.errors import SpecError
from nsdplang.importers import archives
from nsdplang.importers.options import Options, Surroundings
from nsdplang.importers.records import DemandRecord, LinkRecord, NodeRecord
from nsdplang.importers.tables import sheet, workbook
from nsdplang.importers.tables.reading import read_table
from tests.importers.support import MS, book, errors

SAMPLES = Path(__file__).parent / "samples"
WITH_RAM = Surroundings(["cpu", "ram"])
LINKS = (
    LinkRecord("Bern, West", "Zürich", None, 12_500_500_000, MS / 8),
    LinkRecord("Zürich", "cloud", None, 10**11, MS * 5 / 2),
    LinkRecord("cloud", "Zürich", None, None, MS * 11 / 8),
)
CELLS = [
    ["From", "To", "Bandwidth (Mbps)", "Delay (ms)"],
    ["Bern, West", "Zürich", 12500.5, 0.125],
    ["Zürich", "cloud", "100 Gbps", 2.5],
    ["cloud", "Zürich", None, 1.375],
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table"

    def read(content, what="links", **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, what, Options(**options, spec=WITH_RAM))

    return read


def edited(data, old, new):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if "sheet1" in name else source.read(name))
    return stream.getvalue()


def test_clean_tables_are_read_exactly():
    assert read_table(SAMPLES / "links.csv", "links").links == LINKS
    assert read_table(SAMPLES / "nodes.csv", "nodes", Options(spec=WITH_RAM)).nodes == (
        NodeRecord("Zürich", "core", {"cpu": 64, "ram": 12500, "price.cpu": 1.5}, (8.541, 47.374)),
        NodeRecord("Bern, West", "access", {"cpu": 16, "ram": 64, "price.cpu": 2.25}, (7.44, 46.95)),
        NodeRecord("cloud", "app"),
    )
    assert read_table(SAMPLES / "demands.csv", "demands").demands == (
        DemandRecord("video", "Bern, West", "cloud", 1_500_000_000),
        DemandRecord("meters", "Bern, West", "cloud", 300_000),
    )


@settings(max_examples=200)
@given(
    style=st.sampled_from([",.", ",.,", ";,", ";,.", ";,\xa0", ";.'", "\t.", "\t,.", "|. "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    order=st.permutations(range(5)),
    case=st.sampled_from([str, str.upper, str.lower, " {} ".format, lambda text: text.replace(" ", "")]),
    above=st.sampled_from([[], [["Links, 2025"], []], [["Source", "planning"], [""] * 5]]),
    below=st.sampled_from([[], [[""] * 5], [["Total", "", "3"]], [[], ["Source: the planning team"]]]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_table_as_a_spreadsheet_saves_it_is_the_clean_one(
    read, style, encoding, line_end, order, case, above, below, quoting
):
    marks = str.maketrans({".": style[1], ",": style[2:]})
    rows = [
        [case(heading) for heading in [*CELLS[0], "Notes"]],
        ["Bern, West", "Zürich", "12,500.5".translate(marks), "0.125".translate(marks), 'a "b"; c,\nd'],
        ["Zürich ", "cloud", "100,000".translate(marks), "2.5".translate(marks), ""],
        [""] * 5,
        ["cloud", "Zürich", "", "1.375".translate(marks), "1,250"],
    ]
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=style[0], quoting=quoting)
    writer.writerows(above + [[row[at] for at in order] for row in rows] + below)
    assert read(stream.getvalue().replace("\r\n", line_end).encode(encoding)).links == LINKS


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("bandwidth_gbps", "2.5"),
        ("BANDWIDTH GBPS", "2.5"),
        ("Capacity [Gbit/s]", "2.5"),
        ("Speed in Gb/s", "2.5"),
        ("BandwidthMbps", "2.5E+03"),
        ("Bandwidth\uff08Mbps\uff09", "\uff12500"),
        ("Bandwidth (Mbps)", "2.5 Gbps"),
        ("bandwidth", "2500mbps"),
        ("bandwidth", "2.5G"),
        ("bandwidth (kbps)", '"25,00,000"'),
        ("bandwidth (bps)", '"2,500,000,000"'),
        ("bandwidth\n,,(Gbps)", "2.5"),
    ],
)
def test_the_unit_is_in_the_heading_or_the_cell(read, heading, cell):
    assert read(f"from,to,{heading}\na,b,{cell}").links[0].bandwidth == 2_500_000_000


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("bandwidth", "10"), ("bandwidth (GB/s)", "1"), ("bandwidth", "1 MBps"), ("delay", "1 km")],
)
def test_a_missing_or_doubtful_unit_is_refused(read, heading, cell):
    assert [found.code for found in errors(read, f"from,to,{heading}\na,b,{cell}")] == ["E550"]


@pytest.mark.parametrize(
    ("delimiter", "cells", "value"),
    [
        (",", ["1,250", "7"], None),
        (",", ["1,250", "0.5"], None),
        (";", ["1,250", "7"], None),
        (";", ["1.250", "7"], None),
        ("\t", ["1.250", "7"], None),
        (";", ["1,250", "0,5", "1,000,000"], None),
        (",", ["1.250", "7"], 1.25),
        ("\t", ["1.125", "7"], 1.125),
        (";", ["1,250", "0,5"], 1.25),
        (";", ["1.250", "0,5"], 1250),
        (";", ["1.250", "0.5"], 1.25),
        (",", ["1,250", "2,000.5"], 1250),
        (";", ["0,250"], 0.25),
        (";", ["1250,250"], 1250.25),
    ],
)
def test_a_number_with_two_readings_needs_evidence(read, delimiter, cells, value):
    text = "\n".join(["title", f"name{delimiter}cpu", *(f'n{at}{delimiter}"{cell}"' for at, cell in enumerate(cells))])
    if value is None:
        (found,) = errors(read, text, "nodes")
        assert (found.code, found.line, found.column) == ("E549", 3, 4)
        assert "row 3, column B (cpu)" in found.message
    else:
        assert read(text, "nodes").nodes[0].attributes == {"cpu": value}


def test_the_decimal_mark_can_be_stated(read):
    assert read("name;cpu\na;1,250", "nodes", decimal=",").nodes[0].attributes == {"cpu": 1.25}
    assert read("name;cpu\na;1,250", "nodes", decimal=".").nodes[0].attributes == {"cpu": 1250}
    assert errors(read, "name;cpu\na;1,5", "nodes", decimal=".")[0].code == "E548"


def test_degrees_are_never_thousands(read):
    assert read("Site;Lat;Lon\na;52,520;13.405° W", "nodes").nodes[0].position == (-13.405, 52.52)


@pytest.mark.parametrize("row", ["a,b,1,5,late", "a,b,1,5,"])
def test_an_unquoted_decimal_comma_is_not_misread(read, row):
    assert errors(read, f"from,to,delay (ms),notes\nb,c,1,\n{row}")[0].code == "E546"


def test_a_type_column_counts_only_if_it_holds_kinds(read):
    assert read("Site,Type\na,Rooftop", "nodes").nodes == (NodeRecord("a"),)
    assert read("Site,Type\na,Access", "nodes").nodes == (NodeRecord("a", "access"),)
    assert errors(read, "Site,Type\na,Access\nb,Cor", "nodes")[0].hint == "did you mean 'core'?"


def test_lengths_and_directions(read):
    links = read("sep=;\nfrom;to;Length (km);Delay (µs);Directed\na;b;20;;yes\nb;c;20;7;<->").links
    assert links == (
        LinkRecord("a", "b", True, None, MS / 10),
        LinkRecord("b", "c", False, None, MS * 7 / 1000),
    )
    assert read("from,to,Bidirectional\na,b,yes").links[0].directed is False


def test_a_last_row_with_only_a_name_is_data(read):
    assert len(read("name,cpu\na,1\nHall 3 of the fair\n\nb", "nodes").nodes) == 3


def test_every_fault_is_reported_at_its_cell(read):
    found = errors(read, 'from,to,delay (ms)\n"a\nb",c,1\n,d,1\ne,f,-1\n"g,h",i,soon')
    assert [(f.code, f.line, f.column) for f in found] == [("E547", 4, 1), ("E551", 5, 5), ("E548", 6, 9)]
    assert found[0].message.startswith("row 3, column A")


def test_a_workbook_is_the_clean_table(read):
    data = book(Cover=[["About"]], Plan=[["Links"], [], *CELLS])
    assert read(data).links == LINKS
    assert read(data).links[0].span.line == 4


def test_a_sheet_is_chosen_by_name_or_refused(read):
    other = [["from", "to"], [101, 102.0]]
    assert read(book(Old=other, Links=CELLS)).links == LINKS
    data = book(Old=other, New=CELLS)
    assert read(data, sheet="Old").links == (LinkRecord("101", "102"),)
    assert errors(read, data)[0].code == errors(read, data, sheet="Newer")[0].code == "E543"


def test_merged_cells_hold_for_all_their_rows(read):
    data = book(merge="B2:B3", A=[["origin", "slice"], ["a", "video"], ["b"], ["c"]])
    assert [demand.slice for demand in read(data, "demands").demands] == ["video", "video", None]


def test_a_formula_counts_only_with_its_saved_result(read):
    data = book(A=[["name", "cpu"], ["a", "=2*8"]])
    assert errors(read, data, "nodes")[0].code == "E552"
    saved = edited(book(A=[["name", "cpu"], ["a", 16]]), b"<v>16</v>", b"<f>2*8</f><v>16</v>")
    assert read(saved, "nodes").nodes[0].attributes == {"cpu": 16}


def test_a_workbook_cannot_expand_without_limit(read, monkeypatch):
    data = book(A=CELLS)
    assert errors(read, edited(data, b'<row r="4"', b'<row r="99999999999"'))[0].code == "E506"
    entity = b'<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet'
    assert errors(read, edited(data, b"<worksheet", entity))[0].code == "E507"
    assert errors(read, edited(data, b"<worksheet", b" " * 5000 + entity))[0].code == "E542"
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 10**6)
    assert errors(read, edited(data, b"<sheetData>", b"<sheetData>" + b" " * 10**6))[0].code == "E506"


def test_a_text_table_is_limited(read, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_ROWS", 3)
    assert errors(read, "from,to\n" + "a,b\n" * 4)[0].code == "E506"


def test_workbooks_without_their_extra_get_a_remedy(read, monkeypatch):
    monkeypatch.setattr(workbook, "find_spec", lambda name: None)
    (found,) = errors(read, b"PK\x03\x04")
    assert (found.code, "pip install openpyxl" in found.message) == ("E541", True)


def test_the_hint_for_an_ambiguous_number_works_in_a_spec(tmp_path):
    (tmp_path / "sites.csv").write_text("name;cpu\na;1,250")
    spec = tmp_path / "net.nsdp"
    spec.write_text('import nodes "sites.csv" { kind = core }')
    with pytest.raises(SpecError, match=r'(?s)sites.csv:2:3.*E549.*decimal = ","'):
        nsdplang.load(spec)
    spec.write_text('import nodes "sites.csv" { kind = core, decimal = "," }')
    assert nsdplang.load(spec).node["a"].resources == {"cpu": 1.25}
