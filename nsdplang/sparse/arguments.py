"""A sparse model as the arguments of scipy.optimize.milp."""

from typing import Any

from scipy.optimize import Bounds, LinearConstraint

from nsdplang.sparse.model import SparseModel


def milp_arguments(model: SparseModel) -> dict[str, Any]:
    return {
        "c": model.c,
        "constraints": LinearConstraint(model.A, model.row_lower, model.row_upper),
        "bounds": Bounds(model.col_lower, model.col_upper),
        "integrality": model.integrality,
        "options": {"mip_rel_gap": 0.0},  # the default gap is wider than the weight of a hop
    }
