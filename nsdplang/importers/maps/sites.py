"""A layer's points as nodes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.maps.layer_cells import LayerCells
from nsdplang.importers.maps.layer_table import OTHER_NAMES, LayerSheet
from nsdplang.importers.measures import great_circle_km, is_on_earth
from nsdplang.importers.names import folded, tidy
from nsdplang.importers.node_names import first_label, name_uniquely
from nsdplang.importers.options import Options, Surroundings, choosing, in_quotes, to_add
from nsdplang.importers.records import NodeRecord, Point
from nsdplang.importers.tables.columns import Header
from nsdplang.importers.tables.rows import aliases_in, fill_node, position_in
from nsdplang.importers.tables.sheet import Row

_AXES = ("longitude", "latitude")


def named_sites(sheet: LayerSheet, header: Header, findings: Findings) -> list[NodeRecord]:
    """One for every row, where it is drawn. So a site's name does not depend on which rows a `where` keeps."""
    labels = [column.index for column in header.columns if column.field == "name"]
    ids = [column.index for column in header.columns if column.field == "id"]
    sites = []
    for row in sheet.rows[1:]:
        feature = sheet.feature(row)
        site_id = next(filter(None, map(row.cell, ids)), tidy(feature.id or "")) or f"n{feature.number}"
        position = next(iter(feature.points), None)
        sites.append(
            NodeRecord(first_label(map(row.cell, labels)), position=position, span=feature.span, id=str(site_id))
        )
    name_uniquely(sites, findings)
    return sites


def site_aliases(sheet: LayerSheet, sites: Sequence[NodeRecord], rows: Sequence[Row]) -> dict[str, dict[str, str]]:
    """What else these rows are called, by heading."""
    header = sheet.rows[0]
    kept = [sites[row.number - 1] for row in rows]
    others = [index for index, heading in enumerate(header.cells) if folded(heading) in OTHER_NAMES]
    aliases = aliases_in(header, others, [(row, site.name) for row, site in zip(rows, kept, strict=True)])
    counts = Counter(site.id for site in kept)
    return aliases | {"id": {site.id: site.name for site in kept if site.id and counts[site.id] == 1}}


def node_records(cells: LayerCells, sites: Sequence[NodeRecord], options: Options) -> list[NodeRecord]:
    nodes = []
    for row in cells.rows:
        feature = cells.sheet.feature(row)
        if feature.fault or len(set(feature.points)) > 1:
            cells.findings.error("E522", feature.fault or "this site has several points", feature.span)
        nodes.append(fill_node(replace(sites[row.number - 1], attributes={}), cells, row))
    if options.coordinates == "none":
        return [replace(node, position=None) for node in nodes]
    if not cells.columns.keys().isdisjoint(_AXES):
        _hold_against_attributes(nodes, cells, options)
    return nodes


def as_the_spec_calls(sites: Sequence[NodeRecord], spec: Surroundings) -> list[NodeRecord]:
    """Another import of the same points may have named them after another column."""
    standing: dict[Point | None, list[str]] = defaultdict(list)
    for name, position in spec.nodes.items():
        standing[position].append(name)
    renamed = []
    for site in sites:
        there = standing.get(site.position, []) if site.position else []
        same = [name for name in spec.aliases.get(site.id or "", ()) if name in there]
        if not same and site.name not in spec.nodes and len(there) == 1 and site.id not in spec.aliases:
            same = there
        is_renamed = len(same) == 1 and site.name not in there
        renamed.append(replace(site, name=same[0], label=site.label or site.name) if is_renamed else site)
    return renamed


def _hold_against_attributes(nodes: Sequence[NodeRecord], cells: LayerCells, options: Options) -> None:
    """Where a point's attributes give another place, the point counts, unless the spec chooses them."""
    is_chosen = not options.column.keys().isdisjoint(_AXES)
    axes = {axis: cells.columns[axis] for axis in _AXES if axis in cells.columns}
    moved = []
    for node, row in zip(nodes, cells.rows, strict=True):
        stated = position_in(cells, row) if is_chosen else _plain_position(cells, row)
        if stated and (is_chosen or not node.position or great_circle_km(stated, node.position) <= options.reach):
            node.position = stated
        elif len(axes) == len(_AXES) and any(cells.is_filled(row, axis) for axis in axes):
            moved.append(node)
    if moved:
        headings = [cells.heading(axis) for axis in _AXES]
        message = (
            f"{' and '.join(map(quoted, headings))} disagree with the point of {counted(len(moved), 'site')}, "
            f"such as {quoted(moved[0].name)}; the point is read"
        )
        settings = f"ignore = [{', '.join(map(in_quotes, headings))}]", ", ".join(map(choosing, _AXES, headings))
        cells.findings.remark("W560", message, moved[0].span, to_add(*settings))


def _plain_position(cells: LayerCells, row: Row) -> Point | None:
    try:
        east, north = (float(cells.cell(row, axis).replace(",", ".")) for axis in _AXES)
    except (KeyError, ValueError):
        return None
    return (east, north) if is_on_earth(east, north) else None
