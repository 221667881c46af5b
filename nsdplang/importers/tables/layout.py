"""Which of a sheet's rows is the header and which are data, and saying which are not."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.importers.findings import Findings, counted, quoted, some_of
from nsdplang.importers.names import fits, is_called, tidy
from nsdplang.importers.options import Options, choosing, to_add
from nsdplang.importers.tables.columns import ENDS, FIELDS, GUESSED, REQUIRED, Header, Vocabulary, is_total
from nsdplang.importers.tables.matrix import header_or_matrix
from nsdplang.importers.tables.sheet import Row, Sheet

_RULES = ("#", "```", "---")
_MOST_HEADINGS = 12


def locate_header(sheet: Sheet, vocabulary: Vocabulary, file: str, findings: Findings) -> Header:
    header, options = header_or_matrix(sheet.rows, vocabulary), vocabulary.options
    if header is None:
        raise findings.fatal(
            "E544", f"the {f'sheet {quoted(sheet.name)}' if sheet.name else 'table'} is empty", Span(file, 1)
        )
    check_chosen_headings(sheet, header, options, findings)
    if header.missing:
        usual = (FIELDS[vocabulary.what][field].split()[:2] for field in header.missing)
        needs = " and ".join(f"a column '{first}' (or '{second}')" for first, second in usual)
        hint = to_add(", ".join(choosing(field, "HEADING") for field in header.missing))
        if vocabulary.what == "demands":
            hint += "; a matrix needs the nodes' names along its top and its side"
        message = f"a table of {vocabulary.what} needs {needs}; {_headings_found(sheet, header)}"
        raise findings.fatal("E544", message, sheet.span(header.row, 0), hint)
    return _with_row_of_units(sheet, header, REQUIRED[vocabulary.what])


def check_chosen_headings(sheet: Sheet, header: Header, options: Options, findings: Findings) -> None:
    headings = [cell for cell in header.row.cells if cell]
    for name in (*options.column.values(), *options.where):
        if not any(is_called(heading, name) for heading in headings):
            message = f"the table has no column {quoted(name)}; {_headings_found(sheet, header)}"
            raise findings.fatal("E526", message, sheet.span(header.row, 0), did_you_mean(name, headings))


def warn_of_doubtful_ends(
    sheet: Sheet, header: Header, rows: Sequence[Row], vocabulary: Vocabulary, findings: Findings
) -> None:
    spec = vocabulary.options.spec
    guessed = [column.index for column in header.columns if column.rank == GUESSED]
    naming = [header.row.cell(index) for index in guessed if all(spec.knows(row.cell(index)) for row in rows)]
    if rows and len(naming) > len(ENDS):
        message = f"several pairs of columns name nodes, and the first is read as the ends: {some_of(naming, 6)}"
    elif vocabulary.is_named_after_nodes(header):
        naming = [header.row.cell(column.index) for column in header.columns]
        message = f"row {header.row.number} is read as the header, and may be a link, since it names nodes"
    else:
        return
    findings.remark("W569", message, sheet.span(header.row, 0), to_add(", ".join(map(choosing, ENDS, naming))))


def chosen_rows(sheet: Sheet, header: Header, rows: list[Row], options: Options, findings: Findings) -> list[Row]:
    """The rows that every `where` keeps."""
    for name, wanted in options.where.items():
        index = next(index for index, heading in enumerate(header.row.cells) if heading and is_called(heading, name))
        cells, patterns = dict.fromkeys(row.cell(index) for row in rows), list(map(tidy, wanted))
        kept = {cell for cell in cells if any(fits(cell, pattern) for pattern in patterns)}
        if rows and not kept:
            message = f"no row has {some_of(wanted)} under {quoted(name)}; there are {some_of(list(cells))}"
            raise findings.fatal("E526", message, sheet.span(header.row, index))
        rows = [row for row in rows if row.cell(index) in kept]
    return rows


def _headings_found(sheet: Sheet, header: Header) -> str:
    headings = [cell for cell in header.row.cells if cell]
    return f"{sheet.row_name(header.row)} has {some_of(headings, _MOST_HEADINGS) or 'none'}"


def _with_row_of_units(sheet: Sheet, header: Header, required: Sequence[str]) -> Header:
    """Some tables give their units in a row of their own, under the header."""
    for row in sheet.rows[header.position + 1 : header.position + 2]:
        units = [(column, row.cell(column.index).strip("()[] ")) for column in header.columns]
        is_data = any(unit.strip("-") for column, unit in units if column.field in required)
        if not is_data and not any(char.isdigit() for cell in row.cells for char in cell):
            # A unit in the heading itself counts for more.
            columns = [replace(column, unit=column.unit or unit) for column, unit in units]
            if any(unit.strip("-") for column, unit in units if column.is_amount):
                return replace(header, position=header.position + 1, columns=columns)
    return header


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
    if end > 1 and is_total(next(filter(None, body[end - 1].cells))):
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
