"""Reading a topology in whichever format its content shows it to be."""

import os
import re

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source, decode, read_bytes
from nsdplang.files.writing import StrPath
from nsdplang.importers.findings import Findings
from nsdplang.importers.records import Imported
from nsdplang.importers.topologies.gml import read_gml
from nsdplang.importers.topologies.graph import Graph
from nsdplang.importers.topologies.graph_links import link_records
from nsdplang.importers.topologies.graph_nodes import node_records
from nsdplang.importers.topologies.graphml import read_graphml
from nsdplang.importers.topologies.node_link import read_node_link
from nsdplang.importers.topologies.sndlib import read_sndlib_native, read_sndlib_xml
from nsdplang.importers.topologies.xml_tree import declared_encoding, parse_xml

_FIRST_WORDS = re.compile(r"(?P<sndlib>^\?SNDlib|^[^\S\n]*NODES\s*\()|(?<!\S)graph\s*\[", re.MULTILINE | re.IGNORECASE)


def read_topology(path: StrPath) -> Imported:
    """The nodes and links of a GraphML, GML, SNDlib or node-link JSON file. Raises SpecError."""
    file, data = os.fspath(path), read_bytes(path)
    text, notes = decode(data, file, declared_encoding(data))
    findings = Findings(notes)
    graph = _graph(Source(file, text), findings)
    if not graph.nodes:
        raise findings.fatal("E522", "the topology has no nodes", Span(file, 1))
    nodes = node_records(graph, findings)
    links = link_records(graph, nodes, findings)
    findings.raise_errors()
    return Imported(tuple(nodes.values()), links, (), tuple(findings.diagnostics))


def _graph(source: Source, findings: Findings) -> Graph:
    first = source.text.lstrip()[:1]
    if first == "{":
        return read_node_link(source, findings)
    if first == "<":
        root = parse_xml(source, findings)
        if root.tag == "graphml":
            return read_graphml(root, source, findings)
        if root.all("networkStructure"):
            return read_sndlib_xml(root, source, findings)
    elif words := _FIRST_WORDS.search(source.text):
        return read_sndlib_native(source, findings) if words["sndlib"] else read_gml(source, findings)
    is_table = source.file.lower().endswith((".csv", ".tsv"))
    hint = 'a spec reads a table with: import nodes "FILE", or links, or demands' if is_table else None
    message = f"{source.file} is " + ("not GraphML, GML, SNDlib or node-link JSON" if first else "empty")
    raise findings.fatal("E520", message, Span(source.file, 1), hint)
