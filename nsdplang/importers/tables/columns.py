"""Finding a table's header, and what each of its columns holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from nsdplang.importers.measures import Dimension, unit_size
from nsdplang.importers.names import folded, narrowed, split_heading
from nsdplang.importers.tables.sheet import Row

What = Literal["nodes", "links", "demands"]

HEADER_ROWS = 100
HEADER_COLUMNS = 1000

# The headings of each field, best first.
FIELDS: Mapping[What, Mapping[str, str]] = {
    "nodes": {
        "name": "name nodename sitename node site label hostname nodeid siteid id",
        "kind": "kind nodekind type nodetype sitetype role layer",
        "longitude": "longitude lon lng long",
        "latitude": "latitude lat",
    },
    "links": {
        "source": "source from src sourcenode fromnode fromsite nodea sitea aend node1 origin site node name",
        "target": "target to dst dest destination targetnode tonode tosite nodeb siteb bend zend node2 uplink",
        "bandwidth": "bandwidth capacity speed linkbandwidth linkspeed linkcapacity bw rate",
        "delay": "delay latency linkdelay linklatency onewaydelay onewaylatency propagationdelay",
        "length": "length distance dist linklength fibrelength fiberlength",
        "directed": "directed oneway direction bidirectional",
    },
    "demands": {
        "origin": "origin from source src originnode site node sitename name",
        "target": "target to destination dest dst targetnode app",
        "slice": "slice slicename",
        "rate": "rate traffic demand datarate bitrate throughput bandwidth volume",
    },
}
REQUIRED: Mapping[What, Sequence[str]] = {
    "nodes": ["name"],
    "links": ["source", "target"],
    "demands": ["origin"],
}
DIMENSIONS: Mapping[str, Dimension] = {
    "bandwidth": "rate",
    "rate": "rate",
    "delay": "time",
    "length": "length",
}
_CPU_HEADINGS = ("cpus", "vcpu", "vcpus", "cores", "cpucores")


@dataclass(frozen=True)
class Column:
    index: int
    field: str  # a key of FIELDS, "amount.<resource>" or "price.<resource>"
    word: str  # the heading that matched
    rank: int
    unit: str

    @property
    def dimension(self) -> Dimension | None:
        return DIMENSIONS.get(self.field)


@dataclass(frozen=True)
class Header:
    position: int  # in the sheet's rows
    row: Row
    columns: Sequence[Column]  # all that were recognised, the best of each field first
    missing: Sequence[str]

    @property
    def merit(self) -> tuple[int, ...]:
        return not self.missing, len({column.field for column in self.columns})


class Vocabulary:
    """The headings that a table of one kind may have."""

    def __init__(self, what: What, resources: Sequence[str]) -> None:
        self.what = what
        fields = {field: words.split() for field, words in FIELDS[what].items()}
        for resource in resources if what == "nodes" else ():
            word = folded(resource) or resource
            fields[f"amount.{resource}"] = [word, *(_CPU_HEADINGS if resource == "cpu" else ())]
            fields[f"price.{resource}"] = [f"price{word}", f"{word}price", f"priceper{word}", f"{word}cost"]
        self.words: dict[str, tuple[str, int]] = {}
        for field, words in fields.items():
            for rank, word in enumerate(words):
                if word not in self.words or rank < self.words[word][1]:
                    self.words[word] = field, rank

    def find_header(self, rows: Sequence[Row]) -> Header | None:
        """Of the first rows, the earliest with the most fields. Titles and notes above it have fewer."""
        headers = (self._header(position, row) for position, row in enumerate(rows[:HEADER_ROWS]))
        return max(headers, key=lambda header: header.merit, default=None)

    def _header(self, position: int, row: Row) -> Header:
        cells = enumerate(row.cells[:HEADER_COLUMNS])
        columns = [column for index, cell in cells if cell and (column := self._column(index, cell))]
        missing = [field for field in REQUIRED[self.what] if all(column.field != field for column in columns)]
        return Header(position, row, sorted(columns, key=lambda column: column.rank), missing)

    def _column(self, index: int, heading: str) -> Column | None:
        is_bracketed = narrowed(heading).rstrip(":* ").endswith((")", "]"))
        for word, unit in split_heading(heading):
            if word in self.words:
                field, rank = self.words[word]
                if not unit or is_bracketed or _is_unit(unit, field):
                    return Column(index, field, word, rank, unit)
        return None


def _is_unit(text: str, field: str) -> bool:
    """Without brackets, only a known unit tells `Delay ms` from another column such as `Delay class`."""
    if field in DIMENSIONS:
        # In lower case, bytes pass for bits here, so that they can be refused by name later.
        return unit_size(text.lower(), DIMENSIONS[field]) is not None
    if field.startswith("amount."):
        return text.lower() in ("mb", "gb", "tb", "mib", "gib", "tib", "cores")
    return field in ("longitude", "latitude") and text.lower() in ("deg", "degrees")
