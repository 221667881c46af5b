"""A text's statements, with what is left of those that are half written."""

from functools import lru_cache
from typing import NamedTuple

from nsdplang.editor.stale import checkpoint
from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.language.codes import Findings
from nsdplang.language.parser import parse_leniently
from nsdplang.language.syntax import Statement


class Parsed(NamedTuple):
    text: str
    statements: tuple[Statement, ...]
    errors: tuple[Diagnostic, ...]


@lru_cache(maxsize=16)
def parsed(text: str, file: str) -> Parsed:
    findings = Findings()
    try:
        return Parsed(text, parse_leniently(text, file, findings, checkpoint), findings.sorted())
    except SpecError as error:
        return Parsed(text, (), error.diagnostics)
