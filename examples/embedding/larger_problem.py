"""The model as one block of a larger problem: today's and next year's design share a rented CPU pool."""

from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_diag

import nsdplang

RENT = 0.1  # for each CPU at the edge

path = Path(__file__).parent.parent / "metro.nsdp"
models = [nsdplang.compile(nsdplang.load(path, params={"growth": growth})) for growth in (0.5, 1)]
starts = np.cumsum([0, *(len(model.c) for model in models)])


def stacked(name, *own):
    return np.concatenate([*(getattr(model, name) for model in models), own])


# The last column is the pool. Each year's CPUs on north_hub must fit in it.
fits = np.zeros((len(models), starts[-1] + 1))
fits[:, -1] = -1
for year, model in enumerate(models):
    row = model.rows["node_capacity"]["north_hub", "cpu"]
    fits[year, starts[year] : starts[year + 1]] = model.A[[row]].toarray()
blocks = block_diag([*(model.A for model in models), np.zeros((0, 1))], format="csc")
found = milp(
    stacked("c", RENT),
    integrality=stacked("integrality", 1),
    bounds=Bounds(stacked("col_lower", 0), stacked("col_upper", np.inf)),
    constraints=[
        LinearConstraint(blocks, stacked("row_lower"), stacked("row_upper")),
        LinearConstraint(fits, ub=0),
    ],
    options={"mip_rel_gap": 0},
)
print(f"rent {round(found.x[-1])} CPUs on north_hub")
for year, model in enumerate(models):
    design = model.decode(found.x[starts[year] : starts[year + 1]])
    print(f"year {year}: broadband's upf is on {design.slices['broadband'].placement['upf'][0]}")
