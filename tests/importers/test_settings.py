"""Every setting of an import, on every format: it changes what is read, or something says that it does not."""

from dataclasses import fields
from pathlib import Path

import pytest

import nsdplang
from nsdplang.importers.options import Options
from tests.importers.drawing import geojson, line, site, write_layer, zipped
from tests.importers.support import book

HERE = Path(__file__).parent
A, M, B = (10, 50), (10.5, 50), (11, 50)
SITES = [site(at, name=name, cpu="1.125", note="x") for name, at in [("Köln", A), ("m", M), ("b", B)]]
SPANS = [line(A, (11, 50.0005), capacity_gbps=None, bw="1.125 Gbps", delay=2, note="x")]
SPANS[0]["properties"].pop("capacity_gbps")
KML = (HERE / "samples" / "map.kml").read_text(encoding="utf-8").replace(">2.5<", ">2.125<").replace(">8<", ">8.125<")
KML = KML.replace("1, 1<", "1, 1.0005<").replace(
    "</Folder>", "<Placemark><Point><coordinates>0.5,0</coordinates></Point></Placemark></Folder>", 1
)
TABLES = {
    "nodes": [["name", "cpu", "lon", "lat", "note"], ["Köln", "1.125", "10", "50", "x"]],
    "links": [["from", "to", "bw", "note"], ["Köln", "y", "1.125 Gbps", "x"]],
    "demands": [["origin", "rate", "note"], ["Köln", "1.125 Mbps", "x"], ["Köln", "2 Mbps", "y"]],
}

# A value for each that differs from the default, in a way that the files here can show.
SETTINGS = {
    "column": [
        f"column.{key} = note"
        for key in (
            "name",
            "kind",
            "cpu",
            "longitude",
            "modules",
            "source",
            "directed",
            "delay",
            "safe",
            "origin",
            "slice",
            "downlink",
        )
    ],
    "unit": [f"unit.{key}" for key in ("length = miles", "downlink = Gbps")],
    "where": ["where.note = z"],
    "ignore": ["ignore = [nothing]"],
    "sheet": ["sheet = other"],
    "layer": ["layer = other"],
    "crs": ['crs = "EPSG:3857"'],
    "decimal": ['decimal = ","'],
    "encoding": ['encoding = "utf-16"'],
    "directed": ["directed = true"],
    "coordinates": ["coordinates = none", "coordinates = latlon"],
    "ends": ["ends = index"],
    "snap": ["snap = 0.01"],
    "through": ["through = join"],
    "repeats": ["repeats = max"],
    "buy": ["buy = 2"],
}


def written(form, what):
    """The name of a file of this format."""
    if form == "csv":
        Path("t.csv").write_text("\n".join(map(",".join, TABLES[what])), encoding="utf-8")
    elif form == "xlsx":
        Path("t.xlsx").write_bytes(book(only=TABLES[what]))
    elif form == "geojson":
        Path("t.geojson").write_text(geojson(*SITES, *SPANS))
    elif form == "kml":
        Path("t.kml").write_text(KML, encoding="utf-8")
    elif form == "kmz":
        Path("t.kmz").write_bytes(zipped({"doc.kml": KML}))
    elif form in ("gpkg", "zip"):
        for layer, features in (("sites", SITES), ("spans", SPANS)):
            write_layer("t.gpkg" if form == "gpkg" else f"{layer}.shp", layer, features)
        Path("t.zip").write_bytes(zipped({path.name: path.read_bytes() for path in Path().glob("s*s.*")}))
    else:
        return (HERE / "samples" / form).as_posix()
    return f"t.{form}"


FORMATS = {
    **dict.fromkeys(["csv", "xlsx"], ("nodes", "links", "demands")),
    **dict.fromkeys(["geojson", "kml", "kmz", "gpkg", "zip"], ("", "nodes", "links")),
    **dict.fromkeys(["ring.gml", "ring.graphml", "ring.json", "line.graph"], ("", "nodes", "links")),
    **dict.fromkeys(["offer.txt", "offer.xml"], ("", "nodes", "links", "demands")),
}

# These are heeded, and the file is the same either way.
ALREADY_SO = {
    **{("ring.json", what): ["unit.length = miles", "ends = index"] for what in ("", "links")},
    **{("line.graph", what): ["directed = true"] for what in ("", "links")},
    **{(form, "demands"): ["repeats = max"] for form in ("offer.txt", "offer.xml")},
}


def test_all_settings_are_tried():
    assert {field.name for field in fields(Options)} - set(SETTINGS) == {"slice", "supplied", "spec"}


@pytest.mark.parametrize(("form", "what"), [(form, what) for form, parts in FORMATS.items() for what in parts])
def test_no_setting_is_ignored_in_silence(form, what, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = written(form, what)
    around = {"nodes": "", "": "", "links": f'import nodes "{file}"', "demands": f'import nodes "{file}"'}[what]
    if form in ("csv", "xlsx") and what != "nodes":
        around = "core Köln, y"
    block = {"nodes": [], "demands": ["slice = s", "attach = true", *["target = y"] * (form in ("csv", "xlsx"))]}.get(
        what, ["delay = 9 ms"]
    )
    around += "\nslice s\ndata f { capacity = 1 Gbps }\nchain f" * (what == "demands")

    def outcome(*setting):
        spec = nsdplang.loads(f'{around}\nimport {what} "{file}" {{ {", ".join([*block, *setting])} }}')
        return nsdplang.dumps(spec), {found.message for found in spec.warnings if found.severity == "warning"}

    text, warnings = outcome()
    silent = []
    for setting in (setting for settings in SETTINGS.values() for setting in settings):
        try:
            other_text, other_warnings = outcome(setting)
        except nsdplang.SpecError:
            continue
        if other_text == text and other_warnings == warnings:
            silent.append(setting)
    assert silent == ALREADY_SO.get((form, what), [])
