"""The language's diagnostics. A code keeps its meaning for ever."""

from enum import Enum

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic, Severity, Span
from nsdplang.importers.findings import on_sheet

_MOST = 1000
_SEVERITIES: dict[str, Severity] = {"E": "error", "W": "warning", "N": "note"}


class Code(Enum):
    BAD_CHARACTER = "E101"
    SYNTAX = "E102"
    UNCLOSED = "E103"
    LIMIT = "E104"
    UNKNOWN_NAME = "E201"
    DUPLICATE = "E202"
    UNKNOWN_ATTRIBUTE = "E203"
    MISSING_ATTRIBUTE = "E204"
    CYCLE = "E205"
    MISPLACED = "E206"
    NO_MATCH = "E207"
    UNKNOWN_UNIT = "E301"
    DIMENSION = "E302"
    RANGE = "E303"
    WRONG_VALUE = "E304"
    OVERRIDE = "E305"
    OBJECTIVE = "E306"
    WRONG_KIND = "E401"
    NOT_IN_CHAIN = "E402"
    SELF_REFERENCE = "E403"
    NOT_NEIGHBOURS = "E404"
    EMPTY_SLICE = "E405"
    CONTRADICTION = "E406"
    FILES_FORBIDDEN = "E407"
    UNUSED_FUNCTION = "W401"
    UNUSED_PARAM = "W402"
    NO_EFFECT = "W403"
    CHAIN_ORDER = "W404"
    UNPRICED = "W405"
    NO_SLICE = "W406"
    FASTER_THAN_LIGHT = "W408"
    UNPLACED = "W409"
    DEFAULTED = "N401"
    DEMANDS_REMOVED = "N402"


class Findings:
    """Everything found in one run, each thing once."""

    def __init__(self) -> None:
        self._found: dict[Diagnostic, None] = {}
        self.errors = 0

    def add(self, code: Code, message: str, span: Span | None, hint: str | None = None) -> None:
        self.extend([Diagnostic(_SEVERITIES[code.value[0]], code.value, on_sheet(message, span), span, hint)])

    def extend(self, diagnostics: "tuple[Diagnostic, ...] | list[Diagnostic]") -> None:
        for diagnostic in diagnostics:
            self.errors += diagnostic.severity == "error" and diagnostic not in self._found
            self._found[diagnostic] = None
            if self.errors == _MOST:
                self.errors += 1
                raise self.fatal(Code.LIMIT, f"stopped after {_MOST} errors", diagnostic.span)

    def fatal(self, code: Code, message: str, span: Span | None, hint: str | None = None) -> SpecError:
        self.add(code, message, span, hint)
        return SpecError(self.sorted())

    def sorted(self) -> tuple[Diagnostic, ...]:
        return tuple(sorted(self._found, key=lambda d: (d.file or "", d.line or 0, d.column or 0)))
