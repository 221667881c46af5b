"""Text to syntax tree, statement by statement, going on after an error."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate, count, takewhile
from typing import Any

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.language.codes import Code, Findings
from nsdplang.language.grammar import grammar
from nsdplang.language.lines import WORD_KINDS, Line, Shape
from nsdplang.language.syntax import Attribute, Statement, joined
from nsdplang.language.tokens import BODY_WORDS, CONTINUING, END, OPENERS, Token, with_ends
from nsdplang.language.units import unit_named

_MOST_NESTING = 50
_ITEMS = ("ITEMS",)

_Items = tuple[list[Attribute], list[Statement]]


class _MisfitError(Exception):
    """The last of `tokens` does not fit the grammar's `rule`."""

    def __init__(self, tokens: list[Token], rule: str) -> None:
        self.tokens, self.rule = tokens, rule


def scan(text: str, file: str, findings: Findings) -> list[Token]:
    """Tokens with comments and line ends. Every word is a NAME. Raises SpecError at a stray character."""
    tokens = [token for line in grammar().scanner.lines(text, file, comments=True) for token in _tokens(line)]
    for token in tokens:
        if token.type == "BAD":
            raise findings.fatal(Code.BAD_CHARACTER, f"unexpected character {token.text!r}", token.span)
    return tokens


def parse(text: str, file: str, findings: Findings) -> tuple[Statement, ...]:
    """Raises SpecError with the syntax errors of all the statements."""
    errors = findings.errors
    statements = parse_leniently(text, file, findings)
    if findings.errors > errors:
        raise SpecError(findings.sorted())
    return statements


def parse_leniently(
    text: str, file: str, findings: Findings, checkpoint: Callable[[], object] = lambda: None
) -> tuple[Statement, ...]:
    """Syntax errors go to `findings`. Of a broken statement, its head and its whole inner lines are kept.

    `checkpoint` is called often, and may raise to stop the work.
    """
    return tuple(_Reader(grammar().scanner.lines(text, file), findings, checkpoint).statements())


class _Reader:
    """Lines are counted from the first one of the statement being read, and are scanned as they are needed."""

    def __init__(self, source: Iterator[Line], findings: Findings, checkpoint: Callable[[], object]) -> None:
        self._source, self._findings, self._checkpoint = source, findings, checkpoint
        self._lines: list[Line] = []
        self._builders: dict[str, dict[Shape, Any]] = {"start": {}, "block": {}}  # by the rule that read the line
        self._long_builders: dict[tuple[Shape, ...], Any] = {}

    def statements(self) -> list[Statement]:
        statements: list[Statement] = []
        lines, builders = self._lines, self._builders["start"]
        while lines or self._has(0):
            line, end = lines[0], 1
            if (build := builders.get(line.shape)) and self._can_end(0):
                statements += build(line.words, line.span)
            else:
                found, end = self._next()
                statements += found
            del lines[:end]
        return statements

    def _next(self) -> tuple[Sequence[Statement], int]:
        """What stands first, and how many lines it takes."""
        if (end := self._extent()) is not None:
            try:
                return self._line(self._lines[0], "start") if end == 1 else self._several(end), end
            except _MisfitError as misfit:
                self._report(misfit)
        at = 1
        while at != end and self._has(at) and not self._starts_statement(at):
            at += 1
        return self._salvaged(at), at

    def _has(self, at: int) -> bool:
        if at == len(self._lines) and (line := next(self._source, None)):
            self._checkpoint()
            self._lines.append(line)
        return at < len(self._lines)

    def _can_end(self, at: int) -> bool:
        """A block may open on the next line."""
        return self._lines[at].shape[-1] == "}" or not self._has(at + 1) or self._lines[at + 1].shape[0] != "{"

    def _extent(self) -> int | None:
        """The number of the statement's lines, or None if its brackets are wrong."""
        opened: list[tuple[Line, int]] = []
        for at in takewhile(self._has, count()):
            line = self._lines[at]
            for index, word in _brackets(line.shape):
                if word not in OPENERS:
                    opened.append((line, index))
                    if len(opened) > _MOST_NESTING:
                        message = f"brackets nest more than {_MOST_NESTING} deep"
                        raise self._findings.fatal(Code.LIMIT, message, line.span(index, index))
                else:
                    holder, place = opened.pop() if opened else (line, index)
                    if holder.shape[place] != OPENERS[word]:
                        return self._unmatched(holder, place)
            if not opened and line.shape[-1] not in CONTINUING and self._can_end(at):
                return at + 1
        return self._unmatched(*opened[-1]) if opened else len(self._lines)

    def _unmatched(self, line: Line, index: int) -> int | None:
        from nsdplang.language.syntax_errors import report_bracket

        report_bracket(line, index, self._findings)
        return None

    def _report(self, misfit: _MisfitError) -> None:
        from nsdplang.language.syntax_errors import report_misfit

        report_misfit(misfit.tokens, misfit.rule, self._findings)

    def _line(self, line: Line, rule: str) -> Any:
        """A line that is whole: as statements, or as the attributes and statements of a block."""
        if (build := self._builders[rule].get(line.shape)) is None:
            tokens = list(_tokens(line))
            if rule == "block":
                tokens = [Token("LBRACE", "{", line.span(0, 0)), *tokens, Token("RBRACE", "}", line.end())]
            build = self._builders[rule][line.shape] = _builder(tokens, rule)
        if rule == "start":
            return build(line.words, line.span)
        return build.attributes(line.words, line.span), build.body(line.words, line.span)

    def _several(self, end: int) -> Any:
        """Each run of whole lines in a block is read by itself, and reaches the parser as one token."""
        lines: list[Line] = []
        depth, in_block, goes_on = 0, False, False
        for at, line in enumerate(self._lines[:end]):
            if depth == 1 and in_block and not goes_on and _is_whole(line.shape) and self._can_end(at):
                if lines[-1].shape != _ITEMS:
                    lines.append(line.standing_for(_ITEMS, (list[Attribute](), list[Statement]())))
                try:
                    self._gather(line, lines[-1].words[0])
                except _MisfitError as misfit:
                    self._report(misfit)
                continue
            lines.append(line)
            for _, word in _brackets(line.shape):
                in_block = in_block if depth else word == "{"
                depth += -1 if word in OPENERS else 1
            goes_on = line.shape[-1] in CONTINUING or not self._can_end(at)
        return self._joined(lines)

    def _joined(self, lines: list[Line]) -> Any:
        """The statements that these lines make together."""
        starts = list(accumulate([len(line.words) for line in lines], initial=0))
        shapes = tuple([line.shape for line in lines])
        if (build := self._long_builders.get(shapes)) is None:
            tokens = [token for line, start in zip(lines, starts, strict=False) for token in _tokens(line, start)]
            build = _builder(tokens, "start")
            if not any(shape[-1] == "=" for shape in shapes):  # what may follow that depends on the very words
                self._long_builders[shapes] = build

        def span(first: int, last: int) -> Span:
            at = bisect_right(starts, first) - 1
            if last < starts[at + 1]:
                return lines[at].span(first - starts[at], last - starts[at])
            return joined(span(first, first), span(last, last))

        return build([word for line in lines for word in line.words], span)

    def _gather(self, line: Line, items: _Items) -> None:
        attributes, body = self._line(line, "block")
        items[0].extend(attributes)
        items[1].extend(body)

    def _starts_statement(self, at: int) -> bool:
        """Judged by its first two words, for where to go on after an error."""
        first, second = (*self._lines[at].shape, "")[:2]
        if first in (*BODY_WORDS, "split") and self._lines[at].text[0].isspace():
            return False
        return first in grammar().statement_words and (second not in ("=", ".", ",", "->", "<->") or first == "split")

    def _salvaged(self, end: int) -> list[Statement]:
        """So that the names which a half-written statement declares are still known."""
        head, items = self._lines[0], (list[Attribute](), list[Statement]())
        if "{" not in head.shape:
            return []
        for line in self._lines[1:end]:
            with suppress(_MisfitError):
                if _is_whole(line.shape):
                    self._gather(line, items)
        tokens = list(_tokens(head))
        del tokens[head.shape.index("{") : -1]
        with suppress(_MisfitError):
            if _is_whole(head.shape[: len(tokens) - 1]):
                found = _builder(tokens, "start")(head.words, head.span)[0]
                return [found._replace(attributes=tuple(items[0]), body=tuple(items[1]))]
        return []


def _tokens(line: Line, start: int = 0) -> Iterator[Token]:
    literals = grammar().literals
    for index, (kind, word) in enumerate(zip(line.shape, line.words, strict=True)):
        is_word = kind in WORD_KINDS or kind.islower()
        kind = "NAME" if is_word else "ARROW" if kind.endswith("->") else literals.get(kind, kind)
        yield Token(kind, "" if kind == "ITEMS" else word, line.span(index, index), start + index)
    yield Token(END, "\n", line.end())


def _builder(tokens: list[Token], rule: str) -> Any:
    tokens = list(with_ends(tokens))
    tokens.append(Token("$END", "\n", tokens[-1].span))
    fed = grammar().feed(tokens, rule)
    at = next((at for at in range(1, fed.taken - 1) if _lacks_value(*tokens[at - 1 : at + 2])), fed.taken)
    if at < len(tokens):
        raise _MisfitError(tokens[: at + 1], rule)
    return fed.result


def _lacks_value(sign: Token, first: Token, second: Token) -> bool:
    """After `param x =`, the grammar would take a next line such as `resource ram` for a value with a unit."""
    if sign.type != "EQUAL" or sign.span.line == first.span.line or second.type != "NAME":
        return False
    return first.text in (*grammar().statement_words, *BODY_WORDS) and not unit_named(second.text)


def _is_whole(shape: Shape) -> bool:
    return bool(shape) and shape[0] != "{" and shape[-1] not in CONTINUING and not _brackets(shape)


@lru_cache(maxsize=1024)
def _brackets(shape: Shape) -> Sequence[tuple[int, str]]:
    """A line's brackets with their indices, or none if they all match within it."""
    found = [(index, word) for index, word in enumerate(shape) if word in ("{", "[", "(", *OPENERS)]
    opened: list[str] = []
    for _, word in found:
        if word not in OPENERS:
            opened.append(word)
        if len(opened) >= _MOST_NESTING or (word in OPENERS and (not opened or opened.pop() != OPENERS[word])):
            return found
    return found if opened else ()
