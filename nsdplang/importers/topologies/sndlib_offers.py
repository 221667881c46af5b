"""What SNDlib's links cost: the modules that each could buy, and its price for traffic."""

import os
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.measures import unit_size
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import Options, ignoring, to_add
from nsdplang.spec import Module
from nsdplang.spec.units import RATE_UNITS, show_number


class Offer(NamedTuple):
    """One link's, as the file writes them."""

    modules: Sequence[tuple[str, str]]  # capacity and cost
    routing_cost: str
    setup_cost: str
    span: Span


def priced(
    offers: Sequence[Offer], unit: str, options: Options, findings: Findings
) -> tuple[list[dict[str, str]], list[Module]]:
    """Each link's attributes, and the modules that they name. Nothing is for sale unless the spec says `buy`."""
    selling = [offer for offer in offers if offer.modules]
    if options.buy is None:
        if selling and not options.ignores("modules"):
            message = f"the modules that {counted(len(selling), 'link')} could buy are not read"
            hint = f"to offer up to 10 of each, {to_add('buy = 10')}"
            findings.remark("N567", message, selling[0].span, hint, "bandwidth")
        return [{} for _ in offers], []
    size = unit_size(unit, "rate")
    if size is None:
        raise findings.fatal("E525", f"{quoted(unit)} is not a unit of rate", offers[0].span if offers else None)
    modules: dict[str, Module] = {}
    attributes = []
    for offer in offers:
        names, stem = [], os.path.basename(offer.span.file).partition(".")[0]
        for texts in offer.modules:
            capacity, cost = (_amount(text, offer.span, findings) for text in texts)
            own = f"{stem}_{show_number(capacity)}_for_{show_number(cost)}"
            names.append("".join(char if char.isalnum() or char == "." else "_" for char in own))
            if capacity:
                module = Module(names[-1], cost, options.buy, bandwidth=capacity * size, span=offer.span)
                modules.setdefault(module.name, module)
        attributes.append({"modules": ", ".join(name for name in names if name in modules)})
        if price := _amount(offer.routing_cost, offer.span, findings) * RATE_UNITS["Gbps"] / size:
            attributes[-1]["price_per_gbps"] = str(Decimal(price.numerator) / price.denominator)
    costly = [offer for offer in offers if exact(offer.setup_cost)]
    if costly and not options.ignores("setup_cost"):
        message = f"ignored the setup cost of {counted(len(costly), 'link')}: only modules and traffic have a price"
        findings.remark("W554", message, costly[0].span, to_add(ignoring("setup_cost")))
    return attributes, list(modules.values())


def _amount(text: str, span: Span, findings: Findings) -> Fraction:
    amount = exact(text)
    if amount is None or amount < 0:
        findings.error("E525", f"a capacity or a cost must be a number that is 0 or more, not {quoted(text)}", span)
        return Fraction(0)
    return amount
