"""Telling maps from other files by their content, and finding their layers."""

import io
import os
import posixpath
import re
import zipfile
from collections.abc import Collection, Mapping
from contextlib import suppress

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source, decode, read_bytes
from nsdplang.importers.archives import is_archive, open_archive
from nsdplang.importers.findings import Findings
from nsdplang.importers.maps.features import Layer
from nsdplang.importers.maps.geojson import geojson_layer
from nsdplang.importers.maps.kml import kml_layers
from nsdplang.importers.topologies.json_document import Document
from nsdplang.importers.topologies.xml_tree import declared_encoding, parse_xml

_SHAPEFILE = b"\0\0\x27\x0a\0\0\0\0"
_SQLITE = b"SQLite format 3\0"
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_MAP_ENDINGS = (".shp", ".gpkg", ".kml", ".geojson")
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe \t\r\n"  # byte-order marks and blanks
_GEOJSON = re.compile(r'"type"\s*:\s*"(?:Feature|Geometry|Multi|Point|LineString|Polygon)')
_KML = re.compile(rb"<(?:\w+:)?kml[\s>]")


def layers_in(data: bytes, file: str, encoding: str | None, findings: Findings) -> list[Layer] | None:
    """None if the file is no map. Raises SpecError."""
    if is_archive(data):
        return _archive_layers(data, file, encoding, findings)
    if file.lower().endswith(_SHAPEFILE_PARTS):
        raise findings.fatal("E520", f"{file} is one part of a Shapefile", Span(file, 1), "import its .shp file")
    beside = {ending: read_bytes(path) for ending, path in companions(file).items()}
    return _layers(data, file, beside, None, encoding, findings)


def companions(file: str) -> dict[str, str]:
    """The paths of the other files that belong to a Shapefile or a GeoPackage, by their endings."""
    stem, ending = os.path.splitext(file)
    endings = {".shp": _SHAPEFILE_PARTS, ".gpkg": (".gpkg-wal",)}.get(ending.lower(), ())
    paths = ((ending, stem + spelling) for ending in endings for spelling in (ending.upper(), ending))
    return {ending: path for ending, path in paths if os.path.isfile(path)}


def _layers(
    data: bytes,
    file: str,
    beside: Mapping[str, bytes],
    archived: Collection[str] | None,
    encoding: str | None,
    findings: Findings,
) -> list[Layer] | None:
    """`beside` are its companions, and `archived` the names of all the maps in its archive, if it is in one."""
    name = os.path.splitext(os.path.basename(file))[0]
    if data.startswith((_SHAPEFILE, _SQLITE)):
        from nsdplang.importers.maps.gdal import geopackage_layers, shapefile_layer

        if data.startswith(_SQLITE):
            if beside.get(".gpkg-wal"):
                message = f"{file} is open in a GIS, and its latest edits may not be in it yet"
                findings.remark("W554", message, Span(file, 1), "close it there")
            return geopackage_layers(data, file, findings)
        return [shapefile_layer({**beside, ".shp": data}, file, name, encoding, findings)]
    if file.lower().endswith((".shp", ".gpkg")):
        raise findings.fatal("E542", f"{file} is damaged, or is not what its name says", Span(file, 1))
    head = data[:8192].replace(b"\0", b"").lstrip(_BEFORE_TEXT)
    is_kml = head.startswith(b"<") and (_KML.search(head) or file.lower().endswith(".kml"))
    if not (is_kml or head.startswith(b"{")):
        return None
    text, notes = decode(data, file, encoding or declared_encoding(data))
    findings.diagnostics += notes
    source = Source(file, text)
    if is_kml:
        return kml_layers(parse_xml(source, findings), source, name, archived or (), findings)
    if text.lstrip().startswith("{") and _GEOJSON.search(text):
        layer = geojson_layer(Document(source, findings), name if archived else None)
        return [layer] if layer else None
    return None


def _archive_layers(data: bytes, file: str, encoding: str | None, findings: Findings) -> list[Layer] | None:
    if not (_holds_maps(data) or file.lower().endswith((".kmz", ".zip", ".shz"))) or _is_workbook(data):
        return None
    span = Span(file, 1)
    try:
        archive = open_archive(data, "archive", span, findings)
    except (SpecError, MemoryError):
        raise
    except Exception as error:  # a damaged archive surfaces as nearly any exception
        raise findings.fatal("E542", f"{file} is damaged, or is not a plain zip archive", span) from error
    members = {name.lower(): name for name in archive.namelist()}
    maps = [name for name in members.values() if _is_map(name)]
    if not maps:
        raise findings.fatal("E520", f"{file} holds no Shapefile, GeoPackage, KML or GeoJSON", span)
    layers, archived = list[Layer](), set(map(posixpath.basename, maps))
    for name in maps:
        stem, ending = posixpath.splitext(name.lower())
        parts = [part for part in _SHAPEFILE_PARTS if ending == ".shp" and stem + part in members]
        beside = {part: archive.read(members[stem + part]) for part in parts}
        found = _layers(archive.read(name), f"{file}/{name}", beside, archived, encoding, findings)
        if found is None:
            raise findings.fatal("E542", f"{name} is damaged, or is not what its name says", span)
        layers += found
    return layers


def _holds_maps(data: bytes) -> bool:
    return any(map(_is_map, _names_in(data)))


def _is_workbook(data: bytes) -> bool:
    return "[Content_Types].xml" in _names_in(data)


def _names_in(data: bytes) -> list[str]:
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return zipfile.ZipFile(io.BytesIO(data)).namelist()
    return []


def _is_map(name: str) -> bool:
    """macOS adds a hidden file for each that it packs."""
    return name.lower().endswith(_MAP_ENDINGS) and not posixpath.basename(name).startswith("._")
