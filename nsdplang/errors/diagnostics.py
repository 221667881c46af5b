"""The one record for a located message, and its rendering."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

Severity = Literal["error", "warning", "note"]

_EXCERPT_WIDTH = 120


@dataclass(slots=True, unsafe_hash=True)  # never changed; a frozen one takes four times as long to make
class Span:
    """A stretch of one source line. Lines and columns count from 1."""

    file: str
    line: int
    column: int = 1
    length: int = 1
    text: str = field(default="", compare=False, repr=False)  # the whole line

    def __str__(self) -> str:
        return f"{printable(self.file)}:{self.line}:{self.column}"


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """An error, warning or note with a stable code."""

    severity: Severity
    code: str
    message: str
    span: Span | None = None
    hint: str | None = None

    @property
    def file(self) -> str | None:
        return self.span.file if self.span else None

    @property
    def line(self) -> int | None:
        return self.span.line if self.span else None

    @property
    def column(self) -> int | None:
        return self.span.column if self.span else None

    def to_dict(self) -> dict[str, object]:
        return {
            "severity": self.severity,
            "code": self.code,
            "message": f"{self.message}; {self.hint}" if self.hint else self.message,
            "file": self.file,
            "line": self.line,
            "column": self.column,
        }

    def __str__(self) -> str:
        place = f"{self.span}: " if self.span else ""
        lines = [f"{place}{self.severity}[{self.code}]: {printable(self.message)}"]
        if self.span and self.span.text:
            lines += underline(self.span)
        if self.hint:
            lines.append(f"      = {printable(self.hint)}")
        return "\n".join(lines)


def underline(span: Span) -> list[str]:
    """The source line, cut to a readable width, and carets beneath the span."""
    start = span.column - 1
    first = max(0, start - _EXCERPT_WIDTH // 2) if len(span.text) > _EXCERPT_WIDTH else 0
    shown = span.text[first : first + _EXCERPT_WIDTH].replace("\t", " ")
    before, marked = shown[: start - first], shown[start - first : start - first + span.length]
    carets = " " * _width(printable(before)) + "^" * max(1, _width(printable(marked)))
    return [f"{span.line:>5} | {printable(shown)}", f"      | {carets}"]


def printable(text: str) -> str:
    """Text with control characters escaped, so that a name cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    """A hint that names the choice nearest to a mistyped word, if one is near."""
    from difflib import get_close_matches

    by_lower_case = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower(), by_lower_case, n=1)
    return f"did you mean '{by_lower_case[close[0]]}'?" if close else None


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF") for char in text)
