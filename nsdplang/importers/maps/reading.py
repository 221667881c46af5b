"""A map's layers as records: points are sites, and lines are links."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings
from nsdplang.importers.idle_settings import warn_of_idle_settings
from nsdplang.importers.link_checks import settle_directions, unify_risks
from nsdplang.importers.maps.features import Feature, Layer, Role
from nsdplang.importers.maps.layer_cells import cells_of
from nsdplang.importers.maps.layer_choice import chosen_layers
from nsdplang.importers.maps.layer_table import LayerSheet, LayerVocabulary, sheet_of
from nsdplang.importers.maps.leftovers import mention_leftovers
from nsdplang.importers.maps.line_ends import with_end_columns
from nsdplang.importers.maps.links import link_records
from nsdplang.importers.maps.projection import to_degrees
from nsdplang.importers.maps.reports import as_network, is_report, report_options
from nsdplang.importers.maps.sites import as_the_spec_calls, named_sites, node_records, site_aliases
from nsdplang.importers.names import is_called
from nsdplang.importers.options import Options, Surroundings
from nsdplang.importers.records import Imported, What
from nsdplang.importers.tables.columns import FIELDS, Vocabulary
from nsdplang.importers.tables.layout import check_chosen_headings, chosen_rows
from nsdplang.importers.tables.reading import records_of

_DRAWN_AS = {"nodes": "points", "links": "lines", "demands": "features", None: "points and no lines"}


def records_in(layers: Sequence[Layer], file: str, what: What | None, options: Options, findings: Findings) -> Imported:
    """The part of the map that `what` names, or else its nodes and links. Raises SpecError."""
    start = Span(file, 1)
    link_options = options
    if is_report(layers):
        as_network(layers[0], options)
        link_options = report_options(options)
    chosen = chosen_layers(layers, what, options, start, findings)
    heeded = {"layer": any(layer.name for layer in layers), "encoding": any(layer.takes_encoding for layer in chosen)}
    if what and chosen and (what == "demands" or not any(layer.has_geometry for layer in chosen)):
        table = sheet_of([feature for layer in chosen for feature in layer.features], start, findings)
        return records_of(table, Vocabulary(what, options), file, heeded, findings)
    with_points = _with_points(layers, chosen, what)
    for layer in dict.fromkeys([*chosen, *with_points]):
        to_degrees(layer, options, findings)
    points = sheet_of(_features(with_points, "nodes"), start, findings)
    lines = sheet_of(_features(chosen, "links") if what != "nodes" else [], start, findings)
    if not (lines.features or (points.features and what != "links")):
        raise findings.fatal("E522", f"the {'layer' if options.layer else 'map'} has no {_DRAWN_AS[what]}", start)
    if what == "links":
        sites, known = _sites_beside_lines(points, options)
    else:
        sites, known = _sites(points, _for_part("nodes", options, points, lines), findings)
    link_options = link_options if what else _for_part("links", link_options, lines, points)
    absent = known.nodes.keys() - options.spec.nodes.keys() - {node.name for node in sites.nodes}
    links = _links(lines, replace(link_options, spec=known), absent, findings) if lines.features else Imported()
    offered = layers if what is None and options.layer is None else chosen
    mention_leftovers(offered, chosen, what, known, options, findings)
    findings.raise_errors()
    heeded |= _heeded(sites, links, lines, options)
    ignorable = [*points.rows[0].cells, *lines.rows[0].cells, "unplaced", "loose_ends", "polygons", "demands"]
    warn_of_idle_settings(options, heeded, ignorable, start, findings)
    return replace(
        sites,
        nodes=sites.nodes + links.nodes,
        links=links.links,
        diagnostics=tuple(findings.diagnostics),
        doubts=findings.doubts,
        has_true_names=True,
    )


def _heeded(sites: Imported, links: Imported, lines: LayerSheet, options: Options) -> dict[str, bool]:
    """Whether each setting had something to act on."""
    is_drawn = any(feature.lines for feature in lines.features)
    needs_no_places = not sites.nodes and is_drawn and all(link.delay is not None for link in links.links)
    heeds_coordinates = options.coordinates != "none" or not needs_no_places
    return {"decimal": True, "crs": True, "coordinates": heeds_coordinates, "snap": is_drawn, "through": is_drawn}


def _features(layers: Sequence[Layer], role: Role) -> list[Feature]:
    return [feature for layer in layers for feature in layer.features if feature.role == role]


def _with_points(layers: Sequence[Layer], chosen: Sequence[Layer], what: What | None) -> list[Layer]:
    """An import of links takes the map's points too, to know where its lines end."""
    found = [layer for layer in chosen if layer.has("nodes")]
    if what == "links" and not found and len(others := [layer for layer in layers if layer.has("nodes")]) == 1:
        return others
    return found


def _for_part(part: What, options: Options, sheet: LayerSheet, other: LayerSheet) -> Options:
    """Of the settings for both points and lines, those for one. What fits neither is left for the checks to find."""

    def has(table: LayerSheet, name: str) -> bool:
        columns = [index for index, heading in enumerate(table.rows[0].cells) if is_called(heading, name)]
        return any(row.cell(index) for index in columns for row in table.rows[1:])

    def is_shared(name: str) -> bool:
        return has(sheet, name) or not has(other, name)

    def is_meant(key: str, name: str) -> bool:
        if key == "modules":
            return is_shared(name)
        return (key in FIELDS["links"]) == (part == "links") or not other.features

    return replace(
        options,
        column={key: name for key, name in options.column.items() if is_meant(key, name)},
        where={name: wanted for name, wanted in options.where.items() if is_shared(name)},
        unit=options.unit if part == "links" or not other.features else {},
    )


def _sites(sheet: LayerSheet, options: Options, findings: Findings) -> tuple[Imported, Surroundings]:
    """The nodes, and all the sites that lines may end at."""
    if not sheet.features:
        return Imported(), options.spec
    vocabulary = LayerVocabulary("nodes", options)
    header = vocabulary.header_of(sheet)
    check_chosen_headings(sheet, header, options, findings)
    sites = named_sites(sheet, header, findings)
    rows = chosen_rows(sheet, header, sheet.rows[1:], options, findings)
    cells = cells_of(sheet, header, rows, vocabulary, findings)
    nodes = node_records(cells, sites, options)
    cells.report()
    known = options.spec.with_nodes(sites, site_aliases(sheet, sites, sheet.rows[1:]))
    return Imported(tuple(nodes), aliases=site_aliases(sheet, sites, rows)), known


def _sites_beside_lines(sheet: LayerSheet, options: Options) -> tuple[Imported, Surroundings]:
    """What concerns only the nodes is for the import that takes them to say."""
    header = LayerVocabulary("nodes", Options(spec=options.spec)).header_of(sheet)
    sites = as_the_spec_calls(named_sites(sheet, header, Findings()), options.spec)
    placed = [replace(site, position=site.position or options.spec.nodes.get(site.name)) for site in sites]
    return Imported(), options.spec.with_nodes(placed, site_aliases(sheet, sites, sheet.rows[1:]))


def _links(sheet: LayerSheet, options: Options, absent: Collection[str], findings: Findings) -> Imported:
    """With the junctions as its nodes."""
    vocabulary = LayerVocabulary("links", options)
    header = vocabulary.header_of(sheet)
    check_chosen_headings(sheet, header, options, findings)
    rows = chosen_rows(sheet, header, sheet.rows[1:], options, findings)
    cells = cells_of(sheet, with_end_columns(header, rows, options), rows, vocabulary, findings)
    links, junctions = link_records(cells, options, absent)
    cells.report()
    settle_directions(links, options, findings)
    unify_risks(links, findings)
    return Imported(tuple(junctions), tuple(links))
