"""REPETITA's `.graph` and `.demands`: one line for each direction, in kbit/s and microseconds."""

import os

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source, read_text
from nsdplang.importers.findings import Findings, counted
from nsdplang.importers.options import Options
from nsdplang.importers.records import NodeRecord
from nsdplang.importers.topologies.graph import Graph, GraphEdge, GraphNode, check_limits, malformed

_COLUMNS = {"NODES": ["label", "x", "y"], "EDGES": ["src", "dest", "bw", "delay"], "DEMANDS": ["src", "dest", "bw"]}

_Rows = list[tuple[dict[str, str], Span]]


def read_repetita(source: Source, options: Options, findings: Findings) -> Graph:
    sections, units = (
        _sections(source, findings),
        {"bandwidth": "kbps", "rate": "kbps", "delay": "us"} | {**options.unit},
    )
    graph = Graph(pos="degrees")
    for index, (row, span) in enumerate(sections.get("NODES", [])):
        pos = f"{row.pop('x')} {row.pop('y')}"
        graph.nodes.append(GraphNode(str(index), row | {"pos": pos}, span))
    for row, span in sections.get("EDGES", []):
        row.pop("label", None)
        row["bw"], row["delay"] = f"{row['bw']} {units['bandwidth']}", f"{row['delay']} {units['delay']}"
        graph.edges.append(GraphEdge(row.pop("src"), row.pop("dest"), True, row, span))
    for row, span in sections.get("DEMANDS", []):
        row.pop("label", None)
        row["rate"] = f"{row.pop('bw')} {units['rate']}"
        graph.demands.append(GraphEdge(row.pop("src"), row.pop("dest"), True, row, span))
    if graph.demands and not graph.nodes:
        names = _numbered_nodes(source.file, options, findings)
        graph.outside = {str(index): NodeRecord(name) for index, name in enumerate(names)}
    return graph


def _numbered_nodes(file: str, options: Options, findings: Findings) -> list[str]:
    """Demands number the nodes of the spec's one graph, or else those of the `.graph` beside them."""
    if len(options.spec.numbered) == 1:
        return list(options.spec.numbered[0])
    folder, name = os.path.split(file)
    beside = os.path.join(folder, name.partition(".")[0] + ".graph")
    if not os.path.isfile(beside):
        message = "these demands refer to nodes by number, and no graph numbers them"
        raise findings.fatal("E524", message, Span(file, 1), f'add: import "{os.path.basename(beside)}"')
    return [row["label"] for row, _ in _sections(Source(beside, read_text(beside)[0]), findings).get("NODES", [])]


def _sections(source: Source, findings: Findings) -> dict[str, _Rows]:
    if excess := check_limits(0, len(source.lines)):
        raise findings.fatal("E506", excess, Span(source.file, 1))
    sections: dict[str, _Rows] = {}
    counts: dict[str, tuple[str, Span]] = {}
    name, headings = "", list[str]()
    for number, line in enumerate(source.lines, 1):
        words, span = line.split(), Span(source.file, number, 1, len(line), line)
        if not words or words[0].startswith("#"):
            continue
        if len(words) == 2 and words[0].upper() in _COLUMNS.keys() - sections.keys():
            name, headings = words[0].upper(), []
            sections[name], counts[name] = [], (words[1], span)
        elif not name:
            raise malformed(findings, "REPETITA", "expected NODES, EDGES or DEMANDS, and a count", span)
        elif not headings:
            headings = [word.lower() for word in words]
            if not set(_COLUMNS[name]) <= set(headings):
                raise malformed(findings, "REPETITA", f"expected the headings {' '.join(_COLUMNS[name])}", span)
        elif len(words) == len(headings):
            sections[name].append((dict(zip(headings, words, strict=True)), span))
        else:
            raise malformed(findings, "REPETITA", f"expected {counted(len(headings), 'value')}", span)
    for name, (count, span) in counts.items():
        if count != str(len(sections[name])):
            findings.error("E522", f"{name} announces {count[:20]} lines, and has {len(sections[name])}", span)
    return sections
