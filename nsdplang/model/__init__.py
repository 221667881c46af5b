"""The compiled model: matrices to write, solve or embed, and the way back to a verified design."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array

from nsdplang.design import Design, Result, Route
from nsdplang.errors import DesignError, NsdpError
from nsdplang.files.writing import StrPath, write_text
from nsdplang.formulation import Formulation, formulate
from nsdplang.formulation.assembly import RESTRICTION
from nsdplang.formulation.problem import Problem
from nsdplang.ledger import Ledger
from nsdplang.ledger.resolution import Resolution
from nsdplang.sparse import checks, editing
from nsdplang.sparse.formats import write_model
from nsdplang.sparse.inputs import Terms, as_indices, as_limits, as_matrix, as_numbers, new_block
from nsdplang.sparse.lookup import Families
from nsdplang.sparse.model import Axis, Block, Floats, Label, SparseModel, Word
from nsdplang.sparse.names import STAMP, anonymous_names, readable_names, short_stamp
from nsdplang.sparse.stamp import Stamp
from nsdplang.sparse.starts import start_lines
from nsdplang.spec import Spec
from nsdplang.verifier import certify


def compile(
    spec: Spec, formulation: str = "compact", *, candidates: int | None = None, around: Design | None = None
) -> "Model":
    """The spec as a mixed-integer program, in the "compact", the "paper" or the "paths" formulation.

    "paths" has so many `candidates` for each host and path. Among them are those of the design `around`, or else
    of one that it searches for.
    """
    if not isinstance(spec, Spec):
        raise NsdpError(f"compile takes a spec, not {type(spec).__name__}; see nsdplang.load")
    source, one = formulate(spec, formulation, candidates, around, _first_design), np.ones(1)
    sparse = editing.with_columns(source.sparse, Block(STAMP, 0, 1, ()), one, one, 0 * one, one)
    return Model(source, formulation, sparse)


def _first_design(problem: Problem) -> Design | None:
    from nsdplang.search.first_design import first_design  # only now, so that an export need not load the search

    return first_design(problem)


class Model:
    """Minimise `c @ x` with `row_lower <= A @ x <= row_upper` and `col_lower <= x <= col_upper`.

    Made by `compile`. A model never changes: `add_columns`, `add_rows`, `fix` and `with_costs` return
    a new one, in which existing columns and rows keep their indices.
    """

    def __init__(self, source: Formulation, formulation: str, sparse: SparseModel, edited: bool = False) -> None:
        self._source = source
        self.edited = edited  # its costs are then the objective, and no longer the spec's
        self.spec: Spec = source.problem.spec
        self.formulation = formulation
        self.around = source.around  # the design that a `paths` model was compiled around
        self.is_restricted = source.is_restricted  # it may lack designs, so its bounds are not the spec's
        self.sparse = _stamped(sparse, self.spec, formulation)
        self._lent_as: str | None = None  # the stamp when a caller first took an array

    c = cached_property[Floats](lambda self: self._lend().c)
    A: "cached_property[csc_array[np.float64]]" = cached_property(lambda self: self._lend().A)
    row_lower = cached_property[Floats](lambda self: self._lend().row_lower)
    row_upper = cached_property[Floats](lambda self: self._lend().row_upper)
    col_lower = cached_property[Floats](lambda self: self._lend().col_lower)
    col_upper = cached_property[Floats](lambda self: self._lend().col_upper)
    integrality = cached_property[NDArray[np.uint8]](lambda self: self._lend().integrality)

    def _lend(self) -> SparseModel:
        self._lent_as = self._lent_as or short_stamp(self.sparse)
        return self.sparse

    def _as_it_stands(self) -> "Model":
        """Arrays that were changed in place make an edited model, to which no claim about the spec applies."""
        if self._lent_as is None:
            return self
        now = self._changed(self.sparse)
        return self if short_stamp(now.sparse) == self._lent_as else now

    def __repr__(self) -> str:
        return f"<Model: {self.formulation}, {self.A.shape[0]} rows, {self.A.shape[1]} columns>"

    @cached_property
    def columns(self) -> Families:
        return Families(self.sparse.column_blocks)

    @cached_property
    def rows(self) -> Families:
        return Families(self.sparse.row_blocks)

    def _open(self, ledger: Ledger) -> None:
        """Tell a ledger what this model's costs show by themselves."""
        if not self.edited:
            ledger.open(self._source.problem)
        ledger.resolution = self._resolution()

    def _resolution(self) -> Resolution:
        by_costs = Resolution.of_costs(self.sparse)
        if self.edited:
            return by_costs
        return Resolution.of(self.spec, self._source.problem.objective_step or by_costs.step)

    def read_solution(self, path: StrPath) -> Result:
        """An outside solver's solution file as a verified result."""
        from nsdplang.model.solution_file import read_solution

        return read_solution(self._as_it_stands(), path)

    def milp_args(self) -> dict[str, Any]:
        """The keywords of `scipy.optimize.milp` that solve this model with no gap."""
        from nsdplang.sparse.arguments import milp_arguments

        return milp_arguments(self.sparse)

    def write(self, target: StrPath | BinaryIO, format: str | None = None, *, anonymous: bool = False) -> None:
        """Write "mps", "fixed-mps", "lp" or "npz"; by default what the name ends in, with or without .gz."""
        source = os.path.basename(self.spec.file or "a spec")
        comments = [f"Made by nsdplang from {source}", f"formulation {self.formulation}"]
        comments += RESTRICTION.split(", ") if self.is_restricted else []  # a long line would be cut
        comments += [f"param {name} = {value}" for name, value in self.spec.params.items()]
        write_model(self._as_it_stands().sparse, target, format, anonymous=anonymous, comments=comments)

    def write_start(self, design: Design, path: StrPath, solver: str, *, anonymous: bool = False) -> None:
        """Write a design as a start file for highs, cbc, scip, gurobi, cplex or xpress."""
        x, names = self.encode(design), (anonymous_names if anonymous else readable_names)(self._as_it_stands().sparse)
        write_text(path, "".join(start_lines(solver, names, x, float(self.c @ x))))

    def decode(self, x: ArrayLike) -> Design:
        """The verified design that a solution describes. Raises DesignError if it describes none."""
        if x is None:
            raise DesignError("there is no solution to decode")
        point = np.asarray(x, float)
        if point.shape != self.c.shape or not np.isfinite(point).all():
            raise DesignError(f"a solution is {len(self.c)} finite numbers, one for each column")
        for column in checks.fractional(self.sparse, point)[:1]:
            raise DesignError(f"the solution is fractional: {self.columns.meaning(column)} is {point[column]:.6g}")
        point = checks.rounded(self.sparse, point)
        for column in checks.outside_bounds(self.sparse, point)[:1]:
            raise DesignError(f"the solution has {self.columns.meaning(column)} out of bounds, at {point[column]:g}")
        for row in checks.broken_rows(self.sparse, point)[:1]:
            raise DesignError(f"the solution breaks the row {self.rows.meaning(row)}")
        design = self._source.decode(point)
        certify(self.spec, design)
        return design

    def route_of(self, column: int) -> Route:
        """The path, with any backup, that a column of the family `path` stands for."""
        (index,) = as_indices([column], len(self.sparse.c))
        if (route := self._source.route_of(int(index))) is None:
            raise NsdpError(f"{self.columns.meaning(index)} is not a column of the family 'path'")
        return route

    def encode(self, design: Design) -> Floats:
        """The cheapest solution that has this design's placements, packing and routes."""
        from nsdplang.solvers import find_solver
        from nsdplang.solvers.protocol import Request
        from nsdplang.solvers.running import run

        certify(self.spec, design)
        columns, values = self._source.encode(design)
        allowed = (self.col_lower[columns] <= values) & (values <= self.col_upper[columns])
        x = (
            run(find_solver("scipy"), editing.fixed(self.sparse, columns, values), Request()).x
            if allowed.all()
            else None
        )
        if x is None:
            raise DesignError("the design meets the spec, but not the rows or bounds that were added to the model")
        return x

    def add_columns(
        self,
        name: str,
        labels: Sequence[Word | Label] | None = None,
        *,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0,
        integer: bool = False,
        terms: Terms | Sequence[Terms] | None = None,
    ) -> "Model":
        """Add a column for each label, or one. `terms` gives each its coefficients in existing rows."""
        size = 1 if labels is None else len(labels)
        block = new_block(name, labels, size, self.sparse.column_blocks)
        entries = None if terms is None else as_matrix(terms, len(self.row_lower)).T.tocsc()
        if entries is not None and entries.shape[1] != size:
            raise NsdpError(f"terms must have an entry for each of the {size} new columns")
        limits, costs = as_limits(lower, upper, size), as_numbers(cost, size, "cost")
        return self._changed(editing.with_columns(self.sparse, block, *limits, costs, np.full(size, integer), entries))

    def add_rows(
        self,
        name: str,
        terms: Terms | Sequence[Terms] | Any,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        labels: Sequence[Word | Label] | None = None,
    ) -> "Model":
        """Add rows, given as a mapping from column to coefficient, a list of those, or a matrix."""
        matrix = as_matrix(terms, len(self.c))
        block = new_block(name, labels, matrix.shape[0], self.sparse.row_blocks)
        low, high = as_limits(lower, upper, block.size)
        if (np.isinf(low) & np.isinf(high)).any():
            raise NsdpError("a row needs a lower or an upper limit")
        return self._changed(editing.with_rows(self.sparse, block, matrix, low, high))

    def fix(self, columns: ArrayLike, values: ArrayLike) -> "Model":
        indices = as_indices(columns, len(self.c))
        numbers = as_numbers(values, len(indices), "values")
        wrong = (numbers < self.col_lower[indices]) | (numbers > self.col_upper[indices])
        wrong |= (self.integrality[indices] == 1) & (numbers != np.round(numbers))
        for at in np.flatnonzero(wrong)[:1]:
            raise NsdpError(f"{self.columns.meaning(indices[at])} cannot be {numbers[at]:g}")
        return self._changed(editing.fixed(self.sparse, indices, numbers))

    def with_costs(self, columns: ArrayLike, costs: ArrayLike) -> "Model":
        indices, c = as_indices(columns, len(self.c)), self.c.copy()
        c[indices] = as_numbers(costs, len(indices), "costs")
        return self._changed(replace(self.sparse, c=c))

    def _changed(self, sparse: SparseModel) -> "Model":
        return Model(self._source, self.formulation, sparse, edited=True)


def _stamped(sparse: SparseModel, spec: Spec, formulation: str) -> SparseModel:
    """Name the stamp column after the formulation, the spec's names and the model's numbers."""
    names = [[part.name for part in parts] for parts in (spec.nodes, spec.functions, spec.slices)]
    axes = (Axis(("formulation", "names", "numbers"), Stamp(formulation, names, sparse), np.zeros(1, np.int64)),)
    blocks = tuple(replace(block, axes=axes) if block.name == STAMP else block for block in sparse.column_blocks)
    return replace(sparse, column_blocks=blocks)
