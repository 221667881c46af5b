"""Bringing a model's numbers into the range where a solver's tolerances work."""

import math

import numpy as np

from nsdplang.errors import SolverError
from nsdplang.sparse.model import SparseModel


def scaled(model: SparseModel, least_factor: float = 1.0) -> tuple[SparseModel, float]:
    """Costs and rows times powers of two, which is exact, and the costs' factor."""
    if not (np.isfinite(model.c).all() and np.isfinite(model.A.data).all()):
        raise SolverError("the model has a cost or coefficient that is not a finite number")
    costs = np.abs(model.c[model.c != 0])
    factor = 1.0
    if len(costs):
        wanted = math.ceil(math.log2(max(1.0, least_factor, 0.05 / costs.min())))
        factor = 2.0 ** min(wanted, math.floor(math.log2(1e9 / costs.max())))
    largest = np.zeros(len(model.row_lower))
    np.maximum.at(largest, model.A.indices, np.abs(model.A.data))
    extreme = (largest > 1e6) | ((largest < 1e-2) & (largest > 0))
    rows = np.ones(len(largest))
    rows[extreme] = 2.0 ** -np.round(np.log2(largest[extreme]))
    matrix = model.A
    if extreme.any():
        matrix = matrix.copy()
        matrix.data *= rows[matrix.indices]
    lower, upper = model.row_lower * rows, model.row_upper * rows
    return SparseModel(
        model.c * factor, matrix, lower, upper, model.col_lower, model.col_upper, model.integrality
    ), factor
