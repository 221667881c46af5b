"""Finding a table's header, and what each of its columns holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from nsdplang.importers.measures import DIMENSIONS, Dimension, unit_in, unit_size
from nsdplang.importers.names import bracketed, folded, is_called, narrowed, split_heading
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import Options
from nsdplang.importers.records import What
from nsdplang.importers.tables.pairs import paired
from nsdplang.importers.tables.sheet import Row

HEADER_ROWS = 100
HEADER_COLUMNS = 1000

# The headings of each field, best first.
FIELDS: Mapping[What, Mapping[str, str]] = {
    "nodes": {
        "name": "name nodename sitename node site label hostname nodeid siteid id",
        "kind": "kind nodekind type nodetype sitetype role layer",
        "longitude": "longitude lon lng long",
        "latitude": "latitude lat",
        "fixed_cost": "fixedcost",
        "modules": "modules",
    },
    "links": {
        "source": "source from src sourcenode fromnode fromsite nodea sitea aend node1 origin site node name "
        "enda asite anode site1 a",
        "target": "target to dst dest destination targetnode tonode tosite nodeb siteb bend zend node2 uplink "
        "nodez sitez endb endz bsite zsite bnode znode site2 b z",
        "bandwidth": "bandwidth capacity speed linkbandwidth linkspeed linkcapacity bw rate",
        "delay": "delay latency linkdelay linklatency onewaydelay onewaylatency propagationdelay",
        "length": "length distance dist linklength fibrelength fiberlength routelength km",
        "directed": "directed oneway direction bidirectional type",
        "price_per_gbps": "pricepergbps costpergbps",
        "modules": "modules",
        "risks": "risks srlg srlgs",
        "safe": "safe",
    },
    "demands": {
        "origin": "origin from source src originnode site node sitename name siteid nodeid",
        "target": "target to destination dest dst targetnode app",
        "slice": "slice slicename",
        "rate": "rate traffic demand datarate bitrate throughput bandwidth volume uplink uplinkrate ul",
        "downlink": "downlink downlinkrate dl",
    },
}
REQUIRED: Mapping[What, Sequence[str]] = {
    "nodes": ["name"],
    "links": ["source", "target"],
    "demands": ["origin"],
}
ENDS = ("source", "target")
GUESSED = 1000  # the rank of an end that only its partner's heading shows to be one
_CPU_HEADINGS = ("cpus", "vcpu", "vcpus", "cores", "cpucores")
PLAIN_NUMBERS = ("fixed_cost", "price_per_gbps")
_WAYS = {"rate": ("", "uplink", "ul", "up", "rate", "traffic"), "downlink": ("downlink", "dl", "down")}


@dataclass(frozen=True)
class Column:
    index: int
    field: str  # a key of FIELDS, "amount.<resource>" or "price.<resource>"
    word: str  # the heading that matched
    rank: int
    unit: str
    owner: str | None = None  # the slice of a wide table's column, or the target of a matrix's

    @property
    def key(self) -> str:
        return self.field if self.owner is None else f"{self.field}:{self.owner}"

    @property
    def dimension(self) -> Dimension | None:
        return DIMENSIONS.get(self.field)

    @property
    def is_amount(self) -> bool:
        return self.field in DIMENSIONS or self.field in PLAIN_NUMBERS or "." in self.field


@dataclass(frozen=True)
class Header:
    position: int  # in the sheet's rows
    row: Row
    columns: Sequence[Column]  # all that were recognised, the best of each field first
    missing: Sequence[str]
    shape: Literal["list", "wide", "matrix"] = "list"

    @property
    def merit(self) -> tuple[int, ...]:
        return not self.missing, len({column.key for column in self.columns})


class Vocabulary:
    """The headings that a table of one kind may have. A field that the spec chooses a column for has no others."""

    def __init__(self, what: What, options: Options) -> None:
        self.what, self.options = what, options
        fields = self._headings()
        if not options.spec.sells_modules and "modules" not in options.column:
            fields.pop("modules", None)
        for resource in options.spec.resources if what == "nodes" else ():
            if resource in ("fixed_cost", "modules"):
                fields.pop(resource, None)
            fields[f"amount.{resource}"], fields[f"price.{resource}"] = self._resource_headings(resource)
        self._chosen = {field: options.column[key] for field in fields if (key := option_key(field)) in options.column}
        self.words: dict[str, tuple[str, int]] = {}
        for field, words in fields.items():
            for rank, word in enumerate(words if field not in self._chosen else ()):
                if word not in self.words or rank < self.words[word][1]:
                    self.words[word] = field, rank
        self._slice_words = {
            word: (field, name)
            for field, ways in reversed(_WAYS.items())
            for way in reversed(ways)
            for name in (options.spec.slices if what == "demands" else ())
            for word in (way + folded(name), folded(name) + way)
            if folded(name) and (field == "downlink" or name not in options.column)
        }

    def find_header(self, rows: Sequence[Row]) -> Header | None:
        """Of the first rows, the earliest with the most fields. Titles and notes above it have fewer."""
        headers = [self._header(position, row) for position, row in enumerate(rows[:HEADER_ROWS])]
        for position, header in enumerate(headers):
            if not header.missing and self._is_data(header, headers[:position]):
                headers[position] = replace(header, columns=(), missing=REQUIRED[self.what])
        return max(headers, key=lambda header: header.merit, default=None)

    def spellings(self) -> dict[str, str]:
        """The headings that an unread one may be meant for, each with its X of `column.X`."""
        return {word: option_key(field) for word, (field, rank) in self.words.items() if not rank}

    def is_named_after_nodes(self, header: Header) -> bool:
        """Whether all that was recognised in a row may as well be names of nodes, as in `A,B`."""
        is_chosen = not self._chosen.keys().isdisjoint(REQUIRED[self.what])
        return not is_chosen and all(
            self.options.spec.knows(header.row.cell(column.index)) for column in header.columns
        )

    def slice_column(self, index: int, heading: str) -> Column | None:
        """`video`, `video (Mbps)`, `video DL (Mbps)`, or the heading that the spec gives that slice."""
        for name, chosen in self.options.column.items():
            if name not in FIELDS["demands"] and is_called(heading, chosen):
                return Column(index, "rate", folded(heading), 0, unit_in(heading, "rate"), name)
        if heading in self.options.spec.slices and heading not in self.options.column:
            return Column(index, "rate", heading, 0, "", heading)
        for word, unit in split_heading(heading):
            if word in self._slice_words and (not unit or _is_unit(unit, "rate")):
                field, name = self._slice_words[word]
                return Column(index, field, folded(name), 0, unit, name)
        return None

    def _is_ignored(self, heading: str) -> bool:
        return self.options.ignores(heading)

    def _headings(self) -> dict[str, list[str]]:
        return {field: words.split() for field, words in FIELDS[self.what].items()}

    def _resource_headings(self, resource: str) -> tuple[list[str], list[str]]:
        """Those of its amount, and those of its price."""
        word = folded(resource) or resource
        amounts = [word, *(_CPU_HEADINGS if resource == "cpu" else ())]
        return amounts, [f"price{word}", f"{word}price", f"priceper{word}", f"{word}cost"]

    def _is_data(self, header: Header, above: Sequence[Header]) -> bool:
        """A node may be called `A` or `site`, which makes its row look like a header."""
        if any(column.field not in REQUIRED[self.what] for column in header.columns):
            return False
        numbers = {index for index, cell in enumerate(header.row.cells) if exact(cell) is not None}
        if any(column.is_amount and column.index in numbers for other in above for column in other.columns):
            return True
        width = max(2, sum(map(bool, header.row.cells)))
        is_below_a_header = any(sum(map(bool, other.row.cells)) >= width for other in above)
        return self.is_named_after_nodes(header) and (bool(numbers) or is_below_a_header)

    def _with_paired_ends(self, headings: Mapping[int, str], columns: list[Column]) -> list[Column]:
        """The two ends go together: beside `From` and `To`, a `Source` tells where the data is from."""
        sides = {column.index: column.field for column in columns}
        pairs = list(paired(headings))
        if not set(ENDS) <= set(sides.values()) and self._chosen.keys().isdisjoint(ENDS):
            for pair in (pair for pair in pairs if sides.keys().isdisjoint(pair)):
                for index, side in zip(pair, ENDS, strict=True):
                    columns.append(Column(index, side, folded(headings[index]), GUESSED, ""))
                    sides[index] = side
        whole = {index for pair in pairs if tuple(map(sides.get, pair)) == ENDS for index in pair}
        best = [next((column.index for column in columns if column.field == side), None) for side in ENDS]
        if whole.isdisjoint(best):
            return columns
        return sorted(columns, key=lambda column: column.field in ENDS and column.index not in whole)

    def _header(self, position: int, row: Row) -> Header:
        cells = enumerate(row.cells[:HEADER_COLUMNS])
        headings = {index: cell for index, cell in cells if cell and not self._is_ignored(cell)}
        columns = [column for index, cell in headings.items() if (column := self._column(index, cell))]
        columns.sort(key=lambda column: column.rank)
        if self.what == "links":
            columns = self._with_paired_ends(headings, columns)
        missing = [field for field in REQUIRED[self.what] if all(column.field != field for column in columns)]
        if self.what == "demands" and not any(column.field in ("rate", "slice") for column in columns):
            taken = {column.index for column in columns if column.field == "origin" or not column.unit}
            wide = [self.slice_column(index, cell) for index, cell in headings.items() if index not in taken]
            own = {column.index: column for column in wide if column and self.options.slice in (None, column.owner)}
            if own:
                rest = [column for column in columns if column.index not in own and column.field != "downlink"]
                return Header(position, row, [*rest, *own.values()], missing, "wide")
        return Header(position, row, columns, missing)

    def _column(self, index: int, heading: str) -> Column | None:
        for field, chosen in self._chosen.items():
            if is_called(heading, chosen):
                unit = unit_in(heading, DIMENSIONS[field]) if field in DIMENSIONS else (bracketed(heading) or "  ")[1]
                return Column(index, field, folded(heading), folded(heading) != folded(chosen), unit.strip())
        is_bracketed = narrowed(heading).rstrip(":* ").endswith((")", "]"))
        for word, unit in split_heading(heading):
            if word in self.words:
                field, rank = self.words[word]
                if not unit or is_bracketed or _is_unit(unit, field):
                    return Column(index, field, word, rank, unit or "km" * (word == "km"))
        return None


def option_key(field: str) -> str:
    """The X of `column.X`."""
    return field.removeprefix("amount.")


def is_total(cell: str) -> bool:
    return bool(re.fullmatch(r"(?:grand)?totals?|sum|summe|gesamt|totaal|totale|somme", folded(cell)))


def _is_unit(text: str, field: str) -> bool:
    """Without brackets, only a known unit tells `Delay ms` from another column such as `Delay class`."""
    if field in DIMENSIONS:
        # In lower case, bytes pass for bits here, so that they can be refused by name later.
        return unit_size(text.lower(), DIMENSIONS[field]) is not None
    if field.startswith("amount."):
        return text.lower() in ("mb", "gb", "tb", "mib", "gib", "tib", "cores")
    return field in ("longitude", "latitude") and text.lower() in ("deg", "degrees")
