"""A topology's nodes as records: unique names, kinds and resources."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import cast, get_args

from nsdplang.importers.findings import Findings, counted, quoted, some_of
from nsdplang.importers.names import names_in, tidy
from nsdplang.importers.options import Options, ignoring, to_add
from nsdplang.importers.records import NodeRecord, Point
from nsdplang.importers.topologies.graph import Graph, GraphNode
from nsdplang.importers.topologies.positions import point_of, positions_of
from nsdplang.importers.topologies.quantities import plain_number
from nsdplang.importers.topologies.roles import Given, Roles
from nsdplang.spec import NodeKind

# The Topology Zoo labels its junctions "None".
_NO_LABELS = ("", "None", "?")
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
    names = _names(nodes, [_label(given) if given else "" for _, given, _ in described], findings)
    rows = zip(nodes, described, names, positions_of(described, graph.pos, options, findings), strict=True)
    records = {key: _record(node, given, name, place, findings) for key, (node, given, _), name, place in rows}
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


def _record(node: GraphNode, given: Given, name: str, position: Point | None, findings: Findings) -> NodeRecord:
    record = NodeRecord(name, None, {}, position, node.span)
    for role, (value, *_) in given.items():
        if role == "kind" and value.text.lower() in _KINDS:
            record.kind = cast(NodeKind, value.text.lower())
        elif role == "modules":
            record.modules = names_in(value.text)
        elif ("." in role or role == "fixed_cost") and (amount := plain_number(value, node.span, findings)) is not None:
            record.attributes[role.removeprefix("amount.")] = amount
    return record


def _label(given: Given) -> str:
    texts = (tidy(value.text) for value in given.get("name", ()))
    return next((text for text in texts if text not in _NO_LABELS), "")


def _names(nodes: Mapping[str, GraphNode], labels: Sequence[str], findings: Findings) -> list[str]:
    has_labels = any(labels)
    taken = set(filter(None, labels))
    unclaimed = taken.copy()
    copies: Counter[str] = Counter()
    names, changed = [], []
    for (own_id, node), label in zip(nodes.items(), labels, strict=True):
        name = stem = label or (f"n{own_id}" if has_labels and own_id.isdigit() else own_id)
        if label in unclaimed:
            unclaimed.remove(label)
        else:
            while name in taken:
                copies[stem] += 1
                name = f"{stem}_{copies[stem] + 1}"
        taken.add(name)
        names.append(name)
        if name != (label if has_labels else own_id):
            changed.append((name, node.span))
    if changed:
        new_names = some_of([name for name, _ in changed])
        message = f"named {counted(len(changed), 'node')} with a missing or repeated label: {new_names}"
        findings.remark("N530", message, changed[0][1])
    return names
