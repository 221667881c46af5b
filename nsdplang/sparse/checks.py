"""Whether a point satisfies a model, within the tolerance of the loosest solver and file format."""

import numpy as np

from nsdplang.sparse.model import Floats, Ints, SparseModel

_TOLERANCE = 2e-5


def rounded(model: SparseModel, x: Floats) -> Floats:
    return np.where(model.integrality, np.round(x), x) + 0.0


def fractional(model: SparseModel, x: Floats) -> Ints:
    return np.flatnonzero(np.abs(rounded(model, x) - x) > _TOLERANCE)


def outside_bounds(model: SparseModel, x: Floats) -> Ints:
    slack = _TOLERANCE * np.where(model.integrality, 1, 1 + np.abs(x))
    return np.flatnonzero((x < model.col_lower - slack) | (x > model.col_upper + slack))


def broken_rows(model: SparseModel, x: Floats) -> Ints:
    # Rounding moved each integer column by the tolerance at most, however large its value.
    moved = np.where(model.integrality, np.where(x == 0, 0.05, 1), np.abs(x))
    activity, slack = np.asarray(model.A @ x), _TOLERANCE * (1 + abs(model.A) @ moved)
    return np.flatnonzero((activity < model.row_lower - slack) | (activity > model.row_upper + slack))
