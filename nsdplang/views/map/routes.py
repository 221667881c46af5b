"""A slice's layer: its routes and backup paths, and the nodes that run its functions."""

from collections import defaultdict

from nsdplang.spec import Slice
from nsdplang.views.map.canvas import Canvas
from nsdplang.views.markup import Content
from nsdplang.views.overview import origins_of
from nsdplang.views.palette import BACKUP, CHOSEN, CONTROL, DATA
from nsdplang.views.phrases import briefly

_MOST_NOTED_SITES = 6
_MOST_MARKED_SITES = 300


def routes(canvas: Canvas, item: Slice) -> Content:
    view, spec = canvas.view, canvas.view.spec
    data, control = set[int](), set[int]()
    for (_, source, target), arcs in view.usage.paths[item.name].items():
        (control if source in item.uses or target in item.uses else data).update(arcs)
    backup = {arc for arcs in view.usage.backups.get(item.name, {}).values() for arc in arcs}
    runs = defaultdict(list)
    for function in (*item.chain, *item.uses):
        for node in view.design.slices[item.name].placement[function]:
            runs[node].append(function)
    sites = origins_of(item)
    hosts = [node for node in runs if spec.node[node].kind != "access"]
    hosts.sort(key=lambda node: -len(runs[node]))
    notes = {node: briefly(item, runs[node]) for node in hosts}
    for node in (demand.target for demand in item.demands):
        notes.setdefault(node, "")
    if len(sites) <= _MOST_MARKED_SITES:  # more would hide the routes, which reach every one of them anyway
        noted = len(sites) <= _MOST_NOTED_SITES and not canvas.layout.rim
        notes |= {site: briefly(item, runs.get(site, [])) if noted else "" for site in sites}
        for arc in sorted(data | control | backup):
            notes.setdefault(spec.arcs[arc].source, "")
            notes.setdefault(spec.arcs[arc].target, "")
    marks = [
        canvas.mark(
            "host",
            node,
            CHOSEN,
            f"{node}: {', '.join(runs[node])}",
            grow=1.3 if canvas.crowded else 1,
            data_note=note or None,
        )
        if node in runs
        else canvas.mark("transit", node, "#fff", node)
        for node, note in reversed(notes.items())
    ]
    return [
        canvas.along("backup", backup, BACKUP),
        canvas.along("data", data, DATA),
        canvas.along("control", control, CONTROL),
        marks,
        canvas.names(notes, data | control | backup),
    ]
