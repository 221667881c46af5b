"""An answer in the spec's words: placements, routes and network functions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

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


@dataclass(frozen=True)
class SliceDesign:
    """The nodes of each function (all the origins, or one central node) and every flow's route."""

    placement: Mapping[str, tuple[str, ...]]
    routes: tuple[Route, ...]


@dataclass(frozen=True)
class NetworkFunction:
    """(slice, function) members packed together on a node, and the instances of each function type."""

    node: str
    members: tuple[tuple[str, str], ...]
    instances: Mapping[str, int]


@dataclass(frozen=True)
class Design:
    """The admitted slices, their network functions, and the optional slices that were turned away."""

    slices: Mapping[str, SliceDesign]
    network_functions: tuple[NetworkFunction, ...]
    rejected: tuple[str, ...] = ()
    spec: Spec | None = field(default=None, compare=False, repr=False)  # set when made from a spec

    def _repr_html_(self) -> str | None:
        return Result("feasible", design=self)._repr_html_()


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

    @property
    def gap(self) -> float | None:
        """The distance from bound to objective, as a share of the objective."""
        return relative_gap(self.objective, self.bound)

    def _repr_html_(self) -> str | None:
        if self.design is None or self.design.spec is None:
            return None
        from nsdplang.views.notebook import notebook_html

        return notebook_html(self.design.spec, self)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return max(0.0, objective - bound) / objective if objective > 0 else 0.0
