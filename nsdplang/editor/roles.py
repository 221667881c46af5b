"""Telling keywords, attributes and units from names, since no word is reserved."""

from collections.abc import Iterable, Iterator

from nsdplang.editor.words import Word, keywords, keywords_after, words
from nsdplang.language.lines import BITS
from nsdplang.language.syntax import PATTERN_WORDS
from nsdplang.language.tokens import CONTINUING

_STARTS_LIST = ("NAME", "STRING", "STAR")


def roles(lines: Iterable[str]) -> Iterator[list[Word]]:
    """Each line's words and comment, where a NAME has become a KEYWORD, KEY or UNIT if it is one."""
    depth = 0
    item: list[Word] = []  # the statement, attribute or line of a slice so far
    for line in lines:
        found = words(line, comment=True)
        if item and item[-1].text not in CONTINUING:
            item = []
        for index, word in enumerate(found):
            following = found[index + 1].kind if index + 1 < len(found) else ""
            if word.text in ("{", "}"):
                depth, item = max(0, depth + (1 if word.text == "{" else -1)), []
            elif word.kind != "COMMENT" and (item or word.text != ","):
                after_comma = depth and item and item[-1].text == ","
                if after_comma and following in _STARTS_LIST and word.text in keywords_after([], True):
                    item = []
                if word.kind == "NAME":
                    found[index] = word._replace(kind=_role(word, item, following, depth > 0))
                item.append(word)
        yield found


def _role(word: Word, item: list[Word], following: str, in_block: bool) -> str:
    if in_block and (following in ("EQUAL", "DOT") or (item and item[-1].kind == "DOT")):
        return "KEY"
    if word.text in PATTERN_WORDS and following == "STRING":
        return "KEYWORD"
    if word.text in keywords() and word.text in keywords_after(item, in_block):
        is_name = item and (following == "EQUAL" or (len(item) == 1 and following not in _STARTS_LIST))
        return "NAME" if is_name else "KEYWORD"
    if len(item) > 2 and item[-1].text == "/" and BITS.fullmatch(item[-2].text):
        item = item[:-2]
    return "UNIT" if item and item[-1].kind in ("NUMBER", "RPAR") else "NAME"
