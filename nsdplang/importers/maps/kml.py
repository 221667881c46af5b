"""Google Earth's KML, whose folders are layers.

GDAL's reader is not used: it turns a mistyped coordinate into other points without a word, and tells no line numbers.
"""

import posixpath
import re
from collections.abc import Collection, Iterator
from typing import Any

from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.maps.features import Feature, Layer
from nsdplang.importers.topologies.xml_tree import Element

_CONTAINERS = ("Document", "Folder")
_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "Track", "MultiTrack", "Model")


def kml_layers(root: Element, source: Source, name: str, beside: Collection[str], findings: Findings) -> list[Layer]:
    """`name` is for placemarks in no named folder. `beside` are the other files of its archive, which are read too."""
    layers: dict[str, Layer] = {}
    count = 0
    for folder, element in _members(root, name):
        span = element.span(source)
        if element.tag == "Placemark":
            count += 1
            feature = Feature(_attributes(element), span, count, element.attributes.get("id"))
            for geometry in _geometries(element):
                feature.add_geometry(geometry)
            layers.setdefault(folder, Layer(folder, [], span)).features.append(feature)
        elif element.tag == "NetworkLink":
            address = element.text_at("Link", "href") or element.text_at("Url", "href") or ""
            if posixpath.basename(address) not in beside:
                message = f"ignored the link to {quoted(address)}, which may hold sites or links"
                findings.remark("W554", message, span, "save what it shows as a file, and import that")
    return list(layers.values())


def _members(container: Element, name: str) -> Iterator[tuple[str, Element]]:
    """Each with the name of the innermost folder around it."""
    name = container.text_at("name") or name
    for child in container.children:
        if child.tag in _CONTAINERS:
            yield from _members(child, name)
        else:
            yield name, child


def _attributes(placemark: Element) -> dict[str, str]:
    stated = [(tag, placemark.text_at(tag)) for tag in ("name", "description")]
    for item in placemark.all("ExtendedData", "Data"):
        stated.append((item.attributes.get("name", ""), item.text_at("value")))
    for item in placemark.all("ExtendedData", "SchemaData", "SimpleData"):
        stated.append((item.attributes.get("name", ""), item.text))
    attributes: dict[str, str] = {}
    for key, text in stated:
        if text is not None and not attributes.get(key):
            attributes[key] = text
    return attributes


def _geometries(parent: Element) -> Iterator[dict[str, Any]]:
    """As GeoJSON has them."""
    for element in (child for child in parent.children if child.tag in _GEOMETRIES):
        if element.tag in ("MultiGeometry", "MultiTrack"):
            yield from _geometries(element)
        elif element.tag == "Polygon":
            rings = element.all("outerBoundaryIs", "LinearRing") + element.all("innerBoundaryIs", "LinearRing")
            yield {"type": "Polygon", "coordinates": list(map(_coordinates, rings))}
        elif element.tag == "Track":
            yield {"type": "LineString", "coordinates": [place.text.split() for place in element.all("coord")]}
        else:
            kind = {"Point": "MultiPoint", "LinearRing": "LineString"}.get(element.tag, element.tag)
            yield {"type": kind, "coordinates": None if element.tag == "Model" else _coordinates(element)}


def _coordinates(element: Element) -> list[list[str]]:
    """Google Earth allows spaces around the commas. More than three numbers are decimal commas, and no place."""
    text = re.sub(r" ?, ?", ",", " ".join((element.text_at("coordinates") or "").split()))
    return [numbers if len(numbers := place.split(",")) <= 3 else [] for place in text.split()]
