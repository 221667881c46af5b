"""Turning the records of imported files into sites, arcs and demands."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from nsdplang.language.attributes import Attributes, Site
from nsdplang.language.imports import Import, named, note_defaults
from nsdplang.language.scope import Block, Scope
from nsdplang.language.syntax import Name, Statement
from nsdplang.spec import Arc


class ImportedDemand(NamedTuple):
    """A rate that is None comes from the slice."""

    slice: str
    origin: Name
    target: Name
    rate: Fraction | None
    downlink: Fraction | None


class ImportedParts:
    """A value comes from the file, else from the import's block. Asked for all sites, then arcs, then demands."""

    def __init__(self, scope: Scope, attributes: Attributes, imports: Mapping[int, Import]) -> None:
        self._scope, self._attributes, self._imports = scope, attributes, imports
        self._defaulted: dict[int, Counter[str]] = {key: Counter() for key in imports}

    def sites(self, statement: Statement) -> Iterator[tuple[str, Site]]:
        found, counts = self._imports[id(statement)], self._defaulted[id(statement)]
        block, spans = found.block, found.block.spans()
        kind = self._scope.word(block, "kind", ("access", "core", "app")) or "core"
        supplied = {key: amount for key, amount in block.amounts.items() if key in self._attributes.node_numbers}
        modules = self._attributes.node_modules(block) if found.records.nodes else None
        for record in found.records.nodes:
            lacking = [key for key in supplied if key not in record.attributes]
            counts.update(lacking + ["kind"] * (record.kind is None))
            amounts, own_spans = supplied | record.attributes, {key: spans[key] for key in lacking}
            yield record.name, Site(record.kind or kind, record.span, amounts, own_spans, record.position, modules)

    def arcs(self, statement: Statement, sites: Mapping[str, Site], default: Block) -> Iterator[Arc]:
        """`default` is the block of `default link`."""
        from nsdplang.importers.measures import delay_between

        scope, found, counts = self._scope, self._imports[id(statement)], self._defaulted[id(statement)]
        own = found.block if len(statement.lists) > 1 else found.block.without(self._node_only())
        block = own.over(default)
        one_way, spans = scope.word(block, "directed", ("true", "false")) == "true", block.spans()
        supplied = {"delay": Fraction(0)} | self._attributes.link_values(block) if found.records.links else {}
        for record in found.records.links:
            ends, stated = (record.source, record.target), {"delay": record.delay, "bandwidth": record.bandwidth}
            places = [site.position for end in ends if (site := sites.get(end)) and site.position]
            if record.delay is None and len(places) == 2 and len(statement.lists) > 1:
                stated["delay"] = delay_between(*places)
            counts.update(key for key, amount in stated.items() if amount is None and key in block.amounts)
            if stated["delay"] is None:
                scope.require(block, "delay", statement, "1 ms")
            for end in ends:
                if end not in sites:
                    scope.unknown("node", end, record.span, sites)
            values = supplied | {key: amount for key, amount in stated.items() if amount is not None}
            directed = one_way if record.directed is None else record.directed
            own_spans = spans if record.bandwidth is None else None
            yield from self._attributes.arcs(ends, directed, values, record.span, own_spans)
        note_defaults(scope, found, counts)

    def demands(self, slices: Collection[str]) -> Iterator[ImportedDemand]:
        for found in self._imports.values():
            yield from self._demands(found, slices)

    def _node_only(self) -> list[str]:
        """A topology's block serves its nodes and its links, and a resource keeps its name there."""
        return [name for name in self._attributes.resources if name not in ("bandwidth", "delay")]

    def _demands(self, found: Import, slices: Collection[str]) -> Iterator[ImportedDemand]:
        scope, block, counts = self._scope, found.block, Counter[str]()
        for record in found.records.demands:
            span = record.span or found.statement.span
            stated = {"slice": record.slice, "target": record.target}
            owner, target = (
                named(scope, block, key) if own is None else Name(own, span) for key, own in stated.items()
            )
            counts.update(key for key, own in (*stated.items(), ("rate", record.rate)) if own is None)
            if owner is None or target is None:
                scope.require(block, "slice" if owner is None else "target", found.statement, "NAME")
            elif owner.text not in slices:
                scope.unknown("slice", owner.text, owner.span, slices)
            else:
                rate = block.amounts.get("rate") if record.rate is None else record.rate
                downlink = block.amounts.get("downlink") if record.downlink is None else record.downlink
                yield ImportedDemand(owner.text, Name(record.origin, span), target, rate, downlink)
        note_defaults(scope, found, counts)
