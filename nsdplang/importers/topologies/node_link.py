"""Node-link JSON, as NetworkX and TopoHub write it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings
from nsdplang.importers.topologies.graph import (
    Attributes,
    Graph,
    GraphEdge,
    GraphNode,
    attributes_of,
    check_limits,
    malformed,
)

_STRING_OR_BRACKET = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[\[\]{}]')


def read_node_link(source: Source, findings: Findings) -> Graph:
    starts = _item_starts(source, findings)
    try:
        # Numbers stay text, so that they are read exactly and within bounds.
        document = json.loads(source.text, parse_float=str, parse_int=str, parse_constant=str, strict=False)
    except json.JSONDecodeError as error:
        raise malformed(findings, "JSON", error.msg.lower().removesuffix(" at"), source.span(error.pos)) from error
    graph = Graph()
    for index, (node, span) in enumerate(_objects(document, "nodes", starts, source, findings)):
        graph.nodes.append(GraphNode(_id(node.get("id", str(index))), _attributes(node), span))
    directed = document.get("directed")
    if directed is not None:
        directed = str(directed).lower() in ("true", "1")
    key = "links" if "links" in document and not document.get("edges") else "edges"
    for edge, span in _objects(document, key, starts, source, findings):
        ends = _id(edge.get("source")), _id(edge.get("target"))
        graph.edges.append(GraphEdge(*ends, directed, _attributes(edge), span))
    return graph


def _item_starts(source: Source, findings: Findings) -> dict[str, list[int]]:
    """Where the objects in each top-level list begin. Limits are checked here, before anything is built."""
    starts: dict[str, list[int]] = defaultdict(list)
    key, depth, items = "", 0, 0
    for match in _STRING_OR_BRACKET.finditer(source.text):
        token = match[0]
        if token[0] == '"':
            key = token[1:-1] if depth == 1 else key
        elif token in "]}":
            depth -= 1
        else:
            depth, items = depth + 1, items + 1
            if depth == 3:
                starts[key].append(match.start())
            if excess := check_limits(depth, items):
                raise findings.fatal("E506", excess, source.span(match.start()))
    return starts


def _objects(
    document: dict[str, Any], key: str, starts: dict[str, list[int]], source: Source, findings: Findings
) -> Iterator[tuple[dict[str, Any], Span]]:
    items = document.get(key)
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        message = f'node-link JSON needs "{key}", a list of objects'
        raise findings.fatal("E522", message, source.span(max(0, source.text.find(f'"{key}"'))))
    # Of a repeated key the last one counts, and one that is spelt with escapes has no known offsets.
    offsets = [0] * len(items) + starts[key]
    return zip(items, map(source.span, offsets[len(offsets) - len(items) :]), strict=True)


def _attributes(item: dict[str, Any]) -> Attributes:
    return attributes_of((key, text) for key, value in item.items() if (text := _text(value)) is not None)


def _id(value: object) -> str | None:
    """3.0 is the same number as 3."""
    text = _text(value)
    return text[:-2] if text and text.endswith(".0") and text[:-2].isdigit() else text


def _text(value: object) -> str | None:
    if isinstance(value, list):
        return " ".join(_text(part) or "" for part in value)
    return None if value is None or isinstance(value, dict) else str(value)
