"""The network as SVG, coloured by use. For the page it also has hidden layers, which a choice of view shows."""

from collections.abc import Iterator, Sequence

from nsdplang.views.failures import Outage
from nsdplang.views.map import highlights
from nsdplang.views.map.canvas import FONT, Canvas, text
from nsdplang.views.map.geometry import xy
from nsdplang.views.map.legend import HEIGHT, legend, remarks
from nsdplang.views.map.network import network
from nsdplang.views.map.routes import routes
from nsdplang.views.map.territories import regional_functions, territories
from nsdplang.views.markup import Content, Markup, tag
from nsdplang.views.overview import Overview
from nsdplang.views.palette import INK, MUTED


def draw(view: Overview, *, layers: bool = False, outages: Sequence[Outage] = ()) -> Markup:
    """One `svg` element. It uses no ids, style sheets or scripts, so it can be put anywhere."""
    canvas = Canvas(view)
    content = [network(canvas), *(_views(canvas, outages) if layers else ())]
    frame, remark = canvas.frame(), " ".join(remarks(canvas))
    width, height = round(frame.width), round(frame.height)
    whole = height + HEIGHT + 18 * bool(remark)
    window = f"{xy(frame.corners[0])} {width} {height}"
    return tag(
        "svg",
        tag("rect", width=width, height=whole, fill="#fff"),
        tag("svg.map", content, viewBox=window, width=width, height=height, data_size=canvas.size),
        legend(canvas, width / 2, height),
        text(remark, complex(width / 2, height + HEIGHT), "middle", font_size=12, fill=MUTED) if remark else None,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {whole}",
        width=width,
        height=whole,
        role="img",
        aria_label=f"The network's {len(view.spec.nodes)} nodes and {len(view.spec.links)} links, coloured by use",
        font_family="Inter, 'Segoe UI', Helvetica, Arial, sans-serif",
        font_size=FONT,
        fill=INK,
    )


def _views(canvas: Canvas, outages: Sequence[Outage]) -> Iterator[Markup]:
    """The classes are those that the page's choosers show: `view-VALUE`, `slice-VALUE` and `failure-VALUE`."""
    view = canvas.view
    number: dict[str | None, int | str] = dict([(None, "all"), *view.numbers.items()])
    by_slice = [_hidden(f"layer.slice-{number[item.name]}", routes(canvas, item), item.name) for item in view.admitted]
    yield _hidden("view-routes", by_slice)
    for index, function in enumerate(regional_functions(view)):
        parts = [_hidden(f"layer.slice-{number[name]}", part, name) for name, part in territories(canvas, function)]
        yield _hidden(f"view-hosts{index}", parts)
    if view.design.purchases:
        yield _hidden("layer.view-purchases", highlights.purchases(canvas))
    if outages:
        choices = {"all": outages} | {str(outage.rank): [outage] for outage in outages}
        parts = [_hidden(f"layer.failure-{key}", highlights.failures(canvas, some)) for key, some in choices.items()]
        yield _hidden("view-failures", parts)


def _hidden(classes: str, content: Content, name: str | None = None) -> Markup:
    return tag(f"g.{classes}", content, display="none", data_slice=name)
