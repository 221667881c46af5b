"""Lines cut into legs, which end at sites, or at joints where lines end away from any site."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from nsdplang.importers.maps.paths import chains
from nsdplang.importers.records import Point


class Joint(NamedTuple):
    point: Point
    line: int | None  # the one line that it belongs to, or None if all lines meet there


End = str | Joint  # a site goes by its name


class Leg(NamedTuple):
    line: int
    source: End
    target: End
    km: float

    @property
    def joints(self) -> list[Joint]:
        return [end for end in (self.source, self.target) if isinstance(end, Joint)]


def cut(line: int, ends: Sequence[End], km: float, stops: Sequence[tuple[float, End]]) -> Iterator[Leg]:
    """The legs of a path between its stops, each of which comes with its km along the path."""
    marks = [(0.0, ends[0])]
    for stop in stops:
        if stop[1] != marks[-1][1]:
            marks.append(stop)
    if len(marks) > 1 and marks[-1][1] == ends[1]:
        marks.pop()
    for (start, source), (end, target) in pairwise([*marks, (km, ends[1])]):
        yield Leg(line, source, target, max(0.0, end - start))


def loose_ends(legs: Sequence[Leg]) -> dict[Joint, Leg]:
    """The joints that only one leg reaches."""
    counts = Counter(joint for leg in legs for joint in leg.joints)
    return {joint: leg for leg in legs for joint in leg.joints if counts[joint] == 1}


def dead_legs(legs: Sequence[Leg]) -> set[int]:
    """The indexes of those that lead only to loose ends."""
    meeting: dict[Joint, list[int]] = defaultdict(list)
    for index, leg in enumerate(legs):
        for joint in leg.joints:
            meeting[joint].append(index)
    dead, waiting = set[int](), list(meeting)
    while waiting:
        if len(last := meeting[waiting.pop()]) == 1:
            dead.add(index := last[0])
            for joint in legs[index].joints:
                meeting[joint].remove(index)
                waiting.append(joint)
    return dead


def merged(legs: Sequence[Leg]) -> list[Leg]:
    """Two legs of one line that meet at a joint, with no third, are one."""
    lines: dict[End, set[int]] = defaultdict(set)
    for leg in legs:
        for joint in leg.joints:
            lines[joint].add(leg.line)
    if not lines:
        return list(legs)
    whole = []
    for chain in chains([(leg.source, leg.target) for leg in legs], lambda end: len(lines.get(end, ())) == 1):
        run = [_reversed(legs[index]) if is_reversed else legs[index] for index, is_reversed in chain]
        whole.append(run[0]._replace(target=run[-1].target, km=sum(leg.km for leg in run)))
    return whole


def _reversed(leg: Leg) -> Leg:
    return leg._replace(source=leg.target, target=leg.source)
