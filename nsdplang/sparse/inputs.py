"""Checking the names, indices and numbers that a caller gives for a model."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array, issparse

from nsdplang.errors import NsdpError
from nsdplang.sparse.model import Axis, Block, Floats, Ints, Label, Word

Terms = Mapping[int, float]  # coefficients by index

_LARGEST = 1e15  # solvers refuse more, or take it for infinity


def new_block(name: str, labels: Sequence[Word | Label] | None, size: int, taken: Sequence[Block]) -> Block:
    if not (isinstance(name, str) and re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,39}", name)):
        raise NsdpError(f"a family's name is a letter and up to 39 letters, digits or underscores, not {name!r}")
    if any(block.name == name for block in taken):
        raise NsdpError(f"the model has a family {name!r} already")
    given = range(size) if labels is None else labels
    table: list[Label] = [label if isinstance(label, tuple) else (label,) for label in given]
    widths = {len(label) for label in table}
    if not size or len(widths) != 1 or not len({tuple(map(str, label)) for label in table}) == len(table) == size:
        raise NsdpError(f"{name} needs one or more entries, with distinct labels of equal length, one for each")
    fields = ("label",) if widths == {1} else tuple(f"label{index}" for index in range(*widths))
    # The prefix keeps a name such as `end` or `e1` from being read as a keyword or a number.
    return Block(name, 0, size, (Axis(fields, table, np.arange(size)),), prefix="user_")


def as_numbers(values: ArrayLike, size: int, what: str, infinite: bool = False) -> Floats:
    try:
        numbers = np.broadcast_to(np.asarray(values, float), size)
    except (TypeError, ValueError) as error:
        raise NsdpError(f"{what} must be one number or {size}") from error
    if not ((np.abs(numbers) < _LARGEST) | (infinite & np.isinf(numbers))).all():
        raise NsdpError(f"{what} must be numbers below {_LARGEST:g} in size")
    return numbers


def as_limits(lower: ArrayLike, upper: ArrayLike, size: int) -> tuple[Floats, Floats]:
    low, high = (
        as_numbers(lower, size, "lower", infinite=True),
        as_numbers(upper, size, "upper", infinite=True),
    )
    if ((low > high) | (low == np.inf) | (high == -np.inf)).any():
        raise NsdpError("no number lies between lower and upper")
    return low, high


def as_indices(indices: ArrayLike, count: int) -> Ints:
    array = np.atleast_1d(indices).ravel()
    if len(array) and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= count):
        raise NsdpError(f"an index must be a whole number from 0 to {count - 1}")
    return array.astype(np.int64)


def as_matrix(terms: Terms | Sequence[Terms] | Any, width: int) -> "csc_array[np.float64]":
    """Rows from a mapping, a list of mappings, or a dense or sparse matrix."""
    rows = [terms] if isinstance(terms, Mapping) else terms
    if isinstance(rows, Sequence) and all(isinstance(row, Mapping) for row in rows):
        columns = as_indices([column for row in rows for column in row], width)
        values = as_numbers([value for row in rows for value in row.values()], len(columns), "coefficients")
        row_of = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        return coo_array((values, (row_of, columns)), shape=(len(rows), width)).tocsc()
    try:
        given: Any = rows if issparse(rows) else np.atleast_2d(np.asarray(rows, float))
        matrix: csc_array[np.float64] = csc_array(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise NsdpError("terms are a mapping from index to coefficient, a list of those, or a matrix") from error
    if matrix.shape[1] != width:
        raise NsdpError(f"the matrix must be {width} wide, not {matrix.shape[1]}")
    as_numbers(matrix.data, matrix.nnz, "coefficients")
    return matrix
