"""Which of a sheet's columns and rows are data, and saying which are not."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, counted, quoted, some_of
from nsdplang.importers.measures import unit_size
from nsdplang.importers.names import folded, split_heading
from nsdplang.importers.tables.columns import (
    DIMENSIONS,
    FIELDS,
    HEADER_COLUMNS,
    REQUIRED,
    Column,
    Header,
    Vocabulary,
)
from nsdplang.importers.tables.sheet import Row, Sheet
from nsdplang.spec import NodeKind

KINDS: Mapping[str, NodeKind] = {"access": "access", "core": "core", "app": "app", "application": "app"}

_RULES = ("#", "```", "---")
_TOTALS = re.compile(r"(?:grand)?totals?|sum|summe|gesamt|totaal|totale|somme")


def locate_header(sheet: Sheet, vocabulary: Vocabulary, file: str, findings: Findings) -> Header:
    header = vocabulary.find_header(sheet.rows)
    if header is None:
        raise findings.fatal("E544", "the table is empty", Span(file, 1))
    if header.missing:
        headings = (FIELDS[vocabulary.what][field].split()[:2] for field in header.missing)
        needs = " and ".join(f"a column '{first}' (or '{second}')" for first, second in headings)
        found = some_of([cell for cell in header.row.cells if cell])
        message = f"a table of {vocabulary.what} needs {needs}; row {header.row.number} has {found}"
        raise findings.fatal("E544", message, sheet.span(header.row, 0))
    return _with_row_of_units(sheet, header, REQUIRED[vocabulary.what])


def _with_row_of_units(sheet: Sheet, header: Header, required: Sequence[str]) -> Header:
    """Some tables give their units in a row of their own, under the header."""
    for row in sheet.rows[header.position + 1 : header.position + 2]:
        units = [(column, row.cell(column.index).strip("()[] ")) for column in header.columns]
        is_data = any(unit.strip("-") for column, unit in units if column.field in required)
        if not is_data and not any(char.isdigit() for cell in row.cells for char in cell):
            # A unit in the heading itself counts for more.
            columns = [replace(column, unit=column.unit or unit) for column, unit in units]
            if any(unit.strip("-") for column, unit in units if column.dimension or "." in column.field):
                return replace(header, position=header.position + 1, columns=columns)
    return header


def data_columns(
    sheet: Sheet, header: Header, rows: Sequence[Row], vocabulary: Vocabulary, findings: Findings
) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for column in header.columns:
        # A column called Type or Role holds kinds only if it ever names one; it may say rooftop or mast.
        is_loose = column.field == "kind" and "kind" not in column.word
        if is_loose and not any(folded(row.cell(column.index)) in KINDS for row in rows):
            continue
        first = columns.setdefault(column.field, column)
        if first is not column and first.word == column.word:
            message = f"{sheet.place(header.row, column.index)}: an earlier column has the same meaning"
            findings.error("E545", message, sheet.span(header.row, column.index), "rename one of them")
    _report_unused(sheet, header, columns, vocabulary, findings)
    return columns


def data_rows(sheet: Sheet, header: Header, findings: Findings) -> list[Row]:
    """The rows under the header, less comments, repeated headers, a total and footnotes."""
    body = [row for row in sheet.rows[header.position + 1 :] if not _is_comment(row) and row.cells != header.row.cells]
    end = len(body)
    if sum(map(bool, header.row.cells)) > 1:
        while end and _is_footnote(body[end - 1]):
            end -= 1
        # Rows that merely lack their other cells follow the table without a blank row.
        while end < len(body) and body[end].number == (body[end - 1] if end else header.row).number + 1:
            end += 1
    if end > 1 and _TOTALS.fullmatch(folded(next(filter(None, body[end - 1].cells)))):
        end -= 1
    if end < len(body):
        message = f"skipped {counted(len(body) - end, 'row')} at the end, as a total or a footnote"
        findings.remark("N556", message, sheet.span(body[end], 0))
    if not end:
        findings.remark("W557", "the table has no rows under its header", sheet.span(header.row, 0))
    if sheet.delimiter:
        _check_widths(sheet, header, body[:end], findings)
    return body[:end]


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") or (row.cells[0] in _RULES and not any(row.cells[1:]))


def _is_footnote(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) == 1 and (":" in filled[0] or filled[0].count(" ") >= 3 or filled[0][0] in "*#")


def _check_widths(sheet: Sheet, header: Header, rows: Sequence[Row], findings: Findings) -> None:
    """A delimiter that should have been quoted shifts the cells after it into the wrong columns."""
    width = len(header.row.cells)
    usual = max(width, min((len(row.cells) for row in rows), default=0))
    for row in rows:
        if len(row.cells) > width and (
            any(row.cells[width:]) or (len(row.cells) > usual and _splits_a_number(row, sheet))
        ):
            message = f"row {row.number} has {len(row.cells)} cells, and the header has {width}"
            hint = f"put quotes around a cell that holds {sheet.delimiter!r}, or add the missing heading"
            findings.error("E546", message, sheet.span(row, width), hint)


def _splits_a_number(row: Row, sheet: Sheet) -> bool:
    return sheet.delimiter == "," and any(one.isdigit() and two[:1].isdigit() for one, two in pairwise(row.cells))


def _report_unused(
    sheet: Sheet, header: Header, columns: Mapping[str, Column], vocabulary: Vocabulary, findings: Findings
) -> None:
    used = {column.index for column in columns.values()}
    absent = {word: field for word, (field, rank) in vocabulary.words.items() if field not in columns and not rank}
    ignored = []
    for index, heading in enumerate(header.row.cells):
        if heading and index not in used:
            if index < HEADER_COLUMNS and (hint := _resemblance(heading, absent)):
                findings.remark("W554", f"ignored the column {quoted(heading)}", sheet.span(header.row, index), hint)
            else:
                ignored.append(index)
    if ignored:
        headings = some_of([header.row.cells[index] for index in ignored])
        message = f"ignored {counted(len(ignored), 'column')}: {headings}"
        findings.remark("N555", message, sheet.span(header.row, ignored[0]))


def _resemblance(heading: str, absent: Mapping[str, str]) -> str | None:
    """A hint, if the heading is spelt like a field that the table lacks, or has that field's unit."""
    ways = split_heading(heading)
    for word, field in absent.items():
        if field in DIMENSIONS and any(len(unit) > 1 and unit_size(unit, DIMENSIONS[field]) for _, unit in ways):
            return f"to use it, name it '{word}'"
    close = get_close_matches(folded(re.split(r"[(\[]", heading[:100])[0]), absent, n=1, cutoff=0.75)
    return f"did you mean '{close[0]}'?" if close else None
