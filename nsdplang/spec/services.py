"""Functions, and the slices that run them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from nsdplang.spec.located import Located

Plane = Literal["data", "control"]

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Function(Located):
    """A function type. `needs` is what one instance takes of each resource."""

    name: str
    plane: Plane
    capacity: Fraction
    needs: Mapping[str, Fraction] = field(default_factory=dict)
    compression: Fraction = Fraction(1)
    rate_per_ue: Fraction = _ZERO
    delay: Fraction = _ZERO  # of a data function; counts towards latency


@dataclass(frozen=True)
class Connection(Located):
    """An ordered pair of functions. Between neighbours in a chain it only limits the delay."""

    source: str
    target: str
    rate_per_ue: Fraction = _ZERO
    max_delay: Fraction | None = None


@dataclass(frozen=True)
class Demand(Located):
    origin: str
    target: str
    rate: Fraction
    downlink: Fraction = _ZERO


@dataclass(frozen=True)
class Spread(Located):
    """Each of the slice's sites chooses this data function's host, from `at_most` core and app nodes in all."""

    function: str
    at_most: int | None = None


@dataclass(frozen=True)
class Slice(Located):
    """A slice with everything resolved: `connections` holds each pair that applies to it, once.

    Its split is the number of functions at the start of `chain` that are distributed.
    A slice with a `value` is optional, and turning it away adds that value to the objective.
    """

    name: str
    chain: tuple[str, ...]
    demands: tuple[Demand, ...]
    uses: tuple[str, ...] = ()
    connections: tuple[Connection, ...] = ()
    ues: Fraction = _ZERO
    max_latency: Fraction | None = None
    min_split: int = 0
    max_split: int | None = None
    value: Fraction | None = None
    spread: tuple[Spread, ...] = ()  # in the order of the chain
    protected: bool = False  # stated at span_of("protect")
