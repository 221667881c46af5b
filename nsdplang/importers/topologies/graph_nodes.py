"""A topology's nodes as records: unique names, kinds and resources."""

from typing import cast, get_args

from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.names import names_in, tidy
from nsdplang.importers.node_names import first_label, name_uniquely
from nsdplang.importers.options import Options, ignoring, to_add
from nsdplang.importers.records import NodeRecord, Point
from nsdplang.importers.topologies.graph import Graph, GraphNode
from nsdplang.importers.topologies.positions import point_of, positions_of
from nsdplang.importers.topologies.quantities import plain_number
from nsdplang.importers.topologies.roles import Given, Roles
from nsdplang.spec import NodeKind

_KINDS = get_args(NodeKind)


def node_records(
    graph: Graph, roles: Roles, options: Options, findings: Findings
) -> tuple[dict[str, NodeRecord], dict[str, Point]]:
    """The records, and the coordinates as the file gives them, by the ids that edges refer to."""
    nodes: dict[str, GraphNode] = {}
    for node in graph.nodes:
        if not (key := tidy(node.id or "")):
            findings.error("E523", "this node has no id", node.span)
        elif nodes.setdefault(key, node) is not node:
            findings.error("E523", f"an earlier node has the id {quoted(node.id or '')}", node.span)
    described = [(node, given := roles.of(node), point_of(given) if given else None) for node in nodes.values()]
    records = {key: NodeRecord("", span=node.span, id=key) for key, node in nodes.items()}
    for record, (_, given, _) in zip(records.values(), described, strict=True):
        record.name = _label(given) if given else ""
    name_uniquely(list(records.values()), findings)
    positions = positions_of(described, graph.pos, options, findings)
    for record, (node, given, _), position in zip(records.values(), described, positions, strict=True):
        record.position = position
        _fill(record, node, given, findings)
    odd = [
        (node, given["kind"][0])
        for (node, given, _), own in zip(described, records.values(), strict=True)
        if "kind" in given and not own.kind
    ]
    if odd:
        node, value = odd[0]
        message = f"ignored the kind of {counted(len(odd), 'node')}: {quoted(value.text)} is not access, core or app"
        findings.remark("W554", message, node.span, f"set kinds with update, and {to_add(ignoring(value.key))}")
    return records, {key: point for key, (_, _, point) in zip(nodes, described, strict=True) if point}


def _fill(record: NodeRecord, node: GraphNode, given: Given, findings: Findings) -> None:
    for role, (value, *_) in given.items():
        if role == "kind" and value.text.lower() in _KINDS:
            record.kind = cast(NodeKind, value.text.lower())
        elif role == "modules":
            record.modules = names_in(value.text)
        elif ("." in role or role == "fixed_cost") and (amount := plain_number(value, node.span, findings)) is not None:
            record.attributes[role.removeprefix("amount.")] = amount


def _label(given: Given) -> str:
    return first_label(value.text for value in given.get("name", ()))
