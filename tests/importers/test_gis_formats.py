"""Shapefiles, GeoPackages, KML and archives: their layers, systems and encodings, and what they may not do."""

import shutil
import socket
import sqlite3
from contextlib import closing
from pathlib import Path
from random import Random

import pytest

import nsdplang
from nsdplang.files import reading
from nsdplang.importers import archives
from nsdplang.importers.maps import gdal
from nsdplang.importers.options import Options
from nsdplang.importers.reading import read_file
from nsdplang.importers.tables import sheet
from tests.importers.drawing import feature, geojson, line, lines, links, site, sites, write_layer, zipped
from tests.importers.support import GBPS, arcs, errors, warned, warnings
from tests.importers.test_mutations import outcome
from tests.support import require_module

KML = (Path(__file__).parent / "samples" / "map.kml").read_text(encoding="utf-8")
ULM, KOELN, HOF = (9.9876, 48.4011), (6.9603, 50.9375), (11.9128, 50.3135)
SITES = [
    site(ULM, id=1, name="Ulm", kind="access", cpu=8),
    site(KOELN, id=2, name="Köln", kind="app"),
    site(HOF, id=3, name="Hof", cpu=1.125),
]
SPANS = [
    line(ULM, (8.5, 49.5), KOELN, bw_gbps=2.5, capacity_gbps=None, risks="duct 7", status="live"),
    lines([HOF, (9, 51)], [KOELN, (9, 51)], bw_gbps=10, capacity_gbps=None, status="live"),
    line(HOF, ULM, bw_gbps=1, capacity_gbps=None, a_end=1, b_end=3, length_km=300, status="live"),
    line(HOF, (12, 51), bw_gbps=1, capacity_gbps=None, status="planned"),
]
for span in SPANS:
    del span["properties"]["capacity_gbps"]

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")


def two_files(ending, **options):
    write_layer(f"sites.{ending}", "sites", SITES, **options)
    write_layer(f"spans.{ending}", "spans", SPANS, **options)
    return f'import nodes "sites.{ending}"\nimport links "spans.{ending}" {{ where.status = live }}'


def one_file(name, **options):
    write_layer(name, "sites", SITES, **options)
    write_layer(name, "spans", SPANS, **options)
    return f'import "{name}" {{ where.status = live }}'


def one_archive(**options):
    two_files("shp", **options)
    members = {f"plan/{path.name.upper()}": path.read_bytes() for path in Path().glob("s*s.*")}
    Path("plan.zip").write_bytes(zipped(members | {"__MACOSX/plan/._sites.shp": b"\0\5"}))
    return 'import "plan.zip" { where.status = live }'


WRITERS = {
    "GeoJSON": lambda: two_files("geojson"),
    "GeoJSON in UTM": lambda: two_files("geojson", crs="EPSG:25832"),
    "Shapefile": lambda: two_files("shp"),
    "Shapefile in Gauss-Krueger": lambda: two_files("shp", crs="EPSG:31467"),
    "zipped Shapefiles in a system of no name": lambda: one_archive(crs="+proj=laea +lat_0=50 +lon_0=9 +datum=WGS84"),
    "GeoPackage": lambda: one_file("plan.gpkg"),
    "GeoPackage in Web Mercator": lambda: one_file("plan.gpkg", crs="EPSG:3857"),
    "KML": lambda: two_files("kml", driver="LIBKML"),
    "KML of the older driver": lambda: two_files("kml", driver="KML"),
    "KMZ": lambda: two_files("kmz", driver="LIBKML"),
}


@pytest.mark.parametrize("form", WRITERS)
def test_one_network_is_the_same_spec_in_every_format(load, form):
    plain = load('import "m.geojson" { where.status = live }', m_geojson=geojson(*SITES, *SPANS))
    assert [arc[:2] for arc in arcs(plain)[::2]] == [("Ulm", "Köln"), ("Hof", "Köln"), ("Ulm", "Hof")]
    spec = load(WRITERS[form]())
    assert (nsdplang.dumps(spec), warned(spec)) == (nsdplang.dumps(plain), [])


def test_google_earths_kml_needs_no_extra_and_its_faults_have_lines(load, monkeypatch):
    monkeypatch.setattr(gdal, "find_spec", lambda name: None)
    spec = load('import "m.kmz"', m_kmz=zipped({"doc.kml": KML}))
    assert (links(spec), spec.arcs[0].bandwidth, spec.nodes[0].resources) == (
        [("x", "Zürich", 2)],
        2.5 * GBPS,
        {"cpu": 8},
    )
    for slip in ("1,x,0 1,0,0", "1,0,1,0 1,0,0"):
        (error,) = errors(load, 'import "m.kml"', m_kml=KML.replace("1,1,0 1,0,0", slip))
        assert (error.code, error.line) == ("E522", 9)


def test_the_extra_is_named_where_it_is_missing(load, monkeypatch):
    monkeypatch.setattr(gdal, "find_spec", lambda name: None)
    shutil.copytree(Path(__file__).parent / "faults" / "gis" / "shapefile", ".", dirs_exist_ok=True)
    files = {"m_gpkg": b"SQLite format 3\0", "m_geojson": geojson(site((5e5, 5e6)), crs="EPSG:25832")}
    for name in ("sites.shp", "m.gpkg", "m.geojson"):
        (error,) = errors(load, f'import "{name}"', **files)
        assert (error.code, "extra gis" in error.message) == ("E541", True)


def test_a_layer_is_chosen_where_several_could_be_meant(load):
    write_layer("m.gpkg", "masts", sites("a"))
    write_layer("m.gpkg", "exchanges", sites("b"))
    write_layer("m.gpkg", "circuits", [feature(None, None, a_end="a", b_end="b", bw="1 Gbps")])
    (error,) = errors(load, 'import nodes "m.gpkg"')
    assert (error.code, error.hint) == ("E543", 'add to the import: layer = ["masts"], or layer = "*"')
    assert errors(load, 'import nodes "m.gpkg" { layer = mast }')[0].hint == "did you mean 'masts'?"
    assert list(load('import nodes "m.gpkg" { layer = Exchanges }').node) == ["b"]
    assert links(load('import nodes "m.gpkg" { layer = [masts, "ex*"] }\nimport links "m.gpkg"')) == [("a", "b", 2)]


def test_a_fault_names_its_layer_and_its_feature(load):
    write_layer("m.gpkg", "masts", [site("a", cpu="8"), site("b", cpu="many")])
    (error,) = errors(load, 'import "m.gpkg"')
    assert (error.line, error.message) == (2, "layer 'masts': feature 2 (cpu): 'many' is not a number")


def test_a_geopackage_keeps_nested_attributes_as_json(load):
    write_layer("m.gpkg", "sites", [site("a", id="s1", name="x"), site("b", id="s2", name="y")])
    write_layer("m.gpkg", "spans", [line((0.01, 0), "b", start='{"id": "s1"}', end='{"id": "s2"}')])
    assert links(load('import "m.gpkg"')) == [("x", "y", 1.99)]


def test_a_shapefile_with_no_system_is_not_guessed_at_in_silence(load):
    write_layer("d.shp", "d", SITES, crs=None)
    write_layer("m.shp", "m", SITES, crs="EPSG:25832")
    Path("m.prj").unlink()
    assert warned(load('import "d.shp"')) == ["W578"]
    assert "crs = " in errors(load, 'import "m.shp"')[0].hint
    spec = load('import "m.shp" { crs = "EPSG:25832" }')
    assert (spec.nodes[0].position, warned(spec)) == (ULM, [])
    assert errors(load, 'import "d.shp"', d_prj="a note")[0].code == "E525"


@pytest.mark.parametrize(
    ("name", "encoding", "block", "codes"),
    [("Köln", "utf-8", "", []), ("Köln", "cp1252", "", ["N504"]), ("Тверь", "cp1251", "encoding = cp1251", [])],
)
def test_a_shapefile_that_states_no_encoding_is_read_as_text_is(load, name, encoding, block, codes):
    write_layer("m.shp", "m", [site("a", name=name)], encoding=encoding)
    Path("m.cpg").unlink()
    spec = load(f'import "m.shp" {{ {block} }}')
    assert (list(spec.node), [found.code for found in spec.warnings if found.file == "m.shp"]) == ([name], codes)


@pytest.mark.parametrize(
    ("part", "kept", "code"), [("dbf", 0, "E510"), ("dbf", -90, "E542"), ("shp", -20, "E542"), ("shx", -8, "E542")]
)
def test_a_shapefile_that_is_not_whole_is_refused(load, part, kept, code):
    write_layer("m.shp", "m", SITES)
    damaged = Path(f"m.{part}")
    damaged.write_bytes(damaged.read_bytes()[:kept]) if kept else damaged.unlink()
    assert [error.code for error in errors(load, 'import "m.shp"')] == [code]


@pytest.mark.parametrize("name", ["plan.gpkg", "sites.shp", "sites.dbf", "sites.shx", "plan.zip"])
def test_damaged_bytes_give_records_or_located_errors(load, name):
    one_file(name) if name == "plan.gpkg" else one_archive()
    rng, whole, main = Random(1), Path(name).read_bytes(), "sites.shp" if "sites" in name else name
    results = []
    for round_number in range(12):
        data = bytearray(whole)
        for _ in range(round_number):
            data[rng.randrange(min(len(data), 400 if round_number % 2 else 10**6))] = rng.randrange(256)
        Path(name).write_bytes(data)
        results.append(outcome(read_file, Path(main).read_bytes(), main, "nodes", Options()))
    assert results[0] and not all(results)


def test_the_limits_hold(load, monkeypatch):
    one_archive()
    assert [error.code for error in errors(nsdplang.loads, 'import "plan.zip"', allow_files=False)] == ["E407"]
    for module, limit, value, name, code in [
        (archives, "MAX_UNPACKED_BYTES", 1000, "plan.zip", "E506"),
        (archives, "MAX_PARTS", 5, "plan.zip", "E506"),
        (sheet, "MAX_ROWS", 2, "sites.shp", "E506"),
        (reading, "MAX_FILE_BYTES", Path("sites.dbf").stat().st_size - 1, "sites.shp", "E502"),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(module, limit, value)
            assert errors(load, f'import "{name}"')[0].code == code


@pytest.fixture
def listener(monkeypatch):
    """An address on this machine that answers nobody, and a way to ask whether anything has called it."""
    for name, value in {"GDAL_HTTP_TIMEOUT": "1", "LIBKML_EXTERNAL_STYLE": "YES", "no_proxy": "127.0.0.1"}.items():
        monkeypatch.setenv(name, value)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)

        def was_called():
            try:
                server.accept()[0].close()
            except BlockingIOError:
                return False
            return True

        yield f"http://127.0.0.1:{server.getsockname()[1]}", was_called


def test_no_file_makes_a_spec_reach_the_network(load, listener):
    address, was_called = listener
    pyogrio = require_module("pyogrio")
    source = f"<SrcDataSource>{address}/m.geojson</SrcDataSource>"
    virtual = f'<OGRVRTDataSource><OGRVRTLayer name="m">{source}</OGRVRTLayer></OGRVRTDataSource>'
    Path("bait.shp").write_text(virtual)
    with pytest.raises(pyogrio.errors.DataLayerError):
        pyogrio.raw.read("bait.shp")
    assert was_called()  # so GDAL, left to itself, does call
    while was_called():
        pass

    files = dict.fromkeys(["m_vrt", "m_shp", "m_gpkg", "m_geojson", "m_kml"], virtual)
    files |= {"m_zip": zipped({"m.shp": virtual}), "m_kmz": zipped({"m.vrt": virtual})}
    files["c_geojson"] = geojson(site((5e5, 5e6)), crs=f"{address}/system")
    for name in (*(name.replace("_", ".") for name in files), f"{address}/m.shp", f"/vsicurl/{address}/m.gpkg"):
        assert errors(load, f'import "{name}"', **files)
    linked = f"<NetworkLink><Link><href>{address}/more.kml</href></Link></NetworkLink></Document>"
    styled = KML.replace("</Document>", linked).replace("<Point>", f"<styleUrl>{address}/s.kml#s</styleUrl><Point>")
    assert warned(load('import "m.kml"', m_kml=styled)) == ["W554"]
    assert not was_called()


def test_a_geopackages_queries_are_never_run(load, listener):
    address, was_called = listener
    write_layer("m.gpkg", "sites", sites("a"))
    with closing(sqlite3.connect("m.gpkg")) as database:
        database.executescript(f"""
            CREATE VIEW endless AS WITH RECURSIVE n(fid) AS (SELECT 1 UNION ALL SELECT fid + 1 FROM n) SELECT * FROM n;
            INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'attributes'), ('far', 'attributes');
            PRAGMA writable_schema = ON;
            INSERT INTO sqlite_master VALUES
                ('table', 'far', 'far', 0, 'CREATE VIRTUAL TABLE far USING VirtualOGR(''{address}/m.geojson'')');
        """)
    spec = load('import "m.gpkg"')
    assert (list(spec.node), was_called()) == (["a"], False)
    assert sorted(found.message.split("'")[1] for found in warnings(spec)) == ["endless", "far"]


def test_the_command_writes_a_map_as_a_spec(nsdp, load):
    write_layer("m.gpkg", "sites", sites("a", "b", "c"))
    write_layer("m.gpkg", "cables", [lines(["a", "b"], ["m", "c"])])
    status, text, _ = nsdp("import", "m.gpkg", "--cpu", "8")
    spec = nsdplang.loads(text)
    assert (status, links(spec)) == (0, links(load('import "m.gpkg"')))
    assert [node.resources for node in spec.nodes] == [{"cpu": 8}] * 3 + [{}]


def test_a_geopackage_with_unsaved_edits_gets_a_warning(load):
    write_layer("m.gpkg", "sites", [site("a")])
    with closing(sqlite3.connect("m.gpkg")) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE gpkg_contents SET description = 'edited'")
        assert warned(load('import "m.gpkg"')) == ["W554"]
    assert warned(load('import "m.gpkg"')) == []
