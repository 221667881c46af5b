"""A layer's coordinates as longitudes and latitudes."""

import re
from collections.abc import Sequence
from itertools import islice

from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.maps.features import DEGREES, Layer, Path
from nsdplang.importers.maps.gdal import require_extra
from nsdplang.importers.measures import is_on_earth
from nsdplang.importers.options import Options, to_add

# EPSG's codes for WGS 84, and for the national systems in degrees that lie within a few metres of it.
_LIKE_WGS_84 = re.compile(
    r"(?<!\d)(?:CRS84|4326|4979|4258|4269|4148|4151|4167|4170|4171|4283|4490|4612|4617|4619|4674|4686|6318|6668|7844)(?!\d)"
)
_CODE = re.compile(r"(?:(?:.*\W)?(epsg|esri)\W+(?:[\d.]+\W+)?)?(\d{4,6})(?:/\w*)*", re.IGNORECASE)
_DECIMALS = 7  # a centimetre, so that a conversion's rounding does not show
_STATE_IT = to_add('crs = "EPSG:25832" (or its true system)')


def to_degrees(layer: Layer, options: Options, findings: Findings) -> None:
    """Changes the features' coordinates in place. Raises SpecError if they are no places on Earth."""
    paths = [path for feature in layer.features for path in feature.paths() if path]
    for path in paths if options.coordinates == "latlon" else ():
        path[:] = [(east, north) for north, east in path]
    crs = options.crs or layer.crs
    if paths and crs and ("[" in crs or not _LIKE_WGS_84.search(crs)):
        _convert(paths, crs, layer, options, findings)
    for feature in layer.features:
        for path in (path for path in feature.paths() if not all(is_on_earth(*point) for point in path)):
            if options.coordinates == "none":
                _drop_coordinates(layer)
                return
            # A map of the Pacific counts on past 180.
            path[:] = [((east + 180) % 360 - 180 if 180 < abs(east) <= 360 else east, north) for east, north in path]
            if not all(is_on_earth(*point) for point in path):
                is_swapped = all(is_on_earth(north, east) for east, north in path) and options.coordinates is None
                remedy = to_add("coordinates = latlon") if is_swapped else _STATE_IT
                hint = f"export the layer in WGS 84, or {remedy}"
                raise findings.fatal("E525", "the coordinates are not longitudes and latitudes", feature.span, hint)
    if paths and crs is None and options.coordinates != "none":
        message = "the file states no coordinate system, so its coordinates are read as degrees of WGS 84"
        findings.remark("W578", message, layer.span, to_add(f'crs = "{DEGREES}" (or its true system)'))


def _drop_coordinates(layer: Layer) -> None:
    for feature in layer.features:
        feature.points, feature.lines, feature.polygons = [], [], []


def _convert(paths: Sequence[Path], crs: str, layer: Layer, options: Options, findings: Findings) -> None:
    require_extra(f"converting from {quoted(crs)}", layer.span, findings)
    import pyproj

    points = [point for path in paths for point in path]
    was_online = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)  # PROJ would fetch grids
    try:
        # Any other way to name a system may name a file or an address too.
        if code := _CODE.fullmatch(crs[:200]):
            system = pyproj.CRS.from_authority(code[1] or "EPSG", code[2])
        else:
            system = pyproj.CRS.from_wkt(crs)
        if not (system.is_geographic or system.is_projected):
            raise findings.fatal("E525", f"{quoted(system.name)} is no system for a map", layer.span, _STATE_IT)
        transformer = pyproj.Transformer.from_crs(system, DEGREES, always_xy=True)
        easts, norths = transformer.transform(*map(list, zip(*points, strict=True)))
    except (pyproj.exceptions.ProjError, UnicodeError) as error:
        raise findings.fatal("E525", f"{quoted(crs)} is no known coordinate system", layer.span, _STATE_IT) from error
    finally:
        pyproj.network.set_network_enabled(was_online)
    if system.is_projected and options.crs is None and all(is_on_earth(*point) for point in points):
        message = f"the coordinates look like degrees, and are read in {quoted(system.name)}, as the file says"
        findings.remark("W578", message, layer.span, to_add(f'crs = "{DEGREES}" (or its true system)'))
    converted = ((round(east, _DECIMALS), round(north, _DECIMALS)) for east, north in zip(easts, norths, strict=True))
    for path in paths:
        path[:] = islice(converted, len(path))
