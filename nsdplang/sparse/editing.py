"""New models from old ones. Existing columns and rows keep their indices."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csc_array, vstack

from nsdplang.sparse.model import Block, Floats, Ints, SparseModel


def with_columns(
    model: SparseModel,
    block: Block,
    lower: Floats,
    upper: Floats,
    cost: Floats,
    integer: Floats,
    entries: Any = None,
) -> SparseModel:
    """`entries` are the new columns' coefficients in the existing rows."""
    old, shape = model.A, (model.A.shape[0], len(model.c) + block.size)
    if entries is None:
        matrix = csc_array((old.data, old.indices, np.pad(old.indptr, (0, block.size), "edge")), shape=shape)
    else:
        starts = np.r_[old.indptr, entries.indptr[1:] + old.nnz]
        matrix = _canonical(
            csc_array((np.r_[old.data, entries.data], np.r_[old.indices, entries.indices], starts), shape)
        )
    return replace(
        model,
        A=matrix,
        c=np.r_[model.c, cost],
        col_lower=np.r_[model.col_lower, np.where(integer, np.ceil(lower), lower)],
        col_upper=np.r_[model.col_upper, np.where(integer, np.floor(upper), upper)],
        integrality=np.r_[model.integrality, integer.astype(np.uint8)],
        column_blocks=(*model.column_blocks, replace(block, start=len(model.c))),
    )


def with_rows(model: SparseModel, block: Block, matrix: Any, lower: Floats, upper: Floats) -> SparseModel:
    return replace(
        model,
        A=_canonical(csc_array(vstack([model.A, matrix]))),
        row_lower=np.r_[model.row_lower, lower],
        row_upper=np.r_[model.row_upper, upper],
        row_blocks=(*model.row_blocks, replace(block, start=len(model.row_lower))),
    )


def fixed(model: SparseModel, columns: Ints, values: Floats) -> SparseModel:
    lower, upper = model.col_lower.copy(), model.col_upper.copy()
    lower[columns] = upper[columns] = values
    return replace(model, col_lower=lower, col_upper=upper)


def _canonical(matrix: "csc_array[np.float64]") -> "csc_array[np.float64]":
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    matrix.indices, matrix.indptr = (part.astype(np.int32, copy=False) for part in (matrix.indices, matrix.indptr))
    return matrix
