"""The words of any line, however broken, and the keywords that may follow them, as the parser has both."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span
from nsdplang.language.grammar import grammar
from nsdplang.language.lines import WORD_KINDS
from nsdplang.language.tokens import CONTINUING, OPENERS, Token

_CLOSERS = {opener: closer for closer, opener in OPENERS.items()}


class Word(NamedTuple):
    kind: str  # a terminal of the grammar, or BAD; a keyword is a NAME
    text: str
    start: int  # in its line, from 0

    @property
    def end(self) -> int:
        return self.start + len(self.text)


@cache
def keywords() -> dict[str, str]:
    """Each keyword, and its terminal."""
    return {text: kind for text, kind in grammar().literals.items() if text.isalpha()}


def words(line: str, comment: bool = False) -> list[Word]:
    return [word for word in _scanned(line) if comment or word.kind != "COMMENT"]


@lru_cache(maxsize=10_000)  # an edit leaves most lines as they were
def _scanned(line: str) -> list[Word]:
    found = []
    for scanned in grammar().scanner.lines(line, "", comments=True):
        for index, (shape, text) in enumerate(zip(scanned.shape, scanned.words, strict=True)):
            is_name = shape in WORD_KINDS or shape in keywords()
            kind = "NAME" if is_name else "ARROW" if shape.endswith("->") else grammar().literals.get(shape, shape)
            found.append(Word(kind, text, scanned.span(index, index).column - 1))
    return found


def word_at(line: str, column: int) -> Word | None:
    """The name or number that a cursor is in or just after, else the sign that it is on."""
    near = [word for word in words(line) if word.start <= column <= word.end]
    named = [word for word in near if word.kind in ("NAME", "STRING", "NUMBER")]
    return next(reversed(named or [word for word in near if column < word.end]), None)


def runs_on(line: str) -> bool:
    """Whether a statement goes on after this line."""
    return any(word.text in CONTINUING for word in words(line)[-1:])


def closing(found: Sequence[Word]) -> str:
    """The brackets that close what these words leave open."""
    waiting: list[str] = []
    for word in found:
        if word.text in _CLOSERS:
            waiting.append(_CLOSERS[word.text])
        elif waiting and word.text == waiting[-1]:
            waiting.pop()
    return "".join(reversed(waiting))


def keywords_after(item: Sequence[Word], in_block: bool) -> frozenset[str]:
    """The keywords that may follow the first words of a statement, or of an item in a block."""
    return _keywords_after(tuple((word.kind, word.text * (word.text in keywords())) for word in item), in_block)


@lru_cache(maxsize=1000)
def _keywords_after(item: tuple[tuple[str, str], ...], in_block: bool) -> frozenset[str]:
    tokens = [Token(kind, text, Span("", 1)) for kind, text in (("LBRACE", "{"),) * in_block + item]
    expected = grammar().expected(tokens, "block" if in_block else "start")
    return frozenset(text for text, kind in keywords().items() if kind in expected)
