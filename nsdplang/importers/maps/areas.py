"""A map's polygons, and which places lie in them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.files.reading import read_bytes
from nsdplang.importers.findings import Findings
from nsdplang.importers.maps.features import Path
from nsdplang.importers.maps.layer_choice import names_of
from nsdplang.importers.maps.opening import layers_in
from nsdplang.importers.maps.projection import to_degrees
from nsdplang.importers.options import TO_ADD, Options
from nsdplang.importers.records import Point

_ON_THE_EDGE = 1e-7  # degrees, or about a centimetre


@dataclass(frozen=True)
class Area:
    polygons: Sequence[Sequence[Path]]  # the outline of each, and then its holes
    diagnostics: Sequence[Diagnostic]

    def holds(self, points: Sequence[Point]) -> list[bool]:
        """A point on an edge is inside."""
        places = np.array(points, dtype=np.float64).reshape(-1, 2)
        inside = np.zeros(len(places), dtype=bool)
        for rings in self.polygons:
            outline = _unwrapped(rings[0])
            starts = [_beside(_unwrapped(ring), outline) for ring in rings]
            edges = np.concatenate(starts), np.concatenate([np.roll(ring, -1, axis=0) for ring in starts])
            low, high = outline.min(axis=0) - _ON_THE_EDGE, outline.max(axis=0) + _ON_THE_EDGE
            shifted = np.stack([(places[:, 0] - low[0]) % 360 + low[0], places[:, 1]], axis=1)
            for index in np.flatnonzero(~inside & ((low <= shifted) & (shifted <= high)).all(axis=1)):
                inside[index] = _encloses(*edges, shifted[index])
        return list(map(bool, inside))


def read_area(path: str, data: bytes | None = None) -> Area:
    """All the polygons of a map. Raises SpecError."""
    findings, start = Findings(), Span(path, 1)
    try:
        layers = layers_in(read_bytes(path) if data is None else data, path, None, findings)
        if layers is None:
            raise findings.fatal("E520", f"{path} is not GeoJSON, KML, a Shapefile or a GeoPackage", start)
        layers = [
            layer for layer in layers if any(feature.polygons or feature.role == "areas" for feature in layer.features)
        ]
        for layer in layers:
            to_degrees(layer, Options(), findings)
        features = [feature for layer in layers for feature in layer.features]
        for feature in (feature for feature in features if feature.role == "areas" and feature.fault):
            findings.error("E522", feature.fault or "", feature.span)
        findings.raise_errors()
    except SpecError as error:
        raise SpecError(list(map(_without_settings, error.diagnostics))) from error
    if not layers:
        raise findings.fatal("E522", f"{path} has no polygon", start, "draw the area as a polygon, and not as a line")
    if len(layers) > 1:
        message = f"the area is the polygons of several layers together: {names_of(layers)}"
        findings.remark("W578", message, start, "if only one is meant, save it as a file of its own")
    polygons = [rings for feature in features for rings in feature.polygons]
    return Area(polygons, list(map(_without_settings, findings.diagnostics)))


def _without_settings(found: Diagnostic) -> Diagnostic:
    """`within` has no block in which to follow such a hint."""
    return replace(found, hint="export the area as GeoJSON in WGS 84") if TO_ADD in (found.hint or "") else found


def _unwrapped(ring: Path) -> NDArray[np.float64]:
    """Longitudes that run on across the antimeridian, unless the ring is cut there or goes round the globe."""
    points = np.array(ring, dtype=np.float64)
    steps = np.abs(np.diff(points[:, 0], append=points[0, 0]))
    if np.count_nonzero((steps > 270) & (steps < 360)) >= 2:
        points[:, 0] %= 360
    return points


def _beside(ring: NDArray[np.float64], outline: NDArray[np.float64]) -> NDArray[np.float64]:
    """A hole, in the same turn of the globe as its outline."""
    if outline[:, 0].max() > 180:
        ring[:, 0] %= 360
    return ring


def _encloses(starts: NDArray[np.float64], ends: NDArray[np.float64], point: NDArray[np.float64]) -> bool:
    """Whether the point is on an edge, or a ray from it to the east crosses an odd number of them."""
    (x0, y0), (x1, y1) = (starts - point).T, (ends - point).T
    cross = x0 * y1 - x1 * y0
    is_between = x0 * x1 + y0 * y1 <= _ON_THE_EDGE**2
    if (is_between & (np.abs(cross) <= _ON_THE_EDGE * np.hypot(x1 - x0, y1 - y0))).any():
        return True
    return bool(np.count_nonzero(((y0 > 0) != (y1 > 0)) & ((cross > 0) == (y1 > y0))) % 2)
