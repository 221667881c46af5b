"""The report as HTML. Choosing a slice is done by radio buttons and CSS, so it needs no script."""

import os
from collections.abc import Iterable, Iterator
from importlib.resources import files

from nsdplang import __version__
from nsdplang.deployment import changes
from nsdplang.spec.units import show_number, show_rate
from nsdplang.views.drawing import draw
from nsdplang.views.markup import Content, Markup, tag
from nsdplang.views.overview import Overview, percent, show_gap, slices_in
from nsdplang.views.slice_cards import meter, slice_cards

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def page(view: Overview) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", _title(view)),
        tag("style", Markup("body { margin: 0 } @page { margin: 12mm }")),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', fragment(view)), lang='en')}\n"


def fragment(view: Overview) -> Markup:
    """The page's content. Its form keeps its radio buttons to itself, and it has no ids that could clash."""
    return tag(
        "form.nsdp.tex2jax_ignore.mathjax_ignore",  # or a notebook would typeset a name with "$" in it
        tag("style", _style(len(view.admitted))),
        _header(view),
        _section("Network"),
        _chooser(view),
        tag("div", tag("figure", draw(view, slices=True)), _layer_key()),
        _section("Slices", slice_cards(view), _turned_away(view)),
        _changes(view),
        _section("Network functions", _network_functions(view)),
        tag("div.pair", _section("Nodes in use", _nodes(view)), _section("Links in use", _links(view))),
        tag("footer", f"Checked against the spec in exact arithmetic by nsdplang {__version__}."),
    )


def _style(slices: int) -> Markup:
    rules = [files(__package__).joinpath("page.css").read_text(encoding="utf-8")]
    for number in range(slices):
        # With :has() on the whole page and not on the chooser, printing 40 slices takes minutes.
        chosen = f'.nsdp > .chooser:has([value="{number}"]:checked) ~ *'
        rules.append(f"{chosen} .layer.s{number} {{ display: inline }}")
        rules.append(f"{chosen} .each:not(.s{number}) {{ display: none }}")
    return Markup("\n".join(rules))


def _title(view: Overview) -> str:
    return os.path.basename(view.spec.file or "") or "Network slice design"


def _section(heading: str, *content: Content) -> Markup:
    return tag("section", tag("h2", heading), content)


def _header(view: Overview) -> Markup:
    spec, result, usage = view.spec, view.result, view.usage
    stated = "stated " if view.claimed else ""
    figures = {
        "objective": show_number(usage.objective),
        f"{stated}bound": None if result.bound is None else show_number(result.bound),
        f"{stated}gap": None if view.gap is None else show_gap(view.gap),
        "slices admitted": f"{len(view.admitted)} of {len(spec.slices)}",
        "fullest node": percent(usage.max_node_load),
        "fullest link": percent(usage.max_link_load) if any(usage.arc_load) else None,
    }
    settings = ", ".join(f"{name} = {value}" for name, value in spec.params.items())
    return tag(
        "header",
        tag("div.title", tag("h1", _title(view)), tag(f"span.status.{view.status}", view.status)),
        tag("p.verdict", view.verdict()) if view.verdict() else None,
        tag("dl", [tag("div", tag("dt", name), tag("dd", text)) for name, text in figures.items() if text]),
        tag("p", " · ".join([*view.terms(), *([settings] if settings else [])])),
    )


def _chooser(view: Overview) -> Markup:
    def choice(value: str, label: str, checked: str | None = None) -> Markup:
        return tag(
            "label",
            tag("input", type="radio", name="slice", value=value, checked=checked),
            tag("span", label),
        )

    choices = [choice(str(number), item.name) for number, item in enumerate(view.admitted)]
    return tag("div.chooser", choice("all", "All slices", ""), choices, role="radiogroup", aria_label="Slice")


def _layer_key() -> Markup:
    keys = {"data": "data route", "control": "control route", "host": "runs a function of this slice"}
    return tag("p.key", [tag("span", tag(f"i.{name}"), text) for name, text in keys.items()])


def _turned_away(view: Overview) -> Iterator[Markup]:
    for name in view.design.rejected:
        value = show_number(view.spec.slice[name].value or 0)
        yield tag("article.card.each.away", tag("h3", name), tag("p", f"turned away, at a value of {value}"))


def _changes(view: Overview) -> Markup | None:
    if not view.spec.deployed:
        return None
    lines = [tag("li", str(change)) for change in changes(view.spec, view.design)]
    return _section("Changes from the deployed design", tag("ul", lines) if lines else tag("p", "None."))


def _network_functions(view: Overview) -> Markup:
    numbers = {item.name: number for number, item in enumerate(view.admitted)}
    bodies = []
    for index, (nf, loads) in enumerate(zip(view.design.network_functions, view.usage.loads, strict=True)):
        pools = [
            (tag("b", function), str(count), f"{float(loads.get(function, 0)):.4g}", ", ".join(slices))
            for function, count, slices in view.pools(nf)
        ]
        first, *rest = pools or [(tag("i", "empty"), "", "", "")]
        rows = [_row(str(index + 1), nf.node, *first), *(_row("", "", *pool) for pool in rest)]
        classes = "".join(f".s{numbers[name]}" for name in slices_in(nf))
        bodies.append(tag(f"tbody.each{classes}", rows))
    return _table(["NF", "Node", "Function", "Instances", "Load", "Shared by"], bodies)


def _nodes(view: Overview) -> Markup:
    rows = [_row(name, view.resources(name), meter(view.usage.node_load[name])) for name in view.busiest_nodes()]
    return _table(["Node", "Use", "Load"], rows)


def _links(view: Overview) -> Markup:
    rows = []
    for index in view.busiest_arcs():
        bandwidth, load = view.spec.arcs[index].bandwidth, view.usage.arc_load[index]
        traffic = show_rate(view.usage.arc_use[index]) + (f" of {show_rate(bandwidth)}" if bandwidth else "")
        rows.append(_row(view.link_name(index, "→"), traffic, "no limit" if load is None else meter(load)))
    return _table(["Link", "Traffic", "Load"], rows)


def _row(*cells: Content) -> Markup:
    return tag("tr", [tag("td", cell) for cell in cells])


def _table(headers: Iterable[str], rows: list[Markup]) -> Markup:
    if not rows:
        return tag("p", "None.")
    head = tag("thead", tag("tr", [tag("th", header) for header in headers]))
    return tag("div.scroll", tag("table", head, rows), tabindex=0)
