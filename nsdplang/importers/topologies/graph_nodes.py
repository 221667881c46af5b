"""A topology's nodes as records: unique names, and positions where they are degrees."""

from collections import Counter
from collections.abc import Sequence
from typing import cast, get_args

from nsdplang.importers.findings import Findings, counted, quoted, some_of
from nsdplang.importers.measures import is_on_earth
from nsdplang.importers.names import tidy
from nsdplang.importers.numbers import exact
from nsdplang.importers.records import NodeRecord
from nsdplang.importers.topologies.graph import Graph, GraphNode
from nsdplang.spec import NodeKind

Point = tuple[float, float]

# The Topology Zoo labels its junctions "None".
_NO_LABELS = ("", "None", "?")


def node_records(graph: Graph, findings: Findings) -> dict[str, NodeRecord]:
    """By the ids that edges refer to."""
    nodes: dict[str, GraphNode] = {}
    for node in graph.nodes:
        if not tidy(node.id or ""):
            findings.error("E523", "this node has no id", node.span)
        elif nodes.setdefault(tidy(node.id or ""), node) is not node:
            findings.error("E523", f"an earlier node has the id {quoted(node.id or '')}", node.span)
    unique = list(nodes.values())
    rows = zip(nodes.items(), _names(unique, findings), _positions(unique, graph.planar, findings), strict=True)
    return {key: _record(node, name, position, findings) for (key, node), name, position in rows}


def point_of(node: GraphNode) -> Point | None:
    """The pair of numbers that the file gives for a node, be they degrees or not."""
    try:
        east, north = (float(text) for text in _coordinates(node))
    except ValueError:
        return None
    return (east, north) if abs(east) + abs(north) < 1e18 else None


def _coordinates(node: GraphNode) -> list[str]:
    given = [node.attributes[axis].text for axis in ("longitude", "latitude") if axis in node.attributes]
    if given or "pos" not in node.attributes:
        return given
    return node.attributes["pos"].text.strip("()[]").replace(",", " ").split()


def _record(node: GraphNode, name: str, position: Point | None, findings: Findings) -> NodeRecord:
    kind = node.attributes["kind"].text.lower() if "kind" in node.attributes else None
    attributes = {}
    if "cpu" in node.attributes:
        cpu = exact(node.attributes["cpu"].text)
        if cpu is None or cpu < 0:
            message = f"cpu must be a number that is 0 or more, not {quoted(node.attributes['cpu'].text)}"
            findings.error("E525", message, node.span)
        else:
            attributes["cpu"] = cpu
    known = cast(NodeKind, kind) if kind in get_args(NodeKind) else None
    return NodeRecord(name, known, attributes, position, node.span)


def _label(node: GraphNode) -> str:
    texts = (tidy(node.attributes[role].text) for role in ("label", "name") if role in node.attributes)
    return next((text for text in texts if text not in _NO_LABELS), "")


def _names(nodes: Sequence[GraphNode], findings: Findings) -> list[str]:
    labels = [_label(node) for node in nodes]
    has_labels = any(labels)
    taken = set(filter(None, labels))
    unclaimed = taken.copy()
    copies: Counter[str] = Counter()
    names, changed = [], []
    for node, label in zip(nodes, labels, strict=True):
        own_id = tidy(node.id or "")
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


def _positions(nodes: Sequence[GraphNode], planar: bool, findings: Findings) -> list[Point | None]:
    points = [point_of(node) for node in nodes]
    pairs = [
        (point, node) for point, node in zip(points, nodes, strict=True) if point and "longitude" not in node.attributes
    ]
    # A bare pair does not say what it is. One that is off the globe shows that all are of a drawing.
    is_filler = len(pairs) > 1 and all(point == (0, 0) for point, _ in pairs)
    if pairs and (planar or is_filler or not all(is_on_earth(*point) for point, _ in pairs)):
        findings.remark("N533", "the coordinates are not longitudes and latitudes, and are not used", pairs[0][1].span)
        return [None] * len(nodes)
    positions = [point if point and is_on_earth(*point) else None for point in points]
    bad = [node for node, position in zip(nodes, positions, strict=True) if not position and _coordinates(node)]
    if bad:
        message = f"ignored the coordinates of {counted(len(bad), 'node')}: they are no place on Earth"
        findings.remark("W536", message, bad[0].span)
    return positions
