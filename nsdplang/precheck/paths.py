"""Demands that no path serves, or none in time."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.precheck.cause import Cause
from nsdplang.precheck.graph import Graph
from nsdplang.spec import Demand, Slice, Spec
from nsdplang.spec.units import show_time


def path_causes(spec: Spec, graph: Graph, slices: Sequence[Slice], most_steps: int) -> Iterator[Cause]:
    """Once the searches have passed `most_steps` nodes, further targets are left to the solver."""
    searched: set[str] = set()
    for item in slices:
        demands = []
        for demand in item.demands:
            if demand.target in searched or most_steps > 0:
                tree = graph.of(demand).to(demand.target)
                searched.add(demand.target)
                before = tree.size
                if tree.ticks(demand.origin) is None:
                    yield _no_path(graph, item, demand)
                    break
                most_steps -= tree.size - before
                demands.append(demand)
        else:
            if late := too_slow(spec, graph, item, demands):
                diagnostic = Diagnostic("warning", "W602", late, item.span_of("max_latency"))
                yield Cause(diagnostic, (item.name,), ("max_latency",))


def processing_delay(spec: Spec, item: Slice) -> Fraction:
    return sum((spec.function[name].delay for name in item.chain), Fraction(0))


def too_slow(spec: Spec, graph: Graph, item: Slice, demands: Sequence[Demand]) -> str | None:
    """Says so if the slowest of the demands cannot meet the slice's latency even on its fastest path."""
    if item.max_latency is None:
        return None
    trees = ((graph.of(demand).to(demand.target), demand) for demand in demands)
    found = [(ticks, tree, demand) for tree, demand in trees if (ticks := tree.ticks(demand.origin)) is not None]
    if not found:
        return None
    ticks, tree, demand = max(found, key=lambda entry: entry[0])
    delay, processing = Fraction(ticks, graph.unit), processing_delay(spec, item)
    if delay + processing <= item.max_latency:
        return None
    path = [demand.origin, *(spec.arcs[arc].target for arc in tree.arcs(demand.origin))]
    return (
        f"{item.name} needs {show_time(item.max_latency)} from {demand.origin} to {demand.target}; "
        f"the fastest path, {' - '.join(path)}, takes {show_time(delay)}"
    ) + (f", and its functions {show_time(processing)} more" if processing else "")


def _no_path(graph: Graph, item: Slice, demand: Demand) -> Cause:
    message = f"{item.name} sends from {demand.origin} to {demand.target}, and no path leads there"
    if graph.to(demand.target).ticks(demand.origin) is not None:
        message += " over two-way links, which its downlink needs"
    return Cause(Diagnostic("warning", "W601", message, demand.span or item.span), (item.name,))
