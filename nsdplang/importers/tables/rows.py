"""One row of a table or of a map's layer, as a node or a link."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from nsdplang.importers.measures import SECONDS_PER_KM
from nsdplang.importers.names import TRUTHS, directions_under
from nsdplang.importers.options import Options
from nsdplang.importers.records import LinkRecord, NodeRecord, Point
from nsdplang.importers.tables.cells import Cells
from nsdplang.importers.tables.columns import option_key
from nsdplang.importers.tables.sheet import Row

_LINK_OTHERS = frozenset(["price_per_gbps", "modules", "risks", "safe"])


def fill_node(node: NodeRecord, cells: Cells, row: Row) -> NodeRecord:
    """Gives a node all but its name and its place."""
    node.kind = cells.kind(row)
    for field in (column.field for column in cells.columns.values() if column.is_amount and column.owner is None):
        if (amount := cells.amount(row, field)) is not None:
            node.attributes[option_key(field)] = amount
    node.modules = cells.names(row, "modules")
    return node


def position_in(cells: Cells, row: Row) -> Point | None:
    for given, other in [("longitude", "latitude"), ("latitude", "longitude")]:
        if cells.is_filled(row, given) and not cells.is_filled(row, other) and other in cells.columns:
            cells.error("E547", row, other, f"a {given} needs a {other}")
    east, north = cells.degrees(row, "longitude"), cells.degrees(row, "latitude")
    return None if east is None or north is None else (east, north)


def aliases_in(header: Row, indexes: Iterable[int], names: Sequence[tuple[Row, str]]) -> dict[str, dict[str, str]]:
    """For each of these columns that tells the rows apart, the nodes' names by what it calls them."""
    aliases = {}
    for index in indexes:
        calls = [(str(row.cell(index)), name) for row, name in names if row.cell(index)]
        if len(by_alias := dict(calls)) == len(calls):
            aliases[header.cell(index)] = by_alias
    return aliases


def fill_link(link: LinkRecord, cells: Cells, row: Row, options: Options) -> LinkRecord:
    """Gives a link all but its ends."""
    others = {} if _LINK_OTHERS.isdisjoint(cells.columns) else _link_others(cells, row)
    if cells.is_unlimited(row):
        others["bandwidth"] = None
    elif (bandwidth := cells.amount(row, "bandwidth")) == 0 and not (options.has_modules or "modules" in others):
        cells.refuse_zero_bandwidth(row)
    else:
        link.bandwidth = bandwidth
    link.others = others or None
    link.delay = cells.amount(row, "delay")
    if link.delay is None and (km := cells.amount(row, "length")) is not None:
        link.km = km
        link.delay = km * SECONDS_PER_KM
    if column := cells.columns.get("directed"):
        link.directed = cells.choice(row, "directed", directions_under(column.word), "yes, no, -> or <->")
    return link


def _link_others(cells: Cells, row: Row) -> dict[str, Any]:
    stated: dict[str, Fraction | tuple[str, ...] | bool | None] = {
        "price_per_gbps": cells.amount(row, "price_per_gbps"),
        "modules": cells.names(row, "modules"),
        "risks": cells.names(row, "risks"),
        "safe": cells.choice(row, "safe", TRUTHS, "yes or no"),
    }
    return {field: value for field, value in stated.items() if value is not None}
