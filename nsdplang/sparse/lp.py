"""The LP format, in the dialect that all the common readers take, with one term to a line."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.sparse import csc_array

from nsdplang.sparse.lines import Field, Sink, numbers, shortest, words, write_lines
from nsdplang.sparse.model import SparseModel
from nsdplang.sparse.names import Names


def write_lp(stream: Sink, model: SparseModel, names: Names) -> None:
    with ThreadPoolExecutor(1) as pool:
        rows = pool.submit(_row_fields, model, names) if len(model.row_lower) else None
        # Listing every column here keeps the columns in order for readers that number them by first mention.
        stream.write(f"Minimize\n o{names.model[1:]}:".encode())
        write_lines(stream, numbers(model.c, _signed), names.columns)
        lower = numbers(model.col_lower, lambda value: f"\n {_bound(value)} <= ")
        upper = numbers(model.col_upper, lambda value: f" <= {_bound(value)}")
    stream.write(b"\nSubject To")
    if rows is None:
        stream.write(b"\n always: 0 " + names.columns[0] + b" = 0")
    else:
        before, name, last_limit = rows.result()
        write_lines(stream, before, name)
        stream.write(last_limit)
    stream.write(b"\nBounds")
    write_lines(stream, lower, names.columns, upper)
    if model.integrality.any():
        stream.write(b"\nGenerals")
        write_lines(stream, b"\n ", (names.columns, np.flatnonzero(model.integrality)))
    stream.write(b"\nEnd\n")


def _row_fields(model: SparseModel, names: Names) -> tuple[Field, Field, bytes]:
    """Each line as a text and a name: a coefficient and its column, or one row's limit and the next row.

    A ranged row is written twice, and an empty one gets a zero term.
    """
    lower, upper = model.row_lower, model.row_upper
    ranged = (lower > -np.inf) & (lower < upper) & (upper < np.inf)
    row = np.repeat(np.arange(len(lower)), 1 + ranged)
    is_copy = np.r_[False, np.diff(row) == 0]
    is_floor = is_copy | (upper[row] == np.inf)
    sides, side_of = numbers(np.where(is_floor, lower[row], upper[row]))
    limits = np.append(np.strings.add(words(b" >= ", b" = ", b" <= ")[:, None], sides), b"")
    limit_of = np.where(is_floor, 0, np.where(lower[row] == upper[row], 1, 2)) * len(sides) + side_of
    headings = np.strings.add(names.rows[row], np.where(is_copy, b".lo:", b":") if ranged.any() else b":")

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
    named = np.concatenate([headings, names.columns[:1], names.columns])
    return (texts, lines.data), (named, lines.indices), limits[limit_of[-1]]


def _signed(value: float) -> str:
    return f"\n {'-' if value < 0 else '+'} {shortest(abs(value))} "


def _bound(value: float) -> str:
    return "+inf" if value == np.inf else shortest(value)
