"""The syntax tree."""

from typing import NamedTuple

from nsdplang.errors.diagnostics import Span


class Name(NamedTuple):
    text: str
    span: Span
    quoted: bool = False


class Everything(NamedTuple):
    span: Span


class Pattern(NamedTuple):
    word: Name
    text: str
    span: Span


class Numbered(NamedTuple):
    stem: str
    first: "Expression"
    last: "Expression"
    span: Span


class Number(NamedTuple):
    text: str
    span: Span


class WithUnit(NamedTuple):
    amount: "Expression"
    unit: Name
    span: Span


class Operation(NamedTuple):
    """The first operand, and each further one with its operator, from left to right."""

    first: "Expression"
    rest: tuple[tuple[str, "Expression"], ...]
    span: Span


class Interval(NamedTuple):
    first: "Expression"
    last: "Expression"
    span: Span


class Listing(NamedTuple):
    references: tuple["Reference", ...]
    span: Span


Reference = Name | Everything | Pattern | Numbered
Expression = Name | Number | WithUnit | Operation | Interval | Listing


class Attribute(NamedTuple):
    key: str
    value: Expression
    span: Span  # of the key


class Statement(NamedTuple):
    """Every statement has this shape. `lists` holds its names, in the groups that words and arrows divide."""

    keyword: str
    span: Span  # from the keyword to the end of its first line's words, before any block
    lists: tuple[tuple[Reference, ...], ...]
    arrows: tuple[Name, ...]
    value: Expression | None
    attributes: tuple[Attribute, ...]
    body: tuple["Statement", ...]

    def name(self, index: int = 0) -> Name:
        """A group for which the grammar allows one plain name only."""
        name = self.lists[index][0]
        assert isinstance(name, Name)
        return name


def joined(first: Span, last: Span) -> Span:
    end = last.column + last.length if last.line == first.line else len(first.text) + 1
    return Span(first.file, first.line, first.column, end - first.column, first.text)
