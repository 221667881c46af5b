"""Text to syntax tree, through Lark's LALR parser. Lark's types stay in this file."""

import os
from functools import cache
from typing import Any

from lark import Lark, Transformer, UnexpectedToken

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import did_you_mean
from nsdplang.language import syntax
from nsdplang.language.codes import Code, Findings
from nsdplang.language.syntax import Attribute, Name, Statement, joined
from nsdplang.language.tokens import END, Scanner, Token, normalised, unquoted, with_ends

_PATTERNS = ("SPACE", "COMMENT", "NAME", "NUMBER", "STRING", "ARROW")
_MEANINGS = {"ARROW": "an arrow", END: "the end of the line"}
_SELDOM_MEANT = {"PLUS", "MINUS", "STAR", "SLASH", "LSQB", "DOT", "DOTS"}


class _Tree(Transformer[Any, Any]):
    start = staticmethod(tuple)

    def block(self, items: list[Any]) -> list[Any]:
        return list(items)

    def names(self, references: list[Any]) -> tuple[Any, ...]:
        return tuple(references)

    def name(self, children: list[Token]) -> Name:
        token = children[0]
        quoted = token.type == "STRING"
        return Name(normalised(unquoted(token.text) if quoted else token.text), token.span, quoted)

    def statement(self, children: list[Any]) -> Statement:
        keyword, *parts = children
        items = parts.pop() if isinstance(parts[-1], list) else []
        span = joined(keyword.span, (parts[-1][-1] if type(parts[-1]) is tuple else parts[-1]).span)
        value = parts.pop() if keyword.text in ("param", "limit", "minimize", "split") else None
        lists = tuple(part if type(part) is tuple else (part,) for part in parts if not isinstance(part, Token))
        arrows = tuple(Name(part.text, part.span) for part in parts if isinstance(part, Token) and part.type == "ARROW")
        attributes = tuple(item for item in items if isinstance(item, Attribute))
        body = tuple(item for item in items if isinstance(item, Statement))
        return Statement(keyword.text, span, lists, arrows, value, attributes, body)

    def attribute(self, children: list[Any]) -> Attribute:
        *key, value = children
        return Attribute(".".join(part.text for part in key), value, joined(key[0].span, key[-1].span))

    def everything(self, children: list[Token]) -> syntax.Everything:
        return syntax.Everything(children[0].span)

    def numbered(self, children: list[Any]) -> syntax.Numbered:
        stem, *ends = children
        return syntax.Numbered(stem.text, ends[0], ends[-1], joined(stem.span, ends[-1].span))

    def pattern(self, children: list[Token]) -> syntax.Pattern:
        word, text = children
        return syntax.Pattern(Name(word.text, word.span), unquoted(text.text), text.span)

    def interval(self, ends: list[Any]) -> syntax.Interval:
        return syntax.Interval(ends[0], ends[1], joined(ends[0].span, ends[1].span))

    def listing(self, children: list[Any]) -> syntax.Listing:
        return syntax.Listing(children[1] if len(children) > 1 else (), children[0].span)

    def operation(self, parts: list[Any]) -> Any:
        if len(parts) == 1:
            return parts[0]
        rest = tuple(zip([sign.text for sign in parts[1::2]], parts[2::2], strict=True))
        return syntax.Operation(parts[0], rest, joined(parts[0].span, parts[-1].span))

    def sign(self, children: list[Any]) -> syntax.Operation:
        sign, operand = children
        factor = syntax.Number(f"{sign.text}1", sign.span)
        return syntax.Operation(factor, (("*", operand),), joined(sign.span, operand.span))

    def with_unit(self, children: list[Any]) -> syntax.WithUnit:
        amount, unit = children
        return syntax.WithUnit(amount, Name(unit.text, unit.span), joined(amount.span, unit.span))

    def number(self, children: list[Token]) -> syntax.Number:
        return syntax.Number(children[0].text, children[0].span)


@cache
def _tools() -> tuple[Lark, Scanner, dict[str, str]]:
    """The parser, the scanner, and the type of each keyword and sign."""
    here = os.path.dirname(__file__)
    packaged, checked_out = (
        os.path.join(here, "nsdp.lark"),
        os.path.join(here, "..", "..", "grammar", "nsdp.lark"),
    )
    with open(packaged if os.path.exists(packaged) else checked_out, encoding="utf-8") as grammar:
        parser = Lark(grammar.read(), parser="lalr", lexer="basic", transformer=_Tree(), cache=_cache_file())
    literals = {t.pattern.value: t.name for t in parser.terminals if t.pattern.type == "str"}
    return (
        parser,
        Scanner({name: parser.get_terminal(name).pattern.value for name in _PATTERNS}, literals),
        literals,
    )


def _cache_file() -> str | bool:
    """The parser's tables are kept beside the byte code: whoever can write there can change the code anyway."""
    folder = os.path.join(os.path.dirname(__file__), "__pycache__")
    return os.path.join(folder, "nsdp.lark.tables") if os.access(folder, os.W_OK) else False


def scan(text: str, file: str, findings: Findings) -> list[Token]:
    return list(_tools()[1].scan(text, file, findings))


def parse(text: str, file: str, findings: Findings) -> tuple[Statement, ...]:
    """Raises SpecError at the first syntax error."""
    tokens = list(with_ends([token for token in scan(text, file, findings) if token.type != "COMMENT"]))
    if not tokens:
        return ()
    tokens.append(Token("$END", "\n", tokens[-1].span))
    _, taken, statements = _feed(tokens)
    if taken < len(tokens):
        raise _syntax_error(tokens[: taken + 1], findings)
    return statements


def _feed(tokens: list[Token]) -> tuple[Any, int, tuple[Statement, ...]]:
    """The parser, how many of the tokens it took, and the statements if it took the end of the text."""
    parser, _, literals = _tools()
    feed: Any = parser.parse_interactive("")
    statements = ()
    for index, token in enumerate(tokens):
        if token.type == "NAME" and token.text in literals and literals[token.text] in feed.choices():
            is_key = index and index + 1 < len(tokens) and tokens[index + 1].text == "=" and token.text != "split"
            token.type = "NAME" if is_key else literals[token.text]
        try:
            statements = feed.feed_token(token)
        except UnexpectedToken:
            return feed, index, ()
    return feed, len(tokens), statements


def _syntax_error(tokens: list[Token], findings: Findings) -> SpecError:
    """The last token is the one that does not fit."""
    *taken, token = tokens
    before = taken[-1] if taken else Token(END, "\n", token.span)
    # The failed step has already changed the parser, so it starts again from the top of the statement.
    depth, start = 0, 0
    for index, earlier in enumerate(taken):
        depth += (earlier.type == "LBRACE") - (earlier.type == "RBRACE")
        start = index + 1 if earlier.type == END and not depth else start
    words = {kind: text for text, kind in _tools()[2].items()}
    choices = {
        kind
        for kind in filter(str.isupper, _feed(taken[start:])[0].choices())
        if _feed([*taken[start:], Token(kind, "", token.span)])[1] > len(taken) - start  # LALR tables list too many
    }
    hint = did_you_mean(token.text, [words[kind] for kind in choices if words.get(kind, "").isalpha()])
    if before.type in (END, "LBRACE"):
        expected = "an attribute, such as cpu = 4" if depth else "a statement, such as core, link or slice"
    elif "NUMBER" in choices:
        expected = "a value"
    elif {"NAME", "STRING"} <= choices:
        expected = "a name"
        hint = "a name that starts with a digit goes in double quotes" if token.type == "NUMBER" else None
    else:
        signs = sorted(f"'{words[kind]}'" for kind in choices - _SELDOM_MEANT if kind in words)
        expected = " or ".join(signs + [meaning for kind, meaning in _MEANINGS.items() if kind in choices])
        if before.type == "NUMBER" and token.type in ("NUMBER", "COMMA"):
            hint = "write numbers as 1_250 or 1.25"
        elif before.type == "NAME" and token.text[0] in "-./:" and token.type != "ARROW":
            hint = f"a name with '{token.text[0]}' in it goes in double quotes"
    found = _MEANINGS[END] if token.text == "\n" else repr(token.text[:40])
    return findings.fatal(Code.SYNTAX, f"expected {expected or 'an operator'}, but found {found}", token.span, hint)
