"""The record of one broken rule."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from nsdplang.errors.diagnostics import Span, printable

Kind = Literal[
    "malformed",
    "admission",
    "placement",
    "split",
    "common_split",
    "pin",
    "avoid",
    "separation",
    "kept",
    "route",
    "delay",
    "latency",
    "bandwidth",
    "packing",
    "instances",
    "isolation",
    "group",
    "network_function_limit",
    "node_capacity",
    "objective",
    "bound",
    "spread",
    "backup",
    "purchase",
    "limit",
]

_LISTED = 12


@dataclass(frozen=True)
class Violation:
    """A rule that a design breaks. `kind` is stable, and `span` is where the spec states the rule."""

    kind: Kind
    message: str
    span: Span | None = None

    def to_dict(self) -> dict[str, object]:
        span = self.span
        return {
            "kind": self.kind,
            "message": self.message,
            "file": span.file if span else None,
            "line": span.line if span else None,
            "column": span.column if span else None,
        }

    def __str__(self) -> str:
        place = f"{self.span}: " if self.span else ""
        return f"{place}violation[{self.kind}]: {printable(self.message)}"


def listed(names: Sequence[str]) -> str:
    """Names for a message, cut short where a slice has thousands."""
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + rest
