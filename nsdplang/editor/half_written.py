"""Telling a spec's own errors from those that only follow from its half-written lines."""

from collections.abc import Iterable, Iterator, Mapping

from nsdplang.editor.parsing import Parsed
from nsdplang.editor.project import identity
from nsdplang.editor.tree import statement_at
from nsdplang.editor.words import runs_on, words
from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.language.codes import Code

_ANY_NAME = {"include", "import"}
# An error of this kind is in doubt if a broken line has one of these words.
_NEEDS = {
    Code.UNKNOWN_NAME.value: _ANY_NAME,
    Code.NO_MATCH.value: {*_ANY_NAME, "access", "core", "app", "data", "control", "slice"},
    Code.MISSING_ATTRIBUTE.value: {"default", "template", "slice", "rate", "delay"},
    Code.NOT_IN_CHAIN.value: {"chain"},
    Code.NOT_NEIGHBOURS.value: {"chain"},
    Code.EMPTY_SLICE.value: {*_ANY_NAME, "demand", "template"},
    Code.WRONG_KIND.value: {"update", "chain", "uses"},
}


def certain(parts: Mapping[str, Parsed], diagnostics: Iterable[Diagnostic]) -> Iterator[Diagnostic]:
    """The errors that cannot come from what the parser had to leave out."""
    doubtful, lost = set(), set()
    for file, part in parts.items():
        if part.errors and not part.statements:
            return
        for number, line in _broken_lines(part):
            doubtful.add((file, number))
            lost |= {_stem(word.text.strip('"')) for word in words(line)}
            if line[:1].isspace() and (head := statement_at(part.statements, number, 1)):
                doubtful.add((file, head.span.line))
    for found in diagnostics:
        if found.severity != "error" or (found.span and (identity(found.span.file), found.span.line) in doubtful):
            continue
        quoted = found.message.split("'")[1::2]
        if not lost & _NEEDS.get(found.code, set()) and not (quoted and _stem(quoted[-1]) in lost):
            yield found


def _stem(name: str) -> str:
    """What a name has in common with the range or the resource that would declare it."""
    return name.removeprefix("price.").rstrip("0123456789") or name


def _broken_lines(part: Parsed) -> Iterator[tuple[int, str]]:
    """The line of each error, and those of its statement that run on into it or from it."""
    lines = part.text.split("\n") if part.errors else []
    starts = {statement.span.line for statement in part.statements}
    for error in part.errors:
        first = last = error.line or 1
        while first > 1 and (runs_on(lines[first - 2]) or not words(lines[first - 2])):
            first -= 1
        while last < len(lines) and last + 1 not in starts and runs_on(lines[last - 1]):
            last += 1
        yield from enumerate(lines[first - 1 : last], first)
