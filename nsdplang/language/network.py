"""Checking resources, nodes and links."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import cast, get_args

from nsdplang.errors.diagnostics import Span
from nsdplang.language.attributes import LINK_NUMBERS, LINK_OTHERS, Attributes, Site
from nsdplang.language.changes import changed_arcs
from nsdplang.language.codes import Code
from nsdplang.language.imported import ImportedParts
from nsdplang.language.scope import NO_BLOCK, Block, Scope
from nsdplang.language.syntax import Statement
from nsdplang.language.values import PLAIN
from nsdplang.spec import Arc, Node, NodeKind

_KINDS: tuple[NodeKind, ...] = get_args(NodeKind)
_RESERVED = ("capacity", "compression", "rate_per_ue")
_DEGREES = ("longitude", "latitude")
_ZERO = Fraction(0)

_Amounts = dict[str, Fraction]


def check_resources(scope: Scope) -> tuple[str, ...]:
    spans: dict[str, Span] = {}
    for name in (name for statement in scope.stated("resource") for name in scope.declared(statement.lists[0])):
        if name.text in spans:
            scope.duplicate(f"the resource '{name.text}'", name.span, spans[name.text])
        elif name.text in _RESERVED or name.text.startswith("price."):
            scope.report(Code.DUPLICATE, f"'{name.text}' is an attribute already, and cannot be a resource", name.span)
        else:
            spans[name.text] = name.span
    return tuple(dict.fromkeys(["cpu", *spans]))


class NetworkChecker:
    """A value comes from the last `update`, else the statement or file, else the import's block, else a `default`."""

    def __init__(self, scope: Scope, attributes: Attributes, imported: ImportedParts) -> None:
        self._scope, self._attributes, self._imported = scope, attributes, imported
        self._resources = attributes.resources
        self._node_numbers = attributes.node_numbers | dict.fromkeys(_DEGREES, PLAIN)
        self._sites: dict[str, Site] = {}
        self._defaults: dict[str, Block] = dict.fromkeys([*_KINDS, "link"], NO_BLOCK)
        for kind, statement in scope.by_name("default").items():
            if kind == "link":
                self._defaults[kind] = scope.block(statement, LINK_NUMBERS, LINK_OTHERS)
            elif kind in _KINDS:
                self._defaults[kind] = scope.block(statement, attributes.node_numbers, attributes.node_others)
            else:
                scope.unknown("kind of node or link", kind, statement.name().span, self._defaults)
        self._default_modules = {kind: attributes.node_modules(self._defaults[kind]) or () for kind in _KINDS}
        self._default_values = {"delay": _ZERO} | attributes.link_values(self._defaults["link"])

    def check(self) -> tuple[tuple[Node, ...], tuple[Arc, ...]]:
        scope = self._scope
        for statement in scope.stated(*_KINDS, "import"):
            for name, site in (
                self._imported.sites(statement) if statement.keyword == "import" else self._own(statement)
            ):
                if (first := self._sites.setdefault(name, site)) is not site:
                    scope.duplicate(f"the node '{name}'", site.span, first.span)
        updates = [(statement, self._node_block(statement, "kind")) for statement in scope.stated("update")]
        # Nodes get their places first, so that an area holds the same ones wherever it is named.
        for statement, block in updates:
            if position := _position(block):
                for moved in scope.resolved(statement.lists[0], self._sites, "node"):
                    self._sites[moved.text].position = position
        self._imported.place_attached(self._sites)
        for statement, block in updates:
            self._update(statement, block)
        arcs: list[Arc] = []
        for statement in scope.stated("link", "import"):
            if statement.keyword == "link":
                arcs += self._links(statement)
            else:
                arcs += self._imported.arcs(statement, self._sites, self._defaults["link"])
        return tuple(self._nodes()), changed_arcs(scope, self._attributes, arcs, self._sites)

    def _own(self, statement: Statement) -> Iterator[tuple[str, Site]]:
        block = self._node_block(statement)
        rest = block.spans(), _position(block), self._attributes.node_modules(block)
        for name in self._scope.declared(statement.lists[0]):
            yield name.text, Site(statement.keyword, name.span, block.amounts, *rest)

    def _update(self, statement: Statement, block: Block) -> None:
        kind, modules = self._scope.word(block, "kind", _KINDS), self._attributes.node_modules(block)
        for name in self._scope.resolved(statement.lists[0], self._sites, "node"):
            site = self._sites[name.text]
            site.kind = kind or site.kind
            site.amounts, site.spans = site.amounts | block.amounts, site.spans | block.spans()
            site.modules = site.modules if modules is None else modules

    def _node_block(self, statement: Statement, *others: str) -> Block:
        block = self._scope.block(statement, self._node_numbers, (*self._attributes.node_others, *others))
        for key, most, other in (("longitude", 180, "latitude"), ("latitude", 90, "longitude")):
            if key in block.amounts and key not in self._resources:
                self._scope.require(block, other, statement, "48.86")
                if abs(block.amounts[key].numerator) > most * block.amounts[key].denominator:
                    self._scope.report(
                        Code.RANGE, f"{key} must be from -{most} to {most}", block.attributes[key].value.span
                    )
        return block

    def _nodes(self) -> Iterator[Node]:
        """The nodes of one statement share their attributes, which are worked out once."""
        last = None
        for name, site in self._sites.items():
            kind = cast(NodeKind, site.kind)
            if not (last and last.amounts is site.amounts and last.spans is site.spans and last.kind == kind):
                last, (resources, prices, fixed_cost, spans) = site, self._with_defaults(site)
            modules = self._default_modules[kind] if site.modules is None else site.modules
            yield Node(
                name, kind, resources, prices, site.position, fixed_cost, modules, span=site.span, attribute_spans=spans
            )

    def _with_defaults(self, site: Site) -> tuple[_Amounts, _Amounts, Fraction, dict[str, Span]]:
        """Its resources, prices and fixed cost, and where each is stated."""
        amounts, spans = site.amounts, site.spans
        if (default := self._defaults[site.kind]).attributes:
            amounts = default.amounts | amounts
            spans = {key: span for key, span in default.spans().items() if key not in site.amounts} | spans
        resources = {name: amounts[name] for name in self._resources if name in amounts}
        prices = {name: amounts[key] for name in self._resources if (key := f"price.{name}") in amounts}
        return resources, prices, _ZERO if "fixed_cost" in resources else amounts.get("fixed_cost", _ZERO), spans

    def _links(self, statement: Statement) -> list[Arc]:
        scope = self._scope
        own = scope.block(statement, LINK_NUMBERS, LINK_OTHERS)
        block, values = own.over(self._defaults["link"]), self._default_values | self._attributes.link_values(own)
        scope.require(block, "delay", statement, "1 ms")
        left, right = statement.lists
        sources, targets = scope.resolved(left, self._sites, "node"), scope.resolved(right, self._sites, "node")
        scope.spend(len(sources) * len(targets), statement.span)
        directed, spans = statement.arrows[0].text == "->", block.spans()
        arcs = []
        for source, target in product(sources, targets):
            arcs += self._attributes.arcs((source.text, target.text), directed, values, statement.span, spans)
        return arcs


def _position(block: Block) -> tuple[float, float] | None:
    if "longitude" in block.amounts and "latitude" in block.amounts:
        return float(block.amounts["longitude"]), float(block.amounts["latitude"])
    return None
