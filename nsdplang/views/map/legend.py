"""The key below the drawing."""

from collections.abc import Iterator

from nsdplang.spec import NodeKind
from nsdplang.views.map.canvas import FONT, Canvas, shape, text
from nsdplang.views.map.geometry import text_width, xy
from nsdplang.views.markup import Markup, tag
from nsdplang.views.palette import GRADES, GROUP, INK, MUTED, UNLIMITED, UNUSED
from nsdplang.views.phrases import counted

HEIGHT = 84
_KINDS: tuple[NodeKind, ...] = ("access", "core", "app")
_SCALE_BAR = 80


def legend(canvas: Canvas, middle: float, top: float) -> Markup:
    def row(entries: list[tuple[Markup, float, Markup | str]], y: float) -> Iterator[Markup]:
        """Each entry is a symbol, its width, and its words."""
        widths = [
            width + 20 + (50 if isinstance(words, Markup) else text_width(words, FONT)) for _, width, words in entries
        ]
        x = middle - sum(widths) / 2 + 10
        for (symbol, width, words), whole in zip(entries, widths, strict=True):
            at = f"translate({xy(complex(x + width / 2, y))})"
            yield tag("g", symbol, text(words, width / 2 + 6), transform=at)
            x += whole

    loads: list[tuple[Markup, float, Markup | str]] = [
        (tag("path", d="M-13 0h26", stroke=colour, stroke_width=width, stroke_dasharray=dashes), 26, name)
        for name, colour, width, dashes in (UNUSED, *GRADES, UNLIMITED)
    ]
    symbols: list[tuple[Markup, float, Markup | str]] = [(shape(kind, 8, "#fff"), 16, kind) for kind in _KINDS]
    if canvas.layout.frame and canvas.view.regions.hubs:
        symbols.append((tag("rect", x=-14, y=-8, width=28, height=16, rx=8, fill=GROUP), 28, "a hub and its sites"))
    if km := canvas.layout.km_per_pixel:
        bar = tag("path", d=f"M{-_SCALE_BAR / 2} -4v4h{_SCALE_BAR}v-4", fill="none", stroke=INK)
        length = f"{float(f'{km * _SCALE_BAR:.2g}'):g} km"
        symbols.append((bar, _SCALE_BAR, tag("tspan.scale", length, data_km=f"{km * _SCALE_BAR:.4g}")))
    note = "Colour: a node's fullest resource, and a link's load each way, on the half that the traffic leaves by"
    colours = tag("g.loads", row(loads, top + 18), text(note, complex(middle, top + 66), "middle", font_size=12))
    return tag("g.legend", colours, row(symbols, top + 43), fill=MUTED)


def remarks(canvas: Canvas) -> Iterator[str]:
    """Where the drawing is less than the whole truth."""
    layout, nodes = canvas.layout, canvas.view.spec.nodes
    if layout.style == "delays":
        yield "Not a map: too few nodes have coordinates, so distances follow delays."
    if layout.style == "map" and (unplaced := sum(node.position is None for node in nodes)):
        yield f"Without coordinates, and drawn beside a neighbour: {counted(unplaced, 'node')}."
    if layout.frame and (outside := sum(not layout.frame.holds(point) for point in canvas.points.values())):
        yield f"Outside the frame: {counted(outside, 'unused node')}."
