"""GML, read without the checks on labels and parallel edges that most real files fail."""

import html
import re
from typing import NamedTuple

from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.topologies.graph import Attributes, Graph, GraphEdge, GraphNode, check_limits, malformed
from nsdplang.importers.topologies.yed import as_drawn, drop_frames

# Some writers leave quotes inside a string as they are; such a string runs to the last quote of its line.
_TOKEN = re.compile(
    r""""[^"]*"(?![^\s\]])|"[^\n]{0,1000}"(?=[ \t]*$)|"[^"]*"|\#[^\n]*|[^\s\[\]"]+|[\[\]"]""", re.MULTILINE
)
_ENTITY = re.compile(r"&#?\w{1,32};")
_OWN_KEYS = ("id", "source", "target", "directed", "multigraph", "creator", "pos", "label", "name")
_DRAWING = ("graphics", "labelgraphics", "edgeanchor")
_LIST_MARK = "_networkx_list_start"


class _List(NamedTuple):
    key: str
    offset: int
    values: dict[str, str]
    lists: list["_List"]


def read_gml(source: Source, findings: Findings) -> Graph:
    top = _parse(source, findings)
    graphs = [item for item in top.lists if item.key == "graph"]
    if len(graphs) != 1:
        message = f"the file must hold one graph, and holds {len(graphs)}"
        raise findings.fatal("E522", message, source.span(graphs[1].offset if graphs else 0))
    graph, stated, groups = Graph(), graphs[0].values, set()
    graph.has_crs = "crs" in stated
    directed = stated["directed"].lower() in ("1", "true") if "directed" in stated else None
    if directed is None and "multigraph" in stated:  # NetworkX leaves out `directed 0`
        directed = False
    is_drawing = top.values.get("creator", "").lower().startswith("yfiles")
    for item in graphs[0].lists:
        span, values = source.span(item.offset, len(item.key)), item.values
        if item.key == "node":
            if values.pop("isGroup", None) == "1":
                groups.add(values.get("id"))
            graph.nodes.append(GraphNode(values.get("id"), _attributes(item), span))
        elif item.key == "edge":
            edge = GraphEdge(values.pop("source", None), values.pop("target", None), directed, _attributes(item), span)
            graph.edges.append(as_drawn(edge, *_arrowheads(item)) if is_drawing else edge)
    drop_frames(graph, groups, findings)
    return graph


def _attributes(item: _List) -> Attributes:
    """Those of an inner list are called `outer.inner`."""
    for inner in item.lists:
        if inner.key not in _DRAWING:
            item.values.update({f"{inner.key}.{key}": text for key, text in _attributes(inner).items()})
    return item.values


def _arrowheads(edge: _List) -> tuple[bool, bool]:
    style = {key: text for inner in edge.lists if inner.key == "graphics" for key, text in inner.values.items()}
    older = style.get("arrow")
    at_source = style.get("sourceArrow", "none") != "none" or older in ("first", "both")
    return at_source, style.get("targetArrow", "none") != "none" or older in ("last", "both")


def _parse(source: Source, findings: Findings) -> _List:
    stack = [_List("", 0, {}, [])]
    key, offset, items = None, 0, 0
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token[0] == "#":
            continue
        if token == '"':
            raise malformed(findings, "GML", "this quote is never closed", source.span(match.start()))
        if key is not None:
            if token == "]":
                break
            if token == "[":
                stack[-1].lists.append(_List(key.lower(), offset, {}, []))
                stack.append(stack[-1].lists[-1])
            else:
                _store(stack[-1].values, lower if (lower := key.lower()) in _OWN_KEYS else key, token)
            key, items = None, items + 1
            if excess := check_limits(len(stack) - 1, items):
                raise findings.fatal("E506", excess, source.span(offset))
        elif token == "]" and len(stack) > 1:
            stack.pop()
        elif token[0].isalpha() or token[0] == "_":
            key, offset = token, match.start()
        else:
            problem = f"expected a key, not {quoted(token)}"
            raise malformed(findings, "GML", problem, source.span(match.start(), len(token)))
    if key is not None:
        raise malformed(findings, "GML", f"{quoted(key)} has no value", source.span(offset, len(key)))
    if len(stack) > 1:
        raise malformed(findings, "GML", "this list is never closed", source.span(stack[-1].offset))
    return stack[0]


def _store(values: dict[str, str], key: str, token: str) -> None:
    if token[0] == '"':
        token = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    if key not in values or values[key] == _LIST_MARK:
        values[key] = token
    elif key == "pos" and " " not in values[key]:  # NetworkX writes a pair by repeating its key
        values[key] += f" {token}"
    elif key not in _OWN_KEYS and token != values[key] and len(values[key]) < 10_000:  # and any other list
        values[key] += f", {token}"
