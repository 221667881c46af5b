"""The LP format, in the dialect that all the common readers take, with one term to a line."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from nsdplang.sparse.lines import Indexed, Sink, numbers, shortest, words, write_lines
from nsdplang.sparse.model import Bools, Ints, SparseModel
from nsdplang.sparse.names import Names


class _Rows(NamedTuple):
    """Each line as a text and a name: a coefficient and its column, or one row's limit and the next row.

    A ranged row is written twice, and an empty one gets a zero term.
    """

    row: Ints  # for each heading
    is_copy: Bools
    before: Indexed
    name: NDArray[Any]  # counts the headings, the column of the zero terms, then all columns
    last_limit: bytes


def write_lp(stream: Sink, model: SparseModel, get_names: Callable[[], Names]) -> None:
    """The names are asked for only when the numbers are ready."""
    rows = _rows(model) if len(model.row_lower) else None
    costs = numbers(model.c, _signed)
    lower = numbers(model.col_lower, lambda value: f"\n {_bound(value)} <= ")
    upper = numbers(model.col_upper, lambda value: f" <= {_bound(value)}")
    names = get_names()
    # Listing every column here keeps the columns in order for readers that number them by first mention.
    stream.write(f"Minimize\n o{names.model[1:]}:".encode())
    write_lines(stream, costs, names.columns)
    stream.write(b"\nSubject To")
    if rows is None:
        stream.write(b"\n always: 0 " + names.columns[0] + b" = 0")
    else:
        endings = np.where(rows.is_copy, b".lo:", b":") if rows.is_copy.any() else b":"
        named = np.concatenate([np.strings.add(names.rows[rows.row], endings), names.columns[:1], names.columns])
        write_lines(stream, rows.before, (named, rows.name))
        stream.write(rows.last_limit)
    stream.write(b"\nBounds")
    write_lines(stream, lower, names.columns, upper)
    if model.integrality.any():
        stream.write(b"\nGenerals")
        write_lines(stream, b"\n ", (names.columns, np.flatnonzero(model.integrality)))
    stream.write(b"\nEnd\n")


def _rows(model: SparseModel) -> _Rows:
    lower, upper = model.row_lower, model.row_upper
    ranged = (lower > -np.inf) & (lower < upper) & (upper < np.inf)
    row = np.repeat(np.arange(len(lower)), 1 + ranged)
    is_copy = np.r_[False, np.diff(row) == 0]
    is_floor = is_copy | (upper[row] == np.inf)
    sides, side_of = numbers(np.where(is_floor, lower[row], upper[row]))
    limits = np.append(np.strings.add(words(b" >= ", b" = ", b" <= ")[:, None], sides), b"")
    limit_of = np.where(is_floor, 0, np.where(lower[row] == upper[row], 1, 2)) * len(sides) + side_of

    # In front of the matrix go a column for each heading and one for the zero terms. Its rows are then the lines.
    matrix, height = model.A[row] if ranged.any() else model.A, len(row)
    is_empty = np.ones(height, bool)
    is_empty[matrix.indices] = False
    empty = np.flatnonzero(is_empty)
    coefficients, coefficient_of = numbers(matrix.data, _signed)
    texts = np.concatenate([coefficients, words(_signed(0).encode()), np.strings.add(limits, b"\n ")])
    first_limit = len(coefficients) + 1
    before_heading = np.append(len(texts) - 1, first_limit + limit_of[:-1])
    text = np.concatenate([before_heading, np.full(len(empty), len(coefficients)), coefficient_of], dtype=np.int32)
    line = np.concatenate([np.arange(height), empty, matrix.indices], dtype=np.int32)
    start = np.concatenate([np.arange(height + 1), matrix.indptr + height + len(empty)], dtype=np.int32)
    lines = csc_array((text, line, start), shape=(height, len(start) - 1)).tocsr()
    return _Rows(row, is_copy, (texts, lines.data), lines.indices, limits[limit_of[-1]])


def _signed(value: float) -> str:
    return f"\n {'-' if value < 0 else '+'} {shortest(abs(value))} "


def _bound(value: float) -> str:
    return "+inf" if value == np.inf else shortest(value)
