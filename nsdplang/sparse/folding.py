"""Small models cut from a large one, with the other columns folded into constants."""

from collections.abc import Container

import numpy as np

from nsdplang.sparse.model import Bools, Floats, Ints, SparseModel


class Folding:
    def __init__(self, model: SparseModel) -> None:
        self._model = model
        self._by_rows = model.A.tocsr()

    def folded(self, x: Floats, free: Ints) -> SparseModel:
        """The model of the free columns and their rows, with all others at their values in `x`. It has no names."""
        model, rows = self._model, self._rows_of(free)
        matrix = self._by_rows[rows]
        held = x.copy()
        held[free] = 0
        constants = matrix @ held
        return SparseModel(
            model.c[free],
            matrix[:, free].tocsc(),
            model.row_lower[rows] - constants,
            model.row_upper[rows] - constants,
            model.col_lower[free],
            model.col_upper[free],
            model.integrality[free],
        )

    def with_neighbours(self, columns: Ints, eligible: Bools, ignoring: Container[str]) -> Ints:
        """The columns, and the eligible ones that a chain of rows joins to them. Some families of rows join none."""
        is_seen = np.zeros(len(self._model.row_lower), bool)
        for block in self._model.row_blocks:
            is_seen[block.start : block.start + block.size] = block.name in ignoring
        is_reached = np.zeros(len(eligible), bool)
        while len(columns):
            is_reached[columns] = True
            rows = self._rows_of(columns)
            rows = rows[~is_seen[rows]]
            is_seen[rows] = True
            columns = np.unique(self._by_rows[rows].indices).astype(np.int64)
            columns = columns[eligible[columns] & ~is_reached[columns]]
        return np.flatnonzero(is_reached)

    def _rows_of(self, columns: Ints) -> Ints:
        return np.unique(self._model.A[:, columns].indices).astype(np.int64)
