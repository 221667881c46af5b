"""A short sweep's rows as a table for the terminal."""

from collections.abc import Iterator, Sequence

from nsdplang.errors.diagnostics import printable
from nsdplang.study.rows import figure_column, param_column
from nsdplang.study.store import Row

_MOST_ROWS = 20
_WIDEST = 40  # characters in a cell
_SHOWN_IF_USED = ("transport", "fixed_cost", "investment", "bought", "rejected", "admitted")


def summary_lines(rows: Sequence[Row], varied: Sequence[str]) -> Iterator[str]:
    if not 1 < len(rows) <= _MOST_ROWS:
        return
    columns = ["spec"] * (len({row["spec"] for row in rows}) > 1) + [*map(param_column, varied), "status", "objective"]
    further = (figure_column(name, varied) for name in _SHOWN_IF_USED)
    columns += [column for column in further if any(row[column] for row in rows)]
    table = [columns, *([_shown(row[column], column) for column in columns] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
    yield ""
    for cells in table:
        yield "  ".join(map(str.ljust, cells, widths)).rstrip()


def _shown(cell: object, column: str) -> str:
    text = "-" if cell is None else f"{cell:.10g}" if isinstance(cell, float) else printable(str(cell))
    return text if len(text) <= _WIDEST or column == "spec" else text[: _WIDEST - 3] + "..."
