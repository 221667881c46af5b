"""Turning the records of imported files into sites, arcs and demands."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.language.attributes import Attributes, Site
from nsdplang.language.codes import Code
from nsdplang.language.import_aliases import names_by_alias
from nsdplang.language.imports import Import
from nsdplang.language.scope import Block, Scope
from nsdplang.language.syntax import Attribute, Listing, Name, Statement
from nsdplang.spec import Arc, Spec

if TYPE_CHECKING:
    from nsdplang.importers.records import LinkRecord

# An attached node stands in the same building, so its link is free, instant and never cut.
_ATTACHMENT = {"delay": Fraction(0), "safe": True}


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
        self._attached: dict[tuple[str, str], tuple[int, Span]] = {}  # by node and kind: the import that asked first
        self._sites: Mapping[str, Site] = {}
        self._for_sale: set[tuple[str, tuple[str, ...]]] = set()

    def sites(self, statement: Statement) -> Iterator[tuple[str, Site]]:
        found, counts = self._imports[id(statement)], self._defaulted[id(statement)]
        block, spans = found.request.for_nodes, found.request.for_nodes.spans()
        kind, modules = self._scope.word(block, "kind", ("access", "core", "app")), self._attributes.node_modules(block)
        for record in found.records.nodes:
            if record.is_junction:
                nothing = dict.fromkeys(self._attributes.resources, Fraction(0))
                yield record.name, Site("core", record.span, nothing, {}, record.position, ())
                continue
            lacking = [key for key in block.amounts if key not in record.attributes]
            counts.update(lacking + ["kind"] * (record.kind is None))
            if record.modules is not None:
                self._check_modules("node", record.modules, record.span)
            elif modules is not None:
                counts["modules"] += 1
            amounts, own_spans = block.amounts | record.attributes, {key: spans[key] for key in lacking}
            rest = record.position, modules if record.modules is None else record.modules
            yield record.name, Site(record.kind or kind or "core", record.span, amounts, own_spans, *rest)
        for node, attached, span in self._attachments(found):
            if (node, attached) not in self._attached:
                self._attached[node, attached] = id(statement), span
                yield f"{node}_{attached}", Site(attached, span, {})

    def place_attached(self, sites: Mapping[str, Site]) -> None:
        for node, kind in self._attached:
            if node in sites and not sites[f"{node}_{kind}"].position:
                sites[f"{node}_{kind}"].position = sites[node].position

    def arcs(self, statement: Statement, sites: Mapping[str, Site], default: Block) -> Iterator[Arc]:
        """`default` is the block of `default link`."""
        found, self._sites = self._imports[id(statement)], sites
        if found.records.links:
            yield from self._links(found, default)
        for (node, kind), (owner, span) in self._attached.items():
            if owner == id(statement) and self._is_known(node, span):
                yield from self._attributes.arcs((f"{node}_{kind}", node), False, _ATTACHMENT, statement.span, None)

    def demands(self, slices: Collection[str]) -> Iterator[ImportedDemand]:
        for found in self._imports.values():
            if found.records.demands:
                demands = list(self._demands(found, slices))
                self._check_kinds(found, demands)
                yield from demands

    def reviewed(self, spec: Spec) -> Spec:
        """The finished spec, with its files' modules and totals. Says what the imports left open."""
        if not self._imports:
            return spec
        from nsdplang.language.import_review import reviewed

        return reviewed(spec, self._scope, [(found, self._defaulted[key]) for key, found in self._imports.items()])

    def _attachments(self, found: Import) -> Iterator[tuple[str, str, Span]]:
        fallback, target = found.statement.span, found.request.for_demands.attributes.get("target")
        for kind in found.request.attach:
            yield from ((node.name, kind, node.span or fallback) for node in found.records.sites)
            for demand in found.records.demands:
                if node := demand.origin if kind == "access" else demand.target:
                    yield node, kind, demand.span or fallback
                elif target and isinstance(target.value, Name):
                    yield target.value.text, kind, target.value.span

    def _links(self, found: Import, default: Block) -> Iterator[Arc]:
        from nsdplang.importers.measures import delay_between

        scope, request, counts = self._scope, found.request, self._defaulted[id(found.statement)]
        if request.is_unlimited:
            default = default.without(["bandwidth"])
        block, derived = request.for_links.over(default), []
        spans, supplied = block.spans(), {"delay": Fraction(0)} | self._attributes.link_values(block)
        names = self._aliases(found, (end for link in found.records.links for end in (link.source, link.target)))
        for record in found.records.links:
            ends = names.get(record.source, record.source), names.get(record.target, record.target)
            stated = self._stated(found, record)
            places = [site.position for end in ends if (site := self._sites.get(end)) and site.position]
            if "delay" not in stated and len(places) == 2 and request.what and request.options.coordinates != "none":
                stated["delay"] = delay_between(*places)
                derived.append(record)
            counts.update(key for key in block.attributes if key not in stated and key in supplied)
            is_known = [self._is_known(end, record.span) for end in ends]
            if "delay" not in stated and all(is_known):
                scope.require(block, "delay", found.statement, "1 ms")
            directed = bool(request.options.directed) if record.directed is None else record.directed
            own_spans = {key: span for key, span in spans.items() if key not in stated} if spans else None
            yield from self._attributes.arcs(ends, directed, supplied | stated, record.span, own_spans)
        if derived:
            message = f"derived the delay of {len(derived):,} of these links from coordinates, at 5 us/km"
            scope.findings.extend([Diagnostic("note", "N534", message, derived[0].span)])

    def _stated(self, found: Import, record: "LinkRecord") -> dict[str, Any]:
        stated, scale = dict(record.others or {}), found.request.scale
        if record.delay is not None:
            stated["delay"] = record.delay
        if record.bandwidth is not None:
            stated["bandwidth"] = record.bandwidth if scale is None else record.bandwidth * scale
        if "modules" in stated and not found.records.modules:
            self._check_modules("link", stated["modules"], record.span)
        return stated

    def _check_modules(self, buyer: str, names: tuple[str, ...], span: Span | None) -> None:
        """A cell's modules are checked as those of a block are."""
        if span and (buyer, names) not in self._for_sale:
            self._for_sale.add((buyer, names))
            listing = Listing(tuple(Name(name, span, True) for name in names), span)
            check = self._attributes.node_modules if buyer == "node" else self._attributes.link_values
            check(Block({"modules": Attribute("modules", listing, span)}, {}))

    def _is_known(self, node: str, span: Span | None) -> bool:
        if node not in self._sites:
            self._scope.unknown("node", node, span, self._sites)
        return node in self._sites

    def _aliases(self, found: Import, ends: Iterable[str]) -> Mapping[str, str]:
        if found.request.what is None or found.request.attach or found.records.has_true_names:
            return {}
        return names_by_alias(self._scope, found, set(ends), self._imports.values(), self._sites)

    def _demands(self, found: Import, slices: Collection[str]) -> Iterator[ImportedDemand]:
        from nsdplang.language.import_requests import named

        scope, request, counts = self._scope, found.request, self._defaulted[id(found.statement)]
        block, scale = request.for_demands, 1 if request.scale is None else request.scale
        names = self._aliases(found, (end for d in found.records.demands for end in (d.origin, d.target) if end))
        own_slice, own_target = named(scope, block, "slice"), named(scope, block, "target")

        def end(name: Name, kind: str) -> Name:
            return Name(f"{name.text}_{kind}", name.span) if kind in request.attach else name

        for record in found.records.demands:
            span = record.span or found.statement.span
            counts.update(key for key in ("slice", "target", "rate") if getattr(record, key) is None)
            counts.update(["downlink"] * (record.downlink is None and "downlink" in block.amounts))
            owner = own_slice if record.slice is None else Name(record.slice, span)
            target = own_target if record.target is None else Name(names.get(record.target, record.target), span)
            if owner is None or target is None:
                scope.require(block, "slice" if owner is None else "target", found.statement, "NAME")
            elif owner.text not in slices:
                scope.unknown("slice", owner.text, owner.span, slices)
            else:
                rate = block.amounts.get("rate") if record.rate is None else record.rate * scale
                downlink = block.amounts.get("downlink") if record.downlink is None else record.downlink * scale
                origin = Name(names.get(record.origin, record.origin), span)
                yield ImportedDemand(owner.text, end(origin, "access"), end(target, "app"), rate, downlink)

    def _check_kinds(self, found: Import, demands: Collection[ImportedDemand]) -> None:
        """A backbone's matrix would otherwise give two errors for each of its cells."""
        sides = {"access": {d.origin.text for d in demands}, "app": {d.target.text for d in demands}}
        sites = {kind: [self._sites.get(name) for name in names] for kind, names in sides.items()}
        wrong = [kind for kind in sites if len(sites[kind]) > 1 and all(s and s.kind == "core" for s in sites[kind])]
        if wrong:
            verbs = " and ".join({"access": "start", "app": "end"}[kind] for kind in wrong)
            message = f"a demand runs from an access node to an app node, and these all {verbs} at core nodes"
            setting = f"attach = {'true' if len(wrong) + len(found.request.attach) > 1 else wrong[0]}"
            hint = f"give those nodes their kind, or add to the import: {setting}"
            raise self._scope.findings.fatal(Code.WRONG_KIND, message, found.statement.span, hint)
