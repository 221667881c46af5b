"""Which of a topology's coordinates are places on Earth."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

from nsdplang.importers.findings import Findings, counted
from nsdplang.importers.measures import Distance, great_circle_km, is_on_earth
from nsdplang.importers.names import tidy
from nsdplang.importers.options import Options, to_add
from nsdplang.importers.records import NodeRecord, Point
from nsdplang.importers.topologies.graph import GraphNode
from nsdplang.importers.topologies.roles import Given


def point_of(given: Given) -> Point | None:
    """The pair of numbers that the file gives for a node, be they degrees or not."""
    texts = _coordinates(given)
    try:
        east, north = map(float, texts)
    except ValueError:
        return None
    return (east, north) if abs(east) + abs(north) < 1e18 else None


def positions_of(
    nodes: Sequence[tuple[GraphNode, Given, Point | None]], meaning: str | None, options: Options, findings: Findings
) -> list[Point | None]:
    """`meaning` is what the file tells of `pos`."""
    order = options.coordinates
    if order == "none":
        return [None] * len(nodes)
    pairs = [(point, node) for node, given, point in nodes if point and "longitude" not in given]
    if pairs and order is None:
        points, span = [point for point, _ in pairs], pairs[0][1].span
        # A bare pair does not say what it is. Layout programs fill the unit square, or go off the globe.
        is_layout = len(points) > 1 and all(max(map(abs, point)) <= 1.000001 for point in points)
        if meaning == "planar" or is_layout or not all(is_on_earth(*point) for point in points):
            is_swapped = meaning is None and not is_layout and all(is_on_earth(*point[::-1]) for point in points)
            hint = f"if the latitude is first, {to_add('coordinates = latlon')}" if is_swapped else None
            findings.remark("N533", "the coordinates are not longitudes and latitudes, and are not used", span, hint)
            return [None] * len(nodes)
        if meaning is None:
            hint = f"if not, {to_add('coordinates = latlon', 'coordinates = none')}"
            findings.remark("N563", "pos is read as longitude, then latitude", span, hint)
    positions, bad = [], []
    for node, given, point in nodes:
        if point and order == "latlon" and "longitude" not in given:
            point = point[1], point[0]
        positions.append(point if point and is_on_earth(*point) else None)
        if not positions[-1] and _coordinates(given):
            bad.append(node)
    if bad:
        message = f"ignored the coordinates of {counted(len(bad), 'node')}: they are no place on Earth"
        findings.remark("W536", message, bad[0].span, to_add("coordinates = none"))
    return positions


def distances_on_the_ground(nodes: Sequence[GraphNode], records: Mapping[str, NodeRecord]) -> Distance:
    """From the x and y of a stated coordinate system, which are degrees or else taken for metres."""
    points = {}
    for node in nodes:
        with suppress(KeyError, ValueError):
            points[records[tidy(node.id or "")].name] = float(node.attributes["x"]), float(node.attributes["y"])
    is_in_degrees = all(is_on_earth(*point) for point in points.values())

    def km_between(source: str, target: str) -> float | None:
        if source not in points or target not in points:
            return None
        ends = points[source], points[target]
        return great_circle_km(*ends) if is_in_degrees else math.dist(*ends) / 1000

    return km_between


def _coordinates(given: Given) -> list[str]:
    if "longitude" in given or "latitude" in given:
        return [given[axis][0].text for axis in ("longitude", "latitude") if axis in given]
    return given["pos"][0].text.strip("()[]").replace(",", " ").split() if "pos" in given else []
