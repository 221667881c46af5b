"""Keeping the parts of a drawing off each other: links bend round nodes, and names find free room."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from nsdplang.errors.diagnostics import printable

_BENDS = (0, 22, -22, 44, -44, 70, -70, 100, -100)
_CELL = 3
_MOST_SAMPLES = 500
_TAKEN = 10_000
_LONGEST_NAME = 24

AROUND = (-1j, 1j, 1, -1, 1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j)


@dataclass(frozen=True)
class Curve:
    """A parabola whose middle lies `bend` pixels to one side of the straight line."""

    start: complex
    end: complex
    bend: float

    @property
    def control(self) -> complex:
        along = self.end - self.start
        return (self.start + self.end) / 2 + 2j * self.bend * along / (abs(along) or 1)

    def samples(self) -> NDArray[np.complex128]:
        length = abs(self.end - self.start) + 2 * abs(self.bend)
        t = np.linspace(0, 1, min(_MOST_SAMPLES, 3 + int(length) // _CELL))
        return np.asarray((1 - t) ** 2 * self.start + 2 * t * (1 - t) * self.control + t**2 * self.end)

    @property
    def middle(self) -> complex:
        return (self.start + 2 * self.control + self.end) / 4

    def backwards(self) -> "Curve":
        return Curve(self.end, self.start, -self.bend)

    def first_half(self) -> str:
        bow = f"Q{xy((self.start + self.control) / 2)} " if self.bend else " "
        return f"M{xy(self.start)}{bow}{xy(self.middle)}"

    def __str__(self) -> str:
        bow = f"Q{xy(self.control)} " if self.bend else " "
        return f"M{xy(self.start)}{bow}{xy(self.end)}"


@dataclass(frozen=True)
class Box:
    centre: complex
    width: float
    height: float

    @property
    def corners(self) -> tuple[complex, complex]:
        half = complex(self.width, self.height) / 2
        return self.centre - half, self.centre + half

    def holds(self, point: complex) -> bool:
        offset = point - self.centre
        return 2 * abs(offset.real) <= self.width and 2 * abs(offset.imag) <= self.height

    def grown(self, across: float, down: float) -> "Box":
        return Box(self.centre, self.width + 2 * across, self.height + 2 * down)


@lru_cache(maxsize=1 << 15)  # every layer writes the same points again
def xy(point: complex) -> str:
    return f"{round(point.real, 2) + 0:.9g} {round(point.imag, 2) + 0:.9g}"  # adding 0 drops the sign of a zero


def box_round(points: Iterable[complex]) -> Box:
    spots = np.array(list(points) or [0j])
    low, high = complex(spots.real.min(), spots.imag.min()), complex(spots.real.max(), spots.imag.max())
    return Box((low + high) / 2, (high - low).real, (high - low).imag)


def hull(points: Iterable[complex]) -> str:
    """The outline of the convex hull. Unlike Qhull, this takes points that lie on a line."""
    ordered = sorted(set(points), key=lambda point: (point.real, point.imag))
    corners: list[complex] = []
    for sweep in (ordered, ordered[::-1]):
        side: list[complex] = []
        for point in sweep:
            while len(side) > 1 and ((side[-1] - side[-2]).conjugate() * (point - side[-2])).imag <= 0:
                side.pop()
            side.append(point)
        corners += side[:-1]
    return f"M{' '.join(map(xy, corners or ordered))}z"


def curves_between(points: Sequence[complex], pairs: Iterable[tuple[int, int]], clearance: float) -> list[Curve]:
    """For each pair of points, the flattest curve that misses the pair's earlier ones and clears other points."""
    tree = KDTree(np.array([(point.real, point.imag) for point in points]).reshape(-1, 2))
    used: dict[tuple[int, int], set[float]] = {}
    curves = []
    for pair in pairs:
        start, end, taken = points[pair[0]], points[pair[1]], used.setdefault(pair, set())
        bends = [bend for bend in _BENDS if bend not in taken and abs(bend) <= abs(end - start) / 3]
        tried = []
        for bend in bends or [10 * (len(taken) // 2 + 1) * (-1) ** len(taken)]:
            curve, met = Curve(start, end, bend if clearance else bend / 6), set()
            if clearance:
                samples = curve.samples()
                _, nearest = tree.query(np.c_[samples.real, samples.imag], distance_upper_bound=clearance)
                met = set(np.unique(nearest)) - {*pair, len(points)}
            tried.append((len(met), bend, curve))
            if not tried[-1][0]:
                break
        _, bend, curve = min(tried, key=lambda attempt: attempt[0])
        curves.append(curve)
        taken.add(bend)
    return curves


class Room:
    """A coarse raster of what has been drawn. A name may lie over a link, but over nothing else."""

    def __init__(self, frame: Box) -> None:
        self._frame, self._corner = frame, frame.corners[0]
        self._cost = np.zeros([int(length / _CELL) + 2 for length in (frame.width, frame.height)], dtype=np.int16)

    def cross(self, spots: NDArray[np.complex128], weight: int) -> None:
        cells = (spots - self._corner) / _CELL
        across, down = (
            np.clip(along, 0, size - 1).astype(int)
            for along, size in zip((cells.real, cells.imag), self._cost.shape, strict=True)
        )
        self._cost[across, down] = np.maximum(self._cost[across, down], weight)

    def take(self, box: Box) -> None:
        self._cells(box)[:] = _TAKEN

    def find(
        self, point: complex, size: tuple[float, float], reaches: Sequence[float], sides: Sequence[complex]
    ) -> Box | None:
        """The clearest box beside the point. Earlier reaches and sides win a close call."""
        boxes = []
        for reach in reaches:
            for side in sides:
                near = reach * (0.75 if side.real and side.imag else 1)
                offset = complex(side.real * (near + size[0] / 2), side.imag * (near + size[1] / 2))
                boxes.append(Box(point + offset, *size))
        boxes = [box for box in boxes if all(map(self._frame.holds, box.corners))]
        costs = [int(self._cells(box).sum()) + 2 * rank for rank, box in enumerate(boxes)]
        if min(costs, default=_TAKEN) >= _TAKEN:
            return None
        return boxes[costs.index(min(costs))]

    def _cells(self, box: Box) -> NDArray[np.int16]:
        low, high = ((corner - self._corner) / _CELL for corner in box.corners)
        left, right, top, bottom = (max(0, round(edge)) for edge in (low.real, high.real, low.imag, high.imag))
        return self._cost[left:right, top:bottom]


def clipped(name: str, most: int = _LONGEST_NAME) -> str:
    """The name, with its middle left out if it is long: similar names tend to differ at the end."""
    text = printable(name)
    return text if len(text) <= most else f"{text[: most - 8]}…{text[-7:]}"


def text_width(text: str, size: float) -> float:
    """A generous guess, since the reader's font is not known."""
    return size * sum(map(_character_width, text))


def _character_width(char: str) -> float:
    if unicodedata.east_asian_width(char) in "WF" or char in "MWmw%@…":
        return 0.95
    return 0.32 if char in " .,:;'|-()fijlrtI" else 0.72 if char.isupper() else 0.58
