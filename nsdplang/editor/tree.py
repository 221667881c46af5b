"""Walking the syntax tree."""

from collections.abc import Iterable, Iterator
from typing import Any

from nsdplang.errors.diagnostics import Span
from nsdplang.language.syntax import Attribute, Name, Numbered, Pattern, Statement


def nested(statements: Iterable[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        yield from nested(statement.body)


def names_in(part: Any) -> Iterator[Name]:
    """The names anywhere in a value or a list."""
    if isinstance(part, Name):
        yield part
    elif isinstance(part, tuple) and not isinstance(part, Span | Pattern):
        for inner in part:
            yield from names_in(inner)


def references_in(part: Any) -> Iterator[Pattern | Numbered]:
    """The patterns, areas and ranges anywhere in a statement or a value."""
    if isinstance(part, Pattern | Numbered):
        yield part
    elif isinstance(part, Attribute):
        yield from references_in(part.value)
    elif isinstance(part, tuple) and not isinstance(part, Span | Name):
        for inner in part:
            yield from references_in(inner)


def last_line(part: Any) -> int:
    """The last line on which a part has a name or a value."""
    if isinstance(part, Span):
        return part.line
    if type(part) is tuple:  # a sequence, and not a node
        return last_line(part[-1]) if part else 0
    return max(map(last_line, part)) if isinstance(part, tuple) else 0


def statement_at(statements: Iterable[Statement], line: int, column: int) -> Statement | None:
    """The last of the statements to start at or before a place."""
    started = [own for own in statements if (own.span.line, own.span.column) <= (line, column)]
    return started[-1] if started else None


def written(span: Span) -> str:
    return span.text[span.column - 1 : span.column - 1 + span.length]


def holds(span: Span, line: int, column: int) -> bool:
    """A cursor just after a span is still at it."""
    return span.line == line and span.column <= column <= span.column + span.length
