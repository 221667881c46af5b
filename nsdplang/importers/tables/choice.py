"""Which column is read for each field, and saying which columns are not read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.measures import split_quantity, unit_in
from nsdplang.importers.names import NOT_GIVEN, TRUTHS, bracketed, folded, is_called
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import Options, choosing, ignoring, keeping, to_add
from nsdplang.importers.tables.columns import (
    ENDS,
    HEADER_COLUMNS,
    PLAIN_NUMBERS,
    Column,
    Header,
    Vocabulary,
    is_total,
    option_key,
)
from nsdplang.importers.tables.sheet import Row, Sheet
from nsdplang.importers.unread import SAMPLED, Leftovers, Unread, names_a_time
from nsdplang.spec import NodeKind

KINDS: Mapping[str, NodeKind] = {"access": "access", "core": "core", "app": "app", "application": "app"}


def data_columns(
    sheet: Sheet, header: Header, rows: Sequence[Row], vocabulary: Vocabulary, findings: Findings
) -> dict[str, Column]:
    """By their keys, each with the unit that holds for it."""
    options, columns = vocabulary.options, dict[str, Column]()
    for column in _by_evidence(header.columns, rows, vocabulary):
        key = option_key(column.field)
        if key not in options.column and not _holds_its_field(column, rows, options):
            continue
        first, span = columns.setdefault(column.key, column), sheet.span(header.row, column.index)
        if first is column:
            unit = (
                options.unit_of(key, column.unit, header.row.cell(column.index), span, findings)
                if column.dimension
                else column.unit
            )
            columns[column.key] = replace(column, unit=unit)
        elif first.word == column.word:
            message = f"{sheet.place(header.row, column.index)}: an earlier column has the same meaning"
            heading = header.row.cell(column.index)
            can_choose = folded(heading) != folded(header.row.cell(first.index)) and column.owner is None
            findings.error(
                "E545", message, span, to_add(choosing(key, heading)) if can_choose else "rename one of them"
            )
    read = _fields_read(columns)
    for key in (key for key in options.unit if key not in read):
        message = f"unit.{key} applies to nothing: no column is read as the {key}"
        findings.remark("W568", message, sheet.span(header.row, 0), to_add(choosing(key, "HEADING")))
    _report_unread(sheet, header, rows, columns, vocabulary, findings)
    return columns


def _fields_read(columns: Mapping[str, Column]) -> set[str]:
    """Each as the X of its `column.X`. A layer has the Topology Zoo's ways to state a bandwidth too."""
    fields = (option_key(column.field) for column in columns.values())
    return {"bandwidth" if field in ("raw_speed", "speed") else field for field in fields}


def _by_evidence(columns: Sequence[Column], rows: Sequence[Row], vocabulary: Vocabulary) -> list[Column]:
    """Of the columns that could give an end, those that name no node come last: `Port A` after `Router A`."""

    def names_no_node(column: Column) -> bool:
        is_end = column.field in ("origin", *ENDS)
        return is_end and not any(vocabulary.options.spec.knows(row.cell(column.index)) for row in rows)

    return sorted(columns, key=names_no_node)


def _holds_its_field(column: Column, rows: Sequence[Row], options: Options) -> bool:
    """A column called Type holds kinds only if it ever names one; it may say rooftop or mast."""
    cells = (folded(cell := row.cell(column.index)) or cell for row in rows)
    if column.field == "kind" and "kind" not in column.word:
        return any(cell in KINDS for cell in cells)
    if column.field == "directed" and column.word == "type":
        return any(cell in ("directed", "undirected", "mutual") for cell in cells)
    if column.field == "safe":
        return all(cell in TRUTHS or cell in NOT_GIVEN or cell == "=" for cell in cells)
    filled = (row.cell(column.index) for row in rows if row.cell(column.index).lower() not in NOT_GIVEN)
    if column.field in options.spec.moot and column.field in PLAIN_NUMBERS:
        # A price that nothing counts is no reason to refuse a table.
        return all(exact(cell) is not None and cell[0] != "-" and not re.search(r"\.\d{3}$", cell) for cell in filled)
    if column.word in ("uplink", "ul") or (column.field == "downlink" and column.owner is None):
        # These may name a neighbour or a radio band.
        has_unit = bool(column.unit) or column.field in options.unit
        number, unit = split_quantity(first := next(filled, "="))
        return not column.dimension or first == "=" or bool(number and (has_unit or unit))
    return True


def _report_unread(
    sheet: Sheet,
    header: Header,
    rows: Sequence[Row],
    columns: Mapping[str, Column],
    vocabulary: Vocabulary,
    findings: Findings,
) -> None:
    options, used = vocabulary.options, {column.index for column in columns.values()}
    read = _fields_read(columns)
    has_slices = header.shape == "wide" or "rate" in options.column
    if vocabulary.what == "demands" and (has_slices or not ("rate" in read or "slice" in read or options.slice)):
        read.add("wide")
        if header.shape == "wide" and not all(
            unit_in(header.row.cell(c.index), "rate") for c in columns.values() if c.owner
        ):
            read.add("bare")  # nothing but its name tells a slice's column from any other of numbers
    unread = []
    for index, heading in enumerate(header.row.cells):
        if heading and index not in used and not any(is_called(heading, name) for name in options.where):
            # A sum, or the column of a slice that this import is not for, is left out on purpose.
            is_meant = index >= HEADER_COLUMNS or (
                header.shape != "list" and is_total((bracketed(heading) or [heading])[0])
            )
            is_meant = is_meant or (has_slices and vocabulary.slice_column(index, heading) is not None)
            cells = () if is_meant else dict.fromkeys(row.cell(index) for row in rows)
            values = [cell for cell in islice(cells, SAMPLED) if cell.lower() not in NOT_GIVEN]
            unread.append(Unread(heading, sheet.span(header.row, index), values))
    absent = {word: key for word, key in vocabulary.spellings().items() if key not in read}
    if all(side in columns for side in ENDS) and vocabulary.what == "links":
        unread = _without_periods(unread, header, rows, columns, options, findings)
    Leftovers(vocabulary.what, "column", read, absent, options).report(unread, findings)


def _without_periods(
    unread: list[Unread],
    header: Header,
    rows: Sequence[Row],
    columns: Mapping[str, Column],
    options: Options,
    findings: Findings,
) -> list[Unread]:
    """A link that is listed again for another year is hardly a second link."""
    for item in (item for item in unread if names_a_time(item.name) and not options.ignores(item.name)):
        index, periods = header.row.cells.index(item.name), dict[frozenset[str], str]()
        for row in rows:
            ends = frozenset(row.cell(columns[side].index) for side in ENDS)
            if any(ends) and (first := periods.setdefault(ends, row.cell(index))) != row.cell(index):
                message = f"links are listed again with another {quoted(item.name)}, and all exist side by side"
                findings.remark("W554", message, item.span, to_add(keeping(item.name, first), ignoring(item.name)))
                return [other for other in unread if other is not item]
    return unread
