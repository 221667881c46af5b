"""A table's body, read cell by cell with every fault placed at its row and column."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.measures import EXAMPLE_UNITS, split_quantity, unit_size
from nsdplang.importers.names import NO_LIMIT, NOT_GIVEN, folded, names_in, narrowed
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import to_add
from nsdplang.importers.speeds import named_speed
from nsdplang.importers.tables.choice import KINDS
from nsdplang.importers.tables.columns import Column, Header
from nsdplang.importers.tables.notation import Notation, marks_shown, readings
from nsdplang.importers.tables.sheet import Number, Row, Sheet, Unsaved
from nsdplang.spec import NodeKind
from nsdplang.spec.units import show_number

T = TypeVar("T")

_FORMULA_ERROR = re.compile(r"#(?:N/A|NAME\?|[A-Z/0]+!)")
_CURRENCIES = "$\u20ac\u00a3\u00a5 "
_HEMISPHERES = {"longitude": {"": 1, "e": 1, "w": -1}, "latitude": {"": 1, "n": 1, "s": -1}}


class Cells:
    """A method gives None for an empty cell or an absent column, and after reporting a fault."""

    def __init__(
        self,
        sheet: Sheet,
        header: Header,
        columns: Mapping[str, Column],
        rows: Sequence[Row],
        decimal: str | None,
        findings: Findings,
    ) -> None:
        self.sheet, self.columns, self.rows, self.findings = sheet, columns, rows, findings
        self._header, self._decimal = header, decimal
        self._unitless: set[str] = set()
        self._known: dict[tuple[str, str, type], Fraction] = {}
        written = {
            field: {_split(cell)[0] for row in rows if not isinstance(cell := row.cell(column.index), Number)}
            for field, column in columns.items()
            if column.is_amount or field in _HEMISPHERES
        }
        # Coordinates are often pasted from elsewhere, so they say nothing of the other columns.
        marks = marks_shown(text for field in written if field not in _HEMISPHERES for text in written[field])
        self._notations = {field: Notation(texts, marks, sheet.delimiter) for field, texts in written.items()}

    def error(self, code: str, row: Row, field: str, problem: str, hint: str | None = None) -> None:
        index = self.columns[field].index
        place = f"{self.sheet.place(row, index)} ({self._header.row.cell(index)[:40] or field})"
        self.findings.error(code, f"{place}: {problem}", self.sheet.span(row, index), hint)

    def span(self, row: Row, field: str) -> Span:
        return self.sheet.span(row, self.columns[field].index)

    def is_filled(self, row: Row, field: str) -> bool:
        return field in self.columns and row.cell(self.columns[field].index).lower() not in NOT_GIVEN

    def text(self, row: Row, field: str, required: bool = False) -> str | None:
        cell = row.cell(self.columns[field].index) if field in self.columns else ""
        if isinstance(cell, Unsaved):
            self.error("E552", row, field, "this formula has no saved result", "open the workbook and save it")
        elif cell[:1] == "#" and _FORMULA_ERROR.fullmatch(cell):
            self.error("E552", row, field, f"the formula here failed with {cell}")
        elif cell:
            return str(cell)
        elif required:
            self.error("E547", row, field, f"the {field} is missing")
        return None

    def choice(self, row: Row, field: str, choices: Mapping[str, T], expected: str) -> T | None:
        cell = self.text(row, field) if self.is_filled(row, field) else None
        if cell is None:
            return None
        key = folded(cell) or cell
        if key not in choices:
            self.error("E551", row, field, f"expected {expected}, not {quoted(cell)}", did_you_mean(cell, choices))
        return choices.get(key)

    def names(self, row: Row, field: str) -> tuple[str, ...] | None:
        cell = self.text(row, field) if self.is_filled(row, field) else None
        return None if cell is None else names_in(cell)

    def amount(self, row: Row, field: str) -> Fraction | None:
        """A number that is 0 or more; a rate, time or length comes in bit/s, seconds or km."""
        if not self.is_filled(row, field):
            return None
        cell = row.cell(self.columns[field].index)
        key = field, cell, type(cell)
        if key not in self._known and self.columns[field].field == "bandwidth" and (speed := self._named_speed(cell)):
            self._known[key] = speed
        if key not in self._known:
            value, unit = self._number(row, field)
            size = None if value is None else self._size(row, field, unit)
            if value is None or size is None:
                return None
            if value < 0:
                self.error("E551", row, field, f"{quoted(cell)} is below 0")
                return None
            self._known[key] = value * size
        return self._known[key]

    def is_unlimited(self, row: Row) -> bool:
        return "bandwidth" in self.columns and row.cell(self.columns["bandwidth"].index).lower() in NO_LIMIT

    def refuse_zero_bandwidth(self, row: Row) -> None:
        hint = "remove the row, or give the link modules to buy"
        self.error("E551", row, "bandwidth", "a bandwidth must be above 0", hint)

    def kind(self, row: Row) -> NodeKind | None:
        return self.choice(row, "kind", KINDS, "access, core or app")

    def degrees(self, row: Row, field: str) -> float | None:
        value, unit = self._number(row, field) if self.is_filled(row, field) else (None, "")
        if value is None:
            return None
        sign = _HEMISPHERES[field].get(unit.strip("\u00b0 ").lower())
        most = 180 if field == "longitude" else 90
        if sign is None or abs(value) > most or (sign < 0 and value < 0):
            self.error("E551", row, field, f"a {field} is in decimal degrees, from -{most} to {most}")
            return None
        return float(value * sign)

    def _number(self, row: Row, field: str) -> tuple[Fraction | None, str]:
        if self.text(row, field) is None:
            return None, ""
        cell = row.cell(self.columns[field].index)
        if isinstance(cell, Number) and (value := exact(cell)) is not None:
            return value, ""
        text, unit = _split(cell)
        values = readings(text)
        if field in _HEMISPHERES and values:  # degrees never reach the thousands
            return min(values.values(), key=abs), unit
        if self._decimal:
            values = {mark: value for mark, value in values.items() if mark == self._decimal}
        if not values:
            rule = f" with the decimal mark '{self._decimal}'" if readings(text) else ""
            self.error("E548", row, field, f"{quoted(cell)} is not a number{rule}")
            return None, ""
        if len(set(values.values())) == 1:
            return next(iter(values.values())), unit
        if mark := self._notations[field].mark_for(text):
            return values[mark], unit
        small, large = map(show_number, sorted(values.values()))
        hint = 'write one of these, or state the decimal mark: decimal = "." or decimal = ","'
        self.error("E549", row, field, f"{quoted(text)} is ambiguous: it may be {large} or {small}", hint)
        return None, ""

    def _size(self, row: Row, field: str, unit: str) -> Fraction | None:
        column = self.columns[field]
        if column.dimension is None:
            if unit.strip(_CURRENCIES).lower() in ("", column.unit.lower()):
                return Fraction(1)
            problem = f"expected a plain number, and found {quoted(unit)} after it"
            self.error(
                "E550",
                row,
                field,
                problem,
                "if all the cells have this unit, add it to the heading in brackets",
            )
            return None
        size = unit_size(unit or column.unit, column.dimension)
        example = EXAMPLE_UNITS[column.dimension]
        if size is None and unit:
            self.error("E550", row, field, f"{quoted(unit)} is not a unit of {column.dimension} such as {example}")
        elif size is None and column.field not in self._unitless:  # one message serves the whole table
            self._unitless.add(column.field)
            problem = (
                f"the heading's {quoted(column.unit)} is not a unit of {column.dimension}"
                if column.unit
                else "the number has no unit"
            )
            self.error("E550", row, field, problem, to_add(f"unit.{column.field} = {example} (or its true unit)"))
        return size

    def _named_speed(self, cell: str) -> Fraction | None:
        """`STM-16` or `2x10GE`. A plain quantity is left to the table's notation, and so is a doubtful decimal mark."""
        number, unit = _split(cell)
        is_plain = number and (not unit or unit_size(unit, "rate"))
        doubtful = "," if self.sheet.delimiter == "," and self._decimal != "," else "[.,]"
        return None if is_plain or re.search(doubtful + r"\d{3}", cell) else named_speed(cell)


def _split(cell: str) -> tuple[str, str]:
    return split_quantity(narrowed(cell).lstrip(_CURRENCIES + "'"))
