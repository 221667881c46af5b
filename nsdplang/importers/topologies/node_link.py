"""Node-link JSON, as NetworkX, D3 and TopoHub write it."""

from nsdplang.importers.findings import Findings
from nsdplang.importers.options import Options, to_add
from nsdplang.importers.topologies.graph import Graph, GraphEdge, GraphNode
from nsdplang.importers.topologies.json_document import Document, Objects, Whole, attributes_of, id_of

_FORM = "node-link JSON"


def read_node_link(document: Document, options: Options, findings: Findings) -> Graph:
    top = document.top
    graph = Graph(has_crs=isinstance(top.get("graph"), dict) and "crs" in top["graph"], settings=["ends"])
    for index, (node, span) in enumerate(document.objects("nodes", _FORM)):
        graph.nodes.append(GraphNode(id_of(node.get("id", str(index))), attributes_of(node), span))
    directed = None if top.get("directed") is None else str(top["directed"]).lower() in ("true", "1")
    key = "links" if "links" in top and not top.get("edges") else "edges"
    edges = document.objects(key, _FORM)
    by_index: dict[str | None, str | None] = {str(index): node.id for index, node in enumerate(graph.nodes)}
    if (options.ends or _kind_of_ends(edges, by_index, key, findings)) == "id":
        by_index = {}
    for edge, span in edges:
        source, target = (by_index.get(end := id_of(edge.get(side)), end) for side in ("source", "target"))
        graph.edges.append(GraphEdge(source, target, directed, attributes_of(edge), span))
    demands, span = (
        top["graph"].get("demands") if isinstance(top.get("graph"), dict) else None,
        document.span("demands"),
    )
    for origin, row in demands.items() if isinstance(demands, dict) else ():
        for target, rate in attributes_of(row).items() if isinstance(row, dict) else ():
            graph.demands.append(GraphEdge(origin, target, True, {"rate": rate}, span))
    return graph


def _kind_of_ends(edges: Objects, ids: dict[str | None, str | None], key: str, findings: Findings) -> str:
    """NetworkX 1 and D3 give a link's ends as places in the list of nodes, and later writers as ids."""
    ends = [edge.get(side) for edge, _ in edges for side in ("source", "target")]
    if not all(isinstance(end, Whole) and end in ids for end in ends):
        return "id"
    place = {own: int(index or 0) for index, own in ids.items()}
    if not all(end in place for end in ends):
        return "index"
    # Either could be meant. NetworkX lists links in the order of their sources, which may tell.
    as_ids, as_places = [place[end] for end in ends[::2]], [int(end or 0) for end in ends[::2]]
    if key == "links" and as_ids != sorted(as_ids) and as_places == sorted(as_places):
        message = "the links' ends are read as ids, and may be places in the list of nodes"
        findings.remark("W569", message, edges[0][1], to_add("ends = id", "ends = index"))
    return "id"
