"""Checking the figures that a saved result states about its own design."""

from dataclasses import dataclass
from math import isclose

from nsdplang.design import Result
from nsdplang.spec import Spec
from nsdplang.spec.units import show_number
from nsdplang.verifier.usage import Usage
from nsdplang.verifier.violation import Violation, listed

_TOLERANCE = 1e-6  # within which a design and a bound count as meeting


@dataclass(frozen=True)
class ModelResult(Result):
    """A saved result whose objective, bound and status are those of a model with changed costs."""

    spec_objective: float = 0.0  # what the spec charged for the design


def has_own_costs(result: Result, usage: Usage) -> bool:
    """Whether the result's objective is a changed model's, and so says nothing of the spec."""
    if isinstance(result, ModelResult):
        return True
    is_fresh = result.design is not None and result.design.spec is not None
    return is_fresh and result.objective is not None and not _meets(result.objective, float(usage.objective))


def check_claims(result: Result, usage: Usage) -> list[Violation]:
    """What the result says that its design disproves. A bound can be refuted this way, but not confirmed."""
    actual = float(usage.objective)
    shown = show_number(actual)
    if isinstance(result, ModelResult):
        result = Result("feasible", result.spec_objective)
    if result.objective is not None and not _meets(result.objective, actual):
        message = f"the stated objective is {show_number(result.objective)}, but the design's is {shown}"
        return [Violation("objective", message)]
    if result.bound is not None and result.bound > actual and not _meets(result.bound, actual):
        message = f"the stated lower bound is {show_number(result.bound)}, but the design reaches {shown}"
        return [Violation("bound", message)]
    return []


def other_params(spec: Spec, result: Result) -> str | None:
    """Says which params had other values when the result was saved, if any had."""
    differing = [
        f"{name} = {then} (now {now})"
        for name, then in result.params.items()
        if (now := spec.params.get(name, then)) != then
    ]
    return f"the design was made with {listed(differing)}; --set gives a param its value" if differing else None


def _meets(one: float, other: float) -> bool:
    return isclose(one, other, rel_tol=1e-9, abs_tol=_TOLERANCE)
