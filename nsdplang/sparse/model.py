"""A minimisation problem as arrays, with its columns and rows in named blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Word = str | int | None
Label = tuple[Word, ...]


@dataclass(frozen=True, eq=False)
class Axis:
    """One coordinate of a block: entry i has `labels[codes[i]]`, whose words `fields` names.

    Labels are distinct. Only in a block's last axis may a label leave out trailing fields.
    """

    fields: tuple[str, ...]
    labels: Sequence[Label]
    codes: Ints


@dataclass(frozen=True, eq=False)
class Block:
    """A family of consecutive columns or rows. No two of its entries have the same words."""

    name: str
    start: int
    size: int
    axes: tuple[Axis, ...]
    prefix: str = ""  # stands before the name in files

    def words(self, offset: int) -> Label:
        return tuple(word for axis in self.axes for word in axis.labels[axis.codes[offset]])


@dataclass(frozen=True, eq=False)
class SparseModel:
    """Minimise `c @ x` with `row_lower <= A @ x <= row_upper` and `col_lower <= x <= col_upper`.

    `A` is canonical: sorted int32 indices, no duplicates and no stored zeros. The blocks tile the
    columns and the rows in order, and no two column blocks or row blocks share a name.
    """

    c: Floats
    A: "csc_array[np.float64]"
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    integrality: NDArray[np.uint8]
    column_blocks: tuple[Block, ...] = ()
    row_blocks: tuple[Block, ...] = ()
