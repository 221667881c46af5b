"""A layer's cells. Unlike a sheet's rows, its features need not all use the same attribute for a field."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.link_remarks import LinkRemarks
from nsdplang.importers.maps.layer_table import LayerSheet, LayerVocabulary
from nsdplang.importers.measures import DIMENSIONS, split_quantity, to_the_metre
from nsdplang.importers.names import NO_LIMIT, NOT_GIVEN, folded
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import Options, ignoring, to_add
from nsdplang.importers.speeds import agree, mentions_speed, named_measure, named_speed
from nsdplang.importers.tables.cells import Cells
from nsdplang.importers.tables.choice import KINDS, data_columns
from nsdplang.importers.tables.columns import Column, Header, option_key
from nsdplang.importers.tables.sheet import Row
from nsdplang.importers.topologies.quantities import quantity
from nsdplang.spec import NodeKind

# These come from maps' legends, so one that states no speed is not a fault.
_LEGENDS = {"linkspeedraw": "raw_speed", "linkspeed": "speed", "linklabel": "link_label", "label": "caption"}

_Stated = tuple[Fraction, str]  # an amount, and the key of its column


def cells_of(
    sheet: LayerSheet, header: Header, rows: Sequence[Row], vocabulary: LayerVocabulary, findings: Findings
) -> "LayerCells":
    """Each column after the first of its field is kept too, under a key of its own."""
    options, columns, fields = vocabulary.options, list[Column](), set[str]()
    for column in (column for column in header.columns if _fits(column, rows, options)):
        if column.field == "bandwidth" and column.word in _LEGENDS:
            column = replace(column, field=_LEGENDS[column.word])
        columns.append(replace(column, owner=str(column.index)) if column.field in fields else column)
        fields.add(column.field)
    header = replace(header, columns=columns)
    return LayerCells(sheet, header, data_columns(sheet, header, rows, vocabulary, findings), rows, options, findings)


def _fits(column: Column, rows: Sequence[Row], options: Options) -> bool:
    """An attribute that merely shares its name with a resource or a price, as `ram = plenty` does, is unread."""
    if option_key(column.field) in options.column:
        return True
    cells = {row.cell(column.index) for row in rows}
    if not any(cells):
        return False
    if column.field in _LEGENDS.values():
        return "bandwidth" not in options.column
    if column.is_amount and not column.dimension and column.field != "amount.cpu":
        return bool(options.decimal) or all(cell.lower() in NOT_GIVEN or exact(cell) is not None for cell in cells)
    return True


class LayerCells(Cells):
    """A field comes from the first of its columns that the row fills. A number with no unit is not an error here."""

    sheet: LayerSheet

    def __init__(
        self,
        sheet: LayerSheet,
        header: Header,
        columns: Mapping[str, Column],
        rows: Sequence[Row],
        options: Options,
        findings: Findings,
    ) -> None:
        super().__init__(sheet, header, columns, rows, options.decimal, findings)
        self.remarks = LinkRemarks()
        self._bandwidth_unit = options.unit.get("bandwidth", "")
        self._odd_kinds: list[tuple[Row, str]] = []
        self._keys: dict[str, list[str]] = defaultdict(list)
        for key, column in columns.items():
            self._keys[column.field].append(key)

    def cell(self, row: Row, key: str) -> str:
        return row.cell(self.columns[key].index)

    def heading(self, key: str) -> str:
        return self.cell(self._header.row, key)

    def keys_of(self, field: str) -> Sequence[str]:
        return self._keys[field]

    def filled(self, row: Row, field: str) -> list[str]:
        """The keys of the field's columns that have a value in this row."""
        return [key for key in self._keys[field] if self.is_filled(row, key)]

    def names(self, row: Row, field: str) -> tuple[str, ...] | None:
        return super().names(row, next(iter(self.filled(row, field)), field))

    def amount(self, row: Row, field: str) -> Fraction | None:
        if field not in DIMENSIONS:
            return super().amount(row, next(iter(self.filled(row, field)), field))
        stated, bare = self._measures(row, field)
        span = self.sheet.feature(row).span
        if field == "length" and (stated or bare):
            self.remarks.add("length" if stated else "bare length", span)
            stated = stated or [(km, key) for key in bare if (km := self._number(row, key)[0]) is not None]
        elif bare and all(self.columns[key].field in ("link_label", "caption") for _, key in stated):
            self.remarks.add(f"bare {field}", span, key=self.heading(bare[0]))
        if not stated:
            return None
        amount, read = stated[0]
        for key in (key for rival, key in stated[1:] if not agree(amount, rival)):
            rivals = ((self.heading(side), self.cell(row, side)) for side in (read, key))
            self.remarks.add_rival(field, span, *rivals)
        return to_the_metre(amount) if field == "length" else amount

    def is_unlimited(self, row: Row) -> bool:
        return any(self.cell(row, key).lower() in NO_LIMIT for key in self.filled(row, "bandwidth")[:1])

    def refuse_zero_bandwidth(self, row: Row) -> None:
        """A Shapefile has 0 where nobody entered a number."""
        self.remarks.add("zero", self.sheet.feature(row).span)

    def kind(self, row: Row) -> NodeKind | None:
        for key in self.filled(row, "kind")[:1]:
            if kind := KINDS.get(folded(self.cell(row, key))):
                return kind
            self._odd_kinds.append((row, key))
        return None

    def report(self) -> None:
        self.remarks.report(self.findings)
        for row, key in self._odd_kinds[:1]:
            count, text = counted(len(self._odd_kinds), "node"), quoted(self.cell(row, key))
            hint = f"set kinds with update, and {to_add(ignoring(self.heading(key)))}"
            message = f"ignored the kind of {count}: {text} is not access, core or app"
            self.findings.remark("W554", message, self.span(row, key), hint)

    def _measures(self, row: Row, field: str) -> tuple[list[_Stated], list[str]]:
        """The field's amounts, best first, and the columns whose number has no unit."""
        stated, bare = self._legend_speeds(row) if field == "bandwidth" else ([], [])
        for key in self.filled(row, field):
            cell, unit = self.cell(row, key), self.columns[key].unit
            if not unit and self._is_bare(cell):
                bare.append(key)
                continue
            # A fault in a later column does not matter, since it is only compared.
            amount = quantity(cell, unit, DIMENSIONS[field])[0] if stated else super().amount(row, key)
            if amount is not None:
                stated.append((amount, key))
        return stated + self._in_labels(row, field, is_needed=not stated), bare

    def _is_bare(self, cell: str) -> bool:
        number, unit = split_quantity(cell)
        return bool(number) and not unit and number[0] not in "-\u2212" and exact(number) != 0

    def _size(self, row: Row, field: str, unit: str) -> Fraction | None:
        """Only 0 gets here with no unit, and needs none."""
        column = self.columns[field]
        return Fraction(1) if column.dimension and not (unit or column.unit) else super()._size(row, field, unit)

    def _legend_speeds(self, row: Row) -> tuple[list[_Stated], list[str]]:
        """The Topology Zoo's LinkSpeedRaw, and its LinkSpeed with LinkSpeedUnits."""
        bare = []
        for key in self.filled(row, "raw_speed") + self.filled(row, "speed"):
            stated_unit = self.cell(row, "speed_unit") if self.is_filled(row, "speed_unit") else self._bandwidth_unit
            unit = "bps" if self.columns[key].field == "raw_speed" else stated_unit
            rate, has_unit = quantity(self.cell(row, key), unit, "rate")
            if rate is not None and has_unit:
                return [(rate, key)], []
            if rate is not None:
                bare.append(key)
        return [], bare

    def _in_labels(self, row: Row, field: str, is_needed: bool) -> list[_Stated]:
        captions = self.filled(row, "caption")
        if field != "bandwidth":
            measures = ((named_measure(self.cell(row, key), DIMENSIONS[field]), key) for key in captions[:1])
            return [(amount, key) for amount, key in measures if amount is not None]
        labels = {key: self.cell(row, key) for key in self.filled(row, "link_label") + captions}
        speeds = [(speed, key) for key, text in labels.items() if (speed := named_speed(text, key in captions))]
        if is_needed and speeds:
            self.remarks.add("label", self.sheet.feature(row).span)
        elif is_needed and (vague := next(filter(mentions_speed, labels.values()), None)):
            self.remarks.add("vague", self.sheet.feature(row).span, text=vague)
        return speeds
