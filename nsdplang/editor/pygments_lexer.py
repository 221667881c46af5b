"""Colours for notebooks and documents. Pygments finds this through an entry point."""

from collections.abc import Iterator
from typing import Any

from pygments import token
from pygments.lexer import Lexer

from nsdplang.editor.roles import roles

_COLOURS = {
    "KEYWORD": token.Keyword,
    "KEY": token.Name.Attribute,
    "UNIT": token.Keyword.Type,
    "NAME": token.Name,
    "NUMBER": token.Number,
    "STRING": token.String,
    "COMMENT": token.Comment.Single,
    "BAD": token.Error,
    **dict.fromkeys(["ARROW", "PLUS", "MINUS", "STAR", "SLASH", "EQUAL", "DOTS", "SAME"], token.Operator),
}


class NsdpLexer(Lexer):  # type: ignore[misc]
    name = "NSDP"
    aliases = ("nsdp",)
    filenames = ("*.nsdp",)
    mimetypes = ("text/x-nsdp",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        offset, done, lines = 0, 0, text.split("\n")
        for line, found in zip(lines, roles(lines), strict=True):
            for word in found:
                if done < offset + word.start:
                    yield done, token.Whitespace, text[done : offset + word.start]
                yield offset + word.start, _COLOURS.get(word.kind, token.Punctuation), word.text
                done = offset + word.end
            offset += len(line) + 1
        if done < len(text):
            yield done, token.Whitespace, text[done:]
