"""The lines of a published instance's files: keys with values, and matrices."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import read_text
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.numbers import exact

Matrix = list[list[Fraction]]
Range = Literal["a number that is 0 or more", "a number above 0", "a whole number", "0 or 1"]

NON_NEGATIVE: Range = "a number that is 0 or more"
POSITIVE: Range = "a number above 0"
WHOLE: Range = "a whole number"
FLAG: Range = "0 or 1"

_WORD = re.compile(r'"[^"]*"|;|[^\s;]+')


@dataclass(frozen=True)
class Line:
    """One line's words. After reporting a fault, a method returns a stand-in so that reading goes on."""

    span: Span
    words: list[str]
    findings: Findings

    def span_of(self, key: str) -> Span:
        return self.span_at(self.words.index(key) + 1) if key in self.words[:-1] else self.span

    def span_at(self, index: int) -> Span:
        match = list(_WORD.finditer(self.span.text))[index]
        return Span(self.span.file, self.span.line, match.start() + 1, len(match[0]), self.span.text)

    def number(self, key: str, kind: Range = NON_NEGATIVE) -> Fraction:
        index = self._value_index(key)
        return self.number_at(index, key, kind) if index else Fraction(1)

    def numbers(self, key: str, count: int) -> list[Fraction]:
        """The `count` numbers that follow a key and end the line."""
        index = self._value_index(key)
        if index and len(self.words) - index == count:
            return [self.number_at(at, key, NON_NEGATIVE) for at in range(index, index + count)]
        if index:
            message = f"{key} needs {counted(count, 'number')}, and has {len(self.words) - index}"
            self.findings.error("E513", message, self.span_at(index))
        return [Fraction(0)] * count

    def choice(self, key: str, choices: Collection[str]) -> str:
        index = self._value_index(key)
        if index and self.words[index] in choices:
            return self.words[index]
        if index:
            message = f"{key} must be {' or '.join(choices)}, not {quoted(self.words[index])}"
            self.findings.error("E512", message, self.span_at(index))
        return next(iter(choices))

    def number_at(self, index: int, what: str, kind: Range) -> Fraction:
        value = exact(self.words[index])
        if value is not None and _is_in(value, kind):
            return value
        message = f"{what} must be {kind}, not {quoted(self.words[index])}"
        self.findings.error("E512", message, self.span_at(index))
        return Fraction(1)

    def _value_index(self, key: str) -> int | None:
        if key in self.words[:-1]:
            return self.words.index(key) + 1
        self.findings.error("E511", f"this line has no value for {key}", self.span)
        return None


class DatFile:
    def __init__(self, file: str, findings: Findings) -> None:
        text, notes = read_text(file)
        findings.diagnostics += notes
        self.findings = findings
        self.lines = [
            Line(Span(file, number, 1, len(line), line), words, findings)
            for number, line in enumerate(text.split("\n"), 1)
            if (words := _WORD.findall(line))
        ]
        self.end = self.lines[-1].span if self.lines else Span(file, 1)

    def records(self, word: str, count_key: str) -> list[Line]:
        """The lines that begin with `word`, which must be as many as the line of `count_key` says."""
        records = [line for line in self.lines if line.words[0] == word]
        header = next((line for line in self.lines if line.words[0] == count_key), None)
        if header is None:
            self.findings.error("E511", f"the file has no line {count_key}", Span(self.end.file, 1))
        elif (count := header.number(count_key, WHOLE)) != len(records):
            message = f"{count_key} is {count}, but the file has {counted(len(records), f'{word} line')}"
            self.findings.error("E513", message, header.span_of(count_key))
        return records

    def matrix(self, rows: int, columns: int, kind: Range) -> Matrix:
        """The lines of numbers, which must make a matrix of this shape."""
        lines = [line for line in self.lines if not line.words[0].lower().startswith(("number_", "set_", ";"))]
        if len(lines) != rows:
            message = f"the file should have {counted(rows, 'row')} of numbers, and has {len(lines)}"
            self.findings.error("E513", message, lines[rows].span if len(lines) > rows else self.end)
        return [self._row(line, columns, kind) for line in lines]

    def _row(self, line: Line, columns: int, kind: Range) -> list[Fraction]:
        words: Sequence[str] = line.words[:-1] if line.words[-1] == ";" else line.words
        if len(words) != columns:
            message = f"this row should have {counted(columns, 'number')}, and has {len(words)}"
            self.findings.error("E513", message, line.span)
            return []
        return [line.number_at(index, "each entry", kind) for index in range(columns)]


def _is_in(value: Fraction, kind: Range) -> bool:
    if kind == FLAG:
        return value in (0, 1)
    return value > 0 if kind == POSITIVE else value >= 0 and (kind != WHOLE or value.denominator == 1)
