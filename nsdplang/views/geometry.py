"""Keeping the parts of a drawing off each other: links bend round nodes, and names find free room."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from nsdplang.errors.diagnostics import printable

_BENDS = (0, 22, -22, 44, -44, 70, -70, 100, -100)
_CLEARANCE = 15
_CELL = 3
_MARGIN = 400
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
        t = np.linspace(0, 1, 3 + int(abs(self.end - self.start) + 2 * abs(self.bend)) // _CELL)
        return np.asarray((1 - t) ** 2 * self.start + 2 * t * (1 - t) * self.control + t**2 * self.end)

    def __str__(self) -> str:
        start, control, end = (f"{p.real:.1f} {p.imag:.1f}" for p in (self.start, self.control, self.end))
        return f"M{start}Q{control} {end}" if self.bend else f"M{start}L{end}"


@dataclass(frozen=True)
class Box:
    centre: complex
    width: float
    height: float

    @property
    def corners(self) -> tuple[complex, complex]:
        half = complex(self.width, self.height) / 2
        return self.centre - half, self.centre + half


def curves_between(points: Sequence[complex], pairs: Iterable[tuple[int, int]]) -> list[Curve]:
    """For each pair of points, the flattest curve that misses the others and the pair's earlier curves."""
    tree = KDTree(np.array([(point.real, point.imag) for point in points]).reshape(-1, 2))
    used: dict[tuple[int, int], set[float]] = {}
    curves = []
    for pair in pairs:
        start, end, taken = points[pair[0]], points[pair[1]], used.setdefault(pair, set())
        bends = [bend for bend in _BENDS if bend not in taken and abs(bend) <= abs(end - start) / 3]
        tried = []
        for bend in bends or [10 * (len(taken) // 2 + 1) * (-1) ** len(taken)]:
            curve = Curve(start, end, bend)
            samples = curve.samples()
            _, nearest = tree.query(np.c_[samples.real, samples.imag], distance_upper_bound=_CLEARANCE)
            tried.append((len(set(np.unique(nearest)) - {*pair, len(points)}), curve))
            if not tried[-1][0]:
                break
        curves.append(min(tried, key=lambda attempt: attempt[0])[1])
        taken.add(curves[-1].bend)
    return curves


class Room:
    """A coarse raster of what has been drawn. A name may lie over a link, but over nothing else."""

    def __init__(self, points: Sequence[complex]) -> None:
        xs, ys = [point.real for point in points] or [0], [point.imag for point in points] or [0]
        self._corner = complex(min(xs) - _MARGIN, min(ys) - _MARGIN)
        size = (max(xs) - min(xs) + 2 * _MARGIN, max(ys) - min(ys) + 2 * _MARGIN)
        self._cost = np.zeros([int(length / _CELL) + 1 for length in size], dtype=np.int16)

    def cross(self, curve: Curve, weight: int) -> None:
        cells = (curve.samples() - self._corner) / _CELL
        spots = tuple(
            np.clip(along.astype(int), 0, size - 1)
            for along, size in zip((cells.real, cells.imag), self._cost.shape, strict=True)
        )
        self._cost[spots] = np.maximum(self._cost[spots], weight)

    def take(self, box: Box) -> None:
        self._cells(box)[:] = _TAKEN

    def find(
        self, point: complex, size: tuple[float, float], reaches: Sequence[float], sides: Sequence[complex]
    ) -> Box | None:
        """Take the clearest box beside the point. Earlier reaches and sides win a close call."""
        boxes = []
        for reach in reaches:
            for side in sides:
                near = reach * (0.75 if side.real and side.imag else 1)
                offset = complex(side.real * (near + size[0] / 2), side.imag * (near + size[1] / 2))
                boxes.append(Box(point + offset, *size))
        cost, rank = min((int(self._cells(box).sum()) + 2 * rank, rank) for rank, box in enumerate(boxes))
        if cost >= _TAKEN:
            return None
        self.take(boxes[rank])
        return boxes[rank]

    def _cells(self, box: Box) -> NDArray[np.int16]:
        low, high = ((corner - self._corner) / _CELL for corner in box.corners)
        return self._cost[max(0, round(low.real)) : round(high.real), max(0, round(low.imag)) : round(high.imag)]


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
