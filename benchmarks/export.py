"""Compiling and writing a model, against Python modellers and the MPS writer of HiGHS, and at ten times the size.

The peers are handed the finished model's coefficients, family by family, so they are spared all the work of
deriving it from a spec. Their figures are therefore a lower bound on what a script of one's own would take.
"""

import argparse
import os
import sys
import time
import tracemalloc
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
import linopy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import xarray as xr

import nsdplang
from nsdplang.formulation.grouping import groupings


def seconds(work, path, repeats=3):
    """The least time that the work takes to write a new file."""
    times = []
    for _ in range(repeats):
        path.unlink(missing_ok=True)
        started = time.perf_counter()
        work(path)
        times.append(time.perf_counter() - started)
    return min(times)


def ours(spec, path, anonymous=False):
    groupings.cache_clear()  # a repeat must not profit from the run before it
    nsdplang.compile(spec).write(path, anonymous=anonymous)


def as_lists(model):
    """Plain Python numbers, made outside the timed part."""
    matrix = model.A.tocsr()
    columns, values = matrix.indices.tolist(), matrix.data.tolist()
    rows = [(columns[a:b], values[a:b]) for a, b in pairwise(matrix.indptr.tolist())]
    limits = zip(model.row_upper.tolist(), (model.row_lower == model.row_upper).tolist(), strict=True)
    bounds = list(zip(model.col_lower.tolist(), model.col_upper.tolist(), strict=True))
    return bounds, model.c.tolist(), [(*row, *limit) for row, limit in zip(rows, limits, strict=True)]


def with_pulp(lists, path):
    bounds, costs, rows = lists
    problem = pulp.LpProblem("slices")
    x = [problem.add_variable(f"x{k}", *bound, "Integer") for k, bound in enumerate(bounds)]
    problem += pulp.LpAffineExpression((x[k], cost) for k, cost in enumerate(costs) if cost)
    for columns, values, upper, equal in rows:
        terms = pulp.LpAffineExpression(zip([x[k] for k in columns], values, strict=True))
        problem += pulp.LpConstraint(terms, pulp.LpConstraintEQ if equal else pulp.LpConstraintLE, rhs=upper)
    problem.writeMPS(path)


def with_pyomo(lists, path):
    bounds, costs, rows = lists
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(bounds)), domain=pyo.Integers, bounds=lambda _, k: bounds[k])
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * model.x[k] for k, cost in enumerate(costs) if cost))

    def rule(model, index):
        columns, values, upper, equal = rows[index]
        terms = pyo.quicksum(value * model.x[k] for k, value in zip(columns, values, strict=True))
        return (terms == upper if equal else terms <= upper) if columns else pyo.Constraint.Skip

    model.rows = pyo.Constraint(range(len(rows)), rule=rule)
    model.write(str(path))


def as_tables(model):
    """Rows of like sense and length as padded arrays, the form in which linopy holds a constraint."""
    matrix = model.A.tocsr()
    lengths, equal = np.diff(matrix.indptr), model.row_lower == model.row_upper
    kind = np.ceil(2 * np.log2(lengths.clip(1))) * 2 + equal
    for own in (np.flatnonzero(kind == value) for value in np.unique(kind)):
        offsets = np.arange(lengths[own].max())
        used = offsets < lengths[own, None]
        at = np.where(used, matrix.indptr[own, None] + offsets, 0)
        sense = "=" if equal[own[0]] else "<="
        yield (
            np.where(used, matrix.indices[at], -1),
            np.where(used, matrix.data[at], np.nan),
            sense,
            model.row_upper[own],
        )


@contextmanager
def silenced():
    """linopy writes MPS through HiGHS, whose log would run through the results."""
    sys.stdout.flush()
    with open(os.dup(1)) as kept, open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(kept.fileno(), 1)


@silenced()
def with_linopy(model, tables, path):
    built, index = linopy.Model(), pd.RangeIndex(len(model.c), name="column")
    lower, upper, costs = (xr.DataArray(array, [index]) for array in (model.col_lower, model.col_upper, model.c))
    built.add_objective((costs * built.add_variables(lower, upper, name="x", integer=True)).sum())
    for number, (columns, values, sense, limits) in enumerate(tables):
        dims = f"row{number}", "_term"
        terms = linopy.LinearExpression(xr.Dataset({"vars": (dims, columns), "coeffs": (dims, values)}), built)
        built.add_constraints(terms, sense, xr.DataArray(limits, dims=dims[0]))
    built.to_file(Path(path), progress=False)


def peers(model):
    lists, linopy_writer = as_lists(model), partial(with_linopy, model, list(as_tables(model)))
    return {
        "linopy, LP": (linopy_writer, "lp"),
        "linopy, MPS": (linopy_writer, "mps"),
        "Pyomo, LP": (partial(with_pyomo, lists), "lp"),
        "PuLP, MPS": (partial(with_pulp, lists), "mps"),
    }


def read(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    return highs


def check_that_all_build_the_same_model(folder):
    spec = nsdplang.generate(nodes=12, slices=3)
    own = {f"nsdplang, {ending.upper()}": (partial(ours, spec), ending) for ending in ("lp", "mps")}
    optimum = nsdplang.solve(spec).objective
    for name, (build, ending) in (own | peers(nsdplang.compile(spec))).items():
        path = folder / f"small.{ending}"
        path.unlink(missing_ok=True)
        build(path)
        highs = read(path)
        highs.run()
        if abs(highs.getObjectiveValue() - optimum) > 1e-6:
            sys.exit(f"{name} built a model whose optimum is {highs.getObjectiveValue()}, not {optimum}")


def check_nonzeros(name, path, model):
    """The timed model is too large to solve, so its file is only read back."""
    if (found := read(path).getNumNz()) != model.A.nnz:
        sys.exit(f"{name} wrote {found:,} nonzeros, not {model.A.nnz:,}")


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main(folder, most_demands):
    check_that_all_build_the_same_model(folder)
    small, spec = (nsdplang.generate(nodes=150, slices=16, demands=most_demands // part) for part in (10, 1))
    model = nsdplang.compile(spec)
    print(f"{model.A.shape[0]:,} rows, {model.A.shape[1]:,} columns, {model.A.nnz:,} nonzeros")
    own = {}
    for ending in ("mps", "lp"):
        short, full = (seconds(partial(ours, spec, anonymous=a), folder / f"own.{ending}") for a in (True, False))
        own[ending] = short, full
        check_nonzeros("nsdplang", folder / f"own.{ending}", model)
        print(f"nsdplang, {ending.upper()}: {short:.2f} s with short names, {full:.2f} s with readable ones")
    for name, (build, ending) in peers(model).items():
        taken = seconds(build, folder / f"peer.{ending}", 3 if "linopy" in name else 1)
        check_nonzeros(name, folder / f"peer.{ending}", model)
        print(f"{name}: {taken:.2f} s, {taken / own[ending][0]:.1f} and {taken / own[ending][1]:.1f} times those")
    highs, path = read(folder / "own.mps"), folder / "again.mps"
    theirs, writing = seconds(lambda path: highs.writeModel(str(path)), path), seconds(model.write, path)
    print(f"writing MPS with readable names: ours {writing:.2f} s, HiGHS {theirs:.2f} s, {theirs / writing:.1f} times")
    fast, slow = (seconds(partial(ours, each), path) for each in (small, spec))
    light, heavy = (peak_bytes(partial(ours, each, path)) for each in (small, spec))
    print(f"ten times the demands: {slow / fast:.1f} times the time, {heavy / light:.1f} times the memory")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--demands", type=int, default=320, help="of the generated spec; at least 160")
    with TemporaryDirectory() as scratch:
        main(Path(scratch), parser.parse_args().demands)
