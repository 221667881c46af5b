"""Layers that point at a few places: where modules are bought, and which failures lose most."""

from collections import defaultdict
from collections.abc import Sequence

from nsdplang.views.bill import bill_of
from nsdplang.views.failures import Outage
from nsdplang.views.map.canvas import HALO, Canvas, placed, stroked, text
from nsdplang.views.map.geometry import Box, xy
from nsdplang.views.markup import Content, Markup, tag
from nsdplang.views.palette import ALARM, BOUGHT, CHOSEN, CHOSEN_INK, FAILED, Grade

_MOST_NOTED_LINKS = 12


def purchases(canvas: Canvas) -> Content:
    spec = canvas.view.spec
    at_nodes, on_arcs = defaultdict(list), defaultdict(list)
    for entry in bill_of(canvas.view):
        if entry.node is not None:
            at_nodes[entry.node].append(entry.goods)
        elif entry.arc is not None:
            on_arcs[spec.links[spec.link_of[entry.arc]].arcs[0]].append(entry.goods)
    notes = {node: ", ".join(goods) for node, goods in at_nodes.items()}
    grow = 1.5 if canvas.crowded else 1
    marks = [
        canvas.mark("host", node, CHOSEN, f"{node}: {note}", grow=grow, data_note=note) for node, note in notes.items()
    ]
    links, words = [], []
    for arc, goods in on_arcs.items():
        curve, note = canvas.curve(arc), ", ".join(goods)
        links.append(tag("path", tag("title", f"{canvas.view.link_name(arc, '↔')}: {note}"), d=str(curve)))
        if len(on_arcs) <= _MOST_NOTED_LINKS and abs(curve.end - curve.start) > 100:
            words.append(placed("note", curve.middle, text(note, -12j, "middle", fill=CHOSEN_INK, **HALO)))
        for end in (spec.arcs[arc].source, spec.arcs[arc].target):
            if end not in notes:
                notes[end] = ""
                marks.insert(0, canvas.mark("transit", end, "#fff", end))
    return [stroked("g.bought", BOUGHT, max(0.5, canvas.size), links), marks, words, canvas.names(notes, on_arcs)]


def failures(canvas: Canvas, outages: Sequence[Outage]) -> Content:
    """What fails, numbered by rank, and the sites that then lose a demand."""
    spec, points = canvas.view.spec, canvas.points
    failed = [outage.failure for outage in outages]
    arcs = [arc for failure in failed if failure.kind != "node" for arc in failure.arcs]
    nodes = [failure.name for failure in failed if failure.kind == "node"]
    sites = list(dict.fromkeys(site for outage in outages for site in outage.sites))
    ends = [end for arc in arcs for end in (spec.arcs[arc].source, spec.arcs[arc].target)]
    ranks: dict[complex, list[str]] = defaultdict(list)
    for rank, failure, *_ in outages:
        at = points[failure.name] if failure.kind == "node" else canvas.curve(failure.arcs[0]).middle
        ranks[next((spot for spot in ranks if abs(spot - at) < 30), at)].append(str(rank))
    flags = {spot: ", ".join(numbers) for spot, numbers in ranks.items()}
    dots = Markup("".join(f"M{xy(points[site])}h0" for site in sites))
    lost = Grade("", CHOSEN, 2.4 * canvas.radius(sites[0]) if sites else 0)
    notes = dict.fromkeys([*nodes, *ends, *([] if canvas.crowded else sites)], "")
    return [
        stroked("path.lost", lost, 1, d=dots, stroke_linecap="round"),
        canvas.along("failed", arcs, FAILED._replace(width=FAILED.width * max(1, 0.8 / canvas.size))),
        [canvas.mark("transit", end, "#fff", end) for end in dict.fromkeys(ends)],
        [canvas.mark("failed", node, ALARM, node, grow=max(1, 0.7 / canvas.size)) for node in nodes],
        canvas.names(notes, arcs, taken=[Box(spot - 26j, _flag_width(words), 38) for spot, words in flags.items()]),
        [_flag(spot, words) for spot, words in flags.items()],
    ]


def _flag_width(numbers: str) -> float:
    return 12 + 6.5 * len(numbers)


def _flag(at: complex, numbers: str) -> Markup:
    """A flag above the point, which leaves the point itself in sight."""
    width = _flag_width(numbers)
    pole = tag("path", d="M0 0v-26", stroke=ALARM, stroke_width=1.5)
    flag = tag("rect", x=-width / 2, y=-44, width=width, height=19, rx=9, fill=ALARM, stroke="#fff")
    return placed("rank", at, tag("g", pole, flag, text(numbers, -34.5j, "middle", fill="#fff", font_weight=600)))
