"""Cutting text into tokens, and marking where statements and attributes end."""

import re
import unicodedata
from collections.abc import Iterator, Mapping

from nsdplang.errors.diagnostics import Span
from nsdplang.language.codes import Code, Findings

END = "_END"

_MOST_NESTING = 50
_OPENERS = {"}": "{", "]": "[", ")": "("}
_BODY_WORDS = ("uses", "demand", "connect", "chain")
_CONTINUING = (",", "->", "<->", "+", "-", "/", "=")
_ESCAPE = re.compile(r'\\(?:(["\\])|u\{(10[0-9a-fA-F]{4}|[0-9a-fA-F]{1,5})\})')
_HINTS = {
    '"': "close the quote on the same line",
    "'": "names take double quotes",
    ";": "a statement ends with its line",
    "%": "write a share as a number, such as 0.4",
    "<": "arrows are -> and <->",
    ">": "arrows are -> and <->",
}


class Token:
    __slots__ = ("span", "text", "type")

    def __init__(self, type: str, text: str, span: Span) -> None:
        self.type, self.text, self.span = type, text, span


class Scanner:
    """`patterns` and `literals` are the grammar's terminals: by type, and by text."""

    def __init__(self, patterns: Mapping[str, str], literals: Mapping[str, str]) -> None:
        signs = sorted((text for text in literals if not text.isalpha()), key=len, reverse=True)
        groups = {**patterns, "SIGN": "|".join(map(re.escape, signs)), "BAD": "."}
        self._pattern = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in groups.items()))
        self._literals = literals

    def scan(self, text: str, file: str, findings: Findings) -> Iterator[Token]:
        """Tokens with comments and line ends. Every word is a NAME."""
        opened: list[Token] = []
        for number, line in enumerate(text.split("\n"), 1):
            for match in self._pattern.finditer(line):
                kind, word = match.lastgroup or "", match[0]
                if kind == "SPACE":
                    continue
                token = Token(kind, word, Span(file, number, match.start() + 1, len(word), line))
                if kind == "SIGN":
                    token.type = self._literals[word]
                    _match_brackets(token, opened, findings)
                elif kind == "BAD":
                    hint = _HINTS.get(word, "a name with such a character goes in double quotes")
                    raise findings.fatal(Code.BAD_CHARACTER, f"unexpected character {word!r}", token.span, hint)
                yield token
            yield Token(END, "\n", Span(file, number, len(line) + 1, 1, line))
        if opened:
            raise findings.fatal(Code.UNCLOSED, f"this '{opened[-1].text}' is never closed", opened[-1].span)


def with_ends(tokens: list[Token]) -> Iterator[Token]:
    """One END after each statement and attribute, and none elsewhere. `tokens` holds no comments."""
    words = [token for token in tokens if token.type != END]
    texts = [token.text for token in words] + [""]
    opened: list[str] = []
    previous, following = "\n", 0  # the last text passed on, and the index of the next word
    for token in tokens:
        text, inside = token.text, opened[-1] if opened else ""
        following += token.type != END
        upcoming = texts[following]
        if text == "," and upcoming == "]":
            continue
        if token.type == END:
            ends = inside in ("", "{") and previous not in _CONTINUING and (upcoming != "{" or previous == "}")
        else:
            ends = text == "," and inside == "{" and _starts_item(*words[following : following + 2])
        if (ends or text == "}" or previous == "}") and previous not in ("\n", "{"):
            yield Token(END, text, token.span)
            previous = "\n"
        if not ends and token.type != END:
            yield token
            previous = text
            if text in _OPENERS:
                opened.pop()
            elif text in ("{", "[", "("):
                opened.append(text)


def unquoted(text: str) -> str:
    if text[0] != '"':
        return text[1:-1]
    return _ESCAPE.sub(lambda match: match[1] or _character(int(match[2], 16)), text[1:-1])


def normalised(name: str) -> str:
    """Systems differ in how they store accents, and a name must match however it was typed."""
    return unicodedata.normalize("NFC", name)


def _character(code: int) -> str:
    return "\ufffd" if 0xD800 <= code < 0xE000 else chr(code)


def _starts_item(word: Token, after: Token | None = None) -> bool:
    """Whether a comma before these two words divides items of a block, and not names of a list."""
    if word.text == "}" or after is None or after.text in ("=", "."):
        return True
    return word.text in _BODY_WORDS and after.type in ("NAME", "STRING", "STAR") and after.span.line == word.span.line


def _match_brackets(token: Token, opened: list[Token], findings: Findings) -> None:
    if token.text in ("{", "[", "("):
        opened.append(token)
        if len(opened) > _MOST_NESTING:
            raise findings.fatal(Code.LIMIT, f"brackets nest more than {_MOST_NESTING} deep", token.span)
    elif token.text in _OPENERS:
        if not opened:
            raise findings.fatal(Code.UNCLOSED, f"this '{token.text}' closes nothing", token.span)
        if (last := opened.pop()).text != _OPENERS[token.text]:
            raise findings.fatal(Code.UNCLOSED, f"this '{last.text}' is never closed", last.span)
