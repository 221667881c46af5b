"""SNDlib's networks and demands, native and XML."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import Options, ignoring, to_add
from nsdplang.importers.records import NodeRecord, What
from nsdplang.importers.topologies.graph import Attributes, Graph, GraphEdge, GraphNode, check_limits, malformed
from nsdplang.importers.topologies.sndlib_offers import Offer, priced
from nsdplang.importers.topologies.xml_tree import Element

_WORD = re.compile(r"^[ \t]*\?.*|(?<![^\s()])#.*|[()]|[^\s()]+", re.MULTILINE)
_USUAL_UNIT = "MBITPERSEC"


class _Link(NamedTuple):
    source: str | None
    target: str | None
    capacity: str
    offer: Offer


class _Demand(NamedTuple):
    source: str | None
    target: str | None
    value: str
    most_hops: str
    span: Span


class _Content(NamedTuple):
    links: list[_Link]
    demands: list[_Demand]
    unit: str | None
    paths: Span | None  # where the admissible paths begin


class _Item(NamedTuple):
    """A word, or a bracketed group of items."""

    offset: int
    word: str
    group: list["_Item"] | None = None


def read_sndlib_xml(root: Element, source: Source, what: What | None, options: Options, findings: Findings) -> Graph:
    is_planar = any(own.attributes.get("coordinatesType") == "pixel" for own in root.all("networkStructure", "nodes"))
    graph = Graph(pos="planar" if is_planar else "degrees")
    for node in root.all("networkStructure", "nodes", "node"):
        pair = [text for axis in "xy" if (text := node.text_at("coordinates", axis))]
        graph.nodes.append(GraphNode(node.attributes.get("id"), _position(pair), node.span(source)))
    links, demands = [], []
    for link in root.all("networkStructure", "links", "link"):
        sold = [
            (own.text_at("capacity") or "", own.text_at("cost") or "0")
            for own in link.all("additionalModules", "addModule")
        ]
        offer = Offer(sold, link.text_at("routingCost") or "0", link.text_at("setupCost") or "0", link.span(source))
        capacity = link.text_at("preInstalledModule", "capacity") or "0"
        links.append(_Link(link.text_at("source"), link.text_at("target"), capacity, offer))
    for demand in root.all("demands", "demand"):
        traffic = _traffic(demand.text_at("demandValue") or "?", demand.text_at("routingUnit") or "1")
        values = traffic, demand.text_at("maxPathLength") or "UNLIMITED"
        demands.append(_Demand(demand.text_at("source"), demand.text_at("target"), *values, demand.span(source)))
    paths = next((own.span(source) for own in root.all("demands", "demand", "admissiblePaths")), None)
    return _completed(graph, _Content(links, demands, root.text_at("meta", "unit"), paths), what, options, findings)


def read_sndlib_native(source: Source, what: What | None, options: Options, findings: Findings) -> Graph:
    sections: dict[str, list[_Item]] = {}
    for name, group, rest in _entries(_parse(source, findings)):
        if group is None or rest:
            stray = rest[0] if rest else name
            problem = "expected a section such as NODES ( ... )"
            raise malformed(findings, "SNDlib", problem, _span(source, stray))
        sections.setdefault(name.word.upper(), []).extend(group)
    meta = re.search(r"\bunit ?= ?(\S+)", " ".join(item.word for item in sections.get("META", [])))
    graph = Graph(pos="degrees")
    for name, group, rest in _entries(sections.get("NODES", [])):
        if any(item.group for item in rest) or name.group is not None:
            findings.error("E522", "a node is a name and perhaps ( longitude latitude )", _span(source, name))
        pair = [item.word.strip(",") for item in group or []]
        graph.nodes.append(GraphNode(name.word, _position(pair), _span(source, name)))
    links = list(_links(sections.get("LINKS", []), source, findings))
    # A fault among the demands is no reason to refuse the network.
    demands = list(_demands(sections.get("DEMANDS", []), source, findings if what == "demands" else None))
    paths = next((_span(source, item) for item in sections.get("ADMISSIBLE_PATHS", [])), None)
    return _completed(graph, _Content(links, demands, meta[1] if meta else None, paths), what, options, findings)


def _completed(graph: Graph, content: _Content, what: What | None, options: Options, findings: Findings) -> Graph:
    graph.settings = ["buy"]
    graph.ignorable = ["modules", "setup_cost", "max_path_length"]
    field = "rate" if what == "demands" else "bandwidth"
    unit = options.unit.get(field) or content.unit or _USUAL_UNIT
    for demand in content.demands:
        graph.demands.append(GraphEdge(*demand[:2], True, {"rate": f"{demand.value} {unit}"}, demand.span))
    if what == "demands":
        if not graph.nodes:
            graph.outside = {end: NodeRecord(end) for demand in content.demands for end in demand[:2] if end}
        _mention_routes(content, options, findings)
        spans = [demand.span for demand in content.demands]
    else:
        offers = [link.offer for link in content.links if what != "nodes"]
        prices, graph.modules = priced(offers, unit, options, findings)
        for link, price in zip(content.links, prices, strict=False):
            attributes = {"capacity": f"{link.capacity} {unit}"} | price
            graph.edges.append(GraphEdge(link.source, link.target, None, attributes, link.offer.span))
        spans = [
            edge.span
            for edge, link in zip(graph.edges, content.links, strict=False)
            if exact(link.capacity) or graph.modules
        ]
    if spans and content.unit is None and field not in options.unit:
        message = f"the file names no unit, so its {'demands' if what == 'demands' else 'capacities'} are read as Mbps"
        findings.remark("N535", message, spans[0], f"if they are not, {to_add(f'unit.{field} = UNIT')}")
    return graph


def _mention_routes(content: _Content, options: Options, findings: Findings) -> None:
    limited = [demand for demand in content.demands if exact(demand.most_hops)]
    if limited and not options.ignores("max_path_length"):
        message = f"ignored the limit on the hops of {counted(len(limited), 'demand')}"
        hint = f"give the slice a max_latency, and {to_add(ignoring('max_path_length'))}"
        findings.remark("W554", message, limited[0].span, hint)
    if content.paths:
        findings.remark("N567", "the admissible paths are not read: a demand may take any route", content.paths)


def _links(items: list[_Item], source: Source, findings: Findings) -> Iterator[_Link]:
    # A link is: name ( source target ) capacity, its cost, routing cost, setup cost ( modules ).
    for at in range(0, len(items), 7):
        link = items[at : at + 7]
        if (ends := _ends(link, [False, True, False, False, False, False, True])) is None:
            message = "a link is a name, ( source target ), four numbers and ( modules )"
            raise findings.fatal("E522", message, _span(source, link[0]))
        numbers = [item.word for item in link[6].group or []]
        modules = list(zip(numbers[::2], [*numbers[1::2], ""], strict=False))
        yield _Link(*ends, link[2].word, Offer(modules, link[4].word, link[5].word, _span(source, link[0])))


def _demands(items: list[_Item], source: Source, findings: Findings | None) -> Iterator[_Demand]:
    for at in range(0, len(items), 5):
        demand = items[at : at + 5]
        if ends := _ends(demand, [False, True, False, False, False]):
            yield _Demand(*ends, _traffic(demand[3].word, demand[2].word), demand[4].word, _span(source, demand[0]))
        elif findings:
            message = "a demand is a name, ( source target ), a routing unit, a value and a limit on its hops"
            raise findings.fatal("E522", message, _span(source, demand[0]))


def _traffic(value: str, routing_unit: str) -> str:
    """A demand's value counts routing units. If either is not valid, that one is left for the message."""
    for text in (value, routing_unit):
        if (amount := exact(text)) is None or amount < 0:
            return text
    return str(Decimal(value) * Decimal(routing_unit))


def _ends(items: list[_Item], groups: list[bool]) -> tuple[str, str] | None:
    """The words in the second item, if the items are groups just where they should be."""
    if [item.group is not None for item in items] != groups or len(pair := items[1].group or []) != 2:
        return None
    return pair[0].word, pair[1].word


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
    return {"pos": " ".join(pair)} if pair else {}
