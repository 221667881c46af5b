"""The syntax tree."""

from functools import cached_property
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span

PATTERN_WORDS = ("matching", "within")


class Name(NamedTuple):
    text: str
    span: Span
    quoted: bool = False


class Everything(NamedTuple):
    span: Span


class Pattern(NamedTuple):
    """`matching "du*"`, or `within "area.geojson"`."""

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


class Attribute:
    """`span` is that of the key, and `extent` takes in the value too."""

    def __init__(self, key: str, value: Expression, span: Span) -> None:
        self.key, self.value, self.span, self.extent = key, value, span, joined(span, value.span)


class PlainAttribute(Attribute):
    """`key = number unit` on one line, with or without the unit.

    Large specs hold little else, so its tree is made only if something asks for it.
    """

    def __init__(self, key: str, number: str, unit: str, extent: Span) -> None:
        self.key, self.number, self.unit, self.extent = key, number, unit, extent

    @cached_property
    def value(self) -> Expression:  # type: ignore[override]
        end = self._end()
        start = self.extent.text.rindex(self.number, 0, end - len(self.unit))
        number = Number(self.number, self._part(start, start + len(self.number)))
        unit = Name(self.unit, self._part(end - len(self.unit), end))
        return WithUnit(number, unit, self._part(start, end)) if self.unit else number

    @cached_property
    def span(self) -> Span:  # type: ignore[override]
        return self._part(self.extent.column - 1, len(self.extent.text[: self._end()].rpartition("=")[0].rstrip()))

    def _end(self) -> int:
        return self.extent.column - 1 + self.extent.length

    def _part(self, start: int, end: int) -> Span:
        return Span(self.extent.file, self.extent.line, start + 1, end - start, self.extent.text)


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
