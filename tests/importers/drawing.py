"""Small maps. A place is a pair of degrees, or a letter: `a`, `m` and `b` lie along the equator, `c` and `d` off it."""

import io
import json
import zipfile

from tests.support import require_module

PLACES = {"a": (0, 0), "m": (1, 0), "b": (2, 0), "c": (1, 1), "d": (1, -1)}
DEGREE_KM = 111.195


def feature(kind, coordinates, /, **attributes):
    return {
        "type": "Feature",
        "properties": attributes,
        "geometry": kind and {"type": kind, "coordinates": coordinates},
    }


def path(places):
    return [PLACES.get(place, place) for place in places]


def site(place, **attributes):
    return feature("Point", *path([place]), **attributes)


def sites(*names):
    return [site(name, name=name) for name in names]


def line(*places, **attributes):
    return feature("LineString", path(places), **{"capacity_gbps": 1} | attributes)


def lines(*parts, **attributes):
    return feature("MultiLineString", list(map(path, parts)), **{"capacity_gbps": 1} | attributes)


def polygon(*rings):
    return feature("Polygon", [path([*ring, ring[0]]) for ring in rings])


def geojson(*features, crs=None):
    """The first feature is on line 2."""
    stated = f'"crs": {{"type": "name", "properties": {{"name": "{crs}"}}}}, ' if crs else ""
    return f'{{"type": "FeatureCollection", {stated}"features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}"


def links(spec):
    """The ends of each, and its delay in degrees of fibre."""
    firsts = (spec.arcs[link.arcs[0]] for link in spec.links)
    return [(arc.source, arc.target, round(float(arc.delay) / 5e-6 / DEGREE_KM, 2)) for arc in firsts]


def write_layer(file, layer, features, crs="EPSG:4326", **options):
    """Through GDAL, in the format that the file's name suggests."""
    numpy, pyproj, shapely = map(require_module, ("numpy", "pyproj", "shapely"))
    shapes = [one["geometry"] and shapely.geometry.shape(one["geometry"]) for one in features]
    if crs not in (None, "EPSG:4326"):
        transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
        shapes = shapely.transform(shapes, transformer.transform, interleaved=False)
    headings = list({key: None for one in features for key in one["properties"]})
    cells = [[one["properties"].get(key) for one in features] for key in headings]
    columns = [numpy.array(texts, object if any(isinstance(x, str) for x in texts) else float) for texts in cells]
    drawn = any(shape is not None for shape in shapes)
    options |= {"geometry_type": "Unknown", "crs": crs} if drawn else {}
    require_module("pyogrio.raw").write(
        file, shapely.to_wkb(shapes) if drawn else None, columns, headings, layer=layer, **options
    )


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()
