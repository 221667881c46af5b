"""The LP relaxation, and what one more Gbps on each link is worth in it."""

from pathlib import Path

import numpy as np
from scipy.optimize import linprog

import nsdplang

model = nsdplang.compile(nsdplang.load(Path(__file__).parent.parent / "metro.nsdp", params={"growth": 0.8}))
matrix = model.A.tocsr()
equal = np.flatnonzero(model.row_lower == model.row_upper)
at_most = np.flatnonzero(model.row_lower == -np.inf)  # a compiled model has no other rows
relaxed = linprog(
    model.c,
    A_ub=matrix[at_most],
    b_ub=model.row_upper[at_most],
    A_eq=matrix[equal],
    b_eq=model.row_upper[equal],
    bounds=np.c_[model.col_lower, model.col_upper],
)
print(f"lower bound {relaxed.fun:.3f}")
price = dict(zip(at_most, -relaxed.ineqlin.marginals, strict=True))
for (source, target), row in model.rows["bandwidth"].items():
    if price[row] > 1e-9:
        print(f"{source} -> {target}: {1000 * price[row]:.3f} per Gbps")  # rows are in Mbps
