"""A function's layers: each host with the sites that it serves, in a colour that its neighbours do not have."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from nsdplang.views.map.canvas import Canvas, stroked
from nsdplang.views.map.geometry import hull, xy
from nsdplang.views.markup import Content, Markup, tag
from nsdplang.views.overview import Overview
from nsdplang.views.palette import MUTED, TERRITORIES, Grade
from nsdplang.views.phrases import counted, few


def regional_functions(view: Overview) -> list[str]:
    """The data functions for which it is a question which host serves a site."""
    spread = view.regions.spread
    hosts = Counter(function for served in view.regions.served.values() for function in served)
    return [name for name in view.spec.function if hosts[name] > (name not in spread)]


def territories(canvas: Canvas, function: str) -> Iterator[tuple[str | None, Content]]:
    """A layer for each slice that runs the function, and one for all slices, which has no name."""
    view = canvas.view
    carried: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))  # by site and host
    chosen = {name: hosts[function] for name, hosts in view.regions.hosts.items() if function in hosts}
    for name, host_of in chosen.items():
        for demand in view.spec.slice[name].demands:
            carried[demand.origin][host_of[demand.origin]] += float(demand.rate + demand.downlink)
    everyone = {host: served[function] for host, served in view.regions.served.items() if function in served}
    main = {site: max(rates, key=rates.__getitem__) for site, rates in carried.items()}
    yield None, _layer(canvas, main, everyone)
    for name, host_of in chosen.items():
        yield name, _layer(canvas, host_of, {})


def _layer(canvas: Canvas, host_of: Mapping[str, str], everyone: Mapping[str, list[str]]) -> Content:
    points, size = canvas.points, canvas.size
    sites_of: dict[str, list[str]] = {host: [] for host in everyone}
    for site, host in host_of.items():
        if site != host:
            sites_of.setdefault(host, []).append(site)
    hosts = sorted(sites_of, key=lambda host: -len(sites_of[host]))
    colours = _colours(canvas, [host for host in hosts if sites_of[host]])
    patches, spokes = defaultdict(list), defaultdict(list)
    dots: dict[str, list[str]] = defaultdict(list)
    for host, colour in colours.items():
        patches[colour].append(tag("path", d=Markup(hull(points[name] for name in (host, *sites_of[host])))))
        spokes[colour].append("".join(f"M{xy(points[host])} {xy(points[site])}" for site in sites_of[host]))
        dots[colour] += sites_of[host]
    dots[MUTED] = [site for site, host in host_of.items() if site == host]
    notes, marks = {}, []
    for host in hosts:
        sites = everyone.get(host, sites_of[host])
        notes[host] = f"({counted(len(sites), 'site')})"
        tip = f"{host} serves {counted(len(sites), 'site')}: {few(sites, 12)}"
        grow = 1.5 if canvas.crowded else 1
        marks.append(canvas.mark("host", host, colours.get(host, "#fff"), tip, grow=grow, data_note=notes[host]))
    if not canvas.crowded:
        notes |= dict.fromkeys(host_of, "")
    rounded = {"stroke_linejoin": "round", "stroke_linecap": "round"}
    return [
        [
            stroked("g.patch", Grade("", colour, 26), size, paths, fill=colour, opacity=0.16, **rounded)
            for colour, paths in patches.items()
            if canvas.layout.frame
        ],
        [
            stroked("g.spokes", Grade("", colour, 1.8), size, [tag("path", d=Markup(fan)) for fan in fans])
            for colour, fans in spokes.items()
        ],
        [_dots(canvas, sites, colour) for colour, sites in dots.items() if sites],
        marks[::-1],
        canvas.names(notes),
    ]


def _dots(canvas: Canvas, sites: list[str], colour: str) -> Markup:
    """Lines of no length with round ends, since thousands of circles in every layer would weigh on the page."""
    outline = Markup("".join(f"M{xy(canvas.points[site])}h0" for site in sites))
    return stroked("path.sites", Grade("", colour, 2 * canvas.radius(sites[0])), 1, d=outline, stroke_linecap="round")


def _colours(canvas: Canvas, hosts: list[str]) -> dict[str, str]:
    """Each host in turn takes the colour whose nearest use is farthest away."""
    spots = np.array([canvas.points[host] for host in hosts], dtype=complex)
    nearest = np.full((len(TERRITORIES), len(hosts)), np.inf)
    colours = {}
    for index, host in enumerate(hosts):
        best = int(nearest[:, index].argmax())
        nearest[best] = np.minimum(nearest[best], abs(spots - spots[index]))
        colours[host] = TERRITORIES[best]
    return colours
