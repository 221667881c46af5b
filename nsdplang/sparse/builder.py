"""Assembling a sparse model a block at a time."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array, csc_array

from nsdplang.sparse.model import Axis, Block, Floats, Ints, SparseModel

ABSENT = -1  # stands for a column or row that was left out


class Builder:
    """Collects blocks of columns, blocks of rows, and the terms that join them.

    A name may be used again with the same label tables. `finish` then gathers its parts into one
    block, and `final_columns` maps the indices that were handed out to those of the model.
    """

    def __init__(self, row_prefixes: Mapping[str, str] | None = None) -> None:
        self.column_count = 0
        self.row_count = 0
        self._row_prefixes = row_prefixes or {}
        self._column_blocks: list[Block] = []
        self._row_blocks: list[Block] = []
        # Values are kept in the shapes that they came in, and broadcast only into the finished model.
        self._columns: list[list[Floats]] = []
        self._rows: list[list[Floats]] = []
        self._terms: list[tuple[tuple[int, ...], list[NDArray[Any]]]] = []
        self._costs: list[tuple[NDArray[Any], ...]] = []

    def columns(
        self,
        name: str,
        axes: Sequence[Axis],
        *,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        cost: ArrayLike = 0,
        integer: ArrayLike = True,
    ) -> Ints:
        """Add a column for each entry of the axes (one, with no axes) and return their indices."""
        start, size = self.column_count, _size(axes)
        if size:
            self._column_blocks.append(Block(name, start, size, tuple(axes)))
            self._columns.append(_copies(lower, upper, cost, integer))
            self.column_count += size
        return np.arange(start, start + size)

    def rows(self, name: str, axes: Sequence[Axis], *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """Add an empty row for each entry of the axes (one, with no axes) and return their indices."""
        start, size = self.row_count, _size(axes)
        if size:
            self._row_blocks.append(Block(name, start, size, tuple(axes), self._row_prefixes.get(name, "")))
            self._rows.append(_copies(lower, upper))
            self.row_count += size
        return np.arange(start, start + size)

    def terms(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Add to the matrix, broadcasting the three together and skipping absent rows and columns."""
        row, column, value = np.array(rows, np.int32), np.array(columns, np.int32), np.array(values, np.float64)
        shape = np.broadcast(row, column, value).shape
        if 0 in shape:
            return
        parts: list[NDArray[Any]] = [row, column, value]
        if row.min() < 0 or column.min() < 0:
            present = np.broadcast_to((row | column) >= 0, shape)
            parts = [np.broadcast_to(part, shape)[present] if part.ndim else part for part in parts]
            shape = (int(np.count_nonzero(present)),)
        self._terms.append((shape, parts))

    def costs(self, columns: ArrayLike, values: ArrayLike) -> None:
        """Add to the costs of columns, skipping absent ones."""
        column, value = np.broadcast_arrays(np.asarray(columns, np.int64), np.asarray(values, np.float64))
        present = column >= 0
        self._costs.append((column[present], value[present]))

    def final_columns(self) -> Ints:
        indices, moved = np.arange(self.column_count), _moved(self._column_blocks, _new_starts(self._column_blocks))
        indices[: len(moved)] = moved
        return indices

    def finish(self) -> SparseModel:
        column_starts, row_starts = _new_starts(self._column_blocks), _new_starts(self._row_blocks)
        lower, upper, cost, integer = _laid_out(self._column_blocks, column_starts, self._columns, 4)
        row_lower, row_upper = _laid_out(self._row_blocks, row_starts, self._rows, 2)
        column_at, row_at = _moved(self._column_blocks, column_starts), _moved(self._row_blocks, row_starts)
        for columns, values in self._costs:
            np.add.at(cost, _renumbered(columns.copy(), column_at), values)
        matrix = self._matrix(row_at, column_at)
        blocks = _gathered(self._column_blocks), _gathered(self._row_blocks)
        return SparseModel(cost, matrix, row_lower, row_upper, lower, upper, integer.astype(np.uint8), *blocks)

    def _matrix(self, row_at: Ints, column_at: Ints) -> "csc_array[np.float64]":
        ends = [0, *accumulate(math.prod(term[0]) for term in self._terms)]
        rows, columns, values = np.empty(ends[-1], np.int32), np.empty(ends[-1], np.int32), np.empty(ends[-1])
        for (start, end), (shape, (row, column, value)) in zip(pairwise(ends), self._terms, strict=True):
            if start < end:
                rows[start:end].reshape(shape)[...] = row
                columns[start:end].reshape(shape)[...] = column
                values[start:end].reshape(shape)[...] = value
        indices = _renumbered(rows, row_at), _renumbered(columns, column_at)
        matrix = coo_array((values, indices), shape=(self.row_count, self.column_count)).tocsc()
        matrix.eliminate_zeros()
        return matrix


def scatter(present: NDArray[np.bool_], indices: Ints) -> Ints:
    """An array shaped like `present` that holds the indices where it is true, and ABSENT elsewhere."""
    table = np.full(present.shape, ABSENT)
    table[present] = indices
    return table


def _size(axes: Sequence[Axis]) -> int:
    return len(axes[0].codes) if axes else 1


def _copies(*values: ArrayLike) -> list[Floats]:
    return [np.array(value, np.float64) for value in values]


def _by_name(parts: Sequence[Block]) -> Iterable[list[Block]]:
    found: dict[str, list[Block]] = {}
    for part in parts:
        found.setdefault(part.name, []).append(part)
    return found.values()


def _new_starts(parts: Sequence[Block]) -> list[int]:
    """Where each part starts once those of one name stand together."""
    starts, end = {}, 0
    for same in _by_name(parts):
        for part in same:
            starts[part.start] = end
            end += part.size
    return [starts[part.start] for part in parts]


def _moved(parts: Sequence[Block], starts: Sequence[int]) -> Ints:
    """The new indices, up to the last that changes. The large blocks come after that, and keep their place."""
    shifts = np.trim_zeros(np.array([start - part.start for part, start in zip(parts, starts, strict=True)], int), "b")
    indices: Ints = shifts.repeat(np.array([part.size for part in parts[: len(shifts)]], int))
    return indices + np.arange(len(indices))


def _renumbered(indices: NDArray[Any], moved: Ints) -> NDArray[Any]:
    """In place."""
    if len(moved):
        own = np.flatnonzero(indices < len(moved))
        indices[own] = moved[indices[own]]
    return indices


def _laid_out(parts: Sequence[Block], starts: Sequence[int], given: Sequence[list[Floats]], count: int) -> list[Floats]:
    size = sum(part.size for part in parts)
    arrays = list(np.empty((count, size)))
    for part, start, values in zip(parts, starts, given, strict=True):
        for array, value in zip(arrays, values, strict=True):
            array[start : start + part.size] = value
    return arrays


def _gathered(parts: Sequence[Block]) -> tuple[Block, ...]:
    """One block for each name."""
    blocks, start = [], 0
    for same in _by_name(parts):
        axes = tuple(
            replace(axis, codes=np.concatenate([part.axes[index].codes for part in same])) if same[1:] else axis
            for index, axis in enumerate(same[0].axes)
        )
        blocks.append(replace(same[0], start=start, size=sum(part.size for part in same), axes=axes))
        start += blocks[-1].size
    return tuple(blocks)
