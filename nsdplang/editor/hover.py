"""What the word under the pointer is, as Markdown."""

from nsdplang.editor import meanings
from nsdplang.editor.describing import counted, details, few, listed, summary, worked_out
from nsdplang.editor.names import Names, Symbol, names_of
from nsdplang.editor.project import Project
from nsdplang.editor.roles import roles
from nsdplang.editor.tree import holds, nested, statement_at, written
from nsdplang.editor.words import word_at
from nsdplang.errors.diagnostics import Span
from nsdplang.language.literals import written_name
from nsdplang.language.syntax import Name, Statement, joined


def hover(project: Project, file: str, line: int, column: int) -> tuple[str, Span] | None:
    lines = project.text(file).split("\n")
    if line > len(lines) or not (word := word_at(lines[line - 1], column - 1)):
        return None
    span = Span(file, line, word.start + 1, len(word.text), lines[line - 1])
    names = names_of(project, project.roots(file)[0])
    part = names.heard.checked.parts.get(file)
    outer = statement_at(part.statements if part else (), line, span.column)
    statement = statement_at(nested([outer] if outer else []), line, span.column)
    first = outer.span.line if outer else 1
    if any(own.kind == "KEYWORD" and own.start == word.start for own in [*roles(lines[first - 1 : line])][-1]):
        keyword = statement.keyword.split()[0] if statement and statement.span.line == line else word.text
        if explained := meanings.PATTERNS.get(word.text) or meanings.STATEMENTS.get(keyword):
            form, meaning = explained
            return f"```nsdp\n{form}\n```\n{meaning}", span
    paragraphs = []
    if mentions := names.at(file, line, span.column + (span.length > 1)):
        symbols = [mention.symbol for mention in mentions]
        several = [f"{counted(len(symbols), symbols[0].kind)}: {listed(own.name for own in symbols)}"]
        paragraphs.append(_plain(several if len(symbols) > 1 else _described(names, symbols[0])))
        span = mentions[0].span
    elif statement and statement.keyword in ("minimize", "limit", "sharing"):
        paragraphs.append((meanings.TERMS | meanings.POLICIES).get(word.text, ""))
    for own in nested([outer] if outer else []):
        paragraphs += _values_at(names, own, line, span.column, bool(mentions))
    return ("\n\n".join(filter(None, paragraphs)), span) if any(paragraphs) else None


def _described(names: Names, symbol: Symbol) -> list[str]:
    name, place = written_name(symbol.name), names.declarations.get(symbol)
    if part := names.parts.get(symbol):
        return [f"{name}: {summary(part)}", *details(part, names.spec)]
    if symbol.kind == "param" and place:
        value = worked_out(names.heard.values, Name(symbol.name, place))
        return [f"param {name}" + f" = {value}" * bool(value)]
    if symbol.kind == "risk":
        count = sum(symbol.name in link.risks for link in names.spec.links)
        return [f"{name}: a risk that takes down {counted(count, 'link')}"]
    if symbol.kind == "set" and (statement := names.statement_of(symbol)):
        members = [written(own.span) for own in statement.lists[1]]
        return [f"set {name} = {few(members)}"]
    if symbol.kind == "template" and (statement := names.statement_of(symbol)):
        values = ((own.key, worked_out(names.heard.values, own.value)) for own in statement.attributes)
        return [f"template {name}", *(f"{key}: {value}" for key, value in values if value)]
    return [f"{symbol.kind} {name}"]


def _values_at(names: Names, statement: Statement, line: int, column: int, on_name: bool) -> list[str]:
    """The attribute or the statement's value at this place."""
    stated = [(own.key, joined(own.span, own.value.span), own.value) for own in statement.attributes]
    if statement.value and statement.keyword in ("param", "limit"):
        stated.append((statement.name().text, statement.value.span, statement.value))
    for key, span, value in stated:
        if holds(span, line, column) and not (on_name and isinstance(value, Name)):
            shown = worked_out(names.heard.values, value)
            is_own = statement.value is None and key not in names.spec.resources
            meaning = meanings.attribute_meaning(key) if is_own else None
            return [_plain([f"{key} = {shown}"]) if shown else "", meaning or ""]
    return []


def _plain(lines: list[str]) -> str:
    """Names are any text, and in a fenced block none of it is markup."""
    return "```text\n" + "\n".join(lines).replace("```", "` ` `") + "\n```"
