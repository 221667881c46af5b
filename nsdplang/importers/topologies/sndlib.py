"""SNDlib networks, native and XML. Their demands, costs and modules that could be bought are not read."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.numbers import exact
from nsdplang.importers.topologies.graph import Attributes, Graph, GraphEdge, GraphNode, Value, check_limits, malformed
from nsdplang.importers.topologies.xml_tree import Element

_WORD = re.compile(r"^[ \t]*\?.*|(?<!\S)#.*|[()]|[^\s()]+", re.MULTILINE)
_USUAL_UNIT = "MBITPERSEC"


class _Item(NamedTuple):
    """A word, or a bracketed group of items."""

    offset: int
    word: str
    group: list["_Item"] | None = None


def read_sndlib_xml(root: Element, source: Source, findings: Findings) -> Graph:
    sections = root.all("networkStructure", "nodes")
    graph = Graph(planar=any(nodes.attributes.get("coordinatesType") == "pixel" for nodes in sections))
    for node in root.all("networkStructure", "nodes", "node"):
        pair = [text for axis in "xy" if (text := node.text_at("coordinates", axis))]
        graph.nodes.append(GraphNode(node.attributes.get("id"), _position(pair), node.span(source)))
    unit = root.text_at("meta", "unit")
    for link in root.all("networkStructure", "links", "link"):
        capacity = _capacity(link.text_at("preInstalledModule", "capacity") or "0", unit)
        graph.edges.append(
            GraphEdge(link.text_at("source"), link.text_at("target"), False, capacity, link.span(source))
        )
    _note_unit(graph, unit, findings)
    return graph


def read_sndlib_native(source: Source, findings: Findings) -> Graph:
    sections: dict[str, list[_Item]] = {}
    for name, group, rest in _entries(_parse(source, findings)):
        if group is None or rest:
            stray = rest[0] if rest else name
            problem = "expected a section such as NODES ( ... )"
            raise malformed(findings, "SNDlib", problem, _span(source, stray))
        sections.setdefault(name.word.upper(), []).extend(group)
    meta = re.search(r"\bunit ?= ?(\S+)", " ".join(item.word for item in sections.get("META", [])))
    unit = meta[1] if meta else None
    graph = Graph()
    for name, group, rest in _entries(sections.get("NODES", [])):
        if rest or name.group is not None:
            findings.error("E522", "a node is a name and perhaps ( longitude latitude )", _span(source, name))
        pair = [item.word.strip(",") for item in group or []]
        graph.nodes.append(GraphNode(name.word, _position(pair), _span(source, name)))
    graph.edges += _links(sections.get("LINKS", []), unit, source, findings)
    _note_unit(graph, unit, findings)
    return graph


def _links(items: list[_Item], unit: str | None, source: Source, findings: Findings) -> Iterator[GraphEdge]:
    # A link is: name ( source target ) capacity, its cost, routing cost, setup cost ( modules ).
    for at in range(0, len(items), 7):
        link = items[at : at + 7]
        shape = [item.group is not None for item in link]
        ends = [item.word for item in link[1].group or []] if len(link) > 1 else []
        if shape != [False, True, False, False, False, False, True] or len(ends) != 2:
            message = "a link is a name, ( source target ), four numbers and ( modules )"
            raise findings.fatal("E522", message, _span(source, link[0]))
        yield GraphEdge(ends[0], ends[1], False, _capacity(link[2].word, unit), _span(source, link[0]))


def _entries(items: list[_Item]) -> Iterator[tuple[_Item, list[_Item] | None, list[_Item]]]:
    """Each word, the group that follows it if one does, and any further groups."""
    at = 0
    while at < len(items):
        end = at + 1
        while end < len(items) and items[end].group is not None:
            end += 1
        yield items[at], items[at + 1].group if end > at + 1 else None, items[at + 2 : end]
        at = end


def _parse(source: Source, findings: Findings) -> list[_Item]:
    stack: list[tuple[int, list[_Item]]] = [(0, [])]
    for count, match in enumerate(_WORD.finditer(source.text), 1):
        word, offset = match[0], match.start()
        if word == "(":
            stack.append((offset, []))
        elif word == ")":
            if len(stack) == 1:
                raise malformed(findings, "SNDlib", f"this {quoted(word)} closes nothing", source.span(offset))
            start, group = stack.pop()
            stack[-1][1].append(_Item(start, "(", group))
        elif word[0] not in "#? \t":
            stack[-1][1].append(_Item(offset, word))
        if excess := check_limits(len(stack) - 1, count):
            raise findings.fatal("E506", excess, source.span(offset))
    if len(stack) > 1:
        raise malformed(findings, "SNDlib", "this bracket is never closed", source.span(stack[-1][0]))
    return stack[0][1]


def _span(source: Source, item: _Item) -> Span:
    return source.span(item.offset, len(item.word))


def _position(pair: list[str]) -> Attributes:
    return {"pos": Value(" ".join(pair))} if pair else {}


def _capacity(text: str, unit: str | None) -> Attributes:
    return {"bandwidth": Value(text, unit or _USUAL_UNIT)}


def _note_unit(graph: Graph, unit: str | None, findings: Findings) -> None:
    installed = (edge for edge in graph.edges if exact(edge.attributes["bandwidth"].text))
    if unit is None and (edge := next(installed, None)):
        findings.remark("N535", "the file names no unit, so its capacities are read as Mbps", edge.span)
