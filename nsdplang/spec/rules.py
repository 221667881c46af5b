"""Rules between slices, and on where their functions stand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from nsdplang.spec.located import Located


@dataclass(frozen=True)
class Isolation(Located):
    """No NF holds `functions` of one of `slices` with `peers` of a different slice in `others`."""

    slices: tuple[str, ...]
    others: tuple[str, ...]
    functions: tuple[str, ...]
    peers: tuple[str, ...]


@dataclass(frozen=True)
class Separation(Located):
    """No core or app node hosts one of `slices` together with a different slice in `others`."""

    slices: tuple[str, ...]
    others: tuple[str, ...]


@dataclass(frozen=True)
class Group(Located):
    """Subnets: any two admitted slices hold each control function that both use in one NF.

    With `same_split`, each data function that both run is on the same side of their splits.
    """

    name: str
    slices: tuple[str, ...]
    same_split: bool = False


@dataclass(frozen=True)
class CommonSplit(Located):
    """Among these slices, when admitted, a data function is distributed for all that run it or for none."""

    slices: tuple[str, ...]


@dataclass(frozen=True)
class PlacementRule(Located):
    """Every copy of these functions of these slices stands on `nodes` (pin), or on none of them (avoid)."""

    kind: Literal["pin", "avoid"]
    slices: tuple[str, ...]
    functions: tuple[str, ...]
    nodes: tuple[str, ...]


@dataclass(frozen=True)
class NetworkFunctionLimit(Located):
    count: int


@dataclass(frozen=True)
class KeptRoute:
    """A deployed flow and the indices in `Spec.arcs` of its simple path."""

    demand: int | None
    source: str | None
    target: str | None
    arcs: tuple[int, ...]
    backup: tuple[int, ...] | None = None


@dataclass(frozen=True)
class DeployedSlice(Located):
    """Where a slice's functions stand today: a central node each, or None where distributed.

    A kept slice is admitted and retains these positions and `routes`. For any admitted slice,
    each function that is listed here and stands elsewhere is one move. A function that the spec
    spreads is listed in `hosts` instead, and each of those sites that changes its host is one move.
    """

    name: str
    positions: Mapping[str, str | None]
    kept: bool = False
    routes: tuple[KeptRoute, ...] = ()
    hosts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by function and site
