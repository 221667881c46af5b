"""A topology's edges as records, with the speeds and delays that the file gives or implies."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.measures import (
    SECONDS_PER_KM,
    Dimension,
    delay_between,
    great_circle_km,
    is_on_earth,
    split_quantity,
    unit_size,
)
from nsdplang.importers.names import tidy
from nsdplang.importers.numbers import exact
from nsdplang.importers.records import LinkRecord, NodeRecord
from nsdplang.importers.topologies.graph import DIMENSIONS, Attributes, Graph, GraphEdge, Value
from nsdplang.importers.topologies.graph_nodes import point_of

# A label counts only if it is one speed with at most plain words around it: not "< 2.5 Gbps" or "2x10G".
_LABEL = re.compile(
    r"(?:[a-z][a-z(),-]* )*"
    r"(?:(\d+(?:\.\d+)?) ?([kmgt](?:bps|b/s|bit/s))|(oc|stm)[- ]?(\d{1,3})c?)"
    r"(?: [a-z]+)*",
    re.IGNORECASE,
)
_VAGUE = re.compile(r"\b(?:to|or|less|more|under|over|below|above|least|multiple|n|x|future|planned)\b", re.IGNORECASE)
_CARRIERS = {"oc": 51_840_000, "stm": 155_520_000}  # the line rates of OC-1 and STM-1

_REMARKS = {
    "loop": ("N531", "dropped {} from a node to itself"),
    "zero": ("N532", "the capacity of {} is 0, which is read as not given"),
    "label": ("N534", "took the speed of {} from the label"),
    "length": ("N534", "derived the delay of {} from length in km, at 5 us/km"),
    "position": ("N534", "derived the delay of {} from coordinates, at 5 us/km"),
    "bare bandwidth": ("W537", "ignored the bandwidth of {}: it needs a unit, as in bandwidth_mbps"),
    "bare delay": ("W537", "ignored the delay of {}: it needs a unit, as in delay_ms"),
}


def link_records(graph: Graph, nodes: Mapping[str, NodeRecord], findings: Findings) -> tuple[LinkRecord, ...]:
    reader = _Links(nodes, findings)
    links = tuple(link for edge in graph.edges if (link := reader.link(edge)))
    for event, spans in reader.events.items():
        code, message = _REMARKS[event]
        findings.remark(code, message.format(counted(len(spans), "link")), spans[0])
    if "length" in reader.events and _measures_a_drawing(graph):
        message = "these lengths were computed from a drawing's pixels as if they were degrees"
        findings.remark("W538", message, reader.events["length"][0], "the delays are not realistic")
    return links


class _Links:
    def __init__(self, nodes: Mapping[str, NodeRecord], findings: Findings) -> None:
        self._nodes, self._findings = nodes, findings
        self.events: dict[str, list[Span]] = defaultdict(list)

    def link(self, edge: GraphEdge) -> LinkRecord | None:
        source, target = self._end(edge, "source", edge.source), self._end(edge, "target", edge.target)
        if source is None or target is None:
            return None
        if source is target:
            self.events["loop"].append(edge.span)
            return None
        delay = self._delay(edge, source, target)
        return LinkRecord(source.name, target.name, edge.directed, self._bandwidth(edge), delay, edge.span)

    def _end(self, edge: GraphEdge, side: str, key: str | None) -> NodeRecord | None:
        node = None if key is None else self._nodes.get(tidy(key))
        if node is None:
            message = f"this link has no {side}" if key is None else f"no node has the id {quoted(key)}"
            self._findings.error("E524", message, edge.span)
        return node

    def _bandwidth(self, edge: GraphEdge) -> Fraction | None:
        given = edge.attributes
        rate = _zoo_speed(given)
        if rate is None:
            rate = self._quantity(edge, "bandwidth", given.get("bandwidth"))
        if rate == 0:
            self.events["zero"].append(edge.span)
        elif rate is None and "link_label" in given and (rate := _labelled_speed(given["link_label"].text)):
            self.events["label"].append(edge.span)
        return rate or None

    def _delay(self, edge: GraphEdge, source: NodeRecord, target: NodeRecord) -> Fraction | None:
        if (delay := self._quantity(edge, "delay", edge.attributes.get("delay"))) is not None:
            return delay
        if (km := self._quantity(edge, "length", edge.attributes.get("length"))) is not None:
            self.events["length"].append(edge.span)
            return (km if km.denominator <= 1000 else round(km, 3)) * SECONDS_PER_KM
        if source.position and target.position:
            self.events["position"].append(edge.span)
            return delay_between(source.position, target.position)
        return None

    def _quantity(self, edge: GraphEdge, role: str, value: Value | None) -> Fraction | None:
        if value is None:
            return None
        amount, size, has_unit = _read(value, DIMENSIONS[role])
        if amount is None or amount < 0 or (has_unit and size is None):
            text = quoted(f"{value.text} {value.unit}".strip())
            self._findings.error("E525", f"{text} is not a {DIMENSIONS[role]} that is 0 or more", edge.span)
        elif size is not None:
            return amount * size
        elif role == "length" or not amount:
            return amount
        else:
            self.events[f"bare {role}"].append(edge.span)
        return None


@lru_cache(maxsize=1024)
def _read(value: Value, dimension: Dimension) -> tuple[Fraction | None, Fraction | None, bool]:
    number, unit = split_quantity(tidy(value.text))
    unit = unit or value.unit
    return exact(number), unit_size(unit, dimension) if unit else None, bool(unit)


def _zoo_speed(given: Attributes) -> Fraction | None:
    """The Topology Zoo took these from maps' legends, so one that is no number is not a fault."""
    rate = _rate(given["raw_speed"].text, "bps") if "raw_speed" in given else None
    if rate is None and "speed" in given:
        return _rate(given["speed"].text, given["speed_unit"].text if "speed_unit" in given else "")
    return rate


@lru_cache(maxsize=1024)
def _rate(text: str, unit: str) -> Fraction | None:
    amount, size, _ = _read(Value(text, unit), "rate")
    return amount * size if amount is not None and amount >= 0 and size else None


@lru_cache(maxsize=1024)
def _labelled_speed(label: str) -> Fraction | None:
    match = None if len(label) > 100 or _VAGUE.search(label) else _LABEL.fullmatch(tidy(label))
    if not match:
        return None
    if match[3]:
        return Fraction(_CARRIERS[match[3].casefold()] * int(match[4]))
    return _rate(match[1], match[2])


def _measures_a_drawing(graph: Graph) -> bool:
    """TopoHub's copies of the SNDlib networks that have only pixel coordinates do."""
    points = {node.id: point for node in graph.nodes if (point := point_of(node))}
    return not all(is_on_earth(*point) for point in points.values()) and all(
        edge.source in points
        and edge.target in points
        and "length" in edge.attributes
        and math.isclose(
            exact(edge.attributes["length"].text) or 0,
            great_circle_km(points[edge.source], points[edge.target]),
            rel_tol=0.01,
        )
        for edge in graph.edges
    )
