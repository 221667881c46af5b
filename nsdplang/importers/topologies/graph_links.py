"""A topology's edges as records, with the speeds and delays that the file gives or implies."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.link_remarks import LinkRemarks
from nsdplang.importers.measures import (
    DIMENSIONS,
    SECONDS_PER_KM,
    delay_between,
    great_circle_km,
    is_on_earth,
    to_the_metre,
)
from nsdplang.importers.names import NO_LIMIT, TRUTHS, directions_under, folded, names_in, tidy
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import Options, ignoring, to_add
from nsdplang.importers.records import LinkRecord, NodeRecord, Point
from nsdplang.importers.speeds import agree, mentions_speed, named_measure, named_speed
from nsdplang.importers.topologies.graph import Graph, GraphEdge
from nsdplang.importers.topologies.quantities import invalid, plain_number, quantity
from nsdplang.importers.topologies.roles import Given, Roles, Value


def link_records(
    graph: Graph,
    nodes: Mapping[str, NodeRecord],
    points: Mapping[str, Point],
    roles: Roles,
    options: Options,
    findings: Findings,
) -> tuple[LinkRecord, ...]:
    """`points` are the nodes' coordinates, be they degrees or not."""
    reader = _Links(nodes, options, findings)
    links = tuple(link for edge in graph.edges if (link := reader.link(edge, roles.of(edge))))
    reader.remarks.report(findings)
    if "bare length" in reader.remarks.first and _measures_a_drawing(graph, points, roles):
        message = "these lengths were computed from a drawing's pixels as if they were degrees"
        span, details = reader.remarks.first["bare length"]
        findings.remark(
            "W538", message, span, to_add(f"{ignoring(str(details['key']))}, delay = 1 ms (or a better one)")
        )
    return links


def end_of(edge: GraphEdge, key: str | None, nodes: Mapping[str, NodeRecord], findings: Findings) -> NodeRecord | None:
    node = None if key is None else nodes.get(key) or nodes.get(tidy(key))
    if node is None:
        side = "source" if edge.source is None else "target"
        findings.error("E524", f"this has no {side}" if key is None else f"no node has the id {quoted(key)}", edge.span)
    return node


class _Links:
    def __init__(self, nodes: Mapping[str, NodeRecord], options: Options, findings: Findings) -> None:
        self._nodes, self._options, self._findings = nodes, options, findings
        self.remarks = LinkRemarks()

    def link(self, edge: GraphEdge, given: Given) -> LinkRecord | None:
        nodes, findings = self._nodes, self._findings
        source, target = end_of(edge, edge.source, nodes, findings), end_of(edge, edge.target, nodes, findings)
        if source is None or target is None:
            return None
        if source is target:
            self.remarks.add("loop", edge.span)
            return None
        others = self._others(edge, given)
        bandwidth = None if "bandwidth" in others else self._bandwidth(edge, given, "modules" in others)
        delay, km = self._delay(edge, given)
        if delay is None and source.position and target.position:
            self.remarks.add("position", edge.span)
            delay = delay_between(source.position, target.position)
        directed = self._directed(edge, given)
        return LinkRecord(source.name, target.name, directed, bandwidth, delay, edge.span, others or None, km)

    def _directed(self, edge: GraphEdge, given: Given) -> bool | None:
        if "directed" not in given:
            return edge.directed
        value = given["directed"][0]
        is_directed = directions_under(folded(value.key)).get(folded(value.text) or value.text)
        if is_directed is None:
            message = f"{value.key} must be yes, no, -> or <->, not {quoted(value.text)}"
            self._findings.error("E525", message, edge.span)
        return is_directed

    def _others(self, edge: GraphEdge, given: Given) -> dict[str, Any]:
        others: dict[str, Any] = {}
        for role, (value, *_) in given.items():
            if role == "bandwidth" and value.text.lower() in NO_LIMIT:
                others[role] = None
            elif role in ("modules", "risks"):
                others[role] = names_in(value.text)
            elif role == "price_per_gbps":
                others[role] = plain_number(value, edge.span, self._findings)
            elif role == "safe":
                others[role] = TRUTHS.get(value.text.lower())
                if others[role] is None:
                    self._findings.error("E525", f"safe must be true or false, not {quoted(value.text)}", edge.span)
        return others

    def _bandwidth(self, edge: GraphEdge, given: Given, has_modules: bool) -> Fraction | None:
        stated, bare = self._zoo_speeds(given) if "raw_speed" in given or "speed" in given else ([], [])
        self._measure(edge, "bandwidth", given, stated, bare)
        direct = len(stated)
        labels = [value for role in ("link_label", "caption") for value in given.get(role, ())]
        for value in labels:
            if speed := named_speed(value.text, "link_label" not in given or value not in given["link_label"]):
                stated.append((speed, value))
        if bare and not direct:
            self.remarks.add("bare bandwidth", edge.span, key=bare[0].key)
        if not stated:
            if vague := next((value for value in labels if mentions_speed(value.text)), None):
                self.remarks.add("vague", edge.span, text=vague.text)
            return None
        if not direct:
            self.remarks.add("label", edge.span)
        rate = self._first("bandwidth", edge, stated)
        if not rate and not (has_modules or self._options.has_modules or self._options.buy is not None):
            self.remarks.add("zero", edge.span)
            return None
        return rate

    def _zoo_speeds(self, given: Given) -> tuple[list[tuple[Fraction, Value]], list[Value]]:
        """The Topology Zoo took these from maps' legends, so one that is no number is not a fault."""
        unit = given["speed_unit"][0].text if "speed_unit" in given else self._options.unit.get("bandwidth", "")
        bare = []
        for role, own in (("raw_speed", "bps"), ("speed", unit)):
            for value in given.get(role, ()):
                rate, has_unit = quantity(value.text, own, "rate")
                if rate is not None and has_unit:
                    return [(rate, value)], []
                bare += [value] * (rate is not None)
        return [], bare

    def _delay(self, edge: GraphEdge, given: Given) -> tuple[Fraction | None, Fraction | None]:
        """With the length that it comes from."""
        caption = given["caption"][0] if "caption" in given else None
        for field in ("delay", "length"):
            stated: list[tuple[Fraction, Value]] = []
            bare: list[Value] = []
            self._measure(edge, field, given, stated, bare)
            if caption and (amount := named_measure(caption.text, DIMENSIONS[field])) is not None:
                stated.append((amount, caption))
            if field == "delay" and stated:
                return self._first(field, edge, stated), None
            if field == "delay" and bare:
                self.remarks.add("bare delay", edge.span, key=bare[0].key)
        if not stated and not bare:
            return None, None
        self.remarks.add("length" if stated else "bare length", edge.span, key=bare[0].key if bare else "")
        km = self._first("length", edge, stated or [(exact(value.text) or Fraction(0), value) for value in bare])
        return to_the_metre(km) * SECONDS_PER_KM, km

    def _measure(
        self, edge: GraphEdge, field: str, given: Given, stated: list[tuple[Fraction, Value]], bare: list[Value]
    ) -> None:
        """Sorts the field's attributes into those with a unit and those without."""
        for value in given.get(field, ()):
            amount, has_unit = quantity(value.text, value.unit, DIMENSIONS[field])
            if amount is None:
                if not stated:
                    invalid(value, DIMENSIONS[field], edge.span, self._findings)
            elif has_unit:
                stated.append((amount, value))
            else:
                bare.append(value)

    def _first(self, field: str, edge: GraphEdge, stated: list[tuple[Fraction, Value]]) -> Fraction:
        amount, read = stated[0]
        for rival, value in stated[1:]:
            if not agree(amount, rival):
                self.remarks.add_rival(field, edge.span, (read.key, read.text), (value.key, value.text))
        return amount


def _measures_a_drawing(graph: Graph, points: Mapping[str, Point], roles: Roles) -> bool:
    """TopoHub's copies of the SNDlib networks that have only pixel coordinates do."""
    return not all(is_on_earth(*point) for point in points.values()) and all(
        edge.source in points
        and edge.target in points
        and (lengths := roles.of(edge).get("length"))
        and math.isclose(
            exact(lengths[0].text) or 0,
            great_circle_km(points[edge.source or ""], points[edge.target or ""]),
            rel_tol=0.01,
        )
        for edge in graph.edges
    )
