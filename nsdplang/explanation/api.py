"""`explain`, and what it finds."""

from dataclasses import dataclass, field
from typing import Any

from nsdplang.design import Status
from nsdplang.errors.diagnostics import Span
from nsdplang.explanation.binding import Saving, binding_limits, rule_costs
from nsdplang.explanation.conflicts import find_conflict, find_fixes, slices_at_stake
from nsdplang.explanation.requirements import Changes, Requirement, changed, for_feasibility, with_slices
from nsdplang.explanation.trials import Trials
from nsdplang.explanation.wording import describe, describe_fix
from nsdplang.precheck.causes import quick_causes
from nsdplang.spec import Spec


@dataclass(frozen=True)
class Finding:
    """A requirement, or a change to one, at its place in the source."""

    kind: str
    message: str
    span: Span | None

    def to_dict(self) -> dict[str, object]:
        file, line, column = (self.span.file, self.span.line, self.span.column) if self.span else [None] * 3
        return {"file": file, "line": line, "column": column, "kind": self.kind, "message": self.message}


@dataclass(frozen=True)
class Fix:
    """Changes that together make the spec feasible. `spec` has them applied, and has been solved."""

    changes: tuple[Finding, ...]
    message: str
    spec: Spec = field(repr=False)

    def to_dict(self) -> dict[str, object]:
        parts = [change.to_dict() for change in self.changes]
        return {**parts[0], "message": self.message, "changes": parts}


@dataclass(frozen=True)
class Cost:
    """What lifting requirements together takes off the objective. Unless `exact`, it is what was found in time."""

    requirements: tuple[Finding, ...]
    saving: float
    exact: bool

    def to_dict(self) -> dict[str, object]:
        parts = [requirement.to_dict() for requirement in self.requirements]
        return {**parts[0], "saving": self.saving, "exact": self.exact, "requirements": parts}


@dataclass(frozen=True)
class Explanation:
    """For an infeasible spec, `conflict`, `slices` and `fixes`; for a feasible one, `binding` and `rule_costs`.

    `minimal` says that lifting any one member is proved to cure the conflict, and `complete` that
    every solve behind the explanation ended in a proof.
    """

    status: Status
    objective: float | None = None
    conflict: tuple[Finding, ...] = ()
    minimal: bool = False
    slices: tuple[str, ...] = ()
    fixes: tuple[Fix, ...] = ()
    binding: tuple[Cost, ...] = ()
    rule_costs: tuple[Cost, ...] = ()
    complete: bool = False

    def to_dict(self) -> dict[str, object]:
        return {
            name: [item if isinstance(item, str) else item.to_dict() for item in value]
            if isinstance(value, tuple)
            else value
            for name, value in vars(self).items()
        }


def explain(spec: Spec, *, time_limit: float | None = None, **options: Any) -> Explanation:
    """Say why a spec is infeasible and what would cure it, or what its limits and rules cost.

    `time_limit` covers all the solves that this takes; `options` are those of `solve`.
    """
    trials = Trials(time_limit, options)
    first = trials.solve(for_feasibility(spec), share=1)
    if first.status == "infeasible":
        conflict = find_conflict(spec, trials)
        minimal = not trials.undecided
        fixes = tuple(_fix(spec, changes) for changes in find_fixes(spec, conflict, trials) if changes)
        slices = tuple(slices_at_stake(spec, conflict, trials))
        findings = tuple(_finding(spec, requirement) for requirement in conflict)
        return Explanation("infeasible", None, findings, minimal, slices, fixes, complete=not trials.undecided)
    best = trials.solve(spec, share=0.4)
    if best.design is None:
        return Explanation("unknown" if first.design is None else "feasible")
    rules = tuple(_cost(spec, saving) for saving in rule_costs(spec, best, trials))
    binding = sorted((_cost(spec, saving) for saving in binding_limits(spec, best, trials)), key=lambda c: -c.saving)
    complete = not (trials.undecided or trials.expired)
    return Explanation(best.status, best.objective, binding=tuple(binding), rule_costs=rules, complete=complete)


def _finding(spec: Spec, requirement: Requirement) -> Finding:
    span = requirement.span
    if requirement.kind == "slice":
        alone = with_slices(spec, {str(requirement.where[0])})
        span = next((cause.span for cause in quick_causes(alone) if cause.code == "W601"), span)
    return Finding(requirement.kind, describe(spec, requirement), span)


def _fix(spec: Spec, changes: Changes) -> Fix:
    parts = tuple(Finding(one.kind, describe_fix(spec, {one: limit}), one.span) for one, limit in changes.items())
    return Fix(parts, describe_fix(spec, changes), changed(spec, changes))


def _cost(spec: Spec, saving: Saving) -> Cost:
    return Cost(tuple(_finding(spec, requirement) for requirement in saving[0]), *saving[1:])
