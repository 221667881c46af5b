"""What the requirements of a feasible spec cost."""

from collections.abc import Iterator
from fractions import Fraction

from nsdplang.design import Design, Result
from nsdplang.explanation.changes import changed
from nsdplang.explanation.conflicts import smallest
from nsdplang.explanation.needs import Needs
from nsdplang.explanation.requirements import Requirement, requirements_of
from nsdplang.explanation.trials import Trials
from nsdplang.spec import Spec
from nsdplang.verifier import verify

Saving = tuple[list[Requirement], float, bool]  # what is lifted, what that saves, and whether exactly that

_NEARLY_FULL = Fraction(9, 10)


def rule_costs(spec: Spec, best: Result, trials: Trials) -> Iterator[Saving]:
    """What dropping each rule saves. The rules that one statement makes are dropped together."""
    statements: dict[object, list[Requirement]] = {}
    for requirement in requirements_of(spec):
        if requirement.limit is None and requirement.kind != "link_failure":
            statements.setdefault(requirement.span or requirement, []).append(requirement)
    for rules in statements.values():
        if not trials.gives_up():
            yield _saving(rules, best, _without(spec, rules, best, trials))


def binding_limits(spec: Spec, best: Result, trials: Trials) -> Iterator[Saving]:
    """Limits whose lifting gives a better design: alone, or in a smallest set where none does alone.

    Each kind is lifted whole first, and only the limits that the better design then breaks are tried.
    """
    limits = [requirement for requirement in requirements_of(spec) if requirement.limit is not None]
    found = False
    for kind in [*dict.fromkeys(requirement.kind for requirement in limits), None]:
        if kind is None and found:
            return
        lifted = [requirement for requirement in limits if kind in (requirement.kind, None)]
        freed = _without(spec, lifted, best, trials)
        if freed.design is None or not _is_better(freed, best):
            continue
        found = True
        broken = list(filter(Needs(spec, freed.design).exceeds, lifted))
        alone = [_saving([one], best, _without(spec, [one], best, trials)) for one in broken]
        if any(saved for _, saved, _ in alone):
            yield from (saving for saving in alone if saving[1])
        else:
            together = smallest(broken, lambda some: _is_better(_without(spec, some, best, trials), best), trials)
            if together and (saving := _saving(together, best, _without(spec, together, best, trials)))[1]:
                yield saving


def fullest_limits(spec: Spec, design: Design) -> list[tuple[Requirement, Fraction]]:
    """The limits that the design comes nearest to, with the share that it takes of each. This needs no solver."""
    needs = Needs(spec, design)
    shares = [(one, (needs.of(one) or 0) / one.limit) for one in requirements_of(spec) if one.limit]
    return sorted((entry for entry in shares if entry[1] >= _NEARLY_FULL), key=lambda entry: -entry[1])


def _without(spec: Spec, lifted: list[Requirement], best: Result, trials: Trials) -> Result:
    if not lifted:
        return best
    if trials.gives_up():
        return Result("unknown")
    freed = changed(spec, dict.fromkeys(lifted))
    # A design with backups is none for a slice that is no longer protected.
    return trials.solve(freed, start=None if verify(freed, best.design) else best.design)


def _is_better(result: Result, best: Result) -> bool:
    return result.objective is not None and result.objective < (best.objective or 0) * (1 - 1e-12)


def _saving(lifted: list[Requirement], best: Result, freed: Result) -> Saving:
    saved = round((best.objective or 0) - (freed.objective or 0), 9) if _is_better(freed, best) else 0.0
    return lifted, saved, best.status == freed.status == "optimal"
