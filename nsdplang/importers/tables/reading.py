"""Nodes, links and demands from CSV, TSV and xlsx files, as spreadsheets really save them."""

import os
from collections.abc import Iterator, Sequence

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source, decode, read_bytes
from nsdplang.files.writing import StrPath
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.measures import SECONDS_PER_KM
from nsdplang.importers.records import DemandRecord, Imported, LinkRecord, NodeRecord
from nsdplang.importers.tables.cells import Cells
from nsdplang.importers.tables.columns import REQUIRED, Vocabulary, What
from nsdplang.importers.tables.delimited import read_delimited
from nsdplang.importers.tables.layout import KINDS, data_columns, data_rows, locate_header
from nsdplang.importers.tables.sheet import Row, Sheet
from nsdplang.importers.tables.workbook import read_workbook

_TRUTHS = {word: at < 5 for at, word in enumerate(["yes", "y", "true", "1", "x", "no", "n", "false", "0"])}
_DIRECTIONS = {"->": True, "oneway": True, "directed": True, "unidirectional": True} | dict.fromkeys(
    ["<->", "both", "twoway", "undirected", "bidirectional", "duplex"], False
)


def read_table(
    path: StrPath,
    what: What,
    resources: Sequence[str] = ("cpu",),
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Imported:
    """The records of a table. `resources` says which columns of a node count. Raises SpecError."""
    file, findings, vocabulary = os.fspath(path), Findings(), Vocabulary(what, resources)
    if decimal not in (None, ".", ","):
        raise findings.fatal("E548", f'the decimal mark must be "." or ",", not {decimal!r}', Span(file, 1))
    table = _open(file, sheet, encoding, vocabulary, findings)
    header = locate_header(table, vocabulary, file, findings)
    rows = data_rows(table, header, findings)
    cells = Cells(table, header, data_columns(table, header, rows, vocabulary, findings), rows, decimal, findings)
    nodes = tuple(_nodes(cells)) if what == "nodes" else ()
    links = tuple(_links(cells)) if what == "links" else ()
    demands = tuple(_demands(cells)) if what == "demands" else ()
    findings.raise_errors()
    return Imported(nodes, links, demands, tuple(findings.diagnostics))


def _open(file: str, sheet: str | None, encoding: str | None, vocabulary: Vocabulary, findings: Findings) -> Sheet:
    def merit(rows: Sequence[Row]) -> tuple[int, ...]:
        header = vocabulary.find_header(rows)
        return (*header.merit, len(header.row.cells)) if header else (False,)

    data = read_bytes(file)
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, file, sheet, vocabulary.what, findings, lambda rows: bool(merit(rows)[0]))
    text, notes = decode(data, file, encoding)
    findings.diagnostics += notes
    if sheet is not None:
        raise findings.fatal("E543", f"{file} is not a workbook, so it has no sheets", Span(file, 1))
    return read_delimited(Source(file, text), findings, merit)


def _span(cells: Cells, row: Row, what: What) -> Span:
    return cells.sheet.span(row, cells.columns[REQUIRED[what][0]].index)


def _nodes(cells: Cells) -> Iterator[NodeRecord]:
    fields = [field for field in cells.columns if "." in field]
    first_rows: dict[str, int] = {}
    for row in cells.rows:
        name = cells.text(row, "name", required=True)
        kind = cells.choice(row, "kind", KINDS, "access, core or app")
        amounts = ((field, cells.amount(row, field)) for field in fields)
        attributes = {field.removeprefix("amount."): value for field, value in amounts if value is not None}
        position = _position(cells, row)
        if name is not None:
            if first_rows.setdefault(name, row.number) != row.number:
                cells.error("E553", row, "name", f"{quoted(name)} is in row {first_rows[name]} already")
            yield NodeRecord(name, kind, attributes, position, _span(cells, row, "nodes"))


def _position(cells: Cells, row: Row) -> tuple[float, float] | None:
    for given, other in [("longitude", "latitude"), ("latitude", "longitude")]:
        if cells.is_filled(row, given) and not cells.is_filled(row, other) and other in cells.columns:
            cells.error("E547", row, other, f"a {given} needs a {other}")
    east, north = cells.degrees(row, "longitude"), cells.degrees(row, "latitude")
    return None if east is None or north is None else (east, north)


def _links(cells: Cells) -> Iterator[LinkRecord]:
    is_inverse = "directed" in cells.columns and cells.columns["directed"].word == "bidirectional"
    directions = _DIRECTIONS | {word: truth != is_inverse for word, truth in _TRUTHS.items()}
    loops = []
    for row in cells.rows:
        source, target = cells.text(row, "source", required=True), cells.text(row, "target", required=True)
        bandwidth, delay = cells.amount(row, "bandwidth"), cells.amount(row, "delay")
        if bandwidth == 0:
            cells.error("E551", row, "bandwidth", "a bandwidth must be above 0", "empty the cell, or remove the row")
        if not cells.is_filled(row, "delay") and (km := cells.amount(row, "length")) is not None:
            delay = km * SECONDS_PER_KM
        directed = cells.choice(row, "directed", directions, "yes, no, -> or <->")
        if source is not None and source == target:
            loops.append(_span(cells, row, "links"))
        elif source is not None and target is not None:
            yield LinkRecord(source, target, directed, bandwidth, delay, _span(cells, row, "links"))
    if loops:
        cells.findings.remark("N531", f"dropped {counted(len(loops), 'link')} from a node to itself", loops[0])


def _demands(cells: Cells) -> Iterator[DemandRecord]:
    idle = []
    for row in cells.rows:
        name, origin = cells.text(row, "slice"), cells.text(row, "origin", required=True)
        target, rate = cells.text(row, "target"), cells.amount(row, "rate")
        if rate == 0:
            idle.append(_span(cells, row, "demands"))
        elif origin is not None:
            yield DemandRecord(name, origin, target, rate, _span(cells, row, "demands"))
    if idle:
        cells.findings.remark("N558", f"dropped {counted(len(idle), 'demand')} with a rate of 0", idle[0])
