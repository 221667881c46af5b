"""A design's tables as CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from nsdplang.deployment import changes
from nsdplang.errors.diagnostics import printable
from nsdplang.spec.units import RATE_UNITS, TIME_UNITS
from nsdplang.views.overview import Overview

Cell = str | int | Fraction | None
Rows = Iterator[Sequence[Cell]]

# Where a spreadsheet would see a formula begin. In many countries it starts a new cell at a semicolon.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[-=+@\uff0d\uff1d\uff0b\uff20])")


def table_csv(view: Overview, table: str) -> str:
    # Without the byte-order mark, Excel reads the file in a legacy code page.
    text = io.StringIO()
    text.write("\ufeff")
    csv.writer(text).writerows(map(_cell, row) for row in TABLES[table](view))
    return text.getvalue()


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", printable(value))
    return "" if value is None else f"{float(value):.15g}"


def _ms(seconds: Fraction | None) -> Fraction | None:
    return None if seconds is None else seconds / TIME_UNITS["ms"]


def _mbps(rate: Fraction | None) -> Fraction | None:
    return None if rate is None else rate / RATE_UNITS["Mbps"]


def _placements(view: Overview) -> Rows:
    yield "slice", "function", "role", "node", "network_function"
    functions = enumerate(view.design.network_functions, 1)
    home = {(name, function, nf.node): number for number, nf in functions for name, function in nf.members}
    for item in view.admitted:
        for function in (*item.chain, *item.uses):
            for node in view.design.slices[item.name].placement[function]:
                yield item.name, function, view.role(item, function), node, home[item.name, function, node]


def _slices(view: Overview) -> Rows:
    yield "slice", "admitted", "split", "demands", "rate_mbps", "latency_ms", "max_latency_ms", "value"
    for item in view.spec.slices:
        split = view.usage.splits.get(item.name)
        rate = sum((demand.rate for demand in item.demands), Fraction(0))
        admitted, latency = ("no", None) if split is None else ("yes", view.latency(item))
        sizes = (len(item.demands), _mbps(rate), _ms(latency), _ms(item.max_latency))
        yield item.name, admitted, split, *sizes, item.value


def _network_functions(view: Overview) -> Rows:
    yield "network_function", "node", "function", "instances", "load", "slices"
    for index, (nf, loads) in enumerate(zip(view.design.network_functions, view.usage.loads, strict=True)):
        for function, count, slices in view.pools(nf):
            yield index + 1, nf.node, function, count, loads.get(function, 0), " | ".join(slices)


def _routes(view: Overview) -> Rows:
    yield "slice", "demand", "from", "to", "hops", "delay_ms", "path", "lanes"
    for item in view.admitted:
        for route in view.design.slices[item.name].routes:
            arcs = view.usage.paths[item.name][route.demand, route.source, route.target]
            delay = sum((view.spec.arcs[arc].delay for arc in arcs), Fraction(0))
            path, lanes = " > ".join(route.path), " > ".join(map(str, route.lanes or ()))
            yield item.name, route.demand, route.source, route.target, len(arcs), _ms(delay), path, lanes


def _nodes(view: Overview) -> Rows:
    yield "node", "kind", "resource", "used", "capacity", "load"
    for node in view.spec.nodes:
        for resource, used in view.usage.node_use[node.name].items():
            capacity = node.resources.get(resource, Fraction(0))
            yield node.name, node.kind, resource, used, capacity, used / capacity if capacity else None


def _links(view: Overview) -> Rows:
    yield "from", "to", "lane", "traffic_mbps", "bandwidth_mbps", "load", "delay_ms"
    spec, usage = view.spec, view.usage
    for arc, lane, rate, load in zip(spec.arcs, spec.lanes, usage.arc_use, usage.arc_load, strict=True):
        yield arc.source, arc.target, lane, _mbps(rate), _mbps(arc.bandwidth), load, _ms(arc.delay)


def _changes(view: Overview) -> Rows:
    yield "kind", "slice", "function", "before", "after", "flows"
    for change in changes(view.spec, view.design):
        yield change.kind, change.slice, change.function, change.before, change.after, change.flows


TABLES: dict[str, Callable[[Overview], Rows]] = {
    "placements": _placements,
    "slices": _slices,
    "network_functions": _network_functions,
    "routes": _routes,
    "nodes": _nodes,
    "links": _links,
    "changes": _changes,
}
