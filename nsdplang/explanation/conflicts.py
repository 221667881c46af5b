"""Minimal sets of requirements that cannot hold together."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from nsdplang.explanation.requirements import Requirement, requirements_of, slice_requirements
from nsdplang.explanation.trials import Trials
from nsdplang.spec import Spec

_T = TypeVar("_T")


def smallest(items: Sequence[_T], suffices: Callable[[list[_T]], bool], trials: Trials) -> list[_T]:
    """A minimal subset that suffices, given that all the items do, by halving (Junker's QuickXplain).

    Items go only when `suffices` has said yes without them, so a doubtful "no" costs minimality, not truth.
    """

    def reduce(kept: list[_T], candidates: list[_T], has_grown: bool) -> list[_T]:
        if trials.gives_up():
            return candidates
        if has_grown and suffices(kept):
            return []
        if len(candidates) <= 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        second = reduce(kept + first, second, True)
        return reduce(kept + second, first, bool(second)) + second

    return reduce([], list(items), True)


def find_conflict(spec: Spec, trials: Trials) -> list[Requirement]:
    """For a spec that is proved infeasible. If its links alone rule a slice out, the conflict is that slice."""
    stated, slices = requirements_of(spec), slice_requirements(spec)
    conflict = smallest(stated, lambda kept: _fails_with(spec, kept, stated, trials), trials)
    return conflict or smallest(slices, lambda kept: _fails_with(spec, kept, stated + slices, trials), trials)


def slices_at_stake(spec: Spec, conflict: list[Requirement], trials: Trials) -> list[str]:
    """A minimal set of slices for which the conflict arises."""
    slices = slice_requirements(spec)
    stated = requirements_of(spec) + slices
    own = [requirement for requirement in conflict if requirement.kind != "slice"]
    needed = smallest(slices, lambda kept: _fails_with(spec, own + kept, stated, trials), trials)
    return [str(requirement.where[0]) for requirement in needed]


def _fails_with(spec: Spec, kept: list[Requirement], stated: list[Requirement], trials: Trials) -> bool:
    return trials.is_infeasible(spec, dict.fromkeys(set(stated) - set(kept)))
