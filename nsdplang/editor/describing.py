"""A part of a spec in a few words, with its values worked out."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from nsdplang.errors import SpecError
from nsdplang.language.literals import written_name
from nsdplang.language.syntax import Expression
from nsdplang.language.values import RATE, TIME, InvalidError, Quantity, Values
from nsdplang.spec import Arc, Function, Module, Node, Slice, Spec
from nsdplang.spec.units import show_number, show_rate, show_time

_MOST_LISTED = 12


def worked_out(values: Values | None, expression: Expression) -> str | None:
    try:
        value = values.evaluate(expression) if values else None
    except (InvalidError, SpecError):
        return None
    if isinstance(value, Quantity):
        size, show = abs(value.amount), {RATE: show_rate, TIME: show_time}.get(value.dimension, show_number)
        is_mixed = show is show_number and any(value.dimension)
        return "-" * (value.amount < 0) + show(size) + " (a mix of units, in bit/s and seconds)" * is_mixed
    return f"{value[0]}..{value[1]}" if isinstance(value, tuple) else value


def listed(names: Iterable[str]) -> str:
    return few([written_name(name) for name in dict.fromkeys(names)])


def few(shown: list[str]) -> str:
    return ", ".join(shown[:_MOST_LISTED]) + f" and {len(shown) - _MOST_LISTED:,} more" * (len(shown) > _MOST_LISTED)


def counted(count: int, what: str) -> str:
    return f"{count:,} {what}{'s' * (count != 1)}"


def summary(part: object) -> str:
    """One line."""
    match part:
        case Node():
            return f"{part.kind} node with {_amounts(part.resources) or 'no resources'}"
        case Function():
            needs = _amounts(part.needs) or "nothing"
            return f"{part.plane} function: an instance handles {show_rate(part.capacity)} and takes {needs}"
        case Slice():
            rate, downlink = (sum(getattr(own, key) for own in part.demands) for key in ("rate", "downlink"))
            down = f" and {show_rate(downlink)} down" * bool(downlink)
            return f"slice with {counted(len(part.demands), 'demand')}: {show_rate(rate)} up{down}"
        case Module():
            adds = _amounts(part.resources) if part.bandwidth is None else show_rate(part.bandwidth)
            return f"module: adds {adds} for {show_number(part.price)}, at most {counted(part.at_most, 'time')}"
    return ""


def details(part: object, spec: Spec) -> list[str]:
    """What the summary leaves out."""
    facts: dict[str, object] = {}
    match part:
        case Node():
            leaving = [arc for arc in spec.arcs if arc.source == part.name]
            facts = {
                "prices": _amounts(part.prices),
                "fixed_cost": part.fixed_cost and show_number(part.fixed_cost),
                "may buy": listed(part.modules),
                "links to": listed(arc.target for arc in leaving),
                "bandwidth out": leaving and _bandwidth(leaving),
            }
        case Function():
            facts = {
                "compression": part.compression != 1 and show_number(part.compression),
                "rate_per_ue": part.rate_per_ue and show_rate(part.rate_per_ue),
                "delay": part.delay and show_time(part.delay),
                "in the slices": listed(own.name for own in spec.slices if part.name in (*own.chain, *own.uses)),
            }
        case Slice():
            facts = {
                "chain": " -> ".join(map(written_name, part.chain)),
                "uses": listed(part.uses),
                "ues": part.ues and show_number(part.ues),
                "max_latency": part.max_latency is not None and show_time(part.max_latency),
                "spread": listed(own.function for own in part.spread),
                "protected": part.protected and "yes",
                "optional, with the value": part.value is not None and show_number(part.value),
            }
    return [f"{label}: {fact}" for label, fact in facts.items() if fact]


def _amounts(amounts: Mapping[str, Fraction]) -> str:
    return ", ".join(f"{show_number(amount)} {name}" for name, amount in amounts.items())


def _bandwidth(arcs: list[Arc]) -> str:
    limits = [arc.bandwidth for arc in arcs if arc.bandwidth is not None]
    return show_rate(sum(limits, Fraction(0))) if len(limits) == len(arcs) else "no limit"
