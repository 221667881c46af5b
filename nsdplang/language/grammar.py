"""Lark's LALR parser for grammar/nsdp.lark, fed token by token. Lark's types stay in this file."""

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, UnexpectedToken

from nsdplang.language.lines import BITS, Scanner
from nsdplang.language.tokens import Token
from nsdplang.language.trees import Builders

_PATTERNS = ("SPACE", "COMMENT", "NAME", "NUMBER", "STRING", "ARROW")


class Fed(NamedTuple):
    taken: int  # how many of the tokens fitted
    result: Any  # of the rule, if they all did and the last was $END
    choices: list[str]  # the types that might come next, if they all did


class Grammar:
    def __init__(self) -> None:
        here = os.path.dirname(__file__)
        packaged, checked_out = os.path.join(here, "nsdp.lark"), os.path.join(here, "..", "..", "grammar", "nsdp.lark")
        with open(packaged if os.path.exists(packaged) else checked_out, encoding="utf-8") as file:
            options: dict[str, Any] = {"start": ["start", "block"], "transformer": Builders(), "cache": _cache_file()}
            self._lark = Lark(file.read(), parser="lalr", lexer="basic", **options)
        # The type of each keyword and sign, by its text.
        self.literals = {t.pattern.value: t.name for t in self._lark.terminals if t.pattern.type == "str"}
        self.scanner = Scanner({name: self._lark.get_terminal(name).pattern.value for name in _PATTERNS}, self.literals)
        opening = self.feed([]).choices
        self.statement_words = {text for text, kind in self.literals.items() if kind in opening}

    def feed(self, tokens: Sequence[Token], rule: str = "start") -> Fed:
        """A NAME becomes a keyword here, if the parser can take one and it is not a name of its own."""
        parser: Any = self._lark.parse_interactive("", rule)
        result = None
        for index, token in enumerate(tokens):
            if token.type == "NAME":
                kind = self.literals.get(token.text) or (BITS.fullmatch(token.text) and "BITS")
                if kind and kind in parser.choices() and _is_keyword(tokens, index, kind):
                    token.type = kind
            try:
                result = parser.feed_token(token)
            except UnexpectedToken:
                return Fed(index, None, [])
        return Fed(len(tokens), result, list(parser.choices()))

    def expected(self, tokens: Sequence[Token], rule: str) -> set[str]:
        """The types that can follow these tokens. The LALR tables list too many, so each is tried."""
        return {
            kind
            for kind in filter(str.isupper, self.feed(tokens, rule).choices)
            if self.feed([*tokens, Token(kind, "", None)], rule).taken > len(tokens)  # type: ignore[arg-type]
        }


@cache
def grammar() -> Grammar:
    return Grammar()


def _is_keyword(tokens: Sequence[Token], index: int, kind: str) -> bool:
    after = tokens[index + 1] if index + 1 < len(tokens) else tokens[index]
    if kind == "BITS":
        return after.text == "/" and index + 2 < len(tokens) and tokens[index + 2].type == "NAME"
    if index and tokens[index - 1].type == "UPDATE":  # `update link { cpu = 4 }` is about a node called link
        return after.type in ("NAME", "STRING", "STAR")
    return not index or after.text != "=" or kind == "SPLIT"


def _cache_file() -> str | bool:
    """The parser's tables are kept beside the byte code: whoever can write there can change the code anyway."""
    folder = os.path.join(os.path.dirname(__file__), "__pycache__")
    with suppress(OSError):
        os.makedirs(folder, exist_ok=True)
    return os.path.join(folder, "nsdp.lark.tables") if os.access(folder, os.W_OK) else False
