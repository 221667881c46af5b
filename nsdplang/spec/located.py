"""What every part of a spec knows of where it was stated."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from nsdplang.errors.diagnostics import Span


@dataclass(frozen=True)
class Located:
    """Where a part was stated, and where each of its attributes was. Neither counts in equality."""

    span: Span | None = field(default=None, compare=False, repr=False, kw_only=True)
    attribute_spans: Mapping[str, Span] | None = field(default=None, compare=False, repr=False, kw_only=True)

    def span_of(self, attribute: str) -> Span | None:
        return (self.attribute_spans or {}).get(attribute, self.span)
