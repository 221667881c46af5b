"""The drawing's ground: every node and link, coloured by use, with each hub's sites in one patch."""

from cmath import phase
from collections import defaultdict
from collections.abc import Iterator

from nsdplang.spec.units import show_time
from nsdplang.views.map.canvas import Canvas, placed, stroked
from nsdplang.views.map.geometry import hull
from nsdplang.views.markup import Markup, lines, tag
from nsdplang.views.palette import GRADES, GROUP, MUTED, UNLIMITED, UNUSED, Grade, grade_of
from nsdplang.views.phrases import counted, few, percent

_SHORTEST_WITH_ARROWS = 48
_FROM_BELOW = ("access", "app", "core")


def network(canvas: Canvas) -> Markup:
    view = canvas.view
    spec, loads = view.spec, view.usage.node_load
    through: dict[str, float] = defaultdict(float)
    for arc, rate in zip(spec.arcs, view.usage.arc_use, strict=True):
        through[arc.source] += float(rate)
        through[arc.target] += float(rate)
    ranked = sorted(spec.node, key=lambda name: (spec.node[name].kind == "access", -through[name]))
    rank = {name: index for index, name in enumerate(ranked)}
    notes = {name: percent(loads[name]) if loads[name] and spec.node[name].kind != "access" else "" for name in ranked}
    marks = []
    for name in sorted(spec.node, key=lambda name: _FROM_BELOW.index(spec.node[name].kind)):
        grade = grade_of(loads[name])
        fill, tip = "#fff" if grade is UNUSED else grade.colour, lines(_facts(canvas, name))
        data = {"data_number": canvas.number[name], "data_rank": rank[name], "data_note": notes[name] or None}
        marks.append(canvas.mark("node", name, fill, tip, grow=1, **data))
    used = (arc for arc, rate in enumerate(view.usage.arc_use) if rate)
    return tag("g.network", _groups(canvas), _links(canvas), marks, canvas.names(notes, used, MUTED))


def _facts(canvas: Canvas, name: str) -> Iterator[str]:
    view = canvas.view
    yield f"{name} ({view.spec.node[name].kind}): {view.resources(name) or 'no resources'}"
    if name in view.regions.hubs:
        yield f"its hub is {view.regions.hubs[name]}"
    if sites := view.regions.sites_under.get(name):
        yield f"hub of {counted(len(sites), 'site')}: {few(sites, 12)}"
    if served := view.regions.served.get(name):
        yield "runs " + ", ".join(f"{function} for {counted(len(sites), 'site')}" for function, sites in served.items())
    if hosts := view.regions.serving.get(name):
        yield "uses " + "; ".join(f"{function} at {few(nodes, 3)}" for function, nodes in hosts.items())


def _groups(canvas: Canvas) -> Markup | None:
    if canvas.layout.frame is None:
        return None  # columns and rings put a hub's sites side by side already
    patches = [
        tag("path", d=Markup(hull(canvas.points[name] for name in (hub, *sites))), data_hub=hub)
        for hub, sites in canvas.view.regions.sites_under.items()
    ]
    style = {"fill": GROUP, "stroke_linejoin": "round", "stroke_linecap": "round"}
    return stroked("g.groups", Grade("", GROUP, 30), canvas.size, patches, **style)


def _links(canvas: Canvas) -> Iterator[Markup]:
    """A link that is used both ways is drawn in halves, each for the traffic that leaves its end."""
    view, spec = canvas.view, canvas.view.spec
    drawn: dict[tuple[bool, Grade], list[Markup]] = defaultdict(list)
    arrows = []
    for link, curve in zip(spec.links, canvas.curves, strict=True):
        first = spec.arcs[link.arcs[0]]
        facts = [f"{view.link_name(arc, '→')}: {view.traffic(arc)}" for arc in link.arcs]
        title = tag("title", lines([*facts, show_time(max(spec.arcs[arc].delay for arc in link.arcs))]))
        ends = f"{canvas.number[first.source]} {canvas.number[first.target]}"
        minor = canvas.crowded and "access" in (spec.node[first.source].kind, spec.node[first.target].kind)
        grades = {arc: _grade(canvas, arc) for arc in link.arcs if view.usage.arc_use[arc]}
        if len(set(grades.values())) == 2:
            parts = [(grade, canvas.curve(arc).first_half()) for arc, grade in grades.items()]
        else:
            parts = [(next(iter(grades.values()), UNUSED), str(curve))]
        for grade, outline in parts:
            drawn[not minor, grade].append(tag("path.link", title, d=Markup(outline), data_ends=Markup(ends)))
        if not canvas.crowded and abs(curve.end - curve.start) > _SHORTEST_WITH_ARROWS:
            arrows += [_arrow(canvas, arc, grade) for arc, grade in grades.items()]
    for major in (False, True):
        for grade in (UNUSED, UNLIMITED, *GRADES):
            if paths := drawn[major, grade]:
                yield stroked("g", grade, max(0.45, canvas.size) * (1 if major else 0.5), paths)
    yield from arrows


def _grade(canvas: Canvas, arc: int) -> Grade:
    load = canvas.view.usage.arc_load[arc]
    return UNLIMITED if load is None else grade_of(load)


def _arrow(canvas: Canvas, arc: int, grade: Grade) -> Markup:
    curve, half = canvas.curve(arc), (3 + 0.8 * grade.width) * canvas.size
    head = tag("path", d=f"M0 0l{-2 * half:.1f} {half:.1f}v{-2 * half:.1f}z", fill=grade.colour)
    return placed("arrow", curve.middle, head, turn=phase(curve.end - curve.start))
