"""Loading maps of 25,000 and of 100,000 lines that find their sites by position, and one line of as many parts."""

import json
import math
import time
from importlib.util import find_spec
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import nsdplang

SMALL, LARGE = 25_000, 100_000
ROUNDS = 2
GOAL = 1.3  # the most that a line of the large map may cost, against one of the small


def grid(count):
    """Sites about 2 km apart, and crooked lines between neighbours that stop some metres short of them."""
    rng, side = Random(1), math.isqrt(count // 2) + 2
    sites = {(i, j): [5 + 0.03 * i, 45 + 0.02 * j] for i in range(side) for j in range(side)}
    pairs = [(at, other) for at in sites for other in ((at[0] + 1, at[1]), (at[0], at[1] + 1)) if other in sites]
    lines = []
    for start, end in pairs[:count]:
        steps = [[a + (b - a) * k / 4 for a, b in zip(sites[start], sites[end], strict=True)] for k in range(5)]
        lines.append([[round(axis + rng.uniform(-2e-4, 2e-4), 6) for axis in step] for step in steps])
    return list(sites.values()), [{"type": "LineString", "coordinates": line} for line in lines]


def shuffled_parts(count):
    places = [[5 + k * 1e-4, 45] for k in range(count + 1)]
    parts = [places[k : k + 2] for k in range(count)]
    Random(1).shuffle(parts)
    return [places[0], places[-1]], [{"type": "MultiLineString", "coordinates": parts}]


def write_geojson(path, sites, lines):
    features = [({"name": f"s{k}"}, {"type": "Point", "coordinates": site}) for k, site in enumerate(sites)]
    features += [({"capacity_gbps": 10}, line) for line in lines]
    listed = [{"type": "Feature", "properties": stated, "geometry": geometry} for stated, geometry in features]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))


def write_geopackage(path, sites, lines):
    import numpy as np
    import shapely
    from pyogrio.raw import write

    names = np.array([f"s{k}" for k in range(len(sites))], dtype=object)
    common = {"crs": "EPSG:4326", "geometry_type": "Unknown"}
    write(path, shapely.to_wkb(shapely.points(sites)), [names], ["name"], layer="sites", **common)
    shapes = shapely.to_wkb([shapely.geometry.shape(line) for line in lines])
    write(path, shapes, [np.full(len(lines), 10)], ["capacity_gbps"], layer="spans", **common)


def seconds(make, write, name, count):
    sites, lines = make(count)
    with TemporaryDirectory() as folder:
        write(Path(folder, name), sites, lines)
        Path(folder, "map.nsdp").write_text(f'import "{name}"')
        times = []
        for _ in range(ROUNDS):
            start = time.perf_counter()
            spec = nsdplang.load(Path(folder, "map.nsdp"))
            times.append(time.perf_counter() - start)
            assert len(spec.arcs) == 2 * len(lines)
    return min(times)


def main():
    cases = [("GeoJSON lines", grid, write_geojson, "map.geojson")]
    cases.append(("parts of one line", shuffled_parts, write_geojson, "map.geojson"))
    if find_spec("pyogrio"):
        cases.append(("GeoPackage lines", grid, write_geopackage, "map.gpkg"))
    for title, *case in cases:
        small, large = seconds(*case, SMALL), seconds(*case, LARGE)
        ratio = (large / LARGE) / (small / SMALL)
        print(
            f"{title}: {SMALL:,} in {small:.2f} s, {LARGE:,} in {large:.2f} s; "
            f"each costs {ratio:.2f} times as much (goal: at most {GOAL})"
        )


if __name__ == "__main__":
    main()
