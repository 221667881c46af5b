"""Collecting what a reader has to say, so that one run reports every fault."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span, printable

MAX_ERRORS = 100

_LISTED = 3
_QUOTED = 60


@dataclass(slots=True, unsafe_hash=True)
class CellSpan(Span):
    """A cell of a workbook, whose line is its row, or a feature of a map's layer, whose line is its number."""

    sheet: str = ""
    noun: str = "sheet"

    def __str__(self) -> str:
        return f"{printable(self.file)}[{printable(self.sheet)}]:{self.line}:{self.column}"


def on_sheet(message: str, span: Span | None) -> str:
    """The message, led by the name of the sheet that it is about."""
    if isinstance(span, CellSpan) and not message.startswith(f"{span.noun} '"):
        return f"{span.noun} '{span.sheet}': {message}"
    return message


class Findings:
    def __init__(self, diagnostics: Iterable[Diagnostic] = ()) -> None:
        self.diagnostics = list(diagnostics)
        self.doubts: dict[str, Diagnostic] = {}
        self._errors = 0

    @property
    def has_errors(self) -> bool:
        return self._errors > 0

    def error(self, code: str, message: str, span: Span | None, hint: str | None = None) -> None:
        if self._errors == MAX_ERRORS:
            raise self.fatal("E505", f"reading stopped here, after {MAX_ERRORS} errors", span)
        self._errors += 1
        self.diagnostics.append(Diagnostic("error", code, on_sheet(message, span), span, hint))

    def remark(
        self, code: str, message: str, span: Span | None, hint: str | None = None, doubt: str | None = None
    ) -> None:
        """A warning or a note, as the code's letter says. `doubt` is the field that it says was not read."""
        found = Diagnostic("warning" if code[0] == "W" else "note", code, on_sheet(message, span), span, hint)
        self.diagnostics.append(found)
        if doubt and (doubt not in self.doubts or self.doubts[doubt].severity == "note"):
            self.doubts[doubt] = found

    def fatal(self, code: str, message: str, span: Span | None, hint: str | None = None) -> SpecError:
        """The exception for a fault that reading cannot go past, with all that was found before it."""
        return SpecError([*self.diagnostics, Diagnostic("error", code, on_sheet(message, span), span, hint)])

    def raise_errors(self) -> None:
        if self._errors:
            raise SpecError(self.diagnostics)


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= _QUOTED else f"'{text[:_QUOTED]}...'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some_of(names: Sequence[str], most: int = _LISTED) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest
