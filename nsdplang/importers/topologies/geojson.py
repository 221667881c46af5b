"""GeoJSON: points are sites, and lines are links between the sites at their ends."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.measures import great_circle_km, is_on_earth
from nsdplang.importers.names import folded, is_called, tidy
from nsdplang.importers.options import Options, ignoring, to_add
from nsdplang.importers.records import NodeRecord, Point
from nsdplang.importers.topologies.graph import Graph, GraphEdge, GraphNode
from nsdplang.importers.topologies.json_document import Document, attributes_of, id_of
from nsdplang.importers.topologies.roles import Roles

_ENDS = {
    "source": ("source", "from", "aend", "sitea", "nodea"),
    "target": ("target", "to", "bend", "zend", "siteb", "nodeb"),
}
_SPELT_IN_DEGREES = re.compile(r"CRS84|4326|4258|4269|4979")
_REMEDY = "export the layer in WGS 84 (EPSG:4326)"

_Line = tuple[list[Point], dict[str, str], Span]


def read_geojson(document: Document, with_links: bool, options: Options, findings: Findings) -> Graph:
    top, graph = document.top, Graph(pos="map")
    if top.get("crs") and not _SPELT_IN_DEGREES.search(str(top["crs"])):
        raise findings.fatal("E525", "the coordinates are not longitudes and latitudes", document.span("crs"), _REMEDY)
    features = [(top, document.span("type"))] if top["type"] == "Feature" else document.objects("features", "GeoJSON")
    lines: list[_Line] = []
    points, others, unplaced = {}, [], []
    for number, (feature, span) in enumerate(features, 1):
        geometry, stated = (
            own if isinstance(own := feature.get(key), dict) else {} for key in ("geometry", "properties")
        )
        attributes, kind = attributes_of(stated), geometry.get("type")
        if kind is None and attributes and not options.ignores("unplaced"):
            unplaced.append(span)
        elif kind not in ("Point", "MultiPoint", "LineString", "MultiLineString"):
            others.append(span)
        elif (path := _path(kind, geometry.get("coordinates"), span, findings)) and "Point" in kind:
            own_id = next((text for key, text in attributes.items() if key.lower() == "id"), id_of(feature.get("id")))
            points[own_id := tidy(own_id or "") or f"n{number}"] = path[0]
            graph.nodes.append(GraphNode(own_id, attributes | {"pos": "{!r} {!r}".format(*path[0])}, span))
        elif path:
            lines.append((path, attributes, span))
    if others:
        findings.remark("N570", f"dropped {counted(len(others), 'feature')} that are no point or line", others[0])
    if unplaced:
        message = f"ignored {counted(len(unplaced), 'feature')} with no geometry, which may be sites or links"
        findings.remark("W554", message, unplaced[0], f"state them in the spec, and {to_add(ignoring('unplaced'))}")
    findings.raise_errors()
    if with_links and lines:
        _add_links(graph, lines, points, options, findings)
    return graph


def _path(kind: str, coordinates: Any, span: Span, findings: Findings) -> list[Point]:
    """A point is a path of one place. The parts of a line must follow one another."""
    nested = {"Point": [[coordinates]], "MultiLineString": coordinates}.get(kind, [coordinates])
    try:
        parts = [[(float(east), float(north)) for east, north, *_ in map(_listed, part)] for part in _listed(nested)]
    except (TypeError, ValueError):
        parts = []
    if not parts or not all(len(part) == 1 if "Point" in kind else len(part) > 1 for part in parts):
        findings.error("E522", f"the coordinates of this {kind} are not those of one site or one link", span)
        return []
    if not all(is_on_earth(*place) for part in parts for place in part):
        raise findings.fatal("E525", "the coordinates are not longitudes and latitudes", span, _REMEDY)
    path = parts[0]
    for part in parts[1:]:
        if path is parts[0] and path[-1] not in (part[0], part[-1]) and path[0] in (part[0], part[-1]):
            path = path[::-1]
        if path[-1] not in (part[0], part[-1]):
            findings.error("E522", "the parts of this line do not follow one another", span, "make one line of each")
            return []
        path = path + (part if part[0] == path[-1] else part[::-1])
    return path


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise TypeError
    return value


def _add_links(
    graph: Graph, lines: list[_Line], points: dict[str, Point], options: Options, findings: Findings
) -> None:
    roles = Roles("nodes", options, Findings())
    named = {tidy(value.text): node.id for node in graph.nodes[::-1] for value in roles.of(node).get("name", ())}
    ids = {own: own for own in points} | named
    for name, place in options.spec.nodes.items():
        if name not in named:
            key = f"\0{name}"  # no id of the file's own
            graph.outside[key], ids[name] = NodeRecord(name, position=place), ids.get(name, key)
            points |= {key: place} if place else {}
    sites = _Sites(points, options.snap)
    for path, attributes, span in lines:
        ends = []
        for side, place in (("source", path[0]), ("target", path[-1])):
            chosen = options.column.get(side)
            keys = (key for key in attributes if (is_called(key, chosen) if chosen else folded(key) in _ENDS[side]))
            # A property called source often tells where the data is from.
            key = next((key for key in keys if chosen or tidy(attributes[key]) in ids), "")
            name = tidy(attributes.pop(key)) if key else ""
            ends.append(ids.get(name, name) if name else sites.at(place, span, findings))
        if None not in ends:
            metres = round(1000 * sum(great_circle_km(*step) for step in pairwise(path)))
            graph.edges.append(GraphEdge(ends[0], ends[1], None, attributes, span, Fraction(metres, 1000)))


class _Sites:
    """Finds the site at a place, among those in its own and the neighbouring cubes of a grid."""

    def __init__(self, points: Mapping[str, Point], reach: float) -> None:
        self._points, self._reach = points, reach
        self._cubes: dict[tuple[int, ...], list[str]] = defaultdict(list)
        for key, point in points.items():
            self._cubes[self._cube(point)].append(key)

    def at(self, place: Point, span: Span, findings: Findings) -> str | None:
        if not self._points:
            hint = "add points to the file, or import nodes that have coordinates"
            raise findings.fatal("E522", "the file has lines, and there are no sites for them to end at", span, hint)
        around = product(*((at - 1, at, at + 1) for at in self._cube(place)))
        near = [key for cube in around for key in self._cubes.get(cube, ())] or self._points
        (km, key), *further = sorted((great_circle_km(place, self._points[key]), key) for key in near)
        if km > self._reach:
            message = f"this line ends at no site: the nearest is {km:,.3f} km from {place[0]:g}, {place[1]:g}"
            findings.error("E524", message, span, f"to join it there, {to_add(f'snap = {math.ceil(km * 10) / 10:g}')}")
        elif further and further[0][0] - km < 0.001:
            message = f"this line ends at {place[0]:g}, {place[1]:g}, where several sites are"
            findings.error(
                "E524", message, span, f"name its ends in the properties {quoted('from')} and {quoted('to')}"
            )
        else:
            return key
        return None

    def _cube(self, point: Point) -> tuple[int, ...]:
        east, north = map(math.radians, point)
        axes = math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)
        return tuple(math.floor(axis * 6000 / max(self._reach, 0.001)) for axis in axes)
