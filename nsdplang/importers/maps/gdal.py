"""Shapefiles and GeoPackages, through pyogrio.

GDAL chooses among some sixty drivers by a file's name and content, and several of them open addresses. So it never
sees a user's path: it gets a copy in memory, with names and signatures that only the one driver takes.
"""

import io
import json
import sqlite3
import struct
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.errors.installing import pip_install
from nsdplang.files.reading import decode
from nsdplang.importers.findings import CellSpan, Findings, quoted
from nsdplang.importers.maps.features import Feature, Layer
from nsdplang.importers.tables.sheet import Number, excess
from nsdplang.importers.topologies.json_document import attributes_of

_PACKAGES = ("pyogrio", "pyproj", "shapely")
_GPKG = int.from_bytes(b"GPKG", "big")
_NOT_TABLES = "FROM sqlite_master WHERE sql NOT LIKE 'CREATE TABLE %' AND type IS NOT 'index'"
_CODE_PAGE_AT = 29  # in a .dbf
_NO_CODE_PAGE = (b"", b"\0", b"W")  # the last means whatever the writer's computer used


def require_extra(task: str, span: Span, findings: Findings) -> None:
    if not all(map(find_spec, _PACKAGES)):
        raise findings.fatal("E541", f"{task} needs the extra gis: {pip_install(' '.join(_PACKAGES))}", span)


def shapefile_layer(
    parts: Mapping[str, bytes], file: str, name: str, encoding: str | None, findings: Findings
) -> Layer:
    """`parts` are its files, by their endings."""
    span = Span(file, 1)
    require_extra("reading a Shapefile", span, findings)
    for ending in (ending for ending in (".shx", ".dbf") if ending not in parts):
        message = f"the Shapefile {quoted(name)} lacks its {ending} file"
        raise findings.fatal("E510", message, span, "a Shapefile is several files of one name; ask for them all")
    if encoding is None and ".cpg" not in parts and parts[".dbf"][_CODE_PAGE_AT : _CODE_PAGE_AT + 1] in _NO_CODE_PAGE:
        encoding = _likely_encoding(parts[".dbf"], span, findings)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for ending, data in parts.items():
            archive.writestr(f"map{ending}", data)
    with _as_diagnostics("Shapefile", span, findings):
        _check_whole(parts)
        layer = _layer(packed.getvalue(), 0, CellSpan(file, 1, sheet=name, noun="layer"), encoding, findings)
    if layer.crs is None and ".prj" in parts:
        layer.crs = parts[".prj"].decode("utf-8-sig", "replace")  # so that it is refused, and not taken for none
    return layer


def geopackage_layers(data: bytes, file: str, findings: Findings) -> list[Layer]:
    span = Span(file, 1)
    require_extra("reading a GeoPackage", span, findings)
    import pyogrio

    with _as_diagnostics("GeoPackage", span, findings):
        data, views = _only_tables(data)
        starts = [CellSpan(file, 1, sheet=name, noun="layer") for name, _ in pyogrio.list_layers(data)]
        layers = [_layer(data, start.sheet, start, None, findings) for start in starts]
    for view in views:
        message = f"ignored the layer {quoted(view)}, which is a query and not a table"
        findings.remark("W554", message, span, "save it as a layer of its own")
    return [replace(layer, takes_encoding=False) for layer in layers]


@contextmanager
def _as_diagnostics(form: str, span: Span, findings: Findings) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about heights, and metadata that does not conform
            yield
    except (SpecError, MemoryError):
        raise
    except (UnicodeError, LookupError) as error:
        hint = 'add to the import: encoding = "cp1252" (or its true one)'
        raise findings.fatal("E503", f"the text in {span.file} is not in its stated encoding", span, hint) from error
    except Exception as error:  # GDAL, GEOS and SQLite each have their own
        message = f"{span.file} is damaged, or is not a {form}"
        raise findings.fatal("E542", message, span, "export it again from the GIS") from error


def _check_whole(parts: Mapping[str, bytes]) -> None:
    """GDAL reads as much as there is of a file that is cut short, or that belongs to another version of the layer."""
    shapes = (len(parts[".shx"]) - 100) // 8
    records, header_size, record_size = struct.unpack_from("<IHH", parts[".dbf"], 4)
    is_cut = len(parts[".dbf"]) < header_size + records * record_size
    if is_cut or shapes != records or len(parts[".shp"]) < 2 * int.from_bytes(parts[".shp"][24:28], "big"):
        raise ValueError("the parts of the Shapefile do not agree")


def _only_tables(data: bytes) -> tuple[bytes, list[str]]:
    """The database less its views, triggers and virtual tables, and the layers that were among them.

    They run code, which may never end or may open other files.
    """
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(data[:18] + b"\1\1" + data[20:])  # these two bytes could ask for a log on disk
        removed = {name for (name,) in database.execute(f"SELECT name {_NOT_TABLES}")}
        database.executescript(f"PRAGMA application_id = {_GPKG}; PRAGMA writable_schema = ON; DELETE {_NOT_TABLES}")
        data = database.serialize()
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(data)
        return data, [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents") if name in removed]


def _likely_encoding(dbf: bytes, span: Span, findings: Findings) -> str:
    """Its records are held to the rule for text files."""
    records = dbf[int.from_bytes(dbf[8:10], "little") :]
    notes = decode(records.replace(b"\0", b" "), span.file)[1]
    for note in notes:
        findings.remark(note.code, note.message, span, note.hint)
    return "cp1252" if notes else "utf-8"


def _layer(data: bytes, key: int | str, start: CellSpan, encoding: str | None, findings: Findings) -> Layer:
    import pyogrio
    import shapely

    about = pyogrio.read_info(data, layer=key, encoding=encoding, force_feature_count=True)
    if too_large := excess(about["features"], about["features"] * len(about["fields"])):
        raise findings.fatal("E506", too_large, start)
    meta, ids, shapes, columns = pyogrio.raw.read(
        data, layer=key, encoding=encoding, force_2d=True, return_fids=True, datetime_as_string=True
    )
    table = dict(zip(meta["fields"], columns, strict=True))
    if about["fid_column"]:
        table.setdefault(about["fid_column"], ids)
    features = [Feature({}, replace(start, line=number), number) for number in range(1, len(ids) + 1)]
    for heading, column in table.items():
        for feature, value in zip(features, column, strict=True):
            feature.attributes |= attributes_of({heading: _as_in_json(value)})
    for feature, shape in zip(features, () if shapes is None else shapely.from_wkb(shapes, "fix"), strict=False):
        if shape is not None and not shape.is_empty:
            feature.add_geometry(shape.__geo_interface__)
    is_stated = meta["crs"] and "undefined" not in meta["crs"][:40].lower()
    return Layer(start.sheet, features, start, meta["crs"] if is_stated else None)


def _as_in_json(value: Any) -> object:
    """GDAL keeps a nested property as JSON text, and an integer column with gaps comes as floats."""
    if isinstance(value, str):
        if value.startswith("{"):
            with suppress(ValueError, RecursionError):
                return json.loads(value, parse_float=Number, parse_int=Number)
        return value
    if value is None or isinstance(value, bytes):
        return ""
    if getattr(value, "ndim", 0):
        return list(map(_as_in_json, value))
    text = str(value)
    return "" if text == "nan" else Number(text.removesuffix(".0"))
