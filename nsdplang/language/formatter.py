"""The canonical layout. It moves spaces, line ends and the commas between attributes, and nothing else."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from nsdplang.language.codes import Findings
from nsdplang.language.lines import BITS
from nsdplang.language.literals import written_name
from nsdplang.language.parser import parse, scan
from nsdplang.language.tokens import END, Token, unquoted, with_ends

_WIDTH = 120
_INDENT = "  "


@dataclass
class _Item:
    """A statement or an attribute, or with no tokens a comment on a line of its own."""

    tokens: list[Token] = field(default_factory=list)
    children: "list[_Item] | None" = None
    comment: str = ""  # after its first line
    closing_comment: str = ""
    after_blank: bool = False


def format_text(text: str, file: str) -> str:
    """Raises SpecError if the text has a syntax error."""
    parse(text, file, Findings())
    items = _Reader(scan(text, file, Findings()), text.split("\n")).items()
    return "".join(f"{line}\n" for line in _lay_out(items, ""))


class _Reader:
    def __init__(self, tokens: list[Token], lines: list[str]) -> None:
        self._comments = deque(token for token in tokens if token.type == "COMMENT")
        self._tokens = deque(with_ends([token for token in tokens if token.type != "COMMENT"]))
        self._lines = lines
        self._line = 0  # of the last token or comment taken

    def items(self) -> list[_Item]:
        items: list[_Item] = []
        while True:
            upcoming = self._tokens[0].span.line if self._tokens else len(self._lines) + 1
            while self._comments and self._comments[0].span.line < upcoming:
                comment = self._comments.popleft()
                items.append(_Item(comment=comment.text.rstrip(), after_blank=self._follows_blank(comment)))
            if not self._tokens or self._tokens[0].text == "}":
                return items
            item = _Item(after_blank=self._follows_blank(self._tokens[0]))
            while self._tokens[0].type not in (END, "LBRACE"):
                item.tokens.append(self._tokens.popleft())
            last = self._tokens.popleft()
            self._line = (last if last.type == "LBRACE" else item.tokens[-1]).span.line
            # Comments from within a statement of several lines go before it.
            while self._comments and self._comments[0].span.line < self._line:
                items.append(_Item(comment=self._comments.popleft().text.rstrip(), after_blank=item.after_blank))
                item.after_blank = False
            item.comment = self._trailing()
            if last.type == "LBRACE":
                item.children = self.items()
                self._line = self._tokens.popleft().span.line
                self._tokens.popleft()
                item.closing_comment = self._trailing()
            items.append(item)

    def _trailing(self) -> str:
        """The comment on this line, once nothing else is left on it."""
        is_last = not self._tokens or self._tokens[0].span.line > self._line
        if is_last and self._comments and self._comments[0].span.line == self._line:
            return self._comments.popleft().text.rstrip()
        return ""

    def _follows_blank(self, token: Token) -> bool:
        line, previous = token.span.line, self._line
        self._line = line
        return any(not text.strip() for text in self._lines[previous : line - 1])


def _lay_out(items: list[_Item], indent: str) -> Iterator[str]:
    for index, item in enumerate(items):
        if item.after_blank and index:
            yield ""
        flat = _flat(item)
        if flat is not None and (not item.children or len(indent + flat) <= _WIDTH):
            yield _commented(indent + flat, item.closing_comment if item.children is not None else item.comment)
        else:
            yield _commented(f"{indent}{_words(item.tokens)} {{", item.comment)
            yield from _lay_out(item.children or [], indent + _INDENT)
            yield _commented(indent + "}", item.closing_comment)


def _flat(item: _Item) -> str | None:
    """The item on one line; None if it holds comments, or is a slice that is not a short use of a template."""
    head = _words(item.tokens)
    if item.children is None:
        return head
    parts = [None if child.comment or child.closing_comment else _flat(child) for child in item.children]
    is_long = item.tokens[0].text in ("slice", "template") and not any(token.text == ":" for token in item.tokens)
    if item.comment or None in parts or (is_long and parts):
        return None
    return f"{head} {{ {', '.join(filter(None, parts))} }}" if parts else f"{head} {{}}"


def _commented(line: str, comment: str) -> str:
    return f"{line}  {comment}" if line.strip() and comment else line + comment


def _is_unit(bits: str, slash: str, time: str) -> bool:
    return slash == "/" and time.lower() in ("s", "sec") and BITS.fullmatch(bits) is not None


def _words(tokens: list[Token]) -> str:
    text, before, is_sign = [], "(", False
    texts = [token.text for token in tokens]
    slashes = {at for at in range(1, len(texts) - 1) if _is_unit(*texts[at - 1 : at + 2])}
    for at, token in enumerate(tokens):
        word = token.text
        if token.type == "STRING" and word[0] != '"':
            word = written_name(unquoted(word) + " ").removesuffix(' "') + '"'
        tight = is_sign or before in ("(", "[", ".", "..") or word in (",", ")", "]", ".", "..")
        tight = tight or at in slashes or at - 1 in slashes
        text.append(word if tight or (word == "[" and before != "=") else f" {word}")
        is_sign = word in ("-", "+") and before in ("(", "[", "=", "==", "..", "+", "-", "*", "/")
        before = word
    return "".join(text)
