"""Which of many places is nearest to a point, and which lie along a line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from nsdplang.importers.maps.features import Path
from nsdplang.importers.measures import EARTH_RADIUS_KM
from nsdplang.importers.records import Point

METRE = 0.001  # in km: places nearer than this cannot be told apart

_KM_A_DEGREE = EARTH_RADIUS_KM * np.pi / 180
_NEIGHBOURS = 8
_BATCH = 50_000

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]


class Stop(NamedTuple):
    km: float  # along the line
    place: int


class Places:
    """Places go by their index."""

    def __init__(self, points: Sequence[Point]) -> None:
        self._points = _array(points)
        self._tree = KDTree(_in_space(self._points))

    def nearest(self, points: Sequence[Point]) -> Iterator[tuple[int, float, bool]]:
        """For each point: the nearest place, its distance in km, and whether another is just as near."""
        chords, indexes = self._neighbours(_in_space(_array(points)), 2)
        is_tied = chords[:, 1] - chords[:, 0] < METRE
        return zip(indexes[:, 0].tolist(), _arc(chords[:, 0]).tolist(), is_tied.tolist(), strict=True)

    def clusters(self, reach: float) -> list[int]:
        """For each place, the first that is within reach of it and is not itself near an earlier one."""
        leaders = [-1] * len(self._points)
        for index, position in enumerate(self._tree.data):
            for other in self._tree.query_ball_point(position, reach) if leaders[index] < 0 else ():
                leaders[other] = index if leaders[other] < 0 else leaders[other]
        return leaders

    def along(self, paths: Sequence[Path], reach: float) -> dict[int, list[Stop]]:
        """By the index of each path, the places that it passes between its ends, in their order."""
        if not (paths and len(self._points)):
            return {}
        vertices = _array([point for path in paths for point in path])
        path_of = np.repeat(np.arange(len(paths)), list(map(len, paths)))
        is_step = path_of[1:] == path_of[:-1]
        starts, steps, path_of = vertices[:-1][is_step], np.diff(vertices, axis=0)[is_step], path_of[1:][is_step]
        steps[:, 0] = _short_way(steps[:, 0])
        segment, place = self._candidates(starts, steps, reach)
        share, offset = _closest_approach(self._points[place], starts[segment], steps[segment])
        lengths = _arc(np.linalg.norm(_in_space(starts + steps) - _in_space(starts), axis=1))
        totals = np.bincount(path_of, lengths, len(paths))
        before = np.cumsum(lengths) - lengths - (np.cumsum(totals) - totals)[path_of]
        path, km = path_of[segment], before[segment] + share * lengths[segment]
        passes = _passes(path, place, km, offset, reach)
        # A place near an end only stands beside that end's site, unless the line heads right through it.
        margin = np.minimum(km, totals[path] - km)[passes]
        passes = passes[(margin > reach) | (margin > np.maximum(METRE, 10 * offset[passes]))]
        stops = defaultdict(list)
        for index in passes[np.argsort(km[passes], kind="stable")]:
            stops[int(path[index])].append(Stop(float(km[index]), int(place[index])))
        return stops

    def _neighbours(self, positions: Floats, count: int) -> tuple[Floats, Indexes]:
        """The chords to the nearest places, and their indexes. A chord is infinite where there are too few."""
        chords, indexes = self._tree.query(positions, k=count)
        return np.asarray(chords), np.asarray(indexes)

    def _candidates(self, starts: Floats, steps: Floats, reach: float) -> tuple[Indexes, Indexes]:
        """Pairs of a segment and a place that may be near it. A segment is halved until few places are around it."""
        pairs = []
        pending = [(np.arange(len(starts)), starts, steps)]
        while pending:
            segments, starts, steps = pending.pop()
            if len(segments) > _BATCH:
                pending.append((segments[_BATCH:], starts[_BATCH:], steps[_BATCH:]))
                segments, starts, steps = segments[:_BATCH], starts[:_BATCH], steps[:_BATCH]
            middles = starts + steps / 2
            centres, halves = _in_space(middles), np.hypot(*steps.T) * _KM_A_DEGREE / 2
            chords, places = self._neighbours(centres, _NEIGHBOURS)
            is_near = chords <= (halves + reach)[:, None]
            is_crowded = is_near[:, -1]
            rows, columns = np.nonzero(is_near & ~is_crowded[:, None])
            pairs.append(np.stack([segments[rows], places[rows, columns]]))
            is_short = halves <= reach
            for row in np.flatnonzero(is_crowded & is_short):
                around = self._tree.query_ball_point(centres[row], halves[row] + reach)
                pairs.append(np.array([[segments[row]] * len(around), around], dtype=np.intp))
            if (halved := is_crowded & ~is_short).any():
                both_starts = np.concatenate([starts[halved], middles[halved]])
                pending.append((np.tile(segments[halved], 2), both_starts, np.tile(steps[halved] / 2, (2, 1))))
        segment, place = np.concatenate(pairs, axis=1)
        return segment, place


def _passes(path: Indexes, place: Indexes, km: Floats, offset: Floats, reach: float) -> Indexes:
    """The closest approach in each stretch for which a path stays within reach of a place."""
    near = np.flatnonzero(offset <= reach)
    near = near[np.lexsort((km[near], place[near], path[near]))]
    is_first = np.ones(len(near), dtype=bool)
    is_first[1:] = (np.diff(path[near]) != 0) | (np.diff(place[near]) != 0) | (np.diff(km[near]) > 4 * reach)
    return near[np.lexsort((offset[near], np.cumsum(is_first)))][is_first]


def _closest_approach(points: Floats, starts: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """The share of each segment at which it is nearest to its point, and the km between them there.

    A segment is straight in longitude and latitude, as RFC 7946 has it.
    """
    scale = np.stack([np.cos(np.radians(points[:, 1])), np.ones(len(points))], axis=1) * _KM_A_DEGREE
    to_point = points - starts
    to_point[:, 0] = _short_way(to_point[:, 0])
    to_point, steps = to_point * scale, steps * scale
    share = np.clip((to_point * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-18), 0, 1)
    return share, np.hypot(*(to_point - share[:, None] * steps).T)


def _array(points: Sequence[Point]) -> Floats:
    return np.array(points, dtype=np.float64).reshape(-1, 2)


def _short_way(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _in_space(points: Floats) -> Floats:
    east, north = np.radians(points).T
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.stack(axes, axis=1, dtype=np.float64) * EARTH_RADIUS_KM


def _arc(chords: Floats) -> Floats:
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1, chords / (2 * EARTH_RADIUS_KM)))
