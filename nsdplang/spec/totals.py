"""What one import read, for a planner to hold against the file."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class FileTotals:
    """Sums of what the file itself states, before `scale`, defaults and updates. A link counts once."""

    file: str
    sheet: str | None
    sites: int
    resources: Mapping[str, Fraction]
    links: int
    capacity: Fraction
    links_without_capacity: int
    demands: int
    traffic: Fraction
    downlink: Fraction
    traffic_by_slice: Mapping[str, Fraction]
    scale: Fraction
