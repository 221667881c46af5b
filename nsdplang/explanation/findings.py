"""What `explain` finds."""

from dataclasses import dataclass, field

from nsdplang.design import Status
from nsdplang.errors.diagnostics import Diagnostic, Span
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
    every solve behind the explanation ended in a proof; if not, `stopped` says why. `causes` are
    proofs that need no solver, and `fullest` the limits that an unexplained design comes nearest to.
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
    stopped: str | None = None
    causes: tuple[Diagnostic, ...] = ()
    fullest: tuple[Finding, ...] = ()

    def to_dict(self) -> dict[str, object]:
        return {
            name: [item if isinstance(item, str) else item.to_dict() for item in value]
            if isinstance(value, tuple)
            else value
            for name, value in vars(self).items()
        }
