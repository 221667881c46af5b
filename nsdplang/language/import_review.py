"""What the imports come to once the spec is whole: their totals, and what they left open."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.importers.findings import counted
from nsdplang.importers.link_checks import with_unlimited
from nsdplang.importers.options import to_add
from nsdplang.language.codes import Code
from nsdplang.language.imports import Import
from nsdplang.language.scope import Scope
from nsdplang.language.syntax import Name
from nsdplang.spec import FileTotals, Spec

_UNLIMITED_HINT = to_add("bandwidth = 10 Gbps (or a better one)", "bandwidth = unlimited")
_CHANGES = {"node": "update NODES", "link": "update link A <-> B"}


def reviewed(spec: Spec, scope: Scope, imports: Sequence[tuple[Import, Counter[str]]]) -> Spec:
    """Each import comes with how often its block, or a default, supplied each value."""
    # An arc has the very span of its record, whatever updates it went through.
    unlimited = {id(arc.span) for arc in spec.arcs if arc.bandwidth is None}
    modules = dict(spec.module)
    for found, defaulted in imports:
        links = () if found.request.is_unlimited else found.records.links
        silent = [link for link in links if id(link.span) in unlimited and "bandwidth" not in (link.others or ())]
        scope.findings.extend(with_unlimited(found.records, silent, _UNLIMITED_HINT))
        _note_defaults(scope, found, +defaulted)
        if not scope.findings.errors:
            _warn_of_idle_values(scope, found, defaulted)
        for module in found.records.modules:
            if (first := modules.setdefault(module.name, module)) != module:
                scope.duplicate(f"the module '{module.name}'", module.span, first.span)
    _warn_of_rereading(scope, [found for found, _ in imports])
    return replace(spec, modules=tuple(modules.values()), imports=tuple(_totals(found) for found, _ in imports))


def _note_defaults(scope: Scope, found: Import, counts: Mapping[str, int]) -> None:
    if counts:
        parts = ", ".join(f"{key} {count}" for key, count in counts.items())
        message = f"{sum(counts.values())} values that {found.request.file} lacks were defaulted: {parts}"
        scope.report(Code.DEFAULTED, message, found.statement.span)


def _warn_of_idle_values(scope: Scope, found: Import, defaulted: Counter[str]) -> None:
    """A block's value never overrides the file's. Where the two are the same, nobody is misled."""
    request, records = found.request, found.records
    for noun, block in (("node", request.for_nodes), ("link", request.for_links), ("demand", request.for_demands)):
        for key, span in block.spans().items():
            value = block.attributes[key].value
            own = block.amounts.get(key, value.text if isinstance(value, Name) else None)
            if not defaulted[key] and any(stated != own for stated in _stated(found, noun, key)):
                message = f"this {key} applies to nothing: every {noun} of {request.file} has its own"
                message += ", or a length or coordinates" if key == "delay" else ""
                hint = f"to override it, write: {_CHANGES[noun]} {{ {key} = ... }}" if noun in _CHANGES else None
                hint = "to multiply the file's rates, use scale" if key in ("rate", "downlink") else hint
                scope.report(Code.NO_EFFECT, message, span, None if key == "directed" else hint)
    rates = [link.bandwidth for link in records.links] + [d.rate or d.downlink for d in records.demands]
    if request.scale is not None and not any(rates):
        message = f"scale applies to nothing: {request.file} gives no rate"
        scope.report(Code.NO_EFFECT, message, found.statement.span, "multiply the rate where it is stated")


def _warn_of_rereading(scope: Scope, imports: Sequence[Import]) -> None:
    """Imports that share out one table, such as by target, may overlap."""
    readers: dict[tuple[object, ...], Import] = {}
    files = Counter(found.request.file for found in imports if found.records.demands)
    for found in (own for own in imports if files[own.request.file] > 1 and own.request.options.repeats != "keep"):
        options = found.request.options
        cells = (
            (d.span, d.slice or options.slice, d.target, d.rate, options.column.get("rate"))
            for d in found.records.demands
        )
        if again := [first for cell in cells if (first := readers.setdefault(cell, found)) is not found]:
            message = f"this reads {counted(len(again), 'demand')} again, after the import at {again[0].statement.span}"
            hint = f"narrow one with ignore or where, or {to_add('repeats = keep')}"
            scope.findings.extend([Diagnostic("warning", "W565", message, found.statement.span, hint)])


def _stated(found: Import, noun: str, key: str) -> Iterator[object]:
    records = found.records
    if noun == "node":
        return (node.attributes.get(key, getattr(node, key, None)) for node in records.sites)
    if noun == "demand":
        return (getattr(demand, key) for demand in records.demands)
    if key == "directed":
        is_supplied = any(link.directed is None for link in records.links)
        return (str(link.directed).lower() for link in records.links if not is_supplied)
    values = ((link.others or {}).get(key, getattr(link, key, None)) for link in records.links)
    return (str(value).lower() if isinstance(value, bool) else value for value in values)


def _totals(found: Import) -> FileTotals:
    records = found.records
    amounts = (own for node in records.nodes for own in node.attributes.items() if not own[0].startswith("price."))
    by_slice = ((demand.slice, demand.rate) for demand in records.demands if demand.slice and demand.rate)
    return FileTotals(
        found.request.file,
        records.sheet,
        len(records.sites),
        _sums(amounts),
        len(records.links),
        sum((link.bandwidth for link in records.links if link.bandwidth), Fraction(0)),
        sum(link.bandwidth is None for link in records.links),
        len(records.demands),
        sum((demand.rate for demand in records.demands if demand.rate), Fraction(0)),
        sum((demand.downlink for demand in records.demands if demand.downlink), Fraction(0)),
        _sums(by_slice),
        Fraction(1) if found.request.scale is None else found.request.scale,
    )


def _sums(amounts: Iterable[tuple[str, Fraction]]) -> dict[str, Fraction]:
    sums: dict[str, Fraction] = defaultdict(Fraction)
    for key, amount in amounts:
        sums[key] += amount
    return dict(sums)
