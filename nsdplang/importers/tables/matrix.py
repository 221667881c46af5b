"""Recognising a traffic matrix: origins down its side, targets along its top."""

import re
from collections.abc import Callable, Sequence

from nsdplang.importers.measures import unit_in, unit_size
from nsdplang.importers.names import NOT_GIVEN, bracketed
from nsdplang.importers.options import Options
from nsdplang.importers.tables.columns import HEADER_COLUMNS, HEADER_ROWS, Column, Header, Vocabulary, is_total
from nsdplang.importers.tables.sheet import Row

_TRAFFIC = re.compile(r"[-+']?[\d.,].*|x|=")


def header_or_matrix(rows: Sequence[Row], vocabulary: Vocabulary) -> Header | None:
    """The header of a list or a wide table, unless a matrix starts at it or above it."""
    header, options = vocabulary.find_header(rows), vocabulary.options
    if header is None or vocabulary.what != "demands" or "rate" in options.column:
        return header
    is_list = header.shape == "wide" or any(column.field == "rate" for column in header.columns)
    end = HEADER_ROWS if header.missing else header.position + (not is_list)
    for position in range(min(end, len(rows) - 1)):
        if columns := _columns(rows[position], rows[position + 1 : position + 1 + HEADER_COLUMNS], options):
            return Header(position, rows[position], columns, (), "matrix")
    return header


def _columns(top: Row, body: Sequence[Row], options: Options) -> list[Column] | None:
    side = next(index for index, cell in enumerate(body[0].cells) if cell)
    corner, node_called = unit_in(top.cell(side), "rate"), _finder(body, side, options)
    columns, known = [], []
    for index, cell in enumerate(top.cells):
        if index <= side or not cell or options.ignores(cell):
            continue
        parts = None if node_called(cell) else bracketed(cell)
        name, unit = parts if parts and unit_size(parts[1].lower(), "rate") else (cell, corner)
        node = node_called(name)
        if node:
            known.append(body[0].cell(index).lower())
        # Numbers under an unknown name are traffic to a misspelt node, and words are remarks.
        if node or (not is_total(name) and any(_TRAFFIC.fullmatch(row.cell(index)) for row in body)):
            unit = unit if unit_size(unit.lower(), "rate") else ""
            columns.append(Column(index, "rate", node or name, 0, unit, node or name))
    if 2 * len(known) > len(columns) and all(cell in NOT_GIVEN or _TRAFFIC.fullmatch(cell) for cell in known):
        return [Column(side, "origin", "", 0, ""), *columns]
    return None


def _finder(body: Sequence[Row], side: int, options: Options) -> Callable[[str], str | None]:
    """A heading names a node of the spec, or one that is down the side, where it may be in another case."""
    own = {cell: cell for row in body if (cell := str(row.cell(side))) and not is_total(cell)}
    folded = {name.casefold(): name for name in own}
    if len(folded) < len(own):
        folded = {}
    return lambda text: text if text in options.spec.nodes or text in own else folded.get(text.casefold())
