"""Recognising a traffic matrix: origins down its side, targets along its top."""

import re
from collections.abc import Container, Sequence

from nsdplang.importers.measures import unit_in, unit_size
from nsdplang.importers.names import NOT_GIVEN, bracketed
from nsdplang.importers.tables.columns import HEADER_ROWS, Column, Header, Vocabulary, is_total
from nsdplang.importers.tables.sheet import Row

_TRAFFIC = re.compile(r"[-+']?[\d.,].*|x|=")


def header_or_matrix(rows: Sequence[Row], vocabulary: Vocabulary) -> Header | None:
    """The header of a list or a wide table, unless a matrix starts at it or above it."""
    header, options = vocabulary.find_header(rows), vocabulary.options
    if header is None or vocabulary.what != "demands" or "rate" in options.column:
        return header
    is_list = header.shape == "wide" or any(column.field == "rate" for column in header.columns)
    end = HEADER_ROWS if header.missing else header.position + (not is_list)
    names = {next(filter(None, row.cells)) for row in rows[:HEADER_ROWS]} | options.spec.nodes.keys()
    for position in range(min(end, len(rows) - 1)):
        if columns := _columns(rows[position], rows[position + 1], names, vocabulary):
            return Header(position, rows[position], columns, (), "matrix")
    return header


def _columns(top: Row, below: Row, names: Container[str], vocabulary: Vocabulary) -> list[Column] | None:
    side = next(index for index, cell in enumerate(below.cells) if cell)
    corner = unit_in(top.cell(side), "rate")
    unit = corner if unit_size(corner.lower(), "rate") else ""
    columns = []
    for index, cell in enumerate(top.cells):
        if index > side and cell and not vocabulary.options.ignores(cell) and (cell in names or not is_total(cell)):
            parts = None if cell in names else bracketed(cell)
            name, own = parts if parts and unit_size(parts[1].lower(), "rate") else (cell, unit)
            columns.append(Column(index, "rate", name, 0, own, name))
    targets = [column for column in columns if not is_total(column.word)]
    known = [column for column in targets if column.word in names]
    cells = (below.cell(column.index).lower() for column in known)
    if 2 * len(known) > len(targets) and all(cell in NOT_GIVEN or _TRAFFIC.fullmatch(cell) for cell in cells):
        return [
            Column(side, "origin", "", 0, ""),
            *(c for c in columns if c in targets or c.word in vocabulary.options.spec.nodes),
        ]
    return None
