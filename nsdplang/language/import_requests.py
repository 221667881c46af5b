"""An import's block: how to read the file, and the values that supply what it lacks."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple, cast

from nsdplang.importers.measures import DIMENSIONS, EXAMPLE_UNITS, unit_size
from nsdplang.importers.options import COORDINATES, ENDS, REPEATS, THROUGH, Options, Surroundings
from nsdplang.importers.records import What
from nsdplang.language import syntax
from nsdplang.language.attributes import LINK_NUMBERS, LINK_OTHERS, Attributes
from nsdplang.language.codes import Code
from nsdplang.language.scope import Block, Scope
from nsdplang.language.syntax import Attribute, Expression, Name, Statement
from nsdplang.language.values import PLAIN, RATE, Dimension, InvalidError, Quantity
from nsdplang.spec.units import show_number

_COLUMNS = {
    "nodes": ("name", "kind", "longitude", "latitude", "modules"),
    "links": ("source", "target", "length", "directed", *LINK_NUMBERS, *LINK_OTHERS),
    "demands": ("origin", "target", "slice", "rate", "downlink"),
}
_WORDS = {
    "nodes": ("kind", "modules", "coordinates", "attach"),
    "links": (*LINK_OTHERS, "directed", "coordinates", "ends", "through"),
    "demands": ("slice", "target", "repeats", "attach"),
}
_ATTACHED = {"true": ("access", "app"), "false": (), "access": ("access",), "app": ("app",)}


class Request(NamedTuple):
    statement: Statement
    what: What | None  # None for a topology's nodes and links
    file: str
    options: Options
    for_nodes: Block
    for_links: Block
    for_demands: Block
    scale: Fraction | None
    attach: Sequence[str]  # the kinds of node to attach
    is_unlimited: bool  # links with no bandwidth are meant to have no limit


def request_of(scope: Scope, attributes: Attributes, statement: Statement, spec: Surroundings) -> Request | None:
    what = statement.name().text if len(statement.lists) > 1 else None
    if what is not None and what not in _COLUMNS:
        scope.unknown("kind of table", what, statement.name().span, _COLUMNS)
        return None
    parts = [what] if what else ["nodes", "links"]
    stated = tuple(own for own in statement.attributes if not ("links" in parts and _says_unlimited(scope, own)))
    block = scope.block(statement._replace(attributes=stated), *_takes(parts, attributes, stated, spec.slices))
    # A resource keeps its name, whatever else that word means here.
    resources = [name for name in attributes.resources if "nodes" in parts and name not in ("bandwidth", "delay")]
    rest = block.without(resources)
    for_nodes, for_links = _only(block, [*attributes.node_numbers, "kind"]), rest.without(["modules"])
    if sold := rest.attributes.get("modules"):
        for_nodes, for_links = _with_modules(scope, attributes, sold, parts, for_nodes, for_links)
    for_links = _only(for_links, [*LINK_NUMBERS, *LINK_OTHERS, "directed"])
    for_demands = _only(rest, ["slice", "target", "rate", "downlink"])
    return Request(
        statement,
        cast(What | None, what),
        statement.name(-1).text,
        _options(scope, rest, (*for_links.attributes, *for_demands.attributes)),
        for_nodes,
        for_links,
        for_demands,
        rest.amounts.get("scale"),
        _ATTACHED[scope.word(rest, "attach", tuple(_ATTACHED)) or "false"],
        len(stated) < len(statement.attributes),
    )


def named(scope: Scope, block: Block, key: str) -> Name | None:
    """The value of an attribute that takes one name or text."""
    attribute = block.attributes.get(key)
    if attribute is None:
        return None
    if isinstance(attribute.value, Name):
        return attribute.value
    scope.report(Code.WRONG_VALUE, f"{key} must be a name, or text in double quotes", attribute.value.span)
    return None


def _takes(
    parts: Sequence[str], attributes: Attributes, stated: Sequence[Attribute], slices: Collection[str]
) -> tuple[dict[str, Dimension], list[str]]:
    numbers: dict[str, Dimension] = {}
    columns = [column for part in parts for column in _COLUMNS[part]]
    if "nodes" in parts:
        numbers |= attributes.node_numbers
        columns += attributes.node_numbers
    if "links" in parts:
        numbers = {"scale": PLAIN, "snap": PLAIN, "buy": PLAIN} | LINK_NUMBERS | numbers
        numbers |= {key: LINK_NUMBERS[key] for key in ("bandwidth", "delay")}
    if "demands" in parts:
        numbers |= {"rate": RATE, "downlink": RATE, "scale": PLAIN}
        columns += slices
    others = [word for part in parts for word in _WORDS[part]] + ["ignore", "encoding", "decimal", "layer", "crs"]
    others += [f"column.{key}" for key in columns]
    others += [f"unit.{key}" for key in DIMENSIONS if any(key in _COLUMNS[part] for part in parts)]
    others += [attribute.key for attribute in stated if attribute.key.startswith("where.")]
    if len(parts) == 1:
        others.append("sheet")
    return numbers, list(dict.fromkeys(others))


def _says_unlimited(scope: Scope, attribute: Attribute) -> bool:
    is_the_word = isinstance(attribute.value, Name) and attribute.value.text == "unlimited"
    return attribute.key == "bandwidth" and is_the_word and not scope.values.is_param("unlimited")


def _only(block: Block, keys: Collection[str]) -> Block:
    return block.without(block.attributes.keys() - keys)


def _with_modules(
    scope: Scope, attributes: Attributes, sold: Attribute, parts: Sequence[str], for_nodes: Block, for_links: Block
) -> tuple[Block, Block]:
    """Of a topology's modules, those that add bandwidth are for its links, and the others for its nodes."""
    lists: dict[str, list[Name]] = {"nodes": [], "links": []}
    for name in scope.resolved(scope.listed(sold), attributes.modules, "module"):
        suits = "nodes" if attributes.modules[name.text].bandwidth is None else "links"
        lists[suits if suits in parts else parts[0]].append(name)
    blocks = (
        Block({"modules": Attribute(sold.key, syntax.Listing(tuple(names), sold.value.span), sold.span)}, {}).over(
            block
        )
        if names or (part in parts and not any(lists.values()))
        else block
        for (part, names), block in zip(lists.items(), (for_nodes, for_links), strict=True)
    )
    return next(blocks), next(blocks)


def _options(scope: Scope, block: Block, supplied: Collection[str]) -> Options:
    def text(key: str) -> str | None:
        name = named(scope, block, key)
        return name.text if name else None

    def under(prefix: str) -> Mapping[str, Expression]:
        return {key.removeprefix(prefix): own.value for key, own in block.attributes.items() if key.startswith(prefix)}

    directed, ignore = scope.word(block, "directed", ("true", "false")), block.attributes.get("ignore")
    return Options(
        column={key: name for key, value in under("column.").items() if (name := _text(scope, value))},
        unit={key: unit for key, value in under("unit.").items() if (unit := _unit(scope, key, value))},
        where={key: _texts(scope, value) for key, value in under("where.").items()},
        ignore=_texts(scope, ignore.value) if ignore else (),
        sheet=text("sheet"),
        decimal=text("decimal"),
        encoding=text("encoding"),
        directed=None if directed is None else directed == "true",
        coordinates=scope.word(block, "coordinates", COORDINATES),
        ends=scope.word(block, "ends", ENDS),
        layer=_texts(scope, block.attributes["layer"].value) if "layer" in block.attributes else None,
        crs=_text(scope, block.attributes["crs"].value) if "crs" in block.attributes else None,
        snap=float(block.amounts["snap"]) if "snap" in block.amounts else None,
        through=scope.word(block, "through", THROUGH),
        repeats=scope.word(block, "repeats", REPEATS),
        slice=text("slice"),
        buy=scope.whole(block, "buy"),
        supplied=supplied,
    )


def _text(scope: Scope, value: Expression) -> str:
    """A heading or a cell. A number or a param may stand for one, so that a sweep can go through years or hours."""
    if isinstance(value, syntax.Number) or (
        isinstance(value, Name) and (value.quoted or not scope.values.is_param(value.text))
    ):
        return value.text
    with suppress(InvalidError):
        found = scope.values.evaluate(value)
        if isinstance(found, str):
            return found
        if isinstance(found, Quantity) and found.dimension == PLAIN:
            return show_number(found.amount)
        scope.report(Code.WRONG_VALUE, "expected text in double quotes, a name or a plain number", value.span)
    return ""


def _texts(scope: Scope, value: Expression) -> tuple[str, ...]:
    if isinstance(value, syntax.Listing):
        return tuple(name.text for name in scope.declared(value.references))
    return (_text(scope, value),)


def _unit(scope: Scope, key: str, value: Expression) -> str | None:
    match value:
        case Name(text):
            unit = text
        case syntax.Operation(Name(bits), (("/", Name(second)),)):
            unit = f"{bits}/{second}"
        case _:
            unit = ""
    dimension = DIMENSIONS[key]
    if unit_size(unit, dimension):
        return unit
    message = f"unit.{key} must be a unit of {dimension}, such as {EXAMPLE_UNITS[dimension]}"
    scope.report(Code.UNKNOWN_UNIT, message, value.span)
    return None
