"""An answer in the spec's words: placements, routes and network functions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Literal

from nsdplang import NOTEBOOK_VIEW
from nsdplang.spec import Spec

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Route:
    """The path of one flow. A `source` of None is the demand's origin, and a `target` of None its target."""

    demand: int | None
    source: str | None
    target: str | None
    path: tuple[str, ...]
    lanes: tuple[int, ...] | None = None  # which link each hop takes, if any hop has parallel ones
    backup: tuple[str, ...] | None = None  # of a protected flow that leaves its node
    backup_lanes: tuple[int, ...] | None = None


@dataclass(frozen=True)
class SliceDesign:
    """The nodes that hold a copy of each function, every flow's route, and each site's host of a spread function."""

    placement: Mapping[str, tuple[str, ...]]
    routes: tuple[Route, ...]
    hosts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by function and site


@dataclass(frozen=True)
class NetworkFunction:
    """(slice, function) members packed together on a node, and the instances of each function type."""

    node: str
    members: tuple[tuple[str, str], ...]
    instances: Mapping[str, int]


@dataclass(frozen=True)
class Purchase:
    """Modules bought for a `node`, or for the link of the arc from `source` to `target` in this `lane`."""

    module: str
    count: int
    node: str | None = None
    source: str | None = None
    target: str | None = None
    lane: int = 0


@dataclass(frozen=True)
class Design:
    """The admitted slices, their network functions, and the optional slices that were turned away."""

    slices: Mapping[str, SliceDesign]
    network_functions: tuple[NetworkFunction, ...]
    rejected: tuple[str, ...] = ()
    spec: Spec | None = field(default=None, compare=False, repr=False)  # set when made from a spec
    purchases: tuple[Purchase, ...] = ()

    def _repr_html_(self) -> str | None:
        return Result("feasible", design=self)._repr_html_()


@dataclass(frozen=True)
class StrategyRecord:
    """One strategy's counted work, in units of roughly a millisecond, and how often it found something better."""

    name: str
    work: float = 0.0
    designs: int = 0
    bounds: int = 0


@dataclass(frozen=True)
class SearchRecord:
    """The strategies that ran, and those that found the design and the bound."""

    design_by: str | None = None
    bound_by: str | None = None
    strategies: tuple[StrategyRecord, ...] = ()


@dataclass(frozen=True)
class Result:
    """What a solve established. `bound` holds for the whole problem; `reason` says why it ended unproved."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    design: Design | None = field(default=None, repr=False)
    reason: str | None = None
    seconds: float | None = field(default=None, compare=False)
    interrupted: bool = field(default=False, compare=False)
    params: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)  # as a loaded file states them
    search: SearchRecord | None = field(default=None, compare=False, repr=False, kw_only=True)

    @property
    def gap(self) -> float | None:
        """The distance from bound to objective, as a share of the objective."""
        return relative_gap(self.objective, self.bound)

    def _repr_html_(self) -> str | None:
        if self.design is None or self.design.spec is None:
            return None
        draw: Callable[[Spec, Result], str] = resolve_name(NOTEBOOK_VIEW)
        return draw(self.design.spec, self)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return max(0.0, objective - bound) / objective if objective > 0 else 0.0
