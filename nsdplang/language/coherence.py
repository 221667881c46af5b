"""Checks of a spec as a whole, once each of its parts is right."""

from collections.abc import Sequence

from nsdplang.importers.measures import LIGHT_KM_A_SECOND, great_circle_km
from nsdplang.language.codes import Code, Findings
from nsdplang.spec import Arc, Node, Spec
from nsdplang.spec.units import show_time

_MOST_NAMED = 5
_SITE_KM = 0.1  # how far a node may be from its position


def check_whole(spec: Spec, findings: Findings) -> None:
    _check_link_modules(spec, findings)
    _check_delays(spec, findings)
    _check_prices(spec, findings)
    _check_modules_are_offered(spec, findings)
    _check_purchases_count(spec, findings)
    _check_terms_have_prices(spec, findings)
    for limit in spec.limits:
        if limit.term == "max_link_load" and limit.value > 1:
            hint = "a load is a share, so 70% is 0.7"
            findings.add(Code.NO_EFFECT, "no link carries more than its bandwidth anyway", limit.span, hint)


def _check_delays(spec: Spec, findings: Findings) -> None:
    places = {node.name: node.position for node in spec.nodes if node.position}
    too_fast: dict[frozenset[str], tuple[Arc, float]] = {}
    for arc in spec.arcs if places else ():
        if arc.source in places and arc.target in places:
            km = great_circle_km(places[arc.source], places[arc.target])
            # The Earth is no sphere, which can be worth half a per cent.
            if float(arc.delay) * LIGHT_KM_A_SECOND < 0.995 * km - _SITE_KM:
                too_fast.setdefault(frozenset((arc.source, arc.target)), (arc, km))
    for arc, km in list(too_fast.values())[:1]:
        others = f", and so are {len(too_fast) - 1:,} more" if len(too_fast) > 1 else ""
        message = (
            f"the link from {arc.source} to {arc.target} is faster than light{others}: "
            f"it takes {show_time(arc.delay)}, and its ends are {km:,.1f} km apart"
        )
        hint = "mend the delay or the positions; fibre takes 5 us/km, and a radio link 3.34"
        findings.add(Code.FASTER_THAN_LIGHT, message, arc.span_of("delay"), hint)


def _check_link_modules(spec: Spec, findings: Findings) -> None:
    if not spec.modules:
        return
    growing = None
    for link in (link for link in spec.links if link.modules):
        arcs = [spec.arcs[index] for index in link.arcs]
        span = next(arc for arc in arcs if arc.modules).span_of("modules")
        if any(arc.bandwidth is not None for arc in arcs):
            growing = growing or span
        else:
            hint = "give it the bandwidth that it has today, which may be 0 Gbps"
            findings.add(Code.NO_EFFECT, "a link with no limit on its bandwidth needs no module", span, hint)
    if growing and spec.objective.max_link_load:
        message = "max_link_load cannot be minimised where links buy bandwidth, since a share of that is not linear"
        hint = f"bound it instead: limit max_link_load = 0.8; the first such link is at {growing}"
        findings.add(Code.OBJECTIVE, message, spec.objective.span, hint)


def _check_modules_are_offered(spec: Spec, findings: Findings) -> None:
    if spec.modules:
        offered = {name for parts in (spec.nodes, spec.arcs) for part in parts for name in part.modules}
        for module in (module for module in spec.modules if module.name not in offered):
            hint = f"add modules = [{module.name}] to a {'node' if module.bandwidth is None else 'link'}"
            findings.add(Code.NO_EFFECT, f"nothing may buy the module {module.name}", module.span, hint)


def _check_purchases_count(spec: Spec, findings: Findings) -> None:
    if not _counts(spec, "investment") and (priced := next((own for own in spec.modules if own.price), None)):
        message = "investment is neither minimised nor limited, so modules cost nothing"
        hint = "add investment to 'minimize', or a line such as: limit investment = 500"
        findings.add(Code.NO_EFFECT, message, priced.span_of("price"), hint)


def _check_terms_have_prices(spec: Spec, findings: Findings) -> None:
    """A price of 0 that is stated is meant."""
    for term, key, kind, parts in (
        ("transport", "price_per_gbps", "link", spec.arcs),
        ("fixed_cost", "fixed_cost", "core", spec.nodes),
    ):
        if getattr(spec.objective, term) and not any(
            getattr(p, key) or key in (p.attribute_spans or ()) for p in parts
        ):
            message = f"{term} counts, and nothing has a {key}, so it is always 0"
            findings.add(Code.UNPRICED, message, spec.objective.span, f"add: default {kind} {{ {key} = 1 }}")


def _counts(spec: Spec, term: str) -> bool:
    return bool(getattr(spec.objective, term)) or any(limit.term == term for limit in spec.limits)


def _check_prices(spec: Spec, findings: Findings) -> None:
    """A resource that no node prices is free on purpose, unless none has a price at all."""
    if not _counts(spec, "cost"):
        return
    running = {name for item in spec.slices for name in (*item.chain, *item.uses)}
    needed = [r for r in spec.resources if any(spec.function[name].needs.get(r) for name in running)]
    for resource in [r for r in needed if any(r in node.prices for node in spec.nodes)] or needed[:1]:
        if free := [node for node in spec.nodes if resource not in node.prices and _offers(spec, node, resource)]:
            message = f"cost counts, and {_named(free)} no price.{resource}, so {resource} is free there"
            hint = f"give a price, or price.{resource} = 0 if that is meant; 'default {free[0].kind}' does it for many"
            findings.add(Code.UNPRICED, message, free[0].span, hint)


def _offers(spec: Spec, node: Node, resource: str) -> bool:
    return bool(node.resources.get(resource)) or any(spec.module[name].resources.get(resource) for name in node.modules)


def _named(nodes: Sequence[Node]) -> str:
    names = ", ".join(node.name for node in nodes[:_MOST_NAMED])
    more = f" and {len(nodes) - _MOST_NAMED:,} more" if len(nodes) > _MOST_NAMED else ""
    return f"{names}{more} {'have' if len(nodes) > 1 else 'has'}"
