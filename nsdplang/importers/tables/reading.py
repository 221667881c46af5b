"""A table's rows as records."""

import os
from collections.abc import Iterator, Mapping, Sequence

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source, decode, read_bytes
from nsdplang.files.writing import StrPath
from nsdplang.importers.archives import is_archive
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.idle_settings import warn_of_idle_settings
from nsdplang.importers.link_checks import check_lengths, settle_directions, unify_risks
from nsdplang.importers.link_remarks import LinkRemarks
from nsdplang.importers.options import Options
from nsdplang.importers.records import Imported, LinkRecord, NodeRecord, What
from nsdplang.importers.tables.cells import Cells
from nsdplang.importers.tables.choice import data_columns
from nsdplang.importers.tables.columns import Header, Vocabulary
from nsdplang.importers.tables.delimited import read_delimited
from nsdplang.importers.tables.demands import demand_records
from nsdplang.importers.tables.layout import chosen_rows, data_rows, locate_header, warn_of_doubtful_ends
from nsdplang.importers.tables.matrix import header_or_matrix
from nsdplang.importers.tables.rows import aliases_in, fill_link, fill_node, position_in
from nsdplang.importers.tables.sheet import Row, Sheet
from nsdplang.importers.tables.workbook import read_workbook


def read_table(path: StrPath, what: What, options: Options | None = None) -> Imported:
    return table_in(read_bytes(path), os.fspath(path), what, options or Options())


def table_in(data: bytes, file: str, what: What, options: Options) -> Imported:
    """The records of a CSV, TSV or xlsx table. Raises SpecError."""
    findings, vocabulary = Findings(), Vocabulary(what, options)
    table = _open(data, file, vocabulary, findings)
    return records_of(table, vocabulary, file, {"encoding": table.delimiter is not None}, findings)


def records_of(
    table: Sheet, vocabulary: Vocabulary, file: str, heeded: Mapping[str, bool], findings: Findings
) -> Imported:
    """`heeded` tells the settings that counted in opening the table."""
    what, options = vocabulary.what, vocabulary.options
    header = locate_header(table, vocabulary, file, findings)
    rows = chosen_rows(table, header, data_rows(table, header, findings), options, findings)
    columns = data_columns(table, header, rows, vocabulary, findings)
    cells = Cells(table, header, columns, rows, options.decimal, findings)
    nodes = tuple(_nodes(cells, options)) if what == "nodes" else ()
    links = tuple(_links(cells, options)) if what == "links" else ()
    demands = demand_records(cells, header, vocabulary) if what == "demands" else ()
    findings.raise_errors()
    if what == "links":
        warn_of_doubtful_ends(table, header, rows, vocabulary, findings)
        settle_directions(links, options, findings)
        unify_risks(links, findings)
        check_lengths(links, options.spec.km_between, options, findings)
    distances = (options.spec.km_between(link.source, link.target) for link in links if link.delay is None)
    uses_places = options.coordinates == "none" and ("longitude" in columns or any(distances))
    heeded = {**heeded, "decimal": True, "coordinates": uses_places}
    warn_of_idle_settings(options, heeded, header.row.cells, Span(file, 1), findings)
    aliases = _aliases(cells, header, nodes) if nodes else {}
    return Imported(nodes, links, demands, tuple(findings.diagnostics), (), table.name, aliases, findings.doubts)


def _open(data: bytes, file: str, vocabulary: Vocabulary, findings: Findings) -> Sheet:
    def merit(rows: Sequence[Row]) -> tuple[int, ...]:
        header = header_or_matrix(rows, vocabulary)
        return (*header.merit, len(header.row.cells)) if header else (False,)

    sheet = vocabulary.options.sheet
    if is_archive(data):
        return read_workbook(data, file, sheet, vocabulary.what, findings, lambda rows: bool(merit(rows)[0]))
    text, notes = decode(data, file, vocabulary.options.encoding)
    findings.diagnostics += notes
    if sheet is not None:
        raise findings.fatal("E543", f"{file} is not a workbook, so it has no sheets", Span(file, 1))
    return read_delimited(Source(file, text), findings, merit)


def _nodes(cells: Cells, options: Options) -> Iterator[NodeRecord]:
    first_rows: dict[str, int] = {}
    for row in cells.rows:
        name = cells.text(row, "name", required=True)
        node = fill_node(NodeRecord(name or "", span=cells.span(row, "name")), cells, row)
        if options.coordinates != "none":
            node.position = position_in(cells, row)
        if name is not None:
            if first_rows.setdefault(name, row.number) != row.number:
                cells.error("E553", row, "name", f"{quoted(name)} is in row {first_rows[name]} already")
            yield node


def _aliases(cells: Cells, header: Header, nodes: Sequence[NodeRecord]) -> dict[str, dict[str, str]]:
    name = cells.columns["name"].index
    others = (column.index for column in header.columns if column.field == "name" and column.index != name)
    return aliases_in(header.row, others, [(row, node.name) for row, node in zip(cells.rows, nodes, strict=True)])


def _links(cells: Cells, options: Options) -> Iterator[LinkRecord]:
    remarks = LinkRemarks()
    for row in cells.rows:
        source, target = cells.text(row, "source", required=True), cells.text(row, "target", required=True)
        span = cells.span(row, "source")
        link = fill_link(LinkRecord(source or "", target or "", span=span), cells, row, options)
        if source is not None and source == target:
            remarks.add("loop", span)
        elif source is not None and target is not None:
            yield link
    remarks.report(cells.findings)
