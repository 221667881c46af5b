"""What every map format comes down to: layers of features, each with attributes and a geometry."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.records import Point

Path = list[Point]
Role = Literal["nodes", "links", "areas", "unknown"]

DEGREES = "EPSG:4326"

# What each type of geometry stands for, and how many lists its coordinates lack to be a list of paths.
_TYPES: Mapping[str, tuple[Role, int]] = {
    "Point": ("nodes", 2),
    "MultiPoint": ("nodes", 1),
    "LineString": ("links", 1),
    "MultiLineString": ("links", 0),
    "Polygon": ("areas", 0),
}
_PRECEDENCE = (None, "areas", "nodes", "unknown", "links")  # a point beside a line only anchors its label


@dataclass(slots=True)
class Feature:
    attributes: dict[str, str]
    span: Span
    number: int  # in its file or layer, from 1
    id: str | None = None
    role: Role | None = None  # None if it has no geometry
    points: Path = field(default_factory=list)
    lines: list[Path] = field(default_factory=list)
    polygons: list[list[Path]] = field(default_factory=list)  # the outline of each, and then its holes
    fault: str | None = None  # what is wrong with its geometry, which matters only if it is read

    def paths(self) -> Iterator[Path]:
        """Every list of its coordinates."""
        yield self.points
        yield from self.lines
        for rings in self.polygons:
            yield from rings

    def add_geometry(self, geometry: object) -> None:
        """A geometry as GeoJSON has it. One with no coordinates is none, as RFC 7946 allows."""
        if not isinstance(geometry, Mapping):
            if geometry is not None:
                self._take("unknown")
            return
        kind, coordinates = geometry.get("type"), geometry.get("coordinates")
        if coordinates in ([], ()) or (kind is None and coordinates is None):
            return
        if kind == "GeometryCollection" and isinstance(members := geometry.get("geometries"), list):
            for member in members:
                self.add_geometry(member)
        elif kind == "MultiPolygon" and isinstance(coordinates, list | tuple):
            for rings in coordinates:
                self._add("Polygon", rings)
        elif isinstance(kind, str) and kind in _TYPES:
            self._add(kind, coordinates)
        else:
            self._take("unknown")

    def _add(self, kind: str, coordinates: Any) -> None:
        role, missing_lists = _TYPES[kind]
        for _ in range(missing_lists):
            coordinates = [coordinates]
        paths = _paths(coordinates)
        if paths == []:
            return
        self._take(role)
        if paths is None or (role != "nodes" and any(len(path) < 2 for path in paths)):
            self.fault = f"the coordinates of this {kind} are not valid"
        elif role == "nodes":
            self.points += paths[0]
        elif role == "links":
            self.lines += paths
        else:
            self.polygons.append(paths)

    def _take(self, role: Role) -> None:
        self.role = max(self.role, role, key=_PRECEDENCE.index)


@dataclass(eq=False)
class Layer:
    name: str | None  # None in a format that has no layers
    features: list[Feature]
    span: Span
    crs: str | None = DEGREES  # None if the file does not say
    takes_encoding: bool = True

    def has(self, role: Role) -> bool:
        return any(feature.role == role for feature in self.features)

    @property
    def has_geometry(self) -> bool:
        return any(feature.role for feature in self.features)


def _paths(nested: Any) -> list[Path] | None:
    try:
        parts = filter(None, map(_listed, _listed(nested)))
        return [[(float(east), float(north)) for east, north, *_ in map(_listed, part)] for part in parts]
    except (TypeError, ValueError):
        return None


def _listed(value: Any) -> list[Any] | tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise TypeError
    return value
