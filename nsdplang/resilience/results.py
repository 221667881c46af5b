"""What `stress` finds."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

RepairStatus = Literal["rerouted", "moved", "impossible", "unknown", "crashed"]


class Loss(NamedTuple):
    """A demand, by its slice and its place there from 0."""

    slice: str
    demand: int


@dataclass(frozen=True)
class Repair:
    """The outcome of solving again after a failure. "impossible" is proved; "unknown" and "crashed" prove nothing.

    `lost` is what stays lost. After "rerouted" and "moved" those are the demands that have no path left at all.
    """

    status: RepairStatus
    lost: tuple[Loss, ...] = field(repr=False)
    flows: int | None = None  # on a new path
    moves: int | None = None
    moved: str | None = None  # the first moves, in words
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "lost": _listed(self.lost)}


@dataclass(frozen=True)
class Failure:
    """One thing that fails, and the demands that are lost once backups have taken over."""

    kind: Literal["link", "risk", "node"]
    name: str  # of the risk or node; for a link, such as "a <-> b"
    arcs: tuple[int, ...] = field(repr=False)  # those that go down, as indices in Spec.arcs
    lost: tuple[Loss, ...] = field(default=(), repr=False)
    traffic: Fraction = Fraction(0)  # the lost demands' rates and downlinks, in bit/s
    source: str | None = field(default=None, repr=False)  # with `target` and `lane`, a link's first arc
    target: str | None = field(default=None, repr=False)
    lane: int | None = field(default=None, repr=False)
    repair: Repair | None = None  # if asked for, and something is lost

    def to_dict(self) -> dict[str, Any]:
        link = {"from": self.source, "to": self.target, "lane": self.lane}
        return {
            "kind": self.kind,
            "name": self.name,
            **(link if self.kind == "link" else {self.kind: self.name}),
            "traffic": float(self.traffic),
            "lost": _listed(self.lost),
            **({"repair": self.repair.to_dict()} if self.repair else {}),
        }


@dataclass(frozen=True)
class Stress:
    """Every failure, the one that loses most traffic first, and the demands and traffic that the design carries."""

    failures: tuple[Failure, ...] = field(repr=False)
    demands: int
    traffic: Fraction

    def to_dict(self) -> dict[str, Any]:
        failures = [failure.to_dict() for failure in self.failures]
        return {"demands": self.demands, "traffic": float(self.traffic), "failures": failures}


def _listed(lost: tuple[Loss, ...]) -> list[dict[str, object]]:
    return [{"slice": name, "demand": number} for name, number in lost]
