"""GraphML. Graphs nested in nodes are flattened."""

from collections.abc import Iterator, Mapping

from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings
from nsdplang.importers.topologies.graph import Attributes, Graph, GraphEdge, GraphNode, attributes_of
from nsdplang.importers.topologies.xml_tree import Element

_DIRECTED = {"directed": True, "true": True, "1": True, "undirected": False, "false": False, "0": False}


def read_graphml(root: Element, source: Source, findings: Findings) -> Graph:
    tops = root.all("graph")
    if len(tops) != 1:
        message = f"the file must hold one graph, and holds {len(tops)}"
        raise findings.fatal("E522", message, (tops[1] if tops else root).span(source))
    keys = root.all("key")
    names = {key.attributes.get("id", ""): _name(key) for key in keys}
    defaults = {tag: _defaults(keys, tag) for tag in ("node", "edge")}
    graph = Graph()
    for element, edge_default in _members(tops[0]):
        given, span = element.attributes, element.span(source)
        if element.tag == "hyperedge":
            findings.error("E522", "a hyperedge cannot be a link, which has two ends", span)
            continue
        attributes = defaults[element.tag] | attributes_of(_data(element, names))
        if element.tag == "node":
            graph.nodes.append(GraphNode(given.get("id"), attributes, span))
        else:
            directed = _DIRECTED.get(given.get("directed", edge_default).strip().lower())
            graph.edges.append(GraphEdge(given.get("source"), given.get("target"), directed, attributes, span))
    return graph


def _name(key: Element) -> str:
    return key.attributes.get("attr.name") or key.attributes.get("id", "")


def _defaults(keys: list[Element], tag: str) -> Attributes:
    applying = [key for key in keys if key.attributes.get("for", "all") in (tag, "all")]
    return attributes_of((_name(key), key.text_at("default") or "") for key in applying)


def _members(graph: Element) -> Iterator[tuple[Element, str]]:
    for child in graph.children:
        if child.tag in ("node", "edge", "hyperedge"):
            yield child, graph.attributes.get("edgedefault", "")
            for nested in child.all("graph"):
                yield from _members(nested)


def _data(element: Element, names: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    data = element.all("data")
    for item in data:
        key = item.attributes.get("key", "")
        yield names.get(key, key), item.text
    # yEd keeps a node's label inside its drawing.
    for item in data:
        if item.children:
            yield from (("label", part.text) for part in item.descendants() if part.tag == "NodeLabel")
