"""The report as HTML. Choosing a view is done by radio buttons and CSS; only zoom and search need the script."""

import os
from base64 import b64encode
from collections.abc import Iterator
from hashlib import sha256
from importlib.resources import files

from nsdplang import __version__
from nsdplang.spec.units import show_number
from nsdplang.views.bill import terms_in_words
from nsdplang.views.failures import worst_outages
from nsdplang.views.map import draw
from nsdplang.views.markup import Content, Markup, tag
from nsdplang.views.overview import Overview
from nsdplang.views.page import lists
from nsdplang.views.page.choosers import Choosers
from nsdplang.views.page.slice_cards import slice_cards
from nsdplang.views.phrases import percent, show_gap


def page(view: Overview) -> str:
    script = b64encode(sha256(_asset("zoom.js").encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{script}'; form-action 'none'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", _title(view)),
        tag("style", Markup("body { margin: 0 } @page { margin: 12mm }")),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', fragment(view)), lang='en')}\n"


def fragment(view: Overview) -> Markup:
    """The page's content. Its form keeps its radio buttons to itself, and it has no ids that could clash."""
    outages = worst_outages(view)
    choosers = Choosers(view, outages)
    return tag(
        "form.nsdp.tex2jax_ignore.mathjax_ignore",  # or a notebook would typeset a name with "$" in it
        tag("style", _asset("page.css"), choosers.style()),
        _header(view),
        tag("section", tag("h2", "Network")),
        choosers.buttons(),
        tag("div", _tools(), tag("figure", draw(view, layers=True, outages=outages)), choosers.keys()),
        _section("Costs", lists.costs(view)),
        _section("Bill of purchases", lists.purchases(view)),
        _section("Changes from the deployed design", lists.changed(view)),
        _section("Hosts and the sites that they serve", lists.hosts(view)),
        _section("Slices", [slice_cards(view), _turned_away(view)]),
        _section("Worst failures", lists.failures(view, outages)),
        _section("Network functions", lists.network_functions(view)),
        _section("Links in use", lists.links(view)),
        tag("div.pair", _section("Nodes in use", lists.nodes(view)), _section("Hubs", lists.hubs(view))),
        tag("footer", f"Checked against the spec in exact arithmetic by nsdplang {__version__}."),
        tag("script", _asset("zoom.js")),
    )


def _asset(name: str) -> Markup:
    return Markup(files(__package__).joinpath(name).read_text(encoding="utf-8"))


def _title(view: Overview) -> str:
    return os.path.basename(view.spec.file or "") or "Network slice design"


def _section(heading: str, content: Content) -> Markup | None:
    return tag("section", tag("h2", heading), content) if content else None


def _header(view: Overview) -> Markup:
    spec, result, usage = view.spec, view.result, view.usage
    stated = "stated " if view.claimed else ""
    figures = {
        "objective": show_number(view.objective),
        f"{stated}bound": None if result.bound is None else show_number(result.bound),
        f"{stated}gap": None if view.gap is None else show_gap(view.gap),
        "investment": show_number(usage.investment) if spec.modules else None,
        "slices admitted": f"{len(view.admitted)} of {len(spec.slices)}",
        "fullest node": percent(usage.max_node_load),
        "fullest link": percent(usage.max_link_load) if any(usage.arc_load) else None,
    }
    settings = ", ".join(f"{name} = {value}" for name, value in spec.params.items())
    return tag(
        "header",
        tag("div.title", tag("h1", _title(view)), tag(f"span.status.{view.status}", view.status)),
        [tag("p.verdict", line) for line in view.verdict()],
        tag("dl", [tag("div", tag("dt", name), tag("dd", text)) for name, text in figures.items() if text]),
        tag("p", " · ".join([*terms_in_words(view), *([settings] if settings else [])])),
    )


def _tools() -> Markup:
    """Hidden until the script takes them up."""
    buttons = {"in": "+", "out": "\N{MINUS SIGN}", "home": "Used part", "whole": "Whole network"}
    return tag(
        "div.tools",
        tag("input", type="search", placeholder="Find a node", aria_label="Find a node", autocomplete="off"),
        [
            tag("button", label, type="button", data_zoom=action, aria_label=f"Zoom: {action}")
            for action, label in buttons.items()
        ],
        tag("small", "Drag to move. Double-click, pinch or Ctrl+scroll to zoom. Click a node for its links."),
        tag("div.matches", aria_live="polite"),
    )


def _turned_away(view: Overview) -> Iterator[Markup]:
    for name in view.design.rejected:
        value = show_number(view.spec.slice[name].value or 0)
        yield tag("article.card.each.away", tag("h3", name), tag("p", f"turned away, at a value of {value}"))
