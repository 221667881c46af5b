"""GraphML. Graphs nested in nodes are flattened."""

from collections.abc import Iterator, Mapping

from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings
from nsdplang.importers.topologies.graph import Attributes, Graph, GraphEdge, GraphNode
from nsdplang.importers.topologies.xml_tree import Element
from nsdplang.importers.topologies.yed import as_drawn, drop_frames

_DIRECTED = {"directed": True, "true": True, "1": True, "undirected": False, "false": False, "0": False}


def read_graphml(root: Element, source: Source, findings: Findings) -> Graph:
    tops = root.all("graph")
    if len(tops) != 1:
        message = f"the file must hold one graph, and holds {len(tops)}"
        raise findings.fatal("E522", message, (tops[1] if tops else root).span(source))
    keys = root.all("key")
    names = {key.attributes.get("id", ""): _name(key) for key in keys}
    defaults = {tag: _defaults(keys, tag) for tag in ("node", "edge")}
    graph, groups = Graph(has_crs="crs" in _data(tops[0], names, [])), set()
    for element, edge_default in _members(tops[0]):
        given, span = element.attributes, element.span(source)
        if element.tag == "hyperedge":
            findings.error("E522", "a hyperedge cannot be a link, which has two ends", span)
            continue
        drawing = [part for item in element.all("data") if item.children for part in item.descendants()]
        attributes = {**defaults[element.tag], **_data(element, names, drawing)}
        if element.tag == "node":
            graph.nodes.append(GraphNode(given.get("id"), attributes, span))
            if "yfiles.foldertype" in given:
                groups.add(given.get("id"))
        else:
            directed = _DIRECTED.get(given.get("directed", edge_default).strip().lower())
            edge = GraphEdge(given.get("source"), given.get("target"), directed, attributes, span)
            for arrows in [part.attributes for part in drawing if part.tag == "Arrows"][:1]:
                edge = as_drawn(edge, *(arrows.get(end, "none") != "none" for end in ("source", "target")))
            graph.edges.append(edge)
    drop_frames(graph, groups, findings)
    return graph


def _name(key: Element) -> str:
    return key.attributes.get("attr.name") or key.attributes.get("id", "")


def _defaults(keys: list[Element], tag: str) -> Attributes:
    applying = [key for key in keys if key.attributes.get("for", "all") in (tag, "all")]
    return {_name(key): text for key in applying if (text := key.text_at("default"))}


def _members(graph: Element) -> Iterator[tuple[Element, str]]:
    for child in graph.children:
        if child.tag in ("node", "edge", "hyperedge"):
            yield child, graph.attributes.get("edgedefault", "")
            for nested in child.all("graph"):
                yield from _members(nested)


def _data(element: Element, names: Mapping[str, str], drawing: list[Element]) -> Attributes:
    attributes: dict[str, str] = {}
    for item in element.all("data"):
        if text := item.text:
            key = item.attributes.get("key", "")
            attributes.setdefault(names.get(key, key), text)
    # yEd keeps labels inside its drawing. A node's first is its name, and an edge's all count.
    labels = [text for part in drawing if part.tag in ("NodeLabel", "EdgeLabel") and (text := part.text)]
    if labels and element.tag == "node":
        attributes.setdefault("label", labels[0])
    elif labels:
        attributes["label"] = ", ".join(dict.fromkeys(filter(None, [attributes.get("label"), *labels])))
    return attributes
