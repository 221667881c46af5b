"""Renaming a thing wherever it stands, but only if every spec then states the same problem."""

import dataclasses
import os
import re
from collections.abc import Mapping
from fnmatch import fnmatchcase

from nsdplang.editor.checking import check
from nsdplang.editor.names import Mention, Names, Symbol, names_of
from nsdplang.editor.navigation import everywhere, sharing
from nsdplang.editor.parsing import Parsed
from nsdplang.editor.problems import diagnosed
from nsdplang.editor.project import Project, identity
from nsdplang.editor.tree import names_in, references_in, written
from nsdplang.errors import NsdpError, SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import read_text
from nsdplang.language.literals import written_name
from nsdplang.language.sources import BUILT_IN
from nsdplang.language.syntax import Numbered, Pattern
from nsdplang.language.tokens import normalised, unquoted

_CHOOSING = ("where", "column", "layer")


def renameable(project: Project, file: str, line: int, column: int) -> tuple[Mention, list[Span]]:
    """The name at a place, and all that must change with it. Raises NsdpError with the reason if that cannot be."""
    found = names_of(project, project.roots(file)[0]).at(file, line, column)
    if not found:
        raise NsdpError("there is no name here that the spec declares")
    symbol = found[0].symbol
    if not found[0].is_spelt_out:
        raise NsdpError("a range or a pattern cannot be renamed")
    if symbol == ("resource", "cpu"):
        raise NsdpError("cpu is built in")
    parts: dict[str, Parsed] = {}
    for root in sharing(project, file, symbol):
        checked = diagnosed(project, root)[0]
        if broken := checked.syntax_errors if checked.spec else checked.errors:
            raise NsdpError(f"first mend {_place(broken[0].span)}, which may hide this name")
        parts |= checked.parts
    mentions = everywhere(project, file, symbol)
    for mention in mentions:
        if mention.span.file in BUILT_IN:
            raise NsdpError(f"{symbol.name} is in a built-in catalogue")
        if identity(mention.span.file) not in parts and (mention.declares or symbol.name in mention.span.text):
            raise NsdpError(f"{symbol.name} is in imported data, at {_place(mention.span)}")
        if not mention.is_spelt_out and "[" in written(mention.span).partition('"')[0]:
            raise NsdpError(f"{symbol.name} is one of a range, at {_place(mention.span)}")
    return found[0], [
        mention.span for mention in mentions if mention.is_spelt_out and identity(mention.span.file) in parts
    ]


def rename(project: Project, file: str, line: int, column: int, new: str) -> dict[str, list[tuple[Span, str]]]:
    """The edits, by file. Raises NsdpError."""
    (symbol, *_), spans = renameable(project, file, line, column)
    new = new.strip()
    new = normalised(unquoted(new) if len(new) > 1 and new[0] == new[-1] == '"' else new)
    if not new:
        raise NsdpError("a name cannot be empty")
    edits: dict[str, list[tuple[Span, str]]] = {}
    for span in spans:
        edits.setdefault(identity(span.file), []).append((span, written_name(new)))
    edited = project.edited({home: _applied(project.text(home), own) for home, own in edits.items()})
    for root in sharing(project, file, symbol):
        if new != symbol.name and (symbol.kind, new) in names_of(project, root).declarations:
            raise NsdpError(f"there is a {symbol.kind} called {new} already")
        before, after = diagnosed(project, root)[0], check(edited, root)
        if len(after.errors) > len(before.errors):
            known = {(error.code, error.line) for error in before.errors}
            error = next((own for own in after.errors if (own.code, own.line) not in known), after.errors[0])
            raise NsdpError(f"that would break {_place(error.span)}: {error.message}")
        if _merged(before.spec, symbol.name, new) != _merged(after.spec, symbol.name, new):
            cause = "a pattern, a table's heading or a saved design may depend on the name"
            raise NsdpError(f"that would change the meaning of {os.path.basename(root)}: {cause}")
        if reference := _dependent_reference(names_of(project, root), symbol, new):
            cause = f"{written(reference.span)}, at {_place(reference.span)}, depends on the name"
            raise NsdpError(f"that could change the meaning of {os.path.basename(root)} at other params: {cause}")
        if file_name := _file_with_unread_rows(names_of(project, root), symbol):
            raise NsdpError(f"{symbol.name} may be in rows of {file_name} that are read at other params")
    return edits


def _file_with_unread_rows(names: Names, symbol: Symbol) -> str | None:
    """One in which a param chooses what is read, and that holds the name, or cannot be searched for it."""
    for statement in names.statements if symbol.kind in ("node", "slice", "module") else ():
        choices = (setting.value for setting in statement.attributes if setting.key.partition(".")[0] in _CHOOSING)
        if statement.keyword == "import" and any(name.span in names.heard.params for name in names_in(tuple(choices))):
            file = statement.name(-1)
            try:
                text = read_text(os.path.join(os.path.dirname(file.span.file), file.text))[0]
            except SpecError:
                return file.text
            if re.search(rf"(?<!\w){re.escape(symbol.name)}(?!\w)", text):
                return file.text
    return None


def _dependent_reference(names: Names, symbol: Symbol, new: str) -> Pattern | Numbered | None:
    """A pattern or a range that would gain or lose the thing, though it may have no effect at today's params."""
    spans = {name.span for kind, found in names.heard.lists if kind == symbol.kind for name in found}
    spans |= {span for declared, span in names.declarations.items() if declared.kind == symbol.kind}
    for reference in references_in(tuple(names.statements)):
        if reference.span in spans and new != symbol.name and _tells_apart(reference, symbol.name, new):
            return reference
    return None


def _tells_apart(reference: Pattern | Numbered, old: str, new: str) -> bool:
    if isinstance(reference, Pattern):
        return reference.word.text == "matching" and fnmatchcase(old, reference.text) != fnmatchcase(
            new, reference.text
        )
    has_params = any(names_in((reference.first, reference.last)))
    return has_params and any(re.fullmatch(re.escape(reference.stem) + "[0-9]+", name) for name in (old, new))


def _applied(text: str, edits: list[tuple[Span, str]]) -> str:
    lines = text.split("\n")
    for span, new in sorted(edits, key=lambda edit: -edit[0].column):
        line = lines[span.line - 1]
        lines[span.line - 1] = line[: span.column - 1] + new + line[span.column - 1 + span.length :]
    return "\n".join(lines)


def _merged(part: object, old: str, new: str) -> object:
    """What counts in a spec's equality, with the two names made one."""
    if isinstance(part, str):
        return old if part == new else part
    if isinstance(part, tuple):
        return [_merged(own, old, new) for own in part]
    if isinstance(part, Mapping):
        return _merged(tuple(part.items()), old, new)
    if dataclasses.is_dataclass(part):
        return [_merged(getattr(part, own.name), old, new) for own in dataclasses.fields(part) if own.compare]
    return part


def _place(span: Span | None) -> str:
    return f"{os.path.basename(span.file)}:{span.line}" if span else "the spec"
