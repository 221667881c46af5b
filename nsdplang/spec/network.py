"""The physical network, and what can be bought for it."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from nsdplang.spec.located import Located

NodeKind = Literal["access", "core", "app"]

_ZERO = Fraction(0)


@dataclass(frozen=True)
class Node(Located):
    """A site. A resource or price that is absent is 0."""

    name: str
    kind: NodeKind
    resources: Mapping[str, Fraction] = field(default_factory=dict)
    prices: Mapping[str, Fraction] = field(default_factory=dict)
    position: tuple[float, float] | None = None  # longitude, latitude
    fixed_cost: Fraction = _ZERO  # paid if some function stands here
    modules: tuple[str, ...] = ()


@dataclass(frozen=True)
class Arc(Located):
    """One direction of a link between two different nodes."""

    source: str
    target: str
    delay: Fraction
    bandwidth: Fraction | None = None
    price_per_gbps: Fraction = _ZERO
    modules: tuple[str, ...] = ()
    risks: tuple[str, ...] = ()
    safe: bool = False
    two_way: bool = field(default=False, compare=False, repr=False)  # stated as one link with its opposite


@dataclass(frozen=True)
class Module(Located):
    """Equipment for sale: `resources` for a node, or `bandwidth` for both directions of a link."""

    name: str
    price: Fraction
    at_most: int  # on each node or link
    resources: Mapping[str, Fraction] = field(default_factory=dict)
    bandwidth: Fraction | None = None


class Link(NamedTuple):
    """An arc and its opposite, if it has one. They fail together, and buy modules together."""

    arcs: tuple[int, ...]
    modules: tuple[str, ...]
    risks: tuple[str, ...]
    safe: bool


def pair_arcs(arcs: Sequence[Arc]) -> tuple[Link, ...]:
    """The two arcs of a two-way link stand side by side. One-way arcs that oppose each other pair up in order."""
    groups: list[list[int]] = []
    waiting: dict[tuple[str, str], deque[list[int]]] = defaultdict(deque)
    index = 0
    while index < len(arcs):
        arc = arcs[index]
        if index + 1 < len(arcs) and _are_one_link(arc, arcs[index + 1]):
            groups.append([index, index + 1])
            index += 1
        elif opposed := waiting.get((arc.target, arc.source)):
            opposed.popleft().append(index)
        else:
            groups.append([index])
            waiting[arc.source, arc.target].append(groups[-1])
        index += 1
    return tuple(_link(group, arcs[group[0]], arcs[group[-1]]) for group in groups)


def _are_one_link(one: Arc, other: Arc) -> bool:
    # Equal values would not tell: an update can change one direction, and parallel links can be alike.
    return one.two_way and other.two_way and (one.source, one.target) == (other.target, other.source)


def _link(group: list[int], one: Arc, other: Arc) -> Link:
    modules, risks = dict.fromkeys(one.modules + other.modules), dict.fromkeys(one.risks + other.risks)
    return Link(tuple(group), tuple(modules), tuple(risks), one.safe and other.safe)
