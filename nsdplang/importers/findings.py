"""Collecting what a reader has to say, so that one run reports every fault."""

from collections.abc import Iterable, Sequence

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span

MAX_ERRORS = 100

_LISTED = 3
_QUOTED = 60


class Findings:
    def __init__(self, diagnostics: Iterable[Diagnostic] = ()) -> None:
        self.diagnostics = list(diagnostics)
        self._errors = 0

    def error(self, code: str, message: str, span: Span | None, hint: str | None = None) -> None:
        if self._errors == MAX_ERRORS:
            raise self.fatal("E505", f"reading stopped here, after {MAX_ERRORS} errors", span)
        self._errors += 1
        self.diagnostics.append(Diagnostic("error", code, message, span, hint))

    def remark(self, code: str, message: str, span: Span | None, hint: str | None = None) -> None:
        """A warning or a note, as the code's letter says."""
        self.diagnostics.append(Diagnostic("warning" if code[0] == "W" else "note", code, message, span, hint))

    def fatal(self, code: str, message: str, span: Span | None, hint: str | None = None) -> SpecError:
        """The exception for a fault that reading cannot go past, with all that was found before it."""
        return SpecError([*self.diagnostics, Diagnostic("error", code, message, span, hint)])

    def raise_errors(self) -> None:
        if self._errors:
            raise SpecError(self.diagnostics)


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= _QUOTED else f"'{text[:_QUOTED]}...'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some_of(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(map(quoted, names[:_LISTED])) + rest
