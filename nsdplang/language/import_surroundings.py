"""What the readers of imported files need to know of the rest of the spec."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from nsdplang.importers.options import Surroundings
from nsdplang.importers.records import Imported, Point
from nsdplang.language import syntax
from nsdplang.language.attributes import Attributes
from nsdplang.language.scope import Scope
from nsdplang.language.syntax import Expression, Statement
from nsdplang.language.values import PLAIN, InvalidError


def surroundings_of(scope: Scope, attributes: Attributes) -> Surroundings:
    slices = tuple(name.text for statement in scope.stated("slice") for name in scope.declared(statement.lists[0]))
    nodes: dict[str, Point | None] = {}
    for statement in scope.stated("access", "core", "app"):
        nodes |= dict.fromkeys((name.text for name in scope.declared(statement.lists[0])), _position(scope, statement))
    return Surroundings(attributes.resources, slices, nodes, (), bool(attributes.modules), _moot(scope, attributes))


def with_nodes_of(spec: Surroundings, records: Imported, path: str) -> Surroundings:
    if not records.nodes:
        return spec
    if path.lower().endswith(".graph"):
        spec = replace(spec, numbered=(*spec.numbered, tuple(node.name for node in records.nodes)))
    return spec.with_nodes(records.nodes, records.aliases)


def _position(scope: Scope, statement: Statement) -> Point | None:
    stated = {attribute.key: attribute.value for attribute in statement.attributes}
    with suppress(KeyError, InvalidError):
        east, north = (scope.values.amount(stated[key], PLAIN, key, True) for key in ("longitude", "latitude"))
        return float(east), float(north)
    return None


def _moot(scope: Scope, attributes: Attributes) -> frozenset[str]:
    """A price is moot where no term counts it, and a file's demands where the spec has its own."""
    terms = {word for statement in scope.stated("minimize") for word in _words(statement.value)}
    terms |= {statement.name().text for statement in scope.stated("limit")}
    has_demands = any(line.keyword == "demand" for own in scope.stated("slice", "template") for line in own.body)
    counts = {
        "fixed_cost": "fixed_cost" in terms or "fixed_cost" in attributes.resources,
        "price.cpu": "cost" in terms,
        "price_per_gbps": "transport" in terms,
        "risks": bool(scope.stated("protect")),
        "safe": bool(scope.stated("protect")),
        "demands": not has_demands and all(own.name().text != "demands" for own in scope.stated("import")),
    }
    return frozenset(field for field, matters in counts.items() if not matters)


def _words(expression: Expression | None) -> Iterator[str]:
    waiting = [expression]
    while waiting:
        part = waiting.pop()
        if isinstance(part, syntax.Name):
            yield part.text
        elif isinstance(part, syntax.Operation):
            waiting += [part.first, *(operand for _, operand in part.rest)]
