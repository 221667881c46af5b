"""What a design is judged by."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from nsdplang.spec.located import Located

TERMS = ("instances", "hops", "cost", "max_link_load", "active_nodes", "moves", "transport", "fixed_cost", "investment")

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Objective(Located):
    """Non-negative weights on the terms to minimise.

    `max_link_load` is the highest share of its bandwidth that a limited arc carries.
    `active_nodes` counts the nodes, of any kind, on which some function stands.
    """

    instances: Fraction = _ZERO
    hops: Fraction = _ZERO
    cost: Fraction = _ZERO
    max_link_load: Fraction = _ZERO
    active_nodes: Fraction = _ZERO
    moves: Fraction = _ZERO
    transport: Fraction = _ZERO
    fixed_cost: Fraction = _ZERO
    investment: Fraction = _ZERO

    def weigh(self, amount_of: Callable[[str], Any]) -> Any:
        """The weighted sum, as exact as the amounts are. Only terms that have a weight are asked for."""
        return sum((weight * amount_of(term) for term in TERMS if (weight := getattr(self, term))), _ZERO)


@dataclass(frozen=True)
class Limit(Located):
    """An upper limit on one of the TERMS, unweighted."""

    term: str
    value: Fraction


DEFAULT_OBJECTIVE = Objective(instances=Fraction(1), hops=Fraction(1, 1000))
