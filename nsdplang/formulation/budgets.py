"""A row for each term that the spec limits. Whatever adds columns for a term counts them here."""

import numpy as np
from numpy.typing import ArrayLike

from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import Builder
from nsdplang.spec import TERMS


class Budgets:
    def __init__(self, model: Builder, problem: Problem) -> None:
        self._model = model
        # A limit on the links' load is part of their bandwidth.
        limits = {term: float(value) for term, value in problem.limits.items() if term != "max_link_load"}
        rows = model.rows(
            "limit", [problem.labels.term([TERMS.index(term) for term in limits])], upper=[*limits.values()]
        )
        self._rows = dict(zip(limits, rows.tolist(), strict=True))

    def __contains__(self, term: str) -> bool:
        return term in self._rows

    def count(self, term: str, columns: ArrayLike, amounts: ArrayLike = 1) -> None:
        if term in self._rows:
            self._model.terms(self._rows[term], columns, np.asarray(amounts, float))
