"""A table's rows as records."""

import os
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source, decode, read_bytes
from nsdplang.files.writing import StrPath
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.link_checks import settle_directions, unify_risks
from nsdplang.importers.measures import SECONDS_PER_KM
from nsdplang.importers.names import NO_LIMIT, TRUTHS
from nsdplang.importers.options import Options
from nsdplang.importers.records import Imported, LinkRecord, NodeRecord, Point, What
from nsdplang.importers.tables.cells import Cells
from nsdplang.importers.tables.choice import DIRECTIONS, KINDS, data_columns
from nsdplang.importers.tables.columns import Header, Vocabulary, option_key
from nsdplang.importers.tables.delimited import read_delimited
from nsdplang.importers.tables.demands import demand_records
from nsdplang.importers.tables.layout import chosen_rows, data_rows, locate_header
from nsdplang.importers.tables.matrix import header_or_matrix
from nsdplang.importers.tables.sheet import Row, Sheet
from nsdplang.importers.tables.workbook import read_workbook

_LINK_OTHERS = ("price_per_gbps", "modules", "risks", "safe")


def read_table(path: StrPath, what: What, options: Options | None = None) -> Imported:
    return table_in(read_bytes(path), os.fspath(path), what, options or Options())


def table_in(data: bytes, file: str, what: What, options: Options) -> Imported:
    """The records of a CSV, TSV or xlsx table. Raises SpecError."""
    findings, vocabulary = Findings(), Vocabulary(what, options)
    if options.decimal not in (None, ".", ","):
        raise findings.fatal("E548", f'the decimal mark must be "." or ",", not {options.decimal!r}', Span(file, 1))
    table = _open(data, file, vocabulary, findings)
    header = locate_header(table, vocabulary, file, findings)
    rows = chosen_rows(table, header, data_rows(table, header, findings), options, findings)
    columns = data_columns(table, header, rows, vocabulary, findings)
    cells = Cells(table, header, columns, rows, options.decimal, findings)
    nodes = tuple(_nodes(cells)) if what == "nodes" else ()
    links = tuple(_links(cells, options)) if what == "links" else ()
    demands = demand_records(cells, header, vocabulary) if what == "demands" else ()
    findings.raise_errors()
    settle_directions(links, options, findings)
    unify_risks(links, findings)
    aliases = _aliases(cells, header) if nodes else {}
    return Imported(nodes, links, demands, tuple(findings.diagnostics), (), table.name, aliases, findings.doubts)


def _open(data: bytes, file: str, vocabulary: Vocabulary, findings: Findings) -> Sheet:
    def merit(rows: Sequence[Row]) -> tuple[int, ...]:
        header = header_or_matrix(rows, vocabulary)
        return (*header.merit, len(header.row.cells)) if header else (False,)

    sheet = vocabulary.options.sheet
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, file, sheet, vocabulary.what, findings, lambda rows: bool(merit(rows)[0]))
    text, notes = decode(data, file, vocabulary.options.encoding)
    findings.diagnostics += notes
    if sheet is not None:
        raise findings.fatal("E543", f"{file} is not a workbook, so it has no sheets", Span(file, 1))
    return read_delimited(Source(file, text), findings, merit)


def _nodes(cells: Cells) -> Iterator[NodeRecord]:
    fields = [field for field, column in cells.columns.items() if column.is_amount]
    first_rows: dict[str, int] = {}
    for row in cells.rows:
        name = cells.text(row, "name", required=True)
        kind = cells.choice(row, "kind", KINDS, "access, core or app")
        amounts = ((field, cells.amount(row, field)) for field in fields)
        attributes = {option_key(field): value for field, value in amounts if value is not None}
        position = _position(cells, row)
        if name is not None:
            if first_rows.setdefault(name, row.number) != row.number:
                cells.error("E553", row, "name", f"{quoted(name)} is in row {first_rows[name]} already")
            yield NodeRecord(name, kind, attributes, position, cells.span(row, "name"), cells.names(row, "modules"))


def _aliases(cells: Cells, header: Header) -> dict[str, dict[str, str]]:
    name = cells.columns["name"].index
    others = (column.index for column in header.columns if column.field == "name" and column.index != name)
    aliases = {}
    for index in others:
        filled = [row for row in cells.rows if row.cell(index)]
        names = {str(row.cell(index)): str(row.cell(name)) for row in filled}
        if len(names) == len(filled):
            aliases[header.row.cell(index)] = names
    return aliases


def _position(cells: Cells, row: Row) -> Point | None:
    for given, other in [("longitude", "latitude"), ("latitude", "longitude")]:
        if cells.is_filled(row, given) and not cells.is_filled(row, other) and other in cells.columns:
            cells.error("E547", row, other, f"a {given} needs a {other}")
    east, north = cells.degrees(row, "longitude"), cells.degrees(row, "latitude")
    return None if east is None or north is None else (east, north)


def _links(cells: Cells, options: Options) -> Iterator[LinkRecord]:
    columns, loops = cells.columns, []
    is_inverse = "directed" in columns and columns["directed"].word in ("bidirectional", "duplex", "twoway")
    directions = DIRECTIONS | {word: truth != is_inverse for word, truth in TRUTHS.items()}
    has_others = any(field in columns for field in _LINK_OTHERS)
    for row in cells.rows:
        source, target = cells.text(row, "source", required=True), cells.text(row, "target", required=True)
        others, bandwidth = _link_others(cells, row) if has_others else {}, None
        if "bandwidth" in columns and row.cell(columns["bandwidth"].index).lower() in NO_LIMIT:
            others["bandwidth"] = None
        elif (bandwidth := cells.amount(row, "bandwidth")) == 0 and not (options.has_modules or "modules" in others):
            hint = "remove the row, or give the link modules to buy"
            cells.error("E551", row, "bandwidth", "a bandwidth must be above 0", hint)
        delay, km = cells.amount(row, "delay"), None
        if delay is None and not cells.is_filled(row, "delay") and (km := cells.amount(row, "length")) is not None:
            delay = km * SECONDS_PER_KM
        directed = cells.choice(row, "directed", directions, "yes, no, -> or <->") if "directed" in columns else None
        if source is not None and source == target:
            loops.append(cells.span(row, "source"))
        elif source is not None and target is not None:
            yield LinkRecord(source, target, directed, bandwidth, delay, cells.span(row, "source"), others or None, km)
    if loops:
        cells.findings.remark("N531", f"dropped {counted(len(loops), 'link')} from a node to itself", loops[0])


def _link_others(cells: Cells, row: Row) -> dict[str, Any]:
    stated: dict[str, Fraction | tuple[str, ...] | bool | None] = {
        "price_per_gbps": cells.amount(row, "price_per_gbps"),
        "modules": cells.names(row, "modules"),
        "risks": cells.names(row, "risks"),
        "safe": cells.choice(row, "safe", TRUTHS, "yes or no"),
    }
    return {field: value for field, value in stated.items() if value is not None}
