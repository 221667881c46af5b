"""How much too high a solver's bound can be, given its tolerances."""

from dataclasses import dataclass

import numpy as np

from nsdplang.sparse.model import SparseModel


@dataclass(frozen=True)
class Tolerances:
    """A solver may discard a branch, or call a basis optimal, although it could gain up to the sum of these."""

    absolute: float = 2e-6  # in the units of the costs that it is given
    of_objective: float = 1e-9
    of_largest_cost: float = 1e-9

    def margin(self, model: SparseModel, bound: float, factor: float = 1.0) -> float:
        """For a solver that was given the model's costs times `factor`."""
        largest = float(np.abs(model.c[model.col_lower < model.col_upper]).max(initial=0))
        return self.absolute / factor + self.of_objective * abs(bound) + self.of_largest_cost * largest


_HIGHS = Tolerances(of_objective=1e-11, of_largest_cost=1e-10)
_KNOWN = {"scipy": _HIGHS, "highs": _HIGHS, "glpk": Tolerances(of_objective=1.1e-7), "cbc": Tolerances(1.1e-5)}


def tolerances_of(solver: str | None) -> Tolerances:
    return _KNOWN.get((solver or "").lower(), Tolerances())
