"""What every layer of the drawing is made of: lines along links, symbols on nodes, and names beside them.

The page's script keeps their size while it zooms, and finds them by class: `lines`, `mark` and `words`.
"""

from cmath import phase
from collections.abc import Iterable, Mapping
from functools import cache
from math import degrees

import numpy as np

from nsdplang.spec import NodeKind
from nsdplang.views.map.geometry import AROUND, Box, Curve, Room, box_round, clipped, curves_between, text_width, xy
from nsdplang.views.map.layout import lay_out
from nsdplang.views.markup import Content, Markup, join, tag
from nsdplang.views.overview import Overview
from nsdplang.views.palette import CHOSEN_INK, INK, Grade

FONT = 13
HALO = {"stroke": "#fff", "stroke_width": "3", "stroke_linejoin": "round", "paint_order": "stroke"}
_RADIUS: dict[NodeKind, float] = {"access": 7, "core": 9, "app": 11}
_CROWDED_RADIUS: dict[NodeKind, float] = {"access": 5, "core": 9.5, "app": 19}  # an app shows behind its core node
_MOST_CROWDED_NAMES = 80


class Canvas:
    def __init__(self, view: Overview) -> None:
        spec = view.spec
        self.view, self.layout = view, lay_out(spec, view.used_nodes, view.regions.hubs)
        self.points, self.size, self.crowded = self.layout.points, self.layout.size, self.layout.crowded
        self.number = {name: index for index, name in enumerate(self.points)}
        self._extent = [point + corner for point in self.points.values() for corner in (-18 - 18j, 18 + 18j)]
        self._spots = np.array(list(self.points.values()), dtype=complex)
        self._bounds = self.layout.frame or box_round(self._extent).grown(400, 100)
        firsts = [spec.arcs[link.arcs[0]] for link in spec.links]
        ends = [(self.number[arc.source], self.number[arc.target]) for arc in firsts]
        clearance = 0 if self.crowded else 15 if self.layout.frame is None else 9 * self.size
        curves = curves_between(list(self.points.values()), ((min(pair), max(pair)) for pair in ends), clearance)
        # Each runs the way of its link's first arc.
        self.curves = [curve if a < b else curve.backwards() for curve, (a, b) in zip(curves, ends, strict=True)]
        self._outlines = list(map(str, self.curves))
        self._extent += [curve.middle for curve in curves]

    def frame(self) -> Box:
        """What is shown. Without a map, that is all that has been drawn so far."""
        box = box_round(self._extent)
        return self.layout.frame or box.grown(max(16, (760 - box.width) / 2), 16)

    def curve(self, arc: int) -> Curve:
        link = self.view.spec.link_of[arc]
        return self.curves[link] if self.view.spec.links[link].arcs[0] == arc else self.curves[link].backwards()

    def along(self, name: str, arcs: Iterable[int], grade: Grade) -> Markup | None:
        links = sorted({self.view.spec.link_of[arc] for arc in arcs})
        outline = Markup("".join(self._outlines[link] for link in links))
        return stroked(f"path.{name}", grade, self.size, d=outline) if links else None

    def radius(self, node: str) -> float:
        return (_CROWDED_RADIUS if self.crowded else _RADIUS)[self.view.spec.node[node].kind] * self.size

    def mark(
        self, name: str, node: str, fill: str, tip: Content = None, *, grow: float = 1, **more: str | float | None
    ) -> Markup:
        """The node's symbol."""
        kind = self.view.spec.node[node].kind
        symbol = shape(kind, self.radius(node) * grow, fill, min(1, 1.3 * self.size * grow))
        title = tag("title", tip) if tip else None
        return placed(name, self.points[node], title, symbol, turn=0, data_node=node, **more)

    def names(
        self, notes: Mapping[str, str], arcs: Iterable[int] = (), colour: str = CHOSEN_INK, taken: Iterable[Box] = ()
    ) -> Markup:
        """These nodes' names, each with its note, clear of the arcs if they can be. The first get the room."""
        room = Room(self._bounds)
        shown = [node for node in notes if self._bounds.holds(self.points[node])]
        if self.crowded:
            room.cross(self._spots, 6)
        else:
            for link in {self.view.spec.link_of[arc] for arc in arcs}:
                room.cross(self.curves[link].samples(), 6)
            for node in shown:
                room.take(Box(self.points[node], 2 * self.radius(node), 2 * self.radius(node)))
        for box in taken:
            room.take(box)
            self._extent += box.corners
        written: list[Markup] = []
        for node in shown[: 4 * _MOST_CROWDED_NAMES] if self.crowded else shown:
            if self.crowded and len(written) == _MOST_CROWDED_NAMES:
                break
            if name := self._name(node, notes[node], colour, room):
                written.append(name)
        return tag("g.words", written, **HALO)

    def _name(self, node: str, note: str, colour: str, room: Room) -> Markup | None:
        kind, point, name = self.view.spec.node[node].kind, self.points[node], clipped(node)
        font = FONT - 2 * (self.size < 0.9 and kind == "access") - self.crowded
        content = join(name, tag("tspan", f" {note}", fill=colour) if note else None)
        width, reach = text_width(f"{name} {note}".strip(), font) + 4, self.radius(node) + 2 + 3 * self.size
        size = None if font == FONT else font
        if node in self.layout.rim:
            outwards = point / abs(point)
            self._extent += [point + outwards * (reach + width + side) for side in (8j, -8j)]
            start, flipped = point + outwards * reach, point.real < 0
            turn = f"rotate({degrees(phase(outwards)) + 180 * flipped:.1f} {xy(start)})"
            return text(content, start, "end" if flipped else "start", transform=turn)
        outer = {"access": [-1], "app": [1]}.get(kind, []) if self.layout.style == "columns" else []
        reaches = [reach] if self.crowded else [reach, reach + 7]
        box = room.find(point, (width, font + 1), reaches, [*outer, *AROUND])
        if box is None:
            return self._name(node, "", colour, room) if note and not self.crowded else None
        room.take(box.grown(5 / self.size, 4 / self.size) if self.crowded else box)
        self._extent += box.corners
        side = (box.centre.real > point.real + 1) - (box.centre.real < point.real - 1)
        return text(content, box.centre - side * (width / 2 - 1), ("end", "middle", "start")[side + 1], font_size=size)


@cache
def shape(kind: NodeKind, r: float, fill: str, edge: float = 1) -> Markup:
    if kind == "access":
        return tag("circle", r=r, fill=fill, stroke=INK, stroke_width=edge)
    if kind == "core":
        return tag("rect", x=-r, y=-r, width=2 * r, height=2 * r, rx=r / 3, fill=fill, stroke=INK, stroke_width=edge)
    corners = " ".join(xy(r * corner) for corner in (1, 1j, -1, -1j))
    return tag("path", d=f"M{corners}z", fill=fill, stroke=INK, stroke_width=edge)


def placed(name: str, at: complex, *content: Content, turn: float = 0, **more: str | float | None) -> Markup:
    """Something that is drawn round the origin, moved to a point."""
    moved = f"translate({xy(at)})" + (f" rotate({degrees(turn):.0f})" if turn else "")
    return tag(f"g.mark.{name}", content, transform=Markup(moved), **more)


def stroked(name: str, grade: Grade, size: float, *content: Content, **more: str | float | None) -> Markup:
    style = {"fill": "none", "stroke": grade.colour, "stroke_width": grade.width * size, **more}
    return tag(f"{name}.lines", content, stroke_dasharray=grade.dashes, **style)


def text(content: Content, at: complex, anchor: str = "start", **more: str | float | None) -> Markup:
    return tag("text", content, x=at.real, y=at.imag, dy="0.35em", text_anchor=anchor, **more)
