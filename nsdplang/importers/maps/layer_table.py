"""Features as a table: a row for each, and a column for each attribute."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings
from nsdplang.importers.maps.features import Feature
from nsdplang.importers.measures import unit_size
from nsdplang.importers.names import folded, is_called, tidy
from nsdplang.importers.records import What
from nsdplang.importers.tables.columns import ENDS, FIELDS, Column, Header, Vocabulary, option_key
from nsdplang.importers.tables.sheet import Number, Row, Sheet, excess
from nsdplang.importers.topologies.roles import ROLES

_END_HEADINGS = {"source": "source from aend sitea nodea", "target": "target to bend zend siteb nodeb"}
# A layer's attributes go by the names that a topology's do. A GIS has too many others for `type` or `rate` to be safe.
_FIELDS: Mapping[What, Mapping[str, str]] = {
    "nodes": {**ROLES["nodes"], "pos": "", "id": "id"},
    "links": {**ROLES["links"], **_END_HEADINGS},
}
OTHER_NAMES = FIELDS["nodes"]["name"].split()


@dataclass(frozen=True)
class LayerSheet(Sheet):
    """Its first row is the header."""

    features: Sequence[Feature] = ()

    def feature(self, row: Row) -> Feature:
        return self.features[row.number - 1]

    def row_name(self, row: Row) -> str:
        return f"feature {self.feature(row).number}" if row.number else "the layer"

    def place(self, row: Row, column: int) -> str:
        return self.row_name(row)


def sheet_of(features: Sequence[Feature], start: Span, findings: Findings) -> LayerSheet:
    keys = list({key: None for feature in features for key in feature.attributes})
    if too_large := excess(len(features), len(features) * len(keys)):
        raise findings.fatal("E506", too_large, start)
    rows = [Row(0, start.line, list(map(tidy, keys)))]
    for number, feature in enumerate(features, 1):
        texts = (feature.attributes.get(key, "") for key in keys)
        cells = [text if isinstance(text, Number) else tidy(text) for text in texts]
        rows.append(Row(number, feature.span.line, cells))

    def span(row: Row, column: int) -> Span:
        """A heading is shown where it first has a value."""
        if row.number == 0:
            row = next((other for other in rows[1:] if other.cell(column)), rows[-1])
        return features[row.number - 1].span if features else start

    # As in a comma-separated file, a point marks the decimals unless the column shows otherwise.
    return LayerSheet(rows, span, delimiter=",", features=features)


class LayerVocabulary(Vocabulary):
    def header_of(self, sheet: Sheet) -> Header:
        """Nothing is missing from it, since the geometry can stand for names and ends."""
        header = self._header(0, sheet.rows[0])
        ends = [column for column in header.columns if column.field in ENDS]
        # The order of JSON's properties means nothing, so it does not decide between two of one rank.
        others = sorted(
            (column for column in header.columns if column.field not in ENDS),
            key=lambda column: (column.rank, column.unit, header.row.cell(column.index)),
        )
        return replace(header, columns=[*ends, *others], missing=())

    def spellings(self) -> dict[str, str]:
        fields = {*FIELDS[self.what], *self.options.spec.resources} - {"kind", *ENDS}
        usual = {word: key for word, key in super().spellings().items() if key in fields}
        names = (word for word in OTHER_NAMES if self.what == "nodes" and word != "id")  # `fid` is no slip for it
        return usual | dict.fromkeys(names, "name")

    def _is_ignored(self, heading: str) -> bool:
        chosen = self.options.column.values()
        return self.options.ignores(heading) and not any(is_called(heading, name) for name in chosen)

    def _headings(self) -> dict[str, list[str]]:
        return {field: words.split() for field, words in _FIELDS[self.what].items()}

    def _resource_headings(self, resource: str) -> tuple[list[str], list[str]]:
        return [folded(resource)], [f"price{folded(resource)}"]

    def _column(self, index: int, heading: str) -> Column | None:
        """`Capacity (fibres)` and `name (en)` are other attributes."""
        column = super()._column(index, heading)
        if column is None or not column.unit or option_key(column.field) in self.options.column:
            return column
        return column if column.dimension and unit_size(column.unit, column.dimension) else None
