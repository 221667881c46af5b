"""Cutting text into lines of words. A line's shape is all that the grammar can see of it."""

import re
from collections.abc import Iterator, Mapping
from itertools import accumulate
from operator import itemgetter
from typing import Any

from nsdplang.errors.diagnostics import Span

BITS = re.compile(r"[kmgt]?b(?:its?)?", re.IGNORECASE)  # the start of a unit such as Gbit/s
WORD_KINDS = ("NAME", "BITS")

Shape = tuple[str, ...]  # a keyword or sign as it is written, and any other word by its kind


class Line:
    __slots__ = ("_file", "_offsets", "number", "shape", "text", "words")

    def __init__(self, file: str, number: int, text: str, parts: list[str], kinds: Mapping[str, str]) -> None:
        """`parts` holds the words, with the gaps before, between and after them."""
        self._file, self.number, self.text = file, number, text
        self._offsets = tuple(accumulate(map(len, parts)))
        self.words: list[Any] = parts[1::2]
        self.shape: Shape = itemgetter(*self.words)(kinds) if len(parts) > 3 else (kinds[parts[1]],)

    def span(self, first: int, last: int) -> Span:
        """From one word to another, by their indices."""
        start = self._offsets[2 * first]
        return Span(self._file, self.number, start + 1, self._offsets[2 * last + 1] - start, self.text)

    def standing_for(self, shape: Shape, word: object) -> "Line":
        """A line in this one's place, whose one word is anything."""
        line = Line(self._file, self.number, self.text, ["", self.text, ""], {self.text: ""})
        line.shape, line.words = shape, [word]
        return line

    def end(self) -> Span:
        return Span(self._file, self.number, len(self.text) + 1, 1, self.text)


class Scanner:
    """`patterns` and `literals` are the grammar's terminals: by type, and by text."""

    def __init__(self, patterns: Mapping[str, str], literals: Mapping[str, str]) -> None:
        signs = sorted((text for text in literals if not text.isalpha()), key=len, reverse=True)
        groups = {**patterns, "SIGN": "|".join(map(re.escape, signs)), "BAD": "."}
        space = groups.pop("SPACE")
        # A plain space is the commonest place to try, so it is ruled out first.
        self._split = re.compile(f"(?! )(?!{space})({'|'.join(groups.values())})").split
        self._kind = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in groups.items()))
        self._literals = literals

    def lines(self, text: str, file: str, comments: bool = False) -> Iterator[Line]:
        """The lines that have words."""
        kinds = _Kinds(self._kind, self._literals)
        for number, line in enumerate(text.split("\n"), 1):
            parts = self._split(line)
            if len(parts) > 1 and parts[-2][0] == "#" and not comments:
                del parts[-2:]
            if len(parts) > 1:
                yield Line(file, number, line, parts, kinds)


class _Kinds(dict[str, str]):
    def __init__(self, pattern: re.Pattern[str], literals: Mapping[str, str]) -> None:
        super().__init__({text: text for text in (*literals, "->", "<->")})
        self._pattern = pattern

    def __missing__(self, word: str) -> str:
        match = self._pattern.match(word)
        kind = self[word] = "BITS" if BITS.fullmatch(word) else (match and match.lastgroup) or "BAD"
        return kind
