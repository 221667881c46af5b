"""A design as GeoJSON (RFC 7946): nodes as points; links, and each site's tie to its hosts, as lines."""

import json
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import copysign

from nsdplang.errors import NsdpError
from nsdplang.spec import Spec
from nsdplang.spec.units import RATE_UNITS, TIME_UNITS
from nsdplang.views.bill import bill_of
from nsdplang.views.overview import Overview, slices_in
from nsdplang.views.phrases import counted, few

Position = tuple[float, float]
Properties = dict[str, str | int | bool | Fraction | None]


def check_positions(spec: Spec) -> str | None:
    """A warning if some nodes have no place on Earth. Raises NsdpError if none has."""
    lacking = [node.name for node in spec.nodes if _position(spec, node.name) is None]
    if lacking and len(lacking) == len(spec.nodes):
        raise NsdpError("cannot write GeoJSON: no node has a position; give nodes a longitude and latitude in degrees")
    if not lacking:
        return None
    return (
        f"no position in degrees for {counted(len(lacking), 'node')} ({few(lacking, 6)}): "
        "they and their lines are listed in the GeoJSON, but have no geometry"
    )


def geojson(view: Overview) -> str:
    """One feature on each line. Properties are flat, since a GIS shows them as the columns of a table."""
    features = (json.dumps(feature, ensure_ascii=False, allow_nan=False, default=float) for feature in _features(view))
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    return text.encode("utf-8", "backslashreplace").decode()  # a lone surrogate becomes its JSON escape


def _features(view: Overview) -> Iterator[dict[str, object]]:
    goods: dict[str | int | None, list[str]] = defaultdict(list)
    for entry in bill_of(view):
        goods[entry.node if entry.arc is None else entry.arc].append(entry.goods)
    for properties in _nodes(view, goods):
        at = _position(view.spec, str(properties["name"]))
        yield {"type": "Feature", "geometry": at and {"type": "Point", "coordinates": at}, "properties": properties}
    for properties in (*_links(view, goods), *_ties(view)):
        start, end = (_position(view.spec, str(properties[key])) for key in ("from", "to"))
        yield {"type": "Feature", "geometry": start and end and _line(start, end), "properties": properties}


def _nodes(view: Overview, goods: dict[str | int | None, list[str]]) -> Iterator[Properties]:
    usage, regions, packed = view.usage, view.regions, defaultdict(list)
    for nf in view.design.network_functions:
        packed[nf.node].append(nf)
    for node in view.spec.nodes:
        name, own = node.name, packed[node.name]
        yield {
            "feature": "node",
            "name": name,
            "kind": node.kind,
            "hub": regions.hubs.get(name),
            "load": usage.node_load[name],
            **{f"used_{key}": usage.node_use[name].get(key, Fraction(0)) for key in view.spec.resources},
            **{f"capacity_{key}": usage.capacities[name].get(key, Fraction(0)) for key in view.spec.resources},
            "instances": sum(int(count) for nf in own for count in nf.instances.values()),
            "functions": " | ".join(dict.fromkeys(function for nf in own for _, function in nf.members)),
            "slices": " | ".join(dict.fromkeys(item for nf in own for item in slices_in(nf))),
            "sites_served": len(regions.sites_of(name)) if name in regions.served else 0,
            "purchases": " | ".join(goods[name]),
        }


def _links(view: Overview, goods: dict[str | int | None, list[str]]) -> Iterator[Properties]:
    spec, usage, mbps = view.spec, view.usage, RATE_UNITS["Mbps"]
    backups = {spec.link_of[arc] for flows in usage.backups.values() for arcs in flows.values() for arc in arcs}
    for number, link in enumerate(spec.links):
        first = spec.arcs[link.arcs[0]]
        properties: Properties = {"feature": "link", "name": view.link_name(link.arcs[0], "-")}
        properties |= {"from": first.source, "to": first.target, "lane": spec.lanes[link.arcs[0]]}
        for prefix, arc in zip(("", "back_"), link.arcs, strict=False):
            bandwidth = usage.bandwidths[arc]
            properties[f"{prefix}traffic_mbps"] = usage.arc_use[arc] / mbps
            properties[f"{prefix}bandwidth_mbps"] = None if bandwidth is None else bandwidth / mbps
            properties[f"{prefix}load"] = usage.arc_load[arc]
        yield properties | {
            "delay_ms": first.delay / TIME_UNITS["ms"],
            "carries_backup": number in backups,
            "risks": " | ".join(link.risks),
            "purchases": " | ".join(goods[link.arcs[0]]),
        }


def _ties(view: Overview) -> Iterator[Properties]:
    slices = defaultdict(list)
    for item in view.admitted:
        for rule in item.spread:
            for site, host in view.regions.hosts[item.name][rule.function].items():
                if site != host:
                    slices[site, host, rule.function].append(item.name)
    for (site, host, function), names in slices.items():
        yield {"feature": "host", "from": site, "to": host, "function": function, "slices": " | ".join(names)}


def _position(spec: Spec, node: str) -> Position | None:
    at = spec.node[node].position
    return at if at and abs(at[0]) <= 180 and abs(at[1]) <= 90 else None


def _line(start: Position, end: Position) -> dict[str, object]:
    """The short way round, cut in two where that crosses the antimeridian, as the RFC asks."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = copysign(180, start[0])
    share = (edge - start[0]) / ((end[0] + 2 * edge - start[0]) or 1)
    latitude = start[1] + share * (end[1] - start[1])
    return {"type": "MultiLineString", "coordinates": [[start, (edge, latitude)], [(-edge, latitude), end]]}
