"""A model's size and coefficient ranges, by family."""

from typing import Any

import numpy as np

from nsdplang.sparse.model import Floats, SparseModel


def statistics(model: SparseModel) -> dict[str, Any]:
    """A range is the least and greatest magnitude other than zero and infinity; None if there is none."""
    by_row = model.A.tocsr()
    families: dict[str, list[dict[str, Any]]] = {"column_families": [], "row_families": []}
    for key, blocks, matrix in (
        ("column_families", model.column_blocks, model.A),
        ("row_families", model.row_blocks, by_row),
    ):
        for block in blocks:
            own = slice(block.start, block.start + block.size)
            values = matrix.data[matrix.indptr[own.start] : matrix.indptr[own.stop]]
            family = {
                "name": block.name,
                "count": block.size,
                "nonzeros": len(values),
                "coefficients": _range(values),
            }
            if key == "column_families":
                family |= {"integer": int(model.integrality[own].sum()), "costs": _range(model.c[own])}
            else:
                family["limits"] = _range(np.r_[model.row_lower[own], model.row_upper[own]])
            families[key].append(family)
    rows, columns = model.A.shape
    totals = {
        "rows": rows,
        "columns": columns,
        "integer_columns": int(model.integrality.sum()),
        "nonzeros": model.A.nnz,
    }
    return {**totals, **families}


def _range(values: Floats) -> list[float] | None:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return [float(sizes.min()), float(sizes.max())] if len(sizes) else None
