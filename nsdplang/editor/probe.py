"""Finishing the statement at the cursor with a marker in it, so that the checker can say what belongs there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from nsdplang.editor.listening import CURSOR, FILLER
from nsdplang.editor.parsing import parsed
from nsdplang.editor.tree import names_in, nested
from nsdplang.editor.words import Word, closing, keywords, keywords_after, runs_on, words
from nsdplang.errors.diagnostics import Span
from nsdplang.language.grammar import grammar
from nsdplang.language.syntax import Statement
from nsdplang.language.tokens import BODY_WORDS

_TAILS = ("", f" = {FILLER}", f" -> {FILLER}", f" {FILLER} -> {FILLER}")


@dataclass(frozen=True)
class Probe:
    span: Span  # of the word at the cursor
    typed: str = ""  # as far as the cursor, without a quote
    quoted: bool = False
    item: list[Word] | None = None  # the statement or the block's item so far; None where nothing fits
    block: str | None = None  # the keyword of the statement whose braces are open
    text: str | None = None  # the whole text, if the marker can stand for the word
    keyword: str | None = None  # of the statement that then holds it
    key: str | None = None  # of the attribute in whose value it is
    key_start: str = ""  # such as "price.", if it ends a key
    is_unit: bool = False
    names_file: bool = False


def probe(text: str, file: str, line: int, column: int) -> Probe:
    lines = text.split("\n")
    own = lines[line - 1] if line <= len(lines) else ""
    start, end = _extent(own, column - 1)
    at = Probe(
        Span(file, line, start + 1, end - start, own), own[start : column - 1].lstrip('"'), own[start:end][:1] == '"'
    )
    last = words(own[:start], comment=True)[-1:]
    if line > len(lines) or any(
        word.kind == "COMMENT" or (word.kind, word.end) == ("NUMBER", column - 1) for word in last
    ):
        return at
    first = _first_line(lines, line - 1)
    lead = [*lines[first : line - 1], own[:start]]
    found = [word for part in lead for word in (*words(part), Word("_END", "\n", 0))][:-1]
    item, block = _open_item(found)
    at = replace(at, item=item, block=block)
    if at.quoted and item[1:] and item[-1].text == "within":
        return replace(at, names_file=True)
    for finished, rest in _endings(at, found, own[end:], lines[line:]):
        statement = "\n".join([*lead[:-1], lead[-1] + CURSOR + finished[0], *finished[1:]])
        if not (tried := parsed(statement, "")).errors:
            at = _placed(at, item, tried.statements)
            return replace(at, text="\n".join([*lines[:first], statement, *rest]))
    return at


def _extent(line: str, cursor: int) -> tuple[int, int]:
    for word in words(line):
        if word.text == '"' and word.start < cursor:  # never closed
            return word.start, cursor
        if word.start <= cursor <= word.end and (word.kind == "NAME" or (word.kind == "STRING" and cursor < word.end)):
            return word.start, word.end
    return cursor, cursor


def _starts_statement(line: str, previous: str) -> bool:
    first, second = (*(word.text for word in words(line)[:2]), "", "")[:2]
    if first not in grammar().statement_words or (second in ("=", ".", ",") and first != "split"):
        return False
    return not line[0].isspace() or (first not in (*BODY_WORDS, "split") and not runs_on(previous))


def _first_line(lines: list[str], index: int) -> int:
    """Where the statement that reaches this line begins, however the lines before that are broken."""
    starts = (own for own in range(index, -1, -1) if _starts_statement(lines[own], lines[own - 1] * bool(own)))
    first = next(starts, 0)
    before = [word for line in lines[first:index] for word in words(line)]
    goes_on = closing(before) or (before and runs_on(before[-1].text))
    return first if goes_on else index


def _open_item(found: list[Word]) -> tuple[list[Word], str | None]:
    item: list[Word] = []
    heads: list[str] = []
    for word in found:
        if word.text == "{":
            heads.append(item[0].text if item else "")
        elif word.text == "}":
            del heads[-1:]
        ends_line = word.text == "\n" and not (item and runs_on(item[-1].text))
        divides = word.text == "," and heads and not (item and item[0].text in BODY_WORDS)
        if word.text in ("{", "}") or ((ends_line or divides) and not closing(item)):
            item = []
        elif word.text != "\n":
            item.append(word)
    return item, heads[-1] if heads else None


def _endings(at: Probe, found: list[Word], rest: str, below: list[str]) -> Iterator[tuple[list[str], list[str]]]:
    """The statement's lines from the cursor on, and the lines after it: as they are, and then cut short."""
    ends = (own for own, line in enumerate(below) if _starts_statement(line, below[own - 1] if own else rest))
    end = next(ends, len(below))
    if [word.text for word in found] == ["import"] and not at.quoted:
        yield [' ""'], below
    yield [rest, *below[:end]], below[end:]
    closers, in_line = closing(found), closing(words(at.span.text[: at.span.column - 1]))
    joins = keywords_after([*(at.item or ()), Word("NAME", CURSOR, 0)], at.block is not None) & keywords().keys()
    for tail in (*_TAILS, *(f" {word} {FILLER}" for word in sorted(joins))):
        yield [tail + rest, *below[:end]], below[end:]
        yield [tail + in_line, *below[:end]], below[end:]
        yield [tail + closers], below[end:]


def _placed(at: Probe, item: list[Word], statements: tuple[Statement, ...]) -> Probe:
    at = replace(at, is_unit=bool(item) and item[-1].kind in ("NUMBER", "RPAR"))
    for statement in nested(statements):
        if any(name.text == CURSOR for name in names_in((statement.lists, statement.value))):
            names_file = statement.keyword in ("include", "import", "replan")
            return replace(at, keyword=statement.keyword, names_file=names_file)
        for attribute in statement.attributes:
            if attribute.key.endswith(CURSOR):
                return replace(at, keyword=statement.keyword, key_start=attribute.key.removesuffix(CURSOR))
            if any(name.text == CURSOR for name in names_in(attribute.value)):
                return replace(at, keyword=statement.keyword, key=attribute.key)
    return at
