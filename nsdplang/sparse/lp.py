"""The LP format, in the dialect that all the common readers take, with one term to a line."""

import numpy as np

from nsdplang.sparse.lines import Sink, numbers, shortest, write_lines
from nsdplang.sparse.model import SparseModel
from nsdplang.sparse.names import Names


def write_lp(stream: Sink, model: SparseModel, names: Names) -> None:
    # Listing every column here keeps the columns in order for readers that number them by first mention.
    everything = np.arange(len(model.c))
    stream.write(f"Minimize\n o{names.model[1:]}:\n".encode())
    write_lines(stream, numbers(model.c, _signed), (names.columns, everything), b"\n")
    stream.write(b"Subject To\n")
    _write_rows(stream, model, names)
    stream.write(b"Bounds\n")
    lower = numbers(model.col_lower, lambda value: f" {_bound(value)} <= ")
    upper = numbers(model.col_upper, lambda value: f" <= {_bound(value)}\n")
    write_lines(stream, lower, (names.columns, everything), upper)
    if model.integrality.any():
        stream.write(b"Generals\n")
        write_lines(stream, b" ", (names.columns, np.flatnonzero(model.integrality)), b"\n")
    stream.write(b"End\n")


def _write_rows(stream: Sink, model: SparseModel, names: Names) -> None:
    """A ranged row is written twice, and an empty one gets a zero term."""
    lower, upper = model.row_lower, model.row_upper
    if not len(lower):
        stream.write(b" always: 0 " + names.columns[0] + b" = 0\n")
        return
    ranged = (lower > -np.inf) & (lower < upper) & (upper < np.inf)
    row = np.repeat(np.arange(len(lower)), 1 + ranged)
    is_copy = np.r_[False, np.diff(row) == 0]
    is_floor = is_copy | (upper[row] == np.inf)
    senses = np.where(is_floor, b" >= ", np.where(lower[row] == upper[row], b" = ", b" <= "))
    sides, side_of = numbers(np.where(is_floor, lower[row], upper[row]))
    openings = np.strings.add(names.rows[row], np.where(is_copy, b".lo:\n", b":\n"))
    # A row's last term is followed by its limit and by the next row's name, and any other term by a line end.
    following = np.append(np.strings.add(b"\n ", openings[1:]), b"\n")
    endings = np.append(np.strings.add(np.strings.add(senses, sides[side_of]), following), b"\n")

    matrix = model.A.tocsr()[row] if ranged.any() else model.A.tocsr()
    counts = np.diff(matrix.indptr)
    empty = matrix.indptr[:-1][counts == 0]
    columns, values = matrix.indices, matrix.data
    if len(empty):
        columns, values = np.insert(columns, empty, 0), np.insert(values, empty, 0)
    ending = np.full(len(values), len(row), np.int32)
    ending[np.cumsum(counts.clip(1)) - 1] = np.arange(len(row))
    stream.write(b" " + openings[0])
    write_lines(stream, numbers(values, _signed), (names.columns, columns), (endings, ending))


def _signed(value: float) -> str:
    return f" {'-' if value < 0 else '+'} {shortest(abs(value))} "


def _bound(value: float) -> str:
    return "+inf" if value == np.inf else shortest(value)
