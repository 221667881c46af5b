"""Rows of cells, from a text table or a workbook alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span

MAX_ROWS = 1_048_576
MAX_CELLS = 20_000_000


class Number(str):
    """A numeric cell of a workbook or a map, whose text has no locale."""


class Unsaved(str):
    """A formula whose result the workbook does not hold."""


class Row(NamedTuple):
    """A row that is not blank. `number` counts as a spreadsheet does; `line` is where it starts."""

    number: int
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    span: Callable[[Row, int], Span]  # of a cell
    delimiter: str | None = None
    name: str | None = None

    def row_name(self, row: Row) -> str:
        return f"row {row.number}"

    def place(self, row: Row, column: int) -> str:
        letters = ""
        while column >= 0:
            column, letter = divmod(column, 26)
            letters, column = chr(ord("A") + letter) + letters, column - 1
        return (f"sheet '{self.name}', " if self.name else "") + f"row {row.number}, column {letters}"


def excess(rows: int, cells: int) -> str | None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        return f"the table is larger than the limit of {MAX_ROWS:,} rows and {MAX_CELLS:,} cells"
    return None
