"""What the checks of one spec share: its statements, params, named sets and findings."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.language import syntax
from nsdplang.language.areas import Areas
from nsdplang.language.codes import Code, Findings
from nsdplang.language.sources import Sources
from nsdplang.language.synonyms import attribute_hint, kinds_of_names, term_hint
from nsdplang.language.syntax import Attribute, Name, Reference, Statement
from nsdplang.language.values import Dimension, InvalidError, Values

_MOST_IN_RANGE = 100_000
_MOST_ITEMS = 2_000_000  # names and pairs that a whole spec expands to
_MOST_SET_DEPTH = 50
_MOST_HINTS = 200_000  # names compared in looking for hints


class Block(NamedTuple):
    """Attributes by key. `amounts` has the values of the numeric ones that are valid."""

    attributes: dict[str, Attribute]
    amounts: dict[str, Fraction]

    def over(self, base: "Block") -> "Block":
        return Block(base.attributes | self.attributes, base.amounts | self.amounts) if base.attributes else self

    def without(self, keys: Collection[str]) -> "Block":
        attributes = {key: own for key, own in self.attributes.items() if key not in keys}
        return Block(attributes, {key: amount for key, amount in self.amounts.items() if key not in keys})

    def spans(self) -> dict[str, Span]:
        return {key: own.extent for key, own in self.attributes.items()}


NO_BLOCK = Block({}, {})


class Scope:
    def __init__(self, statements: Sequence[Statement], values: Values, sources: Sources, findings: Findings) -> None:
        self.values, self.findings, self.report = values, findings, findings.add
        self._statements = statements
        self._keywords = {statement.keyword for statement in statements}
        self._items = self._compared = 0
        self._sets = self.by_name("set")
        self._areas = Areas(sources, findings)
        self._area_spans: set[Span] = set()

    def stated(self, *keywords: str) -> list[Statement]:
        if self._keywords.isdisjoint(keywords):
            return []
        return [statement for statement in self._statements if statement.keyword in keywords]

    def single(self, keyword: str, among: Sequence[Statement] | None = None) -> Statement | None:
        """The one statement of a kind that may stand once."""
        found = self.stated(keyword) if among is None else [own for own in among if own.keyword == keyword]
        for again in found[1:]:
            self.duplicate(f"'{keyword}'", again.span, found[0].span)
        return found[0] if found else None

    def by_name(self, keyword: str) -> dict[str, Statement]:
        named: dict[str, Statement] = {}
        for statement in self.stated(keyword):
            name = statement.name()
            if (first := named.setdefault(name.text, statement)) is not statement:
                self.duplicate(f"the {keyword} '{name.text}'", name.span, first.span)
        return named

    def duplicate(self, what: str, span: Span | None, first: Span | None) -> None:
        self.report(Code.DUPLICATE, f"{what} is stated twice", span, f"the first is at {first}")

    def unknown(self, what: str, name: str, span: Span | None, choices: Collection[str]) -> None:
        self._compared += len(choices)
        if (kind := self._kinds.get(name, what)) != what and what in (
            "node",
            "function",
            "slice",
            "module",
            "template",
        ):
            hint: str | None = f"{name} is a {kind}"
        elif what == "limit":
            hint = term_hint(name, choices)
        elif (what, name) == ("node", "link"):
            hint = "a link is named by its ends, and every link by * <-> *"
        else:
            hint = did_you_mean(name, choices) if self._compared <= _MOST_HINTS else None
        self.report(Code.UNKNOWN_NAME, f"unknown {what} '{name}'", span, hint)

    @cached_property
    def _kinds(self) -> dict[str, str]:
        return kinds_of_names(self._statements)

    def spend(self, items: int, span: Span) -> None:
        self._items += items
        if self._items > _MOST_ITEMS:
            raise self.findings.fatal(Code.LIMIT, f"the spec expands to more than {_MOST_ITEMS:,} items", span)

    def declared(self, references: Sequence[Reference]) -> list[Name]:
        """The names that a declaration makes."""
        return list(self._expand(references, None, "", ()))

    def resolved(self, references: Sequence[Reference], known: Collection[str], what: str) -> list[Name]:
        """The names that a list stands for, without those that are unknown."""
        only = references[0] if len(references) == 1 else None
        if type(only) is Name and only.text in known and only.text not in self._sets:
            return [only]
        names = []
        for name in self._expand(references, known, what, ()):
            if name.text in known:
                names.append(name)
            else:
                self.unknown(what, name.text, name.span, known)
        return names

    def distinct(self, references: Sequence[Reference], known: Collection[str], what: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name.text for name in self.resolved(references, known, what)))

    def is_from_area(self, name: Name) -> bool:
        """Whether a node is in a list only because of where it stands."""
        return name.span in self._area_spans

    def listed(self, attribute: Attribute) -> Sequence[Reference]:
        """The references in `key = [a, b]` or `key = a`."""
        if isinstance(attribute.value, syntax.Listing):
            return attribute.value.references
        if isinstance(attribute.value, Name):
            return [attribute.value]
        self.report(Code.WRONG_VALUE, f"{attribute.key} must be a list of names, such as [a, b]", attribute.value.span)
        return []

    def word(self, block: Block, key: str, choices: tuple[str, ...]) -> str | None:
        if key in block.attributes:
            with suppress(InvalidError):
                return self.values.word(block.attributes[key].value, choices, key)
        return None

    def whole(self, block: Block, key: str) -> int | None:
        if key in block.amounts:
            with suppress(InvalidError):
                return self.values.whole(block.attributes[key].value, key)
        return None

    def block(self, statement: Statement, numbers: Mapping[str, Dimension], others: Sequence[str] = ()) -> Block:
        """A statement's attributes, of which `numbers` are evaluated and `others` left to the caller."""
        attributes: dict[str, Attribute] = {}
        amounts: dict[str, Fraction] = {}
        for attribute in statement.attributes:
            key = attribute.key
            if key in attributes:
                self.duplicate(key, attribute.span, attributes[key].span)
            elif key in numbers:
                attributes[key] = attribute
                if (amount := self.values.amount_of(attribute, numbers[key])) is not None:
                    amounts[key] = amount
            elif key in others:
                attributes[key] = attribute
            else:
                message = f"'{statement.keyword}' has no attribute '{key}'"
                self.report(Code.UNKNOWN_ATTRIBUTE, message, attribute.span, attribute_hint(key, [*numbers, *others]))
        for inner in statement.body if statement.keyword not in ("slice", "template") else ():
            self.report(Code.MISPLACED, f"'{inner.keyword}' belongs in a slice", inner.span)
        return Block(attributes, amounts)

    def require(self, block: Block, key: str, statement: Statement, example: str) -> None:
        if key not in block.attributes:
            message = f"this '{statement.keyword}' needs {'an' if key == 'at_most' else 'a'} {key}"
            self.report(Code.MISSING_ATTRIBUTE, message, statement.span, f"add {{ {key} = {example} }}")

    def _expand(
        self, references: Sequence[Reference], known: Collection[str] | None, what: str, inside: tuple[str, ...]
    ) -> Iterator[Name]:
        for reference in references:
            self.spend(1, reference.span)
            if isinstance(reference, syntax.Numbered):
                yield from self._numbered(reference)
            elif not isinstance(reference, Name):
                yield from self._matching(reference, known, what)
            elif reference.text not in self._sets:
                yield reference
            elif reference.text in inside or len(inside) > _MOST_SET_DEPTH:
                self.report(Code.CYCLE, f"the set {reference.text} contains itself, or nests too deep", reference.span)
            else:
                yield from self._expand(self._sets[reference.text].lists[1], known, what, (*inside, reference.text))

    def _numbered(self, reference: syntax.Numbered) -> list[Name]:
        try:
            first, last = (self.values.whole(end, "the end of a range") for end in (reference.first, reference.last))
        except InvalidError:
            return []
        if last - first >= _MOST_IN_RANGE:
            message = f"this range has {last - first + 1:,} names, and the limit is {_MOST_IN_RANGE:,}"
            raise self.findings.fatal(Code.LIMIT, message, reference.span)
        if last < first:
            self.report(Code.RANGE, f"this range is empty: it runs from {first} down to {last}", reference.span)
        self.spend(max(0, last - first) * (1 + len(reference.stem) // 100), reference.span)
        written = reference.first.text if isinstance(reference.first, syntax.Number) else ""
        width = len(written) if written.startswith("0") else 1
        return [Name(reference.stem + str(number).zfill(width), reference.span) for number in range(first, last + 1)]

    def _matching(
        self, reference: syntax.Everything | syntax.Pattern, known: Collection[str] | None, what: str
    ) -> list[Name]:
        if isinstance(reference, syntax.Pattern) and reference.word.text not in syntax.PATTERN_WORDS:
            self.report(Code.SYNTAX, "expected ',' between two names", reference.span, 'a pattern is: matching "du*"')
            return []
        if known is None:
            self.report(Code.MISPLACED, "a declaration needs names, not a pattern", reference.span)
            return []
        self.spend(len(known), reference.span)
        if isinstance(reference, syntax.Everything):
            return [Name(name, reference.span) for name in known]
        if reference.word.text == "within":
            return self._within(reference, known, what)
        names = [Name(name, reference.span) for name in known if fnmatchcase(name, reference.text)]
        if not names:
            self.report(Code.NO_MATCH, f"no name matches '{reference.text}'", reference.span)
        return names

    def _within(self, reference: syntax.Pattern, known: Collection[str], what: str) -> list[Name]:
        if what != "node" or not isinstance(known, Mapping):
            self.report(Code.MISPLACED, f"an area holds nodes, and a {what} is wanted here", reference.span)
            return []
        self._area_spans.add(reference.span)
        return [Name(name, reference.span) for name in self._areas.nodes_within(reference, known)]
