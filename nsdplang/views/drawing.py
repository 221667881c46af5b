"""The network as SVG, coloured by use, with a hidden layer for each slice that the page can show."""

from cmath import phase
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import degrees

from nsdplang.spec import NodeKind, Slice
from nsdplang.spec.units import show_rate, show_time
from nsdplang.views.geometry import AROUND, Box, Room, clipped, curves_between, text_width
from nsdplang.views.layout import lay_out
from nsdplang.views.markup import Markup, join, tag
from nsdplang.views.overview import Overview, few, origins_of, percent
from nsdplang.views.palette import CHOSEN, CHOSEN_INK, GRADES, INK, MUTED, UNLIMITED, UNUSED, Grade, grade_of

_FONT = 13
_RADIUS: dict[NodeKind, float] = {"access": 7, "core": 9, "app": 11}
_KINDS: tuple[NodeKind, ...] = ("access", "core", "app")
_LEGEND_WIDTH = 720
_MOST_TAGGED_ORIGINS = 6


def draw(view: Overview, *, slices: bool = False) -> Markup:
    """One `svg` element. It uses no ids, style sheets or scripts, so it can be put anywhere."""
    return _Drawing(view).svg(slices)


class _Drawing:
    def __init__(self, view: Overview) -> None:
        spec = view.spec
        self.view, self.layout = view, lay_out(spec)
        self.points = self.layout.points
        self.extent = [point + corner for point in self.points.values() for corner in (-18 - 18j, 18 + 18j)]
        number = {name: index for index, name in enumerate(self.points)}
        links: dict[tuple[int, int, int], list[int]] = {}  # the two directions of a link share a line
        for index, (arc, lane) in enumerate(zip(spec.arcs, spec.lanes, strict=True)):
            low, high = sorted((number[arc.source], number[arc.target]))
            links.setdefault((low, high, lane), []).append(index)
        curves = curves_between(list(self.points.values()), (key[:2] for key in links))
        self.links = list(zip(links.values(), curves, strict=True))
        self.curve_of = {arc: curve for arcs, curve in self.links for arc in arcs}
        self.extent += [(curve.start + 2 * curve.control + curve.end) / 4 for curve in curves]

    def svg(self, slices: bool) -> Markup:
        spec = self.view.spec
        room = self._room(self.points, (arc for arc, rate in enumerate(self.view.usage.arc_use) if rate))
        by_rank = sorted(self.points, key=lambda n: (spec.node[n].kind == "access", -self.view.usage.node_load[n]))
        names = [self._name(name, room, with_load=True) for name in by_rank]
        network = tag("g.network", self._links(), map(self._node, spec.node), names)
        layers = [self._slice(*pair) for pair in enumerate(self.view.admitted)] if slices else []
        xs, ys = [p.real for p in self.extent] or [0], [p.imag for p in self.extent] or [0]
        width, top, height = max(max(xs) - min(xs) + 32, _LEGEND_WIDTH), min(ys) - 16, max(ys) - min(ys) + 100
        left = (min(xs) + max(xs) - width) / 2
        return tag(
            "svg",
            tag("rect", x=left, y=top, width=width, height=height, fill="#fff"),
            network,
            layers,
            _legend(left + width / 2, top + height - 46),
            xmlns="http://www.w3.org/2000/svg",
            viewBox=f"{left:.1f} {top:.1f} {width:.1f} {height:.1f}",
            width=round(width),
            height=round(height),
            role="img",
            aria_label=f"The network's {len(spec.nodes)} nodes and {len(self.links)} links, coloured by use",
            font_family="Inter, 'Segoe UI', Helvetica, Arial, sans-serif",
            font_size=_FONT,
            fill=INK,
        )

    def _room(self, nodes: Iterable[str], arcs: Iterable[int]) -> Room:
        room = Room(list(self.points.values()))
        for curve in {self.curve_of[arc] for arc in arcs}:
            room.cross(curve, 6)
        for name in nodes:
            side = 2 * _RADIUS[self.view.spec.node[name].kind]
            room.take(Box(self.points[name], side, side))
        return room

    def _links(self) -> list[Markup]:
        usage, drawn = self.view.usage, []
        for arcs, curve in self.links:
            grade = grade_of(max(usage.arc_load[arc] or Fraction(0) for arc in arcs))
            if grade is UNUSED and any(usage.arc_use[arc] for arc in arcs):
                grade = UNLIMITED
            title = tag("title", "; ".join(map(self._arc_facts, arcs)))
            drawn.append((grade.width, _line("path.link", str(curve), grade, title)))
        return [line for _, line in sorted(drawn, key=lambda pair: pair[0])]

    def _arc_facts(self, index: int) -> str:
        arc, usage = self.view.spec.arcs[index], self.view.usage
        limit = "" if arc.bandwidth is None else f" of {show_rate(arc.bandwidth)}"
        rate = show_rate(usage.arc_use[index])
        return f"{self.view.link_name(index, '→')}: {rate}{limit}, {show_time(arc.delay)}"

    def _node(self, name: str, fill: str | None = None) -> Markup:
        kind, grade = self.view.spec.node[name].kind, grade_of(self.view.usage.node_load[name])
        title = tag("title", f"{name} ({kind}): {self.view.resources(name) or 'no resources'}")
        shape = _shape(kind, self.points[name], fill or ("#fff" if grade is UNUSED else grade.colour))
        return tag("g.host" if fill == CHOSEN else "g.transit" if fill else "g.node", title, shape, data_node=name)

    def _name(self, name: str, room: Room, with_load: bool = False) -> Markup | None:
        """None where there is no room, which leaves the name to the node's tooltip."""
        kind, point, load = self.view.spec.node[name].kind, self.points[name], self.view.usage.node_load[name]
        text, share = clipped(name), f" {percent(load)}" if with_load and load and kind != "access" else ""
        content = join(text, tag("tspan", share, fill=MUTED) if share else None)
        width, reach = text_width(text + share, _FONT) + 4, _RADIUS[kind] + 5
        if name in self.layout.rim:
            outwards = point / abs(point)
            self.extent += [point + outwards * (reach + width + side) for side in (8j, -8j)]
            start, flipped = point + outwards * reach, point.real < 0
            turn = f"rotate({degrees(phase(outwards)) + 180 * flipped:.1f} {start.real:.1f} {start.imag:.1f})"
            return _text(content, start, "end" if flipped else "start", transform=turn)
        outer = {"access": [-1], "app": [1]}.get(kind, []) if self.layout.style == "columns" else []
        box = room.find(point, (width, _FONT + 1), [reach, reach + 7], [*outer, *AROUND])
        if box is None:
            return None
        self.extent += box.corners
        side = (box.centre.real > point.real + 1) - (box.centre.real < point.real - 1)
        return _text(content, box.centre - side * (width / 2 - 1), ("end", "middle", "start")[side + 1])

    def _slice(self, number: int, item: Slice) -> Markup:
        spec, paths = self.view.spec, self.view.usage.paths[item.name]
        data, control = set[int](), set[int]()
        for (_, source, target), arcs in paths.items():
            (control if source in item.uses or target in item.uses else data).update(arcs)
        origins, distributed = origins_of(item), self.view.distributed(item)
        tagged = self.view.central(item)
        hosts = {*tagged, *(origins if distributed else ())}
        if distributed and len(origins) <= _MOST_TAGGED_ORIGINS and not self.layout.rim:
            tagged |= {origin: list(distributed) for origin in origins}
        crossed = {end for arc in data | control for end in (spec.arcs[arc].source, spec.arcs[arc].target)}
        nodes = [name for name in spec.node if name in hosts or name in crossed]
        room = self._room(nodes, data | control)
        grades = ((data, "data", Grade("", CHOSEN, 5)), (control, "control", Grade("", INK, 1.6, "4 4")))
        return tag(
            f"g.layer.s{number}",
            [_line(f"path.{plane}", self._outline(arcs), grade) for arcs, plane, grade in grades if arcs],
            [self._node(name, CHOSEN if name in hosts else "#fff") for name in nodes],
            [self._name(name, room) for name in nodes],
            [self._tag(name, functions, room) for name, functions in tagged.items()],
            display="none",
            data_slice=item.name,
        )

    def _outline(self, arcs: set[int]) -> str:
        return "".join(sorted({str(self.curve_of[arc]) for arc in arcs}))

    def _tag(self, node: str, functions: list[str], room: Room) -> Markup | None:
        text, point = few([clipped(name, 14) for name in functions], 5), self.points[node]
        width = text_width(text, _FONT) * 1.05 + 14
        sides: Sequence[complex] = AROUND
        if self.layout.style == "columns" and self.view.spec.node[node].kind == "access":
            point, sides = point - text_width(clipped(node), _FONT) - 16, [-1]  # beyond its name
        box = room.find(point, (width, 22), [16, 34, 56], sides)
        if box is None:
            return None
        self.extent += box.corners
        low, high = box.corners
        edge = complex(min(max(point.real, low.real), high.real), min(max(point.imag, low.imag), high.imag))
        return tag(
            "g.tag",
            tag("line", x1=point.real, y1=point.imag, x2=edge.real, y2=edge.imag, stroke=CHOSEN),
            tag(
                "rect",
                x=low.real,
                y=low.imag + 1,
                width=width,
                height=20,
                rx=5,
                fill="#fff1e4",
                stroke=CHOSEN,
            ),
            _text(text, box.centre, "middle", fill=CHOSEN_INK, font_weight=600, stroke=None),
        )


def _shape(kind: NodeKind, at: complex, fill: str) -> Markup:
    x, y, r = at.real, at.imag, _RADIUS[kind]
    if kind == "access":
        return tag("circle", cx=x, cy=y, r=r, fill=fill, stroke=INK)
    if kind == "core":
        return tag("rect", x=x - r, y=y - r, width=2 * r, height=2 * r, rx=3, fill=fill, stroke=INK)
    return tag("path", d=f"M{x - r:.1f} {y:.1f}l{r} -{r} {r} {r} -{r} {r}z", fill=fill, stroke=INK)


def _line(name: str, outline: str, grade: Grade, title: Markup | None = None) -> Markup:
    colour, width, dashes = grade[1:]
    return tag(name, title, d=outline, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dashes)


def _text(content: str, at: complex, anchor: str, **more: str | float | None) -> Markup:
    halo = {"stroke": "#fff", "stroke_width": 3, "stroke_linejoin": "round", "paint_order": "stroke"}
    return tag("text", content, x=at.real, y=at.imag, dy="0.35em", text_anchor=anchor, **{**halo, **more})  # type: ignore[arg-type]


def _legend(middle: float, top: float) -> Markup:
    def row(labels: list[str], y: float, key: float) -> Iterator[complex]:
        widths = [key + text_width(label, _FONT) + 20 for label in labels]
        for index in range(len(labels)):
            yield complex(middle - sum(widths) / 2 + sum(widths[:index]) + 10, y)

    parts = []
    grades = (UNUSED, *GRADES, UNLIMITED)
    for grade, at in zip(grades, row([grade.name for grade in grades], top, 32), strict=True):
        parts.append(_line("path", f"M{at.real:.1f} {at.imag:.1f}h26", grade))
        parts.append(_text(grade.name, at + 32, "start", stroke=None))
    note = "Colour: a link's busier direction, a node's fullest resource"
    *spots, last = row([*_KINDS, note], top + 27, 22)
    for kind, at in zip(_KINDS, spots, strict=True):
        parts += [_shape(kind, at + 8, "#fff"), _text(kind, at + 24, "start", stroke=None)]
    return tag("g.legend", parts, _text(note, last + 22, "start", stroke=None), fill=MUTED)
