"""What a design buys, and the capacities and bandwidths that result."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from nsdplang.design import Design, Purchase
from nsdplang.errors.diagnostics import Span
from nsdplang.spec import Spec
from nsdplang.verifier.violation import Violation

Place = str | int  # a node, or an index in Spec.links


class Equipment(NamedTuple):
    capacities: Mapping[str, Mapping[str, Fraction]]
    bandwidths: tuple[Fraction | None, ...]
    investment: Fraction


def equip(spec: Spec, design: Design, faults: list[Violation]) -> Equipment:
    capacities = {node.name: node.resources for node in spec.nodes}
    bandwidths = [arc.bandwidth for arc in spec.arcs]
    investment = Fraction(0)
    for (place, name), count in _counts(spec, design, faults).items():
        module = spec.module[name]
        investment += module.price * count
        if count > module.at_most:
            message = f"{_title(spec, place)} buys {count} of {name}, and may buy {module.at_most}"
            faults.append(Violation("purchase", message, module.span_of("at_most")))
        if isinstance(place, str):
            had = capacities[place]
            grown = {resource: had.get(resource, 0) + more * count for resource, more in module.resources.items()}
            capacities[place] = {**had, **grown}
        elif module.bandwidth:
            for arc in spec.links[place].arcs:
                if (bandwidth := bandwidths[arc]) is not None:
                    bandwidths[arc] = bandwidth + module.bandwidth * count
    return Equipment(capacities, tuple(bandwidths), investment)


def place_of(spec: Spec, purchase: Purchase) -> Place | None:
    """The node or link that a purchase is for, if the spec has it."""
    if purchase.node is not None:
        return purchase.node if purchase.node in spec.node else None
    arc = spec.arc_index.get((str(purchase.source), str(purchase.target), purchase.lane))
    return None if arc is None else spec.link_of[arc]


def link_name(spec: Spec, index: int) -> str:
    """Such as "a <-> b", with its lane where links are parallel."""
    arcs = spec.links[index].arcs
    arc = spec.arcs[arcs[0]]
    lane = f" (lane {spec.lanes[arcs[0]]})" if (arc.source, arc.target, 1) in spec.arc_index else ""
    return f"{arc.source} {'<->' if len(arcs) == 2 else '->'} {arc.target}{lane}"


def on_offer(spec: Spec, place: Place) -> tuple[str, ...]:
    return spec.node[place].modules if isinstance(place, str) else spec.links[place].modules


def _counts(spec: Spec, design: Design, faults: list[Violation]) -> Counter[tuple[Place, str]]:
    counts: Counter[tuple[Place, str]] = Counter()
    for purchase in design.purchases:
        place, module = place_of(spec, purchase), purchase.module
        if place is None:
            link = f"lane {purchase.lane} of the link" if purchase.lane else "a link"
            named = purchase.node or f"{link} from {purchase.source} to {purchase.target}"
            faults.append(Violation("purchase", f"{module} is bought for {named}, which the spec lacks"))
        elif module not in on_offer(spec, place):
            message = f"{_title(spec, place)} buys {module}, which is not among its modules"
            faults.append(Violation("purchase", message, _span(spec, place)))
        elif purchase.count < 0:
            faults.append(Violation("purchase", f"{_title(spec, place)} buys a negative count of {module}"))
        else:
            counts[place, module] += int(purchase.count)
    return counts


def _title(spec: Spec, place: Place) -> str:
    if isinstance(place, str):
        return place
    arc = spec.arcs[spec.links[place].arcs[0]]
    return f"the link between {arc.source} and {arc.target}"


def _span(spec: Spec, place: Place) -> Span | None:
    return (spec.node[place] if isinstance(place, str) else spec.arcs[spec.links[place].arcs[0]]).span_of("modules")
