"""GML, read without the checks on labels and parallel edges that most real files fail."""

import html
import re
from typing import NamedTuple

from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.topologies.graph import (
    Attributes,
    Graph,
    GraphEdge,
    GraphNode,
    attributes_of,
    check_limits,
    malformed,
)

# Some writers leave quotes inside a string as they are; such a string runs to the last quote of its line.
_TOKEN = re.compile(
    r""""[^"]*"(?![^\s\]])|"[^\n]{0,1000}"(?=[ \t]*$)|"[^"]*"|\#[^\n]*|[^\s\[\]"]+|[\[\]"]""", re.MULTILINE
)
_ENTITY = re.compile(r"&#?\w{1,32};")


class _List(NamedTuple):
    key: str
    offset: int
    values: dict[str, str]
    lists: list["_List"]


def read_gml(source: Source, findings: Findings) -> Graph:
    graphs = [item for item in _parse(source, findings).lists if item.key == "graph"]
    if len(graphs) != 1:
        message = f"the file must hold one graph, and holds {len(graphs)}"
        raise findings.fatal("E522", message, source.span(graphs[1].offset if graphs else 0))
    graph = Graph()
    directed = graphs[0].values.get("directed", "0").lower() in ("1", "true")
    for item in graphs[0].lists:
        span = source.span(item.offset, len(item.key))
        if item.key == "node":
            graph.nodes.append(GraphNode(item.values.get("id"), _attributes(item), span))
        elif item.key == "edge":
            ends = item.values.get("source"), item.values.get("target")
            graph.edges.append(GraphEdge(*ends, directed, _attributes(item), span))
    return graph


def _attributes(item: _List) -> Attributes:
    return attributes_of(item.values.items())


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
                _store(stack[-1].values, key.lower(), token)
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
    if key not in values:
        values[key] = token
    elif key == "pos" and " " not in values[key]:  # NetworkX writes a pair by repeating its key
        values[key] += f" {token}"
