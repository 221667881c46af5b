"""The demands that come with a topology, as records."""

from collections.abc import Iterator, Mapping

from nsdplang.importers.findings import Findings
from nsdplang.importers.options import to_add
from nsdplang.importers.records import DemandRecord, NodeRecord
from nsdplang.importers.topologies.graph import Graph
from nsdplang.importers.topologies.graph_links import end_of
from nsdplang.importers.topologies.quantities import invalid, quantity
from nsdplang.importers.topologies.roles import Roles


def demand_records(
    graph: Graph, nodes: Mapping[str, NodeRecord], roles: Roles, findings: Findings
) -> Iterator[DemandRecord]:
    for edge in graph.demands:
        origin, target = (end_of(edge, key, nodes, findings) for key in (edge.source, edge.target))
        rate = None
        for value in roles.of(edge).get("rate", ())[:1]:
            rate, has_unit = quantity(value.text, value.unit, "rate")
            if rate is None:
                invalid(value, "rate", edge.span, findings)
            elif not has_unit:
                hint = to_add("unit.rate = Mbps (or their true unit)")
                raise findings.fatal("E550", "the demands have no unit", edge.span, hint)
        if origin and target:
            yield DemandRecord(None, origin.name, target.name, rate, edge.span)
