"""What each rule of the grammar builds.

A rule gives a builder and not yet a tree, so that the parser runs once for all the lines of one shape.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from nsdplang.errors.diagnostics import Span
from nsdplang.language import syntax
from nsdplang.language.syntax import Attribute, Name, PlainAttribute, Statement
from nsdplang.language.tokens import Token, normalised, unquoted

Words = Sequence[Any]  # the text of each token, or the items that an ITEMS token stands for
Spans = Callable[[int, int], Span]  # from one token to another, by their indices
Builder = Callable[[Words, Spans], Any]

_WITH_VALUE = ("param", "limit", "minimize", "split")
_new: Any = tuple.__new__  # twice as quick as a named tuple's own constructor


class _Part(NamedTuple):
    """A builder, and the tokens that its span runs between."""

    build: Builder
    first: int
    last: int
    rule: str = ""
    plain: tuple[Token, ...] = ()  # all its tokens, if it is a bare name, a number, or a number and its unit


class _Block(NamedTuple):
    attributes: Builder
    body: Builder


class Builders:
    """Lark calls the method of each rule with that rule's children."""

    def start(self, statements: list[_Part]) -> Builder:
        return _tuple_of(statements)

    def block(self, items: list[Any]) -> _Block:
        return _Block(_items(items, "attribute", 0), _items(items, "statement", 1))

    def names(self, references: list[_Part]) -> _Part:
        at = references[0].first

        def build_one(words: Words, span: Spans) -> Any:
            text = words[at]
            return (_new(Name, (text if text.isascii() else normalised(text), span(at, at), False)),)

        build = build_one if len(references) == 1 and references[0].plain else _tuple_of(references)
        return _Part(build, at, references[-1].last, "names")

    def name(self, children: list[Token]) -> _Part:
        at = children[0].index
        if children[0].type == "STRING":
            return _Part(lambda words, span: Name(normalised(unquoted(words[at])), span(at, at), True), at, at)
        return _Part(lambda words, span: Name(normalised(words[at]), span(at, at)), at, at, plain=(children[0],))

    def statement(self, children: list[Any]) -> _Part:
        head, *parts = children
        keyword = head.text
        if keyword in ("update", "remove") and isinstance(parts[0], Token):
            keyword = f"{keyword} {parts.pop(0).text}".replace("update node", "update")
        attributes, body = parts.pop() if isinstance(parts[-1], _Block) else (None, None)
        first, last = head.index, parts[-1].last
        value = parts.pop().build if keyword in _WITH_VALUE else None
        groups = [part if part.rule == "names" else self.names([part]) for part in parts if isinstance(part, _Part)]
        lists = _tuple_of(groups)
        arrows = _tuple_of([_word(part) for part in parts if isinstance(part, Token) and part.type == "ARROW"])

        def build(words: Words, span: Spans) -> Any:
            fields = (
                keyword,
                span(first, last),
                lists(words, span),
                arrows(words, span),
                value(words, span) if value else None,
                attributes(words, span) if attributes else (),
                body(words, span) if body else (),
            )
            return _new(Statement, fields)

        return _Part(build, first, last, "statement")

    def attribute(self, children: list[_Part]) -> _Part:
        *names, value = children
        first, last, parts = names[0].first, names[-1].last, _tuple_of(names)

        def build(words: Words, span: Spans) -> Any:
            key = ".".join(name.text for name in parts(words, span))
            return Attribute(key, value.build(words, span), span(first, last))

        on_one_line = len({token.span.line for child in children for token in child.plain}) == 1
        is_bare = all(child.plain for child in children) and value.last == last + 1 + len(value.plain)  # no brackets
        if not (on_one_line and is_bare and value.plain[0].type == "NUMBER"):
            return _Part(build, first, last, "attribute")
        number, end = value.first, value.last

        def build_plain(words: Words, span: Spans) -> Any:
            key = words[first] if first == last else "".join(words[first : last + 1])
            if not key.isascii():
                return build(words, span)
            return PlainAttribute(key, words[number], words[end] if end > number else "", span(first, end))

        return _Part(build_plain, first, last, "attribute")

    def everything(self, children: list[Token]) -> _Part:
        at = children[0].index
        return _Part(lambda _, span: syntax.Everything(span(at, at)), at, at)

    def numbered(self, children: list[Any]) -> _Part:
        stem, low, high, last = children[0], children[1], children[-2], children[-1].index

        def build(words: Words, span: Spans) -> Any:
            ends = low.build(words, span), high.build(words, span)
            return syntax.Numbered(stem.build(words, span).text, *ends, span(stem.first, last))

        return _Part(build, stem.first, last)

    def pattern(self, children: list[Token]) -> _Part:
        word, at = _word(children[0]).build, children[1].index
        return _Part(lambda words, span: syntax.Pattern(word(words, span), unquoted(words[at]), span(at, at)), at, at)

    def interval(self, ends: list[_Part]) -> _Part:
        low, high, first, last = ends[0].build, ends[1].build, ends[0].first, ends[1].last
        return _Part(
            lambda words, span: syntax.Interval(low(words, span), high(words, span), span(first, last)), first, last
        )

    def listing(self, children: list[Any]) -> _Part:
        first, last = children[0].index, children[-1].index
        references = children[1].build if len(children) > 2 else _tuple_of([])
        return _Part(lambda words, span: syntax.Listing(references(words, span), span(first, last)), first, last)

    def operation(self, parts: list[Any]) -> Any:
        if len(parts) == 1:
            return parts[0]
        signs, operands = [sign.text for sign in parts[1::2]], _tuple_of(parts[::2])
        first, last = parts[0].first, parts[-1].last

        def build(words: Words, span: Spans) -> Any:
            head, *rest = operands(words, span)
            return syntax.Operation(head, tuple(zip(signs, rest, strict=True)), span(first, last))

        return _Part(build, first, last)

    def sign(self, children: list[Any]) -> _Part:
        at, factor, operand = children[0].index, f"{children[0].text}1", children[1]

        def build(words: Words, span: Spans) -> Any:
            rest = (("*", operand.build(words, span)),)
            return syntax.Operation(syntax.Number(factor, span(at, at)), rest, span(at, operand.last))

        return _Part(build, at, operand.last)

    def with_unit(self, children: list[Any]) -> _Part:
        (amount, first, _, _, plain), start, last = children[0], children[1].index, children[-1].index

        def build(words: Words, span: Spans) -> Any:
            text = words[start] if start == last else f"{words[start]}/{words[last]}"
            unit = _new(Name, (text, span(start, last), False))
            return _new(syntax.WithUnit, (amount(words, span), unit, span(first, last)))

        return _Part(build, first, last, plain=(*plain, children[1]) if plain and start == last else ())

    def number(self, children: list[Token]) -> _Part:
        at = children[0].index
        return _Part(lambda words, span: syntax.Number(words[at], span(at, at)), at, at, plain=(children[0],))


def _word(token: Token) -> _Part:
    at = token.index
    return _Part(lambda words, span: _new(Name, (words[at], span(at, at), False)), at, at)


def _tuple_of(parts: Sequence[_Part]) -> Builder:
    match builders := [part.build for part in parts]:
        case []:
            return lambda _words, _span: ()
        case [only]:
            return lambda words, span: (only(words, span),)
        case [one, other]:
            return lambda words, span: (one(words, span), other(words, span))
    return lambda words, span: tuple([build(words, span) for build in builders])


def _items(items: list[Any], rule: str, side: int) -> Builder:
    """A block's attributes or its statements. The word of an ITEMS token is a pair of both."""
    own = [item for item in items if isinstance(item, Token) or item.rule == rule]
    if not any(isinstance(item, Token) for item in own):
        return _tuple_of(own)
    return lambda words, span: tuple(
        found
        for item in own
        for found in (words[item.index][side] if isinstance(item, Token) else [item.build(words, span)])
    )
