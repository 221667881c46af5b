"""Reading a topology in whichever format its content shows it to be."""

import os
import re
from collections.abc import Mapping, Sequence

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.files.reading import Source, decode, read_bytes
from nsdplang.files.writing import StrPath
from nsdplang.importers.demand_checks import settled_demands
from nsdplang.importers.findings import Findings, counted, quoted, some_of
from nsdplang.importers.idle_settings import warn_of_idle_settings
from nsdplang.importers.link_checks import check_lengths, override_directions, settle_directions, unify_risks
from nsdplang.importers.measures import Distance
from nsdplang.importers.names import is_called
from nsdplang.importers.options import Options, Surroundings, choosing, in_quotes, to_add
from nsdplang.importers.records import DemandRecord, Imported, LinkRecord, NodeRecord, What
from nsdplang.importers.topologies.gml import read_gml
from nsdplang.importers.topologies.graph import Graph
from nsdplang.importers.topologies.graph_demands import demand_records
from nsdplang.importers.topologies.graph_links import link_records
from nsdplang.importers.topologies.graph_nodes import node_records
from nsdplang.importers.topologies.graphml import read_graphml
from nsdplang.importers.topologies.json_document import Document
from nsdplang.importers.topologies.node_link import read_node_link
from nsdplang.importers.topologies.positions import distances_on_the_ground
from nsdplang.importers.topologies.repetita import read_repetita
from nsdplang.importers.topologies.roles import Roles
from nsdplang.importers.topologies.sndlib import read_sndlib_native, read_sndlib_xml
from nsdplang.importers.topologies.xml_tree import declared_encoding, parse_xml

_FIRST_WORDS = re.compile(
    r"(?P<sndlib>^\?SNDlib|^[^\S\n]*(?:NODES|DEMANDS)\s*\()"
    r"|(?P<repetita>^[^\S\n]*(?:NODES|DEMANDS)[^\S\n]+\d+\s+label\s)|(?<!\S)graph\s*\[",
    re.MULTILINE | re.IGNORECASE,
)
_FORMATS = "GraphML, GML, SNDlib, REPETITA, node-link JSON, GeoJSON, KML, a Shapefile or a GeoPackage"


def read_topology(path: StrPath, what: What | None = None, options: Options | None = None) -> Imported:
    return topology_in(read_bytes(path), os.fspath(path), what, options or Options())


def topology_in(data: bytes, file: str, what: What | None, options: Options) -> Imported:
    """The part of the file that `what` names, or else its nodes and links. Raises SpecError."""
    text, notes = decode(data, file, options.encoding or declared_encoding(data))
    findings, start = Findings(notes), Span(file, 1)
    if options.where or options.sheet is not None:
        raise findings.fatal("E543", f"{file} is not a table, so it has no sheets and no rows to choose", start)
    graph = _graph(Source(file, text), what, options, findings)
    _check_has(graph, what, file, findings)
    # What concerns only the nodes is for the import that takes them to say.
    of_nodes = findings if what in (None, "nodes") else Findings()
    roles = {"nodes": Roles("nodes", options, of_nodes)}
    roles["nodes"].disown_misfits(graph.nodes)
    nodes, points = node_records(graph, roles["nodes"], options, of_nodes)
    roles["nodes"].report_unread(graph.nodes)
    if of_nodes is not findings:
        of_nodes.raise_errors()
    links: Sequence[LinkRecord] = ()
    demands: list[DemandRecord] = []
    if what in (None, "links"):
        roles["links"] = Roles("links", options, findings)
        roles["links"].disown_misfits(graph.edges)
        links = link_records(graph, nodes, points, roles["links"], options, findings)
        roles["links"].report_unread(graph.edges)
        if "directed" not in options.column:
            override_directions(links, options, findings)
        settle_directions(links, options, findings)
        unify_risks(links, findings)
        if graph.modules and options.directed is None and all(link.directed for link in links):
            message = "a link's two directions are listed apart, and buy together: a module serves both, at one price"
            findings.remark(
                "W573", message, links[0].span if links else start, f"if that will do, {to_add('directed = true')}"
            )
        check_lengths(links, _distances(graph, nodes, options), options, findings)
    elif what == "demands":
        roles["demands"] = Roles("demands", options, findings)
        demands += settled_demands(
            demand_records(graph, nodes | graph.outside, roles["demands"], findings), options, findings
        )
        roles["demands"].report_unread(graph.demands)
    if what is None:
        _mention_demands(graph, file, options, findings)
    _check_choices(graph, roles, what, options, start, findings)
    findings.raise_errors()
    own = tuple(nodes.values()) if what in (None, "nodes") else ()
    aliases = {"id": {key: node.name for key, node in nodes.items()}} if own else {}
    found = tuple(findings.diagnostics)
    return Imported(own, tuple(links), tuple(demands), found, tuple(graph.modules), None, aliases, findings.doubts)


def _graph(source: Source, what: What | None, options: Options, findings: Findings) -> Graph:
    first, start = source.text.lstrip()[:1], Span(source.file, 1)
    if first == "{":
        document = Document(source, findings)
        if "nodes" in document.top:
            return read_node_link(document, options, findings)
        message = f'{source.file} is JSON, but not a topology: it has no "nodes", and is no GeoJSON FeatureCollection'
        raise findings.fatal(
            "E520", message, start, f"its keys are {some_of(list(document.top))}" if document.top else None
        )
    if first == "<":
        root = parse_xml(source, findings)
        if root.tag == "graphml":
            return read_graphml(root, source, findings)
        if root.all("networkStructure") or root.all("demands"):
            return read_sndlib_xml(root, source, what, options, findings)
    elif words := _FIRST_WORDS.search(source.text):
        if words["sndlib"]:
            return read_sndlib_native(source, what, options, findings)
        return read_repetita(source, options, findings) if words["repetita"] else read_gml(source, findings)
    is_table = source.file.lower().endswith((".csv", ".tsv"))
    hint = 'a spec reads a table with: import nodes "FILE", or links, or demands' if is_table else None
    raise findings.fatal("E520", f"{source.file} is " + (f"not {_FORMATS}" if first else "empty"), start, hint)


def _check_has(graph: Graph, what: What | None, file: str, findings: Findings) -> None:
    parts = {"nodes": graph.nodes, "links": graph.edges, "demands": graph.demands}
    if not (parts[what] if what else graph.nodes):
        hint = f"read its demands with: import demands {in_quotes(os.path.basename(file))}" if graph.demands else None
        findings.raise_errors()
        raise findings.fatal("E522", f"the topology has no {what or 'nodes'}", Span(file, 1), hint)


def _mention_demands(graph: Graph, file: str, options: Options, findings: Findings) -> None:
    if graph.demands and not options.ignores("demands"):
        message = f"the file also has {counted(len(graph.demands), 'demand')}, which this does not read"
        line = f"import demands {in_quotes(os.path.basename(file))} {{ slice = NAME, attach = true }}"
        code = "N567" if "demands" in options.spec.moot else "W566"
        findings.remark(code, message, graph.demands[0].span, f"write {line}, or {to_add('ignore = [demands]')}")


def _distances(graph: Graph, nodes: Mapping[str, NodeRecord], options: Options) -> Distance:
    places = {node.name: node.position for node in nodes.values()}
    if graph.has_crs and options.coordinates != "none" and not any(places.values()):
        return distances_on_the_ground(graph.nodes, nodes)
    return Surroundings(nodes=places).km_between


def _check_choices(
    graph: Graph, roles: Mapping[str, Roles], what: What | None, options: Options, span: Span, findings: Findings
) -> None:
    keys = list(dict.fromkeys(key for part in roles.values() for key in part.keys))
    read = {field for part in roles.values() for field in part.fields}
    for field, name in options.column.items():
        choosers = [part for kind, part in roles.items() if field in part.chosen and what in (None, kind)]
        if not choosers:
            message = f"column.{field} applies to nothing here: no attribute of a topology can be the {field}"
            findings.remark("W568", message, span, "leave it out")
        elif not any(is_called(key, name) for key in keys):
            message = f"the file has no attribute {quoted(name)}; it has {some_of(keys, 12)}"
            findings.error("E526", message, span, did_you_mean(name, keys))
        elif not any(is_called(key, name) for part in choosers for key in part.keys):
            message = f"column.{field} applies to nothing here: {quoted(name)} is an attribute of other parts"
            findings.remark("W568", message, span, "leave it out")
    for field in (field for field in options.unit if field not in read and field not in options.column):
        message = f"unit.{field} applies to nothing: no attribute is read as the {field}"
        findings.remark("W568", message, span, to_add(choosing(field, "ATTRIBUTE")))
    heeded = dict.fromkeys(["encoding", *graph.settings], True)
    heeded["coordinates"] = _heeds_coordinates(graph, roles, what, options)
    warn_of_idle_settings(options, heeded, [*keys, *graph.ignorable, "demands"], span, findings)


def _heeds_coordinates(graph: Graph, roles: Mapping[str, Roles], what: What | None, options: Options) -> bool:
    if what == "links" and options.coordinates and all("delay" in roles["links"].of(edge) for edge in graph.edges):
        return False
    read = roles["nodes"].fields
    return "pos" in read or (options.coordinates == "none" and ("longitude" in read or graph.has_crs))
