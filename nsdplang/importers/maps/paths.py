"""Joining the parts of a line, which a GIS keeps in any order and direction."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from nsdplang.importers.maps.features import Path
from nsdplang.importers.measures import great_circle_km
from nsdplang.importers.records import Point

End = TypeVar("End", bound=Hashable)


def length_km(path: Path) -> float:
    return sum(great_circle_km(*step) for step in pairwise(path))


def joined(parts: Sequence[Path]) -> list[Path]:
    """As few paths as the parts make. Each ends where the line does, or where it branches."""
    if len(parts) == 1:
        return [parts[0]]
    if path := _in_order(parts):
        return [path]
    ends = [(_key(part[0]), _key(part[-1])) for part in parts]
    return [
        [point for index, is_reversed in chain for point in (parts[index][::-1] if is_reversed else parts[index])]
        for chain in chains(ends, lambda _: True)
    ]


def bridged(paths: Sequence[Path], start: Point) -> Path:
    """One path away from `start`, straight across the gaps between them."""
    outward = [min(path, path[::-1], key=lambda way: great_circle_km(start, way[0])) for path in paths]
    return [point for path in sorted(outward, key=lambda path: great_circle_km(start, path[0])) for point in path]


def chains(ends: Sequence[tuple[End, End]], may_pass: Callable[[End], bool]) -> Iterator[list[tuple[int, bool]]]:
    """Runs of pieces, joined wherever just two meet. Each piece comes as its index, and whether it is reversed."""
    meeting: dict[End, list[int]] = defaultdict(list)
    for index, pair in enumerate(ends):
        for end in pair:
            meeting[end].append(index)
    taken: set[int] = set()

    def onward(end: End) -> list[tuple[int, bool]]:
        run = []
        while len(meeting[end]) == 2 and may_pass(end) and (free := set(meeting[end]) - taken):
            taken.add(index := free.pop())
            is_reversed = ends[index][0] != end
            run.append((index, is_reversed))
            end = ends[index][0] if is_reversed else ends[index][1]
        return run

    for index, (start, end) in enumerate(ends):
        if index not in taken:
            taken.add(index)
            after = onward(end)
            before = [(piece, not is_reversed) for piece, is_reversed in reversed(onward(start))]
            yield [*before, (index, False), *after]


def _in_order(parts: Sequence[Path]) -> Path | None:
    """The path of parts that follow one another, even if it crosses itself."""
    second_ends = _key(parts[1][0]), _key(parts[1][-1])
    path = parts[0][:] if _key(parts[0][-1]) in second_ends else parts[0][::-1]
    for part in parts[1:]:
        if _key(path[-1]) not in (_key(part[0]), _key(part[-1])):
            return None
        path += part if _key(part[0]) == _key(path[-1]) else part[::-1]
    return path


def _key(point: Point) -> Point:
    """A line that crosses the antimeridian is cut there, and goes on at the other edge of the map."""
    return (180.0, point[1]) if point[0] == -180 else point
