"""Assembling a sparse model a block at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array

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
        self._columns: list[tuple[Floats, ...]] = []
        self._rows: list[tuple[Floats, ...]] = []
        self._terms: list[tuple[NDArray[Any], ...]] = []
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
            self._columns.append(_spread(size, lower, upper, cost, integer))
            self.column_count += size
        return np.arange(start, start + size)

    def rows(self, name: str, axes: Sequence[Axis], *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """Add an empty row for each entry of the axes (one, with no axes) and return their indices."""
        start, size = self.row_count, _size(axes)
        if size:
            self._row_blocks.append(Block(name, start, size, tuple(axes), self._row_prefixes.get(name, "")))
            self._rows.append(_spread(size, lower, upper))
            self.row_count += size
        return np.arange(start, start + size)

    def terms(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Add to the matrix, broadcasting the three together and skipping absent rows and columns."""
        shape = np.broadcast(rows, columns, values).shape
        row, column, value = np.empty(shape, np.int32), np.empty(shape, np.int32), np.empty(shape)
        row[...], column[...], value[...] = rows, columns, values
        present = (row | column) >= 0
        parts = row, column, value
        self._terms.append(tuple(part.ravel() for part in parts) if present.all() else tuple(p[present] for p in parts))

    def costs(self, columns: ArrayLike, values: ArrayLike) -> None:
        """Add to the costs of columns, skipping absent ones."""
        column, value = np.broadcast_arrays(np.asarray(columns, np.int64), np.asarray(values, np.float64))
        self._costs.append((column[column >= 0], value[column >= 0]))

    def final_columns(self) -> Ints:
        return _gathered(self._column_blocks)[1]

    def finish(self) -> SparseModel:
        column_blocks, column_at = _gathered(self._column_blocks)
        row_blocks, row_at = _gathered(self._row_blocks)
        lower, upper, cost, integer = (_moved(part, column_at) for part in _join(self._columns, [float] * 4))
        row_lower, row_upper = (_moved(part, row_at) for part in _join(self._rows, [float] * 2))
        columns, values = _join(self._costs, [np.int64, float])
        np.add.at(cost, column_at[columns], values)
        rows, columns, values = _join(self._terms, [np.int32, np.int32, float])
        where = row_at.astype(np.int32).take(rows), column_at.astype(np.int32).take(columns)
        matrix = coo_array((values, where), shape=(self.row_count, self.column_count)).tocsc()
        matrix.eliminate_zeros()
        integrality = integer.astype(np.uint8)
        return SparseModel(cost, matrix, row_lower, row_upper, lower, upper, integrality, column_blocks, row_blocks)


def scatter(present: NDArray[np.bool_], indices: Ints) -> Ints:
    """An array shaped like `present` that holds the indices where it is true, and ABSENT elsewhere."""
    table = np.full(present.shape, ABSENT)
    table[present] = indices
    return table


def _size(axes: Sequence[Axis]) -> int:
    return len(axes[0].codes) if axes else 1


def _spread(size: int, *values: ArrayLike) -> tuple[Floats, ...]:
    return tuple(np.full(size, value, np.float64) for value in values)


def _join(parts: Sequence[tuple[NDArray[Any], ...]], types: Sequence[type]) -> list[NDArray[Any]]:
    return [np.concatenate([np.empty(0, kind), *(part[index] for part in parts)]) for index, kind in enumerate(types)]


def _gathered(parts: Sequence[Block]) -> tuple[tuple[Block, ...], Ints]:
    """One block for each name, and the new index of every entry."""
    by_name: dict[str, list[Block]] = {}
    for part in parts:
        by_name.setdefault(part.name, []).append(part)
    blocks, end = [], 0
    moved_to = np.empty(sum(part.size for part in parts), np.int64)
    for same in by_name.values():
        start = end
        for part in same:
            moved_to[part.start : part.start + part.size] = np.arange(end, end + part.size)
            end += part.size
        axes = tuple(
            replace(axis, codes=np.concatenate([part.axes[index].codes for part in same])) if same[1:] else axis
            for index, axis in enumerate(same[0].axes)
        )
        blocks.append(replace(same[0], start=start, size=end - start, axes=axes))
    return tuple(blocks), moved_to


def _moved(values: Floats, moved_to: Ints) -> Floats:
    moved = np.empty_like(values)
    moved[moved_to] = values
    return moved
