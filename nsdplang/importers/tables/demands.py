"""A table's demands: one in each row of a list, and one in each cell of a wide table or a matrix."""

from collections.abc import Iterator
from fractions import Fraction

from nsdplang.importers.demand_checks import settled_demands
from nsdplang.importers.findings import counted, quoted
from nsdplang.importers.names import words_of
from nsdplang.importers.options import Options, choosing, to_add
from nsdplang.importers.records import DemandRecord
from nsdplang.importers.tables.cells import Cells
from nsdplang.importers.tables.columns import Header, Vocabulary

_FROM = ("from", "origin", "origins", "source", "sources", "src")
_OPPOSITE = {"rate": "downlink", "downlink": "rate"}
_TO = ("to", "target", "targets", "destination", "destinations", "dest", "dst")


def demand_records(cells: Cells, header: Header, vocabulary: Vocabulary) -> tuple[DemandRecord, ...]:
    def difference(*demands: DemandRecord) -> tuple[str, str] | None:
        one, other = (next(row for row in cells.rows if d.span and row.line == d.span.line) for d in demands)
        used = {column.index for column in cells.columns.values()}
        unread = ((index, heading) for index, heading in enumerate(header.row.cells) if heading and index not in used)
        return next(((heading, one.cell(at)) for at, heading in unread if one.cell(at) != other.cell(at)), None)

    records = (
        _by_row(cells, header, vocabulary) if header.shape == "list" else _by_cell(cells, header, vocabulary.options)
    )
    demands = settled_demands(records, vocabulary.options, cells.findings, difference)
    if header.shape != "matrix":
        _warn_of_gaps(cells, header, vocabulary.options)
    return demands


def _warn_of_gaps(cells: Cells, header: Header, options: Options) -> None:
    """A demand that lacks one direction, where other rows have it, may lack a measurement and not the traffic."""
    for key, column in cells.columns.items():
        opposite = _OPPOSITE.get(column.field)
        if opposite is None or column.field in options.supplied or (column.owner is None and column.field == "rate"):
            continue
        empty = [row for row in cells.rows if not cells.is_filled(row, key)]
        gaps = [row for row in empty if column.owner is None or cells.is_filled(row, f"{opposite}:{column.owner}")]
        if gaps and len(empty) < len(cells.rows):
            reading = "0" if column.owner else "0, unless the slice has a downlink"
            heading = quoted(header.row.cell(column.index))
            message = f"{heading} has no value for {counted(len(gaps), 'demand')}, which is read as {reading}"
            hint = to_add(f"{column.field} = 0 Mbps (or a better one)")
            cells.findings.remark("W575", message, cells.span(gaps[0], key), hint)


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


def _by_cell(cells: Cells, header: Header, options: Options) -> Iterator[DemandRecord]:
    is_turned = header.shape == "matrix" and _rows_are_targets(cells, header, options)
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
                if rate is None and (downlink is None or not (downlink or up in cells.columns)):
                    continue
                if rate is None and up in cells.columns and not (downlink and "rate" in options.supplied):
                    rate = Fraction(0)
                if downlink is None and down in cells.columns and not (rate and "downlink" in options.supplied):
                    downlink = Fraction(0)
                yield DemandRecord(owner, origin, target, rate, span, downlink)
            elif owner == origin and row.cell(cells.columns[up].index) in ("x", "X"):
                continue
            elif rate := cells.amount(row, up):
                start, end = (owner, origin) if is_turned else (origin, owner)
                yield DemandRecord(None, start, end, rate, span)


def _rows_are_targets(cells: Cells, header: Header, options: Options) -> bool:
    """They are origins, unless the corner reads like `to \\ from`, or the spec calls it the target."""
    if "origin" in options.column or "target" in options.column:
        return "origin" not in options.column
    side = cells.columns["origin"].index
    corner = header.row.cell(side)
    sides = [word in _TO for word in words_of(corner) if word in (*_FROM, *_TO)]
    if sides[:1] != [True]:
        return False
    is_turned = not all(sides)
    message = f"the corner says {quoted(corner)}, and the rows are read as {'targets' if is_turned else 'origins'}"
    hint = to_add(choosing("origin", corner), choosing("target", corner))
    cells.findings.remark("W569", message, cells.sheet.span(header.row, side), hint)
    return is_turned
