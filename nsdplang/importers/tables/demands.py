"""A table's demands: one in each row of a list, and one in each cell of a wide table or a matrix."""

from collections.abc import Iterator
from fractions import Fraction

from nsdplang.importers.demand_checks import settled_demands
from nsdplang.importers.records import DemandRecord
from nsdplang.importers.tables.cells import Cells
from nsdplang.importers.tables.columns import Header, Vocabulary


def demand_records(cells: Cells, header: Header, vocabulary: Vocabulary) -> tuple[DemandRecord, ...]:
    def difference(*demands: DemandRecord) -> tuple[str, str] | None:
        one, other = (next(row for row in cells.rows if d.span and row.line == d.span.line) for d in demands)
        used = {column.index for column in cells.columns.values()}
        unread = ((index, heading) for index, heading in enumerate(header.row.cells) if heading and index not in used)
        return next(((heading, one.cell(at)) for at, heading in unread if one.cell(at) != other.cell(at)), None)

    records = _by_row(cells, header, vocabulary) if header.shape == "list" else _by_cell(cells, header)
    return settled_demands(records, vocabulary.options, cells.findings, difference)


def _by_row(cells: Cells, header: Header, vocabulary: Vocabulary) -> Iterator[DemandRecord]:
    column = cells.columns.get("rate")
    # One column chosen from a wide table keeps its meaning: an empty cell is no demand.
    is_of_a_slice = (
        "rate" in vocabulary.options.column and column and vocabulary.slice_column(0, header.row.cell(column.index))
    )
    for row in cells.rows:
        name, origin = cells.text(row, "slice"), cells.text(row, "origin", required=True)
        target, rate, downlink = cells.text(row, "target"), cells.amount(row, "rate"), cells.amount(row, "downlink")
        if origin is not None and not (is_of_a_slice and rate is None and downlink is None):
            yield DemandRecord(name, origin, target, rate, cells.span(row, "origin"), downlink)


def _by_cell(cells: Cells, header: Header) -> Iterator[DemandRecord]:
    owners = dict.fromkeys(column.owner for column in cells.columns.values() if column.owner is not None)
    keys = [(owner, f"rate:{owner}", f"downlink:{owner}") for owner in owners]
    for row in cells.rows:
        origin, target = cells.text(row, "origin", required=True), cells.text(row, "target")
        if origin is None:
            continue
        span = cells.span(row, "origin")
        for owner, up, down in keys:
            if header.shape == "wide":
                rate, downlink = cells.amount(row, up), cells.amount(row, down)
                if rate is None and up in cells.columns and downlink is not None:
                    rate = Fraction(0)
                if downlink is None and down in cells.columns and rate is not None:
                    downlink = Fraction(0)
                if rate is not None or downlink:
                    yield DemandRecord(owner, origin, target, rate, span, downlink)
            elif owner == origin and row.cell(cells.columns[up].index) in ("x", "X"):
                continue
            elif rate := cells.amount(row, up):
                yield DemandRecord(None, origin, owner, rate, span)
