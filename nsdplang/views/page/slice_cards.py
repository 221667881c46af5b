"""A card for each slice: its chain and split, whom it shares each function with, and its latency."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from nsdplang.spec import Slice
from nsdplang.spec.units import show_rate, show_time
from nsdplang.views.markup import Content, Markup, tag
from nsdplang.views.overview import Overview, origins_of
from nsdplang.views.palette import grade_of
from nsdplang.views.phrases import counted, few, named_or_counted, percent

Homes = Mapping[tuple[str, str], list[int]]


def slice_cards(view: Overview) -> Iterator[Markup]:
    homes = defaultdict(list)
    for index, nf in enumerate(view.design.network_functions):
        for name, function in nf.members:
            homes[name, function].append(index)
    for number, item in enumerate(view.admitted):
        yield tag(
            f"article.card.each.s{number}",
            tag("div.about", tag("h3", item.name), tag("p", _facts(view, item)), _latency(view, item)),
            tag("div.functions", _chain(view, item, homes), _control(view, item, homes)),
            data_slice=item.name,
        )


def meter(share: Fraction, colour: str | None = None) -> Markup:
    fill = tag("span", style=f"width:{float(share):.1%};background:{colour or grade_of(share).colour}")
    return tag("span.meter", tag("span.track", fill), tag("span.share", percent(share)))


def _facts(view: Overview, item: Slice) -> str:
    rate = show_rate(sum((demand.rate for demand in item.demands), Fraction(0)))
    if downlink := sum((demand.downlink for demand in item.demands), Fraction(0)):
        rate = f"{rate} up, {show_rate(downlink)} down"
    facts = [f"split {view.split(item)} of {len(item.chain)}", counted(len(item.demands), "demand"), rate]
    return " · ".join(facts + ["protected"] * item.protected)


def _latency(view: Overview, item: Slice) -> Content:
    latency, limit = view.latency(item), item.max_latency
    budget = ", no limit" if limit is None else f" of {show_time(limit)}"
    return tag("p.latency", "latency ", tag("b", show_time(latency)), budget), meter(latency / limit) if limit else None


def _chain(view: Overview, item: Slice, homes: Homes) -> Markup:
    split = view.usage.splits[item.name]
    steps = [_function(view, item, function, homes) for function in item.chain]
    targets = list(dict.fromkeys(demand.target for demand in item.demands))
    return tag(
        "div.chain",
        _end("from", origins_of(item), "site"),
        steps[:split],
        tag("div.split", tag("span", "split")),
        steps[split:],
        _end("to", targets, "target"),
    )


def _control(view: Overview, item: Slice, homes: Homes) -> Markup | None:
    steps = [_function(view, item, function, homes) for function in item.uses]
    return tag("div.chain", tag("div.end", tag("small", "control")), steps) if steps else None


def _end(word: str, nodes: list[str], noun: str) -> Markup:
    return tag("div.end", tag("small", word), named_or_counted(nodes, noun), title=few(nodes, 30))


def _function(view: Overview, item: Slice, function: str, homes: Homes) -> Markup:
    indices = homes[item.name, function]
    packed = [view.design.network_functions[index] for index in indices]
    sharers = list(dict.fromkeys(s for nf in packed for s, f in nf.members if f == function and s != item.name))
    sites = sum(view.spec.node[nf.node].kind == "access" for nf in packed)
    side = "control" if function in item.uses else "distributed" if sites == len(packed) else "central"
    counts = [counted(count, noun) for count, noun in ((sites, "site"), (len(packed) - sites, "host")) if count]
    where = f"{packed[0].node} · NF {indices[0] + 1}" if len(packed) == 1 else ", ".join(counts)
    numbers = few([str(index + 1) for index in indices], 30)
    return tag(
        f"div.step.{side}",
        tag("b", function),
        tag("small", where),
        tag("small.shared", f"shared by {len(sharers) + 1}") if sharers else tag("small", "not shared"),
        title=f"{side}, in NF {numbers}" + (f", shared with {few(sharers, 30)}" if sharers else ""),
    )
