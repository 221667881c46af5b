"""GeoJSON (RFC 7946), with the `crs` of its older standard."""

from typing import Any

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.maps.features import DEGREES, Feature, Layer
from nsdplang.importers.topologies.json_document import Document, attributes_of, id_of


def geojson_layer(document: Document, name: str | None) -> Layer | None:
    """None if the document is some other JSON."""
    top, start = document.top, document.span("type")
    if top.get("type") == "FeatureCollection":
        items = document.objects("features", "GeoJSON")
    elif top.get("type") == "Feature":
        items = [(top, start)]
    elif "type" in top and "nodes" not in top and ("coordinates" in top or "geometries" in top):
        items = [({"geometry": top}, start)]
    else:
        return None
    features = [_feature(item, span, number) for number, (item, span) in enumerate(items, 1)]
    if top.get("crs"):
        return Layer(name, features, document.span("crs"), _crs_name(top["crs"]))
    return Layer(name, features, start, DEGREES)


def _feature(item: dict[str, Any], span: Span, number: int) -> Feature:
    properties = item["properties"] if isinstance(item.get("properties"), dict) else {}
    attributes = dict.fromkeys((key for key, value in properties.items() if value is None), "")
    feature = Feature(attributes | attributes_of(properties), span, number, id_of(item.get("id")))
    feature.add_geometry(item.get("geometry", item.get("coordinates")))
    return feature


def _crs_name(crs: object) -> str:
    properties = crs.get("properties", crs) if isinstance(crs, dict) else crs
    if not isinstance(properties, dict):
        return str(properties)
    return str(next((properties[key] for key in ("name", "code", "urn", "href") if key in properties), crs))
