"""How finely objectives must be told apart for a proof."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from nsdplang.sparse.model import SparseModel
from nsdplang.spec import Spec

_RELATIVE_TOLERANCE = 1e-9
_LAST_DIGIT = 4e-16  # of a float, as a share of it


@dataclass(frozen=True)
class Resolution:
    finest_weight: float
    step: float = 0.0  # every objective is a multiple of this; 0 if nothing is known
    fine_step: float = 0.0  # a step that is too small to round bounds to

    @classmethod
    def of(cls, spec: Spec, step: float = 0.0) -> "Resolution":
        weights = (weight for weight in vars(spec.objective).values() if isinstance(weight, Fraction) and weight)
        finest = float(min([Fraction(1), *weights]))
        return cls(finest)._with_step(step)

    @classmethod
    def of_costs(cls, model: SparseModel) -> "Resolution":
        """For a model whose own costs are the objective, each taken as the decimal number that it prints as."""
        costs = [Fraction(f"{cost:.15g}") for cost in np.unique(np.abs(model.c[model.c != 0])).tolist()]
        finest, scale = float(min([Fraction(1), *costs])), math.lcm(*(cost.denominator for cost in costs))
        step = math.gcd(*(int(cost * scale) for cost in costs)) / scale
        return cls(finest)._with_step(step if model.integrality[model.c != 0].all() else 0.0)

    def _with_step(self, step: float) -> "Resolution":
        return replace(self, step=step) if step > 100 * self.tolerance(0) else replace(self, fine_step=step)

    def tolerance(self, value: float) -> float:
        """How near a bound must come to prove a design: 1e-6, less for tiny weights, and 1e-9 of the value.

        The relative part stays within a quarter of the objective's step, or else of its smallest weight.
        """
        absolute = min(1e-6, self.finest_weight / 1000)
        relative = _RELATIVE_TOLERANCE * abs(value)
        if self.fine_step:
            relative = max(min(relative, self.fine_step / 4), _LAST_DIGIT * abs(value))
        return absolute + min(relative, (self.step or self.finest_weight) / 4)

    def rounded_up(self, bound: float) -> float:
        """The least objective that a design can have at or above the bound."""
        if not (self.step and abs(bound) < 2**52 * self.step):
            return bound
        rounded = math.ceil(bound / self.step - 0.01 - 2e-16 * abs(bound / self.step)) * self.step
        tidy = float(f"{rounded:.15g}")
        return tidy if abs(tidy - rounded) < self.step / 100 else rounded

    def cutoff(self, objective: float) -> float:
        """A value that every better design stays within."""
        # Halfway between two steps is the safest, and nearer the lower one prunes more.
        share = 0.9 if abs(objective) < 1e12 * self.step else 0.5
        return objective - (share * self.step or self.tolerance(objective) / 2)

    @property
    def widest_margin(self) -> float:
        """The margin that is narrow enough whatever the objective's value."""
        return self.widest_margin_at(0)

    def widest_margin_at(self, value: float) -> float:
        """The margin up to which a solver that finds nothing within a cutoff of this value has given a proof."""
        return 0.08 * self.step or 0.45 * self.tolerance(value)
