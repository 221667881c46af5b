"""Free and fixed MPS, in the dialect that all the common readers take."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array

from nsdplang.sparse.lines import Sink, numbers, shortest, words, write_lines
from nsdplang.sparse.model import SparseModel
from nsdplang.sparse.names import Names, Texts

_FIXED_NUMBER = 12  # characters


def write_mps(stream: Sink, model: SparseModel, names: Names, fixed: bool = False) -> None:
    def field(texts: Texts) -> Texts:
        return np.strings.ljust(texts, 10) if fixed else np.strings.add(texts, b" ")

    spell = _in_twelve_characters if fixed else shortest
    indent = b"    " if fixed else b" "
    objective = f"o{names.model[1:]}".encode()
    row_names = np.append(names.rows, objective)
    columns, rows = np.strings.add(indent, field(names.columns)), field(row_names)
    lower, upper = model.row_lower, model.row_upper
    sense = np.where(lower == upper, 0, np.where(upper < np.inf, 1, 2))
    stream.write((f"NAME          {names.model}\n" if fixed else f"NAME {names.model} FREE\n").encode())
    stream.write(b"ROWS\n N  " + objective + b"\n")
    write_lines(stream, (words(b" E  ", b" L  ", b" G  "), sense), (row_names, np.arange(len(sense))), b"\n")

    stream.write(b"COLUMNS\n")
    matrix = _with_costs_as_last_row(model)
    owner = np.repeat(np.arange(len(model.c), dtype=np.int32), np.diff(matrix.indptr))
    values, value_of = numbers(matrix.data, lambda value: spell(value) + "\n")
    changes = np.flatnonzero(np.diff(model.integrality)) + 1
    for first, last in pairwise([0, *changes.tolist(), len(model.c)]):
        part, is_integer = slice(matrix.indptr[first], matrix.indptr[last]), model.integrality[first]
        marker = b"    MARKER    'MARKER'                 '%s'\n" if fixed else b" MARKER 'MARKER' '%s'\n"
        stream.write(marker % b"INTORG" if is_integer else b"")
        write_lines(stream, (columns, owner[part]), (rows, matrix.indices[part]), (values, value_of[part]))
        stream.write(marker % b"INTEND" if is_integer else b"")

    side = np.where(sense == 2, lower, upper)
    stated = np.flatnonzero(side)
    stream.write(b"RHS\n")
    write_lines(stream, indent + field(words(b"RHS"))[0], (rows, stated), numbers(side[stated], spell), b"\n")
    if len(ranged := np.flatnonzero((sense == 1) & (lower > -np.inf))):
        stream.write(b"RANGES\n")
        widths = numbers(upper[ranged] - lower[ranged], spell)
        write_lines(stream, indent + field(words(b"RNG"))[0], (rows, ranged), widths, b"\n")

    # Readers differ on an integer column's default bounds, so both are always stated.
    bounds = np.c_[model.col_lower, model.col_upper]
    kind = np.isinf(bounds) + np.array([0, 2], np.int8)
    kind[np.isinf(model.col_lower) & np.isinf(model.col_upper)] = 4, -1
    kind[model.col_lower == model.col_upper] = 5, -1
    kinds = np.strings.add(words(b" LO ", b" MI ", b" UP ", b" PL ", b" FR ", b" FX "), b"BND   " if fixed else b"BND")
    stated = np.flatnonzero(kind >= 0)
    amounts = numbers(bounds.take(stated), lambda value: "\n" if abs(value) == np.inf else spell(value) + "\n")
    stream.write(b"BOUNDS\n")
    write_lines(stream, (kinds, kind.take(stated)), (columns, stated // 2), amounts)
    stream.write(b"ENDATA\n")


def _with_costs_as_last_row(model: SparseModel) -> "csc_array[np.float64]":
    """A column that is in no row keeps a cost of zero, since readers must meet it in COLUMNS."""
    matrix, (height, width) = model.A, model.A.shape
    listed = (model.c != 0) | (np.diff(matrix.indptr) == 0)
    ends = matrix.indptr[1:][listed]
    parts = np.insert(matrix.data, ends, model.c[listed]), np.insert(matrix.indices, ends, height)
    return csc_array((*parts, matrix.indptr + np.r_[0, np.cumsum(listed)]), shape=(height + 1, width))


def _in_twelve_characters(value: float) -> str:
    forms = (shortest(value), *(f"{value:.{digits}g}" for digits in range(_FIXED_NUMBER, 0, -1)))
    return next(form for form in forms if len(form) <= _FIXED_NUMBER)
