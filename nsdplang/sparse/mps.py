"""Free and fixed MPS, in the dialect that all the common readers take."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array, vstack

from nsdplang.sparse.lines import Indexed, Sink, numbers, shortest, words, write_lines
from nsdplang.sparse.model import Ints, SparseModel
from nsdplang.sparse.names import Names, Texts

_FIXED_NUMBER = 12  # characters


def write_mps(stream: Sink, model: SparseModel, get_names: Callable[[], Names], fixed: bool = False) -> None:
    """The names are asked for only when the numbers are ready."""

    def field(texts: Texts) -> Texts:
        return np.strings.ljust(texts, 10) if fixed else np.strings.add(texts, b" ")

    spell = _in_twelve_characters if fixed else shortest
    indent, gap = (b"    ", b"") if fixed else (b" ", b" ")
    values, matrix = _entries(model, spell)
    owner = np.repeat(np.arange(len(model.c), dtype=np.int32), np.diff(matrix.indptr))
    kinds, bounded, amounts = _bounds(model, spell, (b"BND   " if fixed else b"BND") + indent, gap)

    names = get_names()
    objective = f"o{names.model[1:]}".encode()
    row_names = np.append(names.rows, objective)
    # Columns are many, so the space around their names is left to the fields beside them.
    columns, rows = field(names.columns) if fixed else names.columns, field(row_names)
    spaced_rows, endings = np.strings.add(gap, rows), np.strings.add(values, words(b"\n" + indent, b"\n")[:, None])
    lower, upper = model.row_lower, model.row_upper
    sense = np.where(lower == upper, 0, np.where(upper < np.inf, 1, 2))
    stream.write((f"NAME          {names.model}\n" if fixed else f"NAME {names.model} FREE\n").encode())
    stream.write(b"ROWS\n N  " + objective + b"\n")
    write_lines(stream, (words(b" E  ", b" L  ", b" G  "), sense), (row_names, np.arange(len(sense))), b"\n")

    stream.write(b"COLUMNS\n")
    changes = np.flatnonzero(np.diff(model.integrality)) + 1
    for first, last in pairwise([0, *changes.tolist(), len(model.c)]):
        part, is_integer = slice(matrix.indptr[first], matrix.indptr[last]), model.integrality[first]
        marker = b"    MARKER    'MARKER'                 '%s'\n" if fixed else b" MARKER 'MARKER' '%s'\n"
        stream.write(marker % b"INTORG" if is_integer else b"")
        stream.write(indent)
        matrix.data[part.stop - 1] += len(values)  # the last line has no indent after it
        entries = (spaced_rows, matrix.indices[part]), (endings.ravel(), matrix.data[part])
        write_lines(stream, (columns, owner[part]), *entries)
        stream.write(marker % b"INTEND" if is_integer else b"")

    side = np.where(sense == 2, lower, upper)
    stated = np.flatnonzero(side)
    stream.write(b"RHS\n")
    write_lines(stream, indent + field(words(b"RHS"))[0], (rows, stated), numbers(side[stated], spell), b"\n")
    if len(ranged := np.flatnonzero((sense == 1) & (lower > -np.inf))):
        stream.write(b"RANGES\n")
        widths = numbers(upper[ranged] - lower[ranged], spell)
        write_lines(stream, indent + field(words(b"RNG"))[0], (rows, ranged), widths, b"\n")

    stream.write(b"BOUNDS\n")
    write_lines(stream, kinds, (columns, bounded), amounts)
    stream.write(b"ENDATA\n")


def _entries(model: SparseModel, spell: Callable[[float], str]) -> tuple[Texts, "csc_array[np.int32]"]:
    """The texts of the numbers, and a matrix of indices into them, with the costs as its last row.

    A column that is in no row keeps a cost of zero, since readers must meet it in COLUMNS.
    """
    matrix, listed = model.A, (model.c != 0) | (np.diff(model.A.indptr) == 0)
    (values, value_of), (costs, cost_of) = numbers(matrix.data, spell), numbers(model.c[listed], spell)
    starts = np.r_[np.int32(0), np.cumsum(listed, dtype=np.int32)]
    above = csc_array((value_of, matrix.indices, matrix.indptr), shape=matrix.shape)
    below = csc_array((cost_of + len(values), np.zeros(len(cost_of), np.int32), starts), shape=(1, len(listed)))
    return np.concatenate([values, costs]), vstack([above, below], format="csc")


def _bounds(
    model: SparseModel, spell: Callable[[float], str], name: bytes, gap: bytes
) -> tuple[Indexed, Ints, Indexed]:
    """The kind, column and amount of each. Readers differ on an integer column's defaults, so both are stated."""
    bounds = np.c_[model.col_lower, model.col_upper]
    kind = np.isinf(bounds) + np.array([0, 2], np.int8)
    kind[np.isinf(model.col_lower) & np.isinf(model.col_upper)] = 4, -1
    kind[model.col_lower == model.col_upper] = 5, -1
    kinds = np.strings.add(words(b" LO ", b" MI ", b" UP ", b" PL ", b" FR ", b" FX "), name)
    stated = np.flatnonzero(kind >= 0)
    amounts, index = numbers(bounds.take(stated), lambda value: "\n" if abs(value) == np.inf else spell(value) + "\n")
    return (kinds, kind.take(stated)), stated >> 1, (np.strings.add(gap, amounts), index)


def _in_twelve_characters(value: float) -> str:
    forms = (shortest(value), *(f"{value:.{digits}g}" for digits in range(_FIXED_NUMBER, 0, -1)))
    return next(form for form in forms if len(form) <= _FIXED_NUMBER)
