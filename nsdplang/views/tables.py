"""A design's tables as CSV that a spreadsheet opens safely."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache

from nsdplang.deployment import changes
from nsdplang.errors.diagnostics import printable
from nsdplang.files.spreadsheets import without_formulas
from nsdplang.spec.units import RATE_UNITS, TIME_UNITS
from nsdplang.views.bill import bill_of, terms_of
from nsdplang.views.overview import Overview

Cell = str | int | Fraction | None
Rows = Iterator[Sequence[Cell]]


def table_csv(view: Overview, table: str) -> str:
    # Without the byte-order mark, Excel reads the file in a legacy code page.
    text = io.StringIO()
    text.write("\ufeff")
    csv.writer(text).writerows(map(_cell, row) for row in TABLES[table](view))
    return text.getvalue()


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return without_formulas(printable(value))
    return "" if value is None else f"{float(value):.15g}"


def _ms(seconds: Fraction | None) -> Fraction | None:
    return None if seconds is None else seconds / TIME_UNITS["ms"]


def _mbps(rate: Fraction | None) -> Fraction | None:
    return None if rate is None else rate / RATE_UNITS["Mbps"]


def _yes(fact: bool) -> str:
    return "yes" if fact else "no"


def _placements(view: Overview) -> Rows:
    yield "slice", "function", "role", "node", "network_function"
    functions = enumerate(view.design.network_functions, 1)
    home = {(name, function, nf.node): number for number, nf in functions for name, function in nf.members}
    for item in view.admitted:
        for function in (*item.chain, *item.uses):
            for node in view.design.slices[item.name].placement[function]:
                yield item.name, function, view.role(item, function, node), node, home[item.name, function, node]


def _slices(view: Overview) -> Rows:
    sizes = "demands", "rate_mbps", "latency_ms", "max_latency_ms"
    yield "slice", "admitted", "split", *sizes, "value", "downlink_mbps", "longest_split", "protected"
    for item in view.spec.slices:
        split = view.usage.splits.get(item.name)
        rate = sum((demand.rate for demand in item.demands), Fraction(0))
        admitted, latency = ("no", None) if split is None else ("yes", view.latency(item))
        figures = (len(item.demands), _mbps(rate), _ms(latency), _ms(item.max_latency))
        downlink = _mbps(sum((demand.downlink for demand in item.demands), Fraction(0)))
        longest = max(view.usage.site_splits.get(item.name, {}).values(), default=split)
        yield item.name, admitted, split, *figures, item.value, downlink, longest, _yes(item.protected)


def _network_functions(view: Overview) -> Rows:
    yield "network_function", "node", "function", "instances", "load", "slices"
    for index, (nf, loads) in enumerate(zip(view.design.network_functions, view.usage.loads, strict=True)):
        for function, count, slices in view.pools(nf):
            yield index + 1, nf.node, function, count, loads.get(function, 0), " | ".join(slices)


def _routes(view: Overview) -> Rows:
    backup_columns = "backup_hops", "backup_delay_ms", "backup", "backup_lanes"
    yield "slice", "demand", "from", "to", "hops", "delay_ms", "path", "lanes", *backup_columns
    spec, usage = view.spec, view.usage

    @cache
    def delay(arcs: tuple[int, ...], both_ways: bool) -> Fraction | None:
        backs = (spec.opposite[arc] if both_ways else None for arc in arcs)
        hops = (
            max(spec.arcs[arc].delay, spec.arcs[arc if back is None else back].delay)
            for arc, back in zip(arcs, backs, strict=True)
        )
        return _ms(sum(hops, Fraction(0)))

    def cells(arcs: tuple[int, ...], both_ways: bool, path: Sequence[str], lanes: Sequence[int] | None) -> list[Cell]:
        return [len(arcs), delay(arcs, both_ways), " > ".join(path), " > ".join(map(str, lanes or ()))]

    for item in view.admitted:
        for route in view.design.slices[item.name].routes:
            key = route.demand, route.source, route.target
            is_data = route.source not in item.uses and route.target not in item.uses
            both_ways = is_data and route.demand is not None and bool(item.demands[route.demand].downlink)
            spare = usage.backups.get(item.name, {}).get(key)
            backup = cells(spare, both_ways, route.backup or (), route.backup_lanes) if spare else [None] * 4
            yield item.name, *key, *cells(usage.paths[item.name][key], both_ways, route.path, route.lanes), *backup


def _nodes(view: Overview) -> Rows:
    yield "node", "kind", "resource", "used", "capacity", "load", "bought", "hub"
    for node in view.spec.nodes:
        for resource, used in view.usage.node_use[node.name].items():
            capacity = view.usage.capacities[node.name].get(resource, Fraction(0))
            more = capacity - node.resources.get(resource, 0), view.regions.hubs.get(node.name)
            yield node.name, node.kind, resource, used, capacity, used / capacity if capacity else None, *more


def _links(view: Overview) -> Rows:
    more = "bought_mbps", "back_traffic_mbps", "back_load", "transport"
    yield "from", "to", "lane", "traffic_mbps", "bandwidth_mbps", "load", "delay_ms", *more
    spec, usage = view.spec, view.usage
    for index, (arc, back) in enumerate(zip(spec.arcs, spec.opposite, strict=True)):
        rate, bandwidth = usage.arc_use[index], usage.bandwidths[index]
        own = _mbps(rate), _mbps(bandwidth), usage.arc_load[index], _ms(arc.delay)
        bought = _mbps((bandwidth or Fraction(0)) - (arc.bandwidth or 0))
        backwards = (None, None) if back is None else (_mbps(usage.arc_use[back]), usage.arc_load[back])
        transport = arc.price_per_gbps * rate / RATE_UNITS["Gbps"]
        yield arc.source, arc.target, spec.lanes[index], *own, bought, *backwards, transport


def _hosts(view: Overview) -> Rows:
    yield "slice", "function", "site", "host", "rate_mbps", "downlink_mbps"
    for item in view.admitted:
        up: dict[str, Fraction] = defaultdict(Fraction)
        down: dict[str, Fraction] = defaultdict(Fraction)
        for demand in item.demands:
            up[demand.origin] += demand.rate
            down[demand.origin] += demand.downlink
        rates = {site: (_mbps(up[site]), _mbps(down[site])) for site in up}
        for function, host_of in view.regions.hosts[item.name].items():
            for site, host in host_of.items():
                yield item.name, function, site, host, *rates[site]


def _purchases(view: Overview) -> Rows:
    yield "module", "node", "from", "to", "lane", "count", "price", "total"
    spec = view.spec
    for entry in bill_of(view):
        arc = entry.arc
        link = (None, None, None) if arc is None else (spec.arcs[arc].source, spec.arcs[arc].target, spec.lanes[arc])
        yield entry.module.name, entry.node, *link, entry.number, entry.module.price, entry.total


def _terms(view: Overview) -> Rows:
    yield "term", "amount", "weight", "weighted", "limit"
    for name, amount, weight, limit in terms_of(view):
        yield name, amount, weight, weight * amount, limit


def _changes(view: Overview) -> Rows:
    columns = "kind", "slice", "function", "before", "after", "flows", "site", "node", "count", "module", "link"
    yield columns
    for change in changes(view.spec, view.design):
        yield [getattr(change, column) for column in columns]


TABLES: dict[str, Callable[[Overview], Rows]] = {
    "placements": _placements,
    "slices": _slices,
    "network_functions": _network_functions,
    "routes": _routes,
    "nodes": _nodes,
    "links": _links,
    "changes": _changes,
    "hosts": _hosts,
    "purchases": _purchases,
    "terms": _terms,
}
