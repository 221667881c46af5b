"""Causes of infeasibility that need no solver. Reading a spec stays quick, so nothing here imports NumPy."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.spec import Demand, Function, Node, Slice, Spec
from nsdplang.spec.units import show_number, show_time

_MOST_STEPS = 2_000_000  # arcs visited; targets beyond this are left to the solver


class FastestPaths:
    """Least-delay paths in exact arithmetic, searched once for each target."""

    def __init__(self, spec: Spec) -> None:
        self._unit = math.lcm(*{arc.delay.denominator for arc in spec.arcs})
        self._entering: dict[str, list[tuple[str, int]]] = {}
        for arc in spec.arcs:
            ticks = arc.delay.numerator * (self._unit // arc.delay.denominator)
            self._entering.setdefault(arc.target, []).append((arc.source, ticks))
        self._trees: dict[str, dict[str, tuple[int, str]]] = {}

    def of(self, demand: Demand) -> tuple[Fraction, list[str]] | None:
        if demand.target not in self._trees:
            self._trees[demand.target] = self._tree(demand.target)
        tree, path = self._trees[demand.target], [demand.origin]
        if demand.origin not in tree:
            return None
        while path[-1] != demand.target:
            path.append(tree[path[-1]][1])
        return Fraction(tree[demand.origin][0], self._unit), path

    def _tree(self, target: str) -> dict[str, tuple[int, str]]:
        tree: dict[str, tuple[int, str]] = {}
        queue = [(0, target, target)]
        while queue:
            ticks, node, following = heapq.heappop(queue)
            if node not in tree:
                tree[node] = ticks, following
                for source, delay in self._entering.get(node, ()):
                    if source not in tree:
                        heapq.heappush(queue, (ticks + delay, source, node))
        return tree


def quick_causes(spec: Spec) -> list[Diagnostic]:
    """Warnings, each of which proves the spec infeasible. Optional slices can be turned away, and give none."""
    required = [item for item in spec.slices if item.value is None]
    targets = list(dict.fromkeys(demand.target for item in required for demand in item.demands))
    searched = set(targets[: _MOST_STEPS // max(len(spec.arcs), 1)])
    paths = FastestPaths(spec) if searched else None
    causes = []
    for item in required:
        demands = [demand for demand in item.demands if demand.target in searched]
        if paths and (lost := next((demand for demand in demands if paths.of(demand) is None), None)):
            message = f"{item.name} sends from {lost.origin} to {lost.target}, and no path leads there"
            causes.append(Diagnostic("warning", "W601", message, lost.span or item.span))
        elif paths and (late := too_slow(item, demands, paths)):
            causes.append(Diagnostic("warning", "W602", late, item.span_of("max_latency")))
        causes += _homeless(spec, item)
    return causes


def too_slow(item: Slice, demands: list[Demand], paths: FastestPaths) -> str | None:
    """Says so if the slowest of the demands cannot meet the slice's latency even on its fastest path."""
    found = [(*fastest, demand) for demand in demands if (fastest := paths.of(demand))]
    if item.max_latency is None or not found:
        return None
    delay, path, demand = max(found, key=lambda entry: entry[0])
    if delay <= item.max_latency:
        return None
    return (
        f"{item.name} needs {show_time(item.max_latency)} from {demand.origin} to {demand.target}; "
        f"the fastest path, {' - '.join(path)}, takes {show_time(delay)}"
    )


def _homeless(spec: Spec, item: Slice) -> Iterator[Diagnostic]:
    sent: dict[str, Fraction] = {}
    for demand in item.demands:
        sent[demand.origin] = sent.get(demand.origin, Fraction(0)) + demand.rate + demand.downlink
    entering, spread = Fraction(1), {rule.function for rule in item.spread}
    for function in (spec.function[name] for name in (*item.chain, *item.uses)):
        if function.plane == "data":
            loads = {origin: rate * entering / function.capacity for origin, rate in sent.items()}
            load, entering = sum(loads.values(), Fraction(0)), function.compression
            leaving = [own for origin, own in loads.items() if not _fits(spec, function, own, spec.node[origin])]
            if not leaving:
                continue
            if function.name in spread:
                load = max(leaving)
        else:
            load = item.ues * function.rate_per_ue / function.capacity
        if not any(node.kind != "access" and _fits(spec, function, load, node) for node in spec.nodes):
            count = math.ceil(load)
            needs = " and ".join(f"{show_number(count * need)} {name}" for name, need in function.needs.items() if need)
            message = (
                f"{function.name} of {item.name} fits nowhere: it takes {needs} "
                f"({count} instance{'s' * (count != 1)}), which no core or app node has"
            ) + (", and it does not fit at every origin either" if function.plane == "data" else "")
            yield Diagnostic("warning", "W603", message, function.span or item.span)


def _fits(spec: Spec, function: Function, load: Fraction, node: Node) -> bool:
    modules = [spec.module[name] for name in node.modules]
    return all(
        math.ceil(load) * need
        <= node.resources.get(name, 0) + sum(module.at_most * module.resources.get(name, 0) for module in modules)
        for name, need in function.needs.items()
    )
