"""Reading the topologies and tables that `import` statements name."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from nsdplang.errors import SpecError
from nsdplang.language.codes import Code
from nsdplang.language.scope import Block, Scope
from nsdplang.language.sources import Sources
from nsdplang.language.syntax import Name, Statement
from nsdplang.language.values import PLAIN, RATE, TIME, Dimension

if TYPE_CHECKING:
    from nsdplang.importers.records import Imported

LINK_NUMBERS = {"bandwidth": RATE, "delay": TIME}

_TABLE_OPTIONS = ("sheet", "decimal", "encoding")


class Import(NamedTuple):
    statement: Statement
    block: Block  # supplies what the file lacks
    records: "Imported"


def node_numbers(resources: Sequence[str]) -> dict[str, Dimension]:
    return dict.fromkeys([*resources, *(f"price.{name}" for name in resources)], PLAIN)


def read_imports(scope: Scope, sources: Sources, resources: Sequence[str]) -> dict[int, Import]:
    """By the `id` of their statements. Raises SpecError if a file is unreadable: its names would all be unknown."""
    takes: dict[str | None, tuple[Mapping[str, Dimension], tuple[str, ...]]] = {
        None: (node_numbers(resources) | LINK_NUMBERS, ("kind",)),
        "nodes": (node_numbers(resources), ("kind", *_TABLE_OPTIONS)),
        "links": (LINK_NUMBERS, ("directed", *_TABLE_OPTIONS)),
        "demands": ({"rate": RATE}, ("slice", "target", *_TABLE_OPTIONS)),
    }
    imports, statements = {}, scope.stated("import")
    for statement in statements:
        what, file = statement.name().text if len(statement.lists) > 1 else None, statement.name(-1)
        if what not in takes:
            scope.unknown("kind of table", str(what), statement.name().span, ["nodes", "links", "demands"])
            continue
        block = scope.block(statement, *takes[what])
        options = {key: name.text for key in _TABLE_OPTIONS if (name := named(scope, block, key))}
        if (path := sources.path(file)) is not None:
            try:
                records = _read(path, what, resources, options)
            except SpecError as error:
                sources.adopt(error, file)
                continue
            scope.spend(len(records.nodes) + len(records.links) + len(records.demands), file.span)
            scope.findings.extend(records.diagnostics)
            imports[id(statement)] = Import(statement, block, records)
    if len(imports) < len(statements):
        raise SpecError(scope.findings.sorted())
    return imports


def named(scope: Scope, block: Block, key: str) -> Name | None:
    """The value of an attribute that takes one name or text."""
    attribute = block.attributes.get(key)
    if attribute is None or isinstance(attribute.value, Name):
        return attribute and attribute.value  # type: ignore[return-value]
    scope.report(Code.WRONG_VALUE, f"{key} must be a name, or text in double quotes", attribute.value.span)
    return None


def note_defaults(scope: Scope, found: Import, counts: Mapping[str, int]) -> None:
    if any(counts.values()):
        parts = ", ".join(f"{key} {count}" for key, count in counts.items() if count)
        message = f"{sum(counts.values())} values that {found.statement.name(-1).text} lacks were defaulted: {parts}"
        scope.report(Code.DEFAULTED, message, found.statement.span)


def _read(path: str, what: str | None, resources: Sequence[str], options: Mapping[str, str]) -> "Imported":
    if what is None:
        from nsdplang.importers.topologies.reading import read_topology

        return read_topology(path)
    from nsdplang.importers.tables.reading import read_table

    return read_table(path, what, resources, **options)  # type: ignore[arg-type]
