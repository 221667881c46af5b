"""Lists of nodes followed over the arcs. Many flows take the same one, so each is followed once."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat
from math import lcm

from nsdplang.spec import Spec

Risk = int | str  # an index in Spec.links, or a name


@dataclass(slots=True)
class Walk:
    """A path's arcs and its delay in ticks, and the rates that flows send along it and back."""

    arcs: tuple[int, ...] | None  # None where the network has no such path
    ticks: int = 0
    problem: str | None = None
    two_way_ticks: int | None = None  # worked out when first asked for
    forward: int = 0
    backward: int = 0


class Walks(dict[tuple[tuple[str, ...], tuple[int, ...] | None], Walk]):
    """The walk of each (path, lanes). A tick is a time that divides the delay of every arc and function."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        delays = [arc.delay.as_integer_ratio() for arc in spec.arcs]
        self.ticks_a_second = lcm(*{d for _, d in delays}, *(f.delay.denominator for f in spec.functions))
        self._ticks = [numerator * (self.ticks_a_second // denominator) for numerator, denominator in delays]

    def __missing__(self, key: tuple[tuple[str, ...], tuple[int, ...] | None]) -> Walk:
        walk = self[key] = self._follow(*key)
        return walk

    def whole_ticks(self, seconds: Fraction) -> int:
        """Rounded down: a whole number of ticks exceeds this exactly when it exceeds `seconds`."""
        return seconds.numerator * self.ticks_a_second // seconds.denominator

    def two_way_ticks(self, walk: Walk) -> int | None:
        """The delay with each hop at the slower of its directions. None if a hop has no way back."""
        if walk.two_way_ticks is None:
            ticks, opposite, total = self._ticks, self._spec.opposite, 0
            for arc in walk.arcs or ():
                if (back := opposite[arc]) is None:
                    return None
                total += ticks[arc] if ticks[arc] > ticks[back] else ticks[back]
            walk.two_way_ticks = total
        return walk.two_way_ticks

    def carried(self) -> list[int]:
        """The rate on each arc."""
        totals = [0] * len(self._ticks)
        for walk in self.values():
            if rate := walk.forward:
                for arc in walk.arcs or ():
                    totals[arc] += rate
            if rate := walk.backward:
                opposite = self._spec.opposite
                for arc in walk.arcs or ():
                    if (back := opposite[arc]) is not None:
                        totals[back] += rate
        return totals

    def _follow(self, path: Sequence[str], lanes: Sequence[int] | None) -> Walk:
        if len(path) == 1 and not lanes:
            return Walk(())
        if not path:
            return Walk(None, problem="has an empty path")
        if lanes is not None and len(lanes) != len(path) - 1:
            return Walk(None, problem=f"has {len(path) - 1} hops but lanes for {len(lanes)}")
        try:
            arcs = tuple(map(self._spec.arc_index.__getitem__, zip(path, path[1:], lanes or repeat(0), strict=False)))
        except KeyError as missing:
            source, target, lane = missing.args[0]
            link = f"lane {lane} of the link" if lane else "a link"
            return Walk(None, problem=f"takes {link} from {source} to {target}, which the spec lacks")
        walk = Walk(arcs, sum(map(self._ticks.__getitem__, arcs)))
        if len(set(path)) < len(path):
            again = next(node for index, node in enumerate(path) if node in path[:index])
            walk.problem = f"visits {again} more than once"
        return walk


def risks_of(spec: Spec, arcs: Sequence[int]) -> set[Risk]:
    """Every failure that cuts this path."""
    risks: set[Risk] = set()
    for arc in arcs:
        link = spec.links[spec.link_of[arc]]
        risks.update(link.risks)
        if not link.safe:
            risks.add(spec.link_of[arc])
    return risks
