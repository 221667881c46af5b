"""Checking resources, nodes and links."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import cast, get_args

from nsdplang.errors.diagnostics import Span
from nsdplang.language.codes import Code
from nsdplang.language.imports import LINK_NUMBERS, Import, node_numbers, note_defaults
from nsdplang.language.scope import NO_BLOCK, Block, Scope
from nsdplang.language.syntax import Statement
from nsdplang.language.values import PLAIN
from nsdplang.spec import Arc, Node, NodeKind

_KINDS: tuple[NodeKind, ...] = get_args(NodeKind)
_RESERVED = ("capacity", "compression", "rate_per_ue")
_DEGREES = {"longitude": 180, "latitude": 90}


@dataclass
class _Site:
    kind: str
    span: Span | None
    amounts: dict[str, Fraction]
    spans: dict[str, Span] = field(default_factory=dict)
    position: tuple[float, float] | None = None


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

    def __init__(self, scope: Scope, resources: Sequence[str], imports: Mapping[int, Import]) -> None:
        self._scope, self._resources, self._imports = scope, resources, imports
        self._numbers = node_numbers(resources)
        self._sites: dict[str, _Site] = {}
        self._defaulted: dict[int, Counter[str]] = {key: Counter() for key in imports}
        self._defaults: dict[str, Block] = dict.fromkeys([*_KINDS, "link"], NO_BLOCK)
        for kind, statement in scope.by_name("default").items():
            if kind in self._defaults:
                self._defaults[kind] = scope.block(statement, LINK_NUMBERS if kind == "link" else self._numbers)
            else:
                scope.unknown("kind of node or link", kind, statement.name().span, self._defaults)

    def check(self) -> tuple[tuple[Node, ...], tuple[Arc, ...]]:
        scope = self._scope
        for statement in scope.stated(*_KINDS, "import"):
            if statement.keyword == "import":
                self._import_nodes(self._imports[id(statement)])
            else:
                block = self._node_block(statement)
                for name in scope.declared(statement.lists[0]):
                    self._add(name.text, _Site(statement.keyword, name.span, dict(block.amounts), block.spans()))
                    self._locate(name.text, block)
        for statement in scope.stated("update"):
            block = self._node_block(statement, "kind")
            kind = scope.word(block, "kind", _KINDS)
            for name in scope.resolved(statement.lists[0], self._sites, "node"):
                site = self._sites[name.text]
                site.kind, site.amounts, site.spans = (
                    kind or site.kind,
                    site.amounts | block.amounts,
                    site.spans | block.spans(),
                )
                self._locate(name.text, block)
        arcs = tuple(
            arc
            for statement in scope.stated("link", "import")
            for arc in (self._links(statement) if statement.keyword == "link" else self._import_links(statement))
        )
        for key, counts in self._defaulted.items():
            note_defaults(scope, self._imports[key], counts)
        return tuple(self._node(name, site) for name, site in self._sites.items()), arcs

    def _node_block(self, statement: Statement, *others: str) -> Block:
        block = self._scope.block(statement, self._numbers | dict.fromkeys(_DEGREES, PLAIN), others)
        for (key, most), other in zip(_DEGREES.items(), reversed(_DEGREES), strict=True):
            if key in block.amounts and key not in self._resources:
                self._scope.require(block, other, statement, "48.86")
                if abs(block.amounts[key]) > most:
                    self._scope.report(
                        Code.RANGE, f"{key} must be from -{most} to {most}", block.attributes[key].value.span
                    )
        return block

    def _locate(self, name: str, block: Block) -> None:
        if all(key in block.amounts for key in _DEGREES):
            self._sites[name].position = float(block.amounts["longitude"]), float(block.amounts["latitude"])

    def _add(self, name: str, site: _Site) -> None:
        if (first := self._sites.setdefault(name, site)) is not site:
            self._scope.duplicate(f"the node '{name}'", site.span, first.span)

    def _import_nodes(self, found: Import) -> None:
        block, counts = found.block, self._defaulted[id(found.statement)]
        kind = self._scope.word(block, "kind", _KINDS) or "core"
        supplied, spans = (
            {key: block.amounts[key] for key in block.amounts if key in self._numbers},
            block.spans(),
        )
        for record in found.records.nodes:
            lacking = [key for key in supplied if key not in record.attributes]
            counts.update(lacking + ["kind"] * (record.kind is None))
            own_spans = {key: spans[key] for key in lacking}
            self._add(
                record.name,
                _Site(record.kind or kind, record.span, supplied | record.attributes, own_spans, record.position),
            )

    def _node(self, name: str, site: _Site) -> Node:
        default = self._defaults[site.kind]
        amounts = default.amounts | site.amounts
        spans = {key: span for key, span in default.spans().items() if key not in site.amounts} | site.spans
        resources, prices = ({r: amounts[p + r] for r in self._resources if p + r in amounts} for p in ("", "price."))
        return Node(
            name,
            cast(NodeKind, site.kind),
            resources,
            prices,
            site.position,
            span=site.span,
            attribute_spans=spans,
        )

    def _links(self, statement: Statement) -> Iterator[Arc]:
        scope = self._scope
        block = scope.block(statement, LINK_NUMBERS).over(self._defaults["link"])
        scope.require(block, "delay", statement, "1 ms")
        sources, targets = (scope.resolved(side, self._sites, "node") for side in statement.lists)
        scope.spend(len(sources) * len(targets), statement.span)
        amounts, spans = (
            (block.amounts.get("delay", Fraction(0)), block.amounts.get("bandwidth")),
            block.spans(),
        )
        for source, target in product(sources, targets):
            yield from self._arcs(
                (source.text, target.text), statement.arrows[0].text == "->", amounts, statement.span, spans
            )

    def _import_links(self, statement: Statement) -> Iterator[Arc]:
        from nsdplang.importers.measures import delay_between

        scope, found, counts = self._scope, self._imports[id(statement)], self._defaulted[id(statement)]
        block = found.block.over(self._defaults["link"])
        one_way, spans = scope.word(block, "directed", ("true", "false")) == "true", block.spans()
        for record in found.records.links:
            stated = {"delay": record.delay, "bandwidth": record.bandwidth}
            places = [
                site.position
                for end in (record.source, record.target)
                if (site := self._sites.get(end)) and site.position
            ]
            if record.delay is None and len(places) == 2 and len(statement.lists) > 1:
                stated["delay"] = delay_between(*places)
            counts.update(key for key, amount in stated.items() if amount is None and key in block.amounts)
            if stated["delay"] is None:
                scope.require(block, "delay", statement, "1 ms")
            for end in (record.source, record.target):
                if end not in self._sites:
                    scope.unknown("node", end, record.span, self._sites)
            delay, bandwidth = (block.amounts.get(key) if own is None else own for key, own in stated.items())
            directed = one_way if record.directed is None else record.directed
            own_spans = spans if record.bandwidth is None else None
            yield from self._arcs(
                (record.source, record.target),
                directed,
                (delay or Fraction(0), bandwidth),
                record.span,
                own_spans,
            )

    def _arcs(
        self,
        ends: tuple[str, str],
        directed: bool,
        amounts: tuple[Fraction, Fraction | None],
        span: Span | None,
        spans: dict[str, Span] | None,
    ) -> Iterator[Arc]:
        if ends[0] == ends[1]:
            self._scope.report(Code.SELF_REFERENCE, f"this links {ends[0]} to itself", span)
        for source, target in (ends,) if directed else (ends, ends[::-1]):
            yield Arc(source, target, *amounts, span=span, attribute_spans=spans)
