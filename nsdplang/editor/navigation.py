"""From a name to where it is declared and used, and a file's outline."""

import os
from typing import NamedTuple

from nsdplang.editor.names import Mention, Symbol, names_of
from nsdplang.editor.parsing import parsed
from nsdplang.editor.project import Project, identity
from nsdplang.editor.tree import holds, last_line, references_in, written
from nsdplang.editor.words import words
from nsdplang.errors.diagnostics import Span
from nsdplang.language.sources import BUILT_IN
from nsdplang.language.syntax import Pattern, Statement


class Entry(NamedTuple):
    name: str
    keyword: str
    first: Span  # the statement's head
    last: Span  # up to the end of its last line
    inner: "list[Entry]"


def definitions(project: Project, file: str, line: int, column: int) -> list[Span]:
    names = names_of(project, project.roots(file)[0])
    spans = [names.declarations.get(mention.symbol) for mention in names.at(file, line, column)]
    for statement in parsed(project.text(file), file).statements:
        if statement.keyword in ("include", "import", "replan") and holds(statement.name(-1).span, line, column):
            name = statement.name(-1)
            is_built_in = statement.keyword == "include" and not name.quoted
            spans = [Span(f"<{name.text}>" if is_built_in else os.path.join(os.path.dirname(file), name.text), 1, 1, 0)]
        for area in references_in(statement):
            if isinstance(area, Pattern) and area.word.text == "within" and holds(area.span, line, column):
                spans = [Span(os.path.join(os.path.dirname(file), area.text), 1, 1, 0)]
    return list(dict.fromkeys(shown for span in spans if span and (shown := _openable(project, file, span))))


def references(project: Project, file: str, line: int, column: int, with_declaration: bool) -> list[Span]:
    found = names_of(project, project.roots(file)[0]).at(file, line, column)
    mentions = everywhere(project, file, found[0].symbol) if len(found) == 1 else []
    spans = (own.span for own in mentions if with_declaration or not own.declares or own.symbol.kind == "risk")
    shown = {own for span in spans if written(span) != "*" and (own := _openable(project, file, span))}
    return sorted(shown, key=lambda span: (span.file, span.line, span.column))


def sharing(project: Project, file: str, symbol: Symbol) -> list[str]:
    """The specs in which a name is the same thing: those that hold a file in which it stands."""
    roots, files = project.roots(file), {file}
    for root in roots:
        for mention in names_of(project, root).of(symbol):
            if (home := identity(mention.span.file)) not in files and home not in BUILT_IN:
                files.add(home)
                roots += [own for own in project.roots(home) if own not in roots and own != home]
    return roots


def everywhere(project: Project, file: str, symbol: Symbol) -> list[Mention]:
    mentions = (own for root in sharing(project, file, symbol) for own in names_of(project, root).of(symbol))
    return list({(identity(own.span.file), own.span.line, own.span.column): own for own in mentions}.values())


def outline(project: Project, file: str) -> list[Entry]:
    lines = project.text(file).split("\n")
    return [_entry(statement, lines) for statement in parsed(project.text(file), file).statements]


def _entry(statement: Statement, lines: list[str]) -> Entry:
    last = last_line(statement)
    if last > statement.span.line and last < len(lines) and lines[last].strip().startswith("}"):
        last += 1
    head = statement.span
    found = words(head.text[head.column - 1 :])
    end = next((word.start for word in found if word.text in ("{", "}")), found[-1].end)
    name = head.text[head.column - 1 :][found[0].end : end].strip(" \t,=") or statement.keyword
    tail = Span(head.file, last, 1, len(lines[last - 1]), lines[last - 1])
    return Entry(name, statement.keyword, head, tail, [_entry(inner, lines) for inner in statement.body])


def _openable(project: Project, file: str, span: Span) -> Span | None:
    """A catalogue has a file, and a workbook's cell is shown by the statement that imports it."""
    if span.file in BUILT_IN:
        return Span(BUILT_IN[span.file], span.line, span.column, span.length, span.text)
    home = identity(span.file)
    if span.text or (not span.length and os.path.isfile(home)):
        return Span(home, span.line, span.column, span.length, span.text)
    name = names_of(project, project.roots(file)[0]).heard.checked.named_at.get(home)
    return name.span if name and span.length else None
