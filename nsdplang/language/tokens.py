"""Tokens, and where statements and attributes end."""

import re
import unicodedata
from collections.abc import Iterator

from nsdplang.errors.diagnostics import Span

END = "_END"
OPENERS = {"}": "{", "]": "[", ")": "("}
BODY_WORDS = ("uses", "demand", "connect", "chain")
CONTINUING = (",", "->", "<->", "+", "-", "/", "=")

_ESCAPE = re.compile(r'\\(?:(["\\])|u\{(10[0-9a-fA-F]{4}|[0-9a-fA-F]{1,5})\})')


class Token:
    __slots__ = ("index", "span", "text", "type")

    def __init__(self, type: str, text: str, span: Span, index: int = 0) -> None:
        self.type, self.text, self.span, self.index = type, text, span, index


def with_ends(tokens: list[Token]) -> Iterator[Token]:
    """One END after each statement and attribute, and none elsewhere. `tokens` holds no comments."""
    words = [token for token in tokens if token.type != END]
    texts = [token.text for token in words] + [""]
    opened: list[str] = []
    previous, following = "\n", 0  # the last text passed on, and the index of the next word
    is_valued = False  # whether an attribute is past its '='
    for token in tokens:
        text, inside = token.text, opened[-1] if opened else ""
        following += token.type != END
        upcoming = texts[following]
        if text == "," and upcoming == "]":
            continue
        if token.type == END:
            ends = inside in ("", "{") and previous not in CONTINUING and (upcoming != "{" or previous == "}")
        else:
            ends = text == "," and inside == "{" and _divides_items(words, following - 1, previous == "}" or is_valued)
        is_valued = (is_valued or text == "=") and not ends and text not in ("{", "}")
        if (ends or text == "}" or previous == "}") and previous not in ("\n", "{"):
            yield Token(END, text, token.span)
            previous = "\n"
        if not ends and token.type != END:
            yield token
            previous = text
            if text in OPENERS:
                opened.pop()
            elif text in ("{", "[", "("):
                opened.append(text)


def unquoted(text: str) -> str:
    if text[0] != '"' or "\\" not in text:
        return text[1:-1]
    return _ESCAPE.sub(lambda match: match[1] or _character(int(match[2], 16)), text[1:-1])


def normalised(name: str) -> str:
    """Systems differ in how they store accents, and a name must match however it was typed."""
    return unicodedata.normalize("NFC", name)


def _character(code: int) -> str:
    return "\ufffd" if 0xD800 <= code < 0xE000 else chr(code)


def _divides_items(words: list[Token], comma: int, is_item_whole: bool) -> bool:
    """Whether a comma divides items of a block, and not names of a list."""
    word, after = words[comma + 1], words[min(comma + 2, len(words) - 1)]
    if word.text == "}" or after is word or after.text in ("=", "."):
        return True
    goes_on = after.span.line == word.span.line
    if word.text in BODY_WORDS and after.type in ("NAME", "STRING", "STAR") and goes_on:
        return True
    # What is left is an error either way, and is blamed on the next item unless it looks like `risks = a, b`.
    is_list = words[comma - 2].text == "=" and words[comma - 1].type != "NUMBER"
    return is_item_whole and word.type in ("NAME", "STRING") and not (is_list and (after.text in ",}" or not goes_on))
