"""Where each name of a spec is declared and used."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from nsdplang.editor.listening import listen
from nsdplang.editor.project import Project, identity
from nsdplang.editor.tree import holds, names_in, nested, statement_at, written
from nsdplang.errors.diagnostics import Span
from nsdplang.language.syntax import Attribute, Name, Statement
from nsdplang.language.tokens import normalised, unquoted
from nsdplang.spec import Spec

# What a statement's first names declare, where the spec keeps no part with their place.
_DECLARING = ("param", "set", "group", "template", "resource")
# The attributes of an import whose one name the checker looks up only when a row lacks its own.
_SUPPLYING = {"slice": "slice", "origin": "node", "target": "node"}


class Symbol(NamedTuple):
    kind: str  # node, function, slice, module, risk, or one of _DECLARING
    name: str


class Mention(NamedTuple):
    symbol: Symbol
    span: Span
    declares: bool = False

    @property
    def is_spelt_out(self) -> bool:
        """Not so in a range, a pattern or `*`."""
        text = written(self.span)
        return bool(text) and self.symbol.name in (normalised(text), normalised(unquoted(text)))


def names_of(project: Project, root: str) -> "Names":
    return project.once(Names, root)


class Names:
    def __init__(self, project: Project, root: str) -> None:
        heard = listen(project, root)
        self.heard, self.spec = heard, heard.checked.spec or Spec()
        self.statements = [own for part in heard.checked.parts.values() for own in part.statements]

    def at(self, file: str, line: int, column: int) -> list[Mention]:
        """Several for a range or a pattern. A param within a range counts for more than the range."""
        part = self.heard.checked.parts.get(file)
        around = [own] if part and (own := statement_at(part.statements, line, column)) else []
        found = self._mentions_in(around, lambda span: holds(span, line, column) and identity(span.file) == file)
        shortest = min((own.span.length for own in found), default=0)
        return list({own.symbol: own for own in found if own.span.length == shortest}.values())

    def of(self, symbol: Symbol) -> list[Mention]:
        found: dict[Span, Mention] = {}
        for mention in (own for own in (*self._mentions, *self._rows(symbol)) if own.symbol == symbol):
            found.setdefault(mention.span, mention)
        return list(found.values())

    def statement_of(self, symbol: Symbol) -> Statement | None:
        """The one that declares a set or a template."""
        place = self.declarations.get(symbol)
        return next(
            (own for own in self.statements if any(name.span == place for names in own.lists[:1] for name in names)),
            None,
        )

    @cached_property
    def declarations(self) -> dict[Symbol, Span]:
        return {own.symbol: own.span for own in reversed(self._declaring)}

    @cached_property
    def parts(self) -> dict[Symbol, Any]:
        spec = self.spec
        kinds = {"node": spec.node, "function": spec.function, "slice": spec.slice, "module": spec.module}
        return {Symbol(kind, name): part for kind, parts in kinds.items() for name, part in parts.items()}

    @cached_property
    def _declaring(self) -> list[Mention]:
        found = [Mention(symbol, part.span, True) for symbol, part in self.parts.items() if part.span]
        found += (Mention(Symbol(*key), span, True) for key, span in self.heard.stated_at.items() if span)
        return [*found, *self._declared()]

    @cached_property
    def _mentions(self) -> list[Mention]:
        return self._mentions_in(self.statements, lambda _: True)

    def _mentions_in(self, statements: Sequence[Statement], is_wanted: Callable[[Span], bool]) -> list[Mention]:
        heard, declared = self.heard, {*self.declarations, Symbol("resource", "cpu")}
        used = ((what, name) for what, names in heard.lists for name in names if is_wanted(name.span))
        found = [own for own in self._declaring if is_wanted(own.span)]
        found += (Mention(Symbol(what, name.text), name.span) for what, name in used)
        found += (Mention(Symbol("param", name), span) for span, name in heard.params.items() if is_wanted(span))
        taken = {own.span for own in found if own.span.length == len(own.symbol.name) or own.is_spelt_out}
        unheard = (own for own in _unheard(statements, declared) if is_wanted(own.span))
        return found + [own for own in unheard if own.symbol in declared and own.span not in taken]

    def _declared(self) -> Iterator[Mention]:
        expanded = {references[0].span: names for references, names in self.heard.declared if references}
        for statement in self.statements:
            if statement.keyword in _DECLARING:
                first = statement.lists[0][0]
                for name in expanded.get(first.span, [first] if isinstance(first, Name) else []):
                    yield Mention(Symbol(statement.keyword, name.text), name.span, True)
            for attribute in (own for own in statement.attributes if own.key == "risks"):
                start = next(iter(getattr(attribute.value, "references", ())), attribute.value).span
                yield from (Mention(Symbol("risk", own.text), own.span, True) for own in expanded.get(start, ()))

    def _rows(self, symbol: Symbol) -> Iterator[Mention]:
        """The imported links and demands that name a node or a slice."""
        spans = [
            arc.span for arc in self.spec.arcs if symbol.kind == "node" and symbol.name in (arc.source, arc.target)
        ]
        for item in self.spec.slices:
            for demand in item.demands:
                if symbol in (("slice", item.name), ("node", demand.origin), ("node", demand.target)):
                    spans += [demand.span] if demand.span and _may_hold(demand.span, symbol.name) else []
        return (Mention(symbol, span) for span in spans if span and identity(span.file) not in self.heard.checked.parts)


def _unheard(statements: Sequence[Statement], declared: set[Symbol]) -> Iterator[Mention]:
    """Names that may be what they seem: the checker expands sets unseen, and skips what it has no need of."""
    for statement in nested(statements):
        if statement.keyword in ("slice", "template") and len(statement.lists) > 1:
            yield Mention(Symbol("template", statement.name(1).text), statement.name(1).span)
            lists = statement.lists[:1]
        else:
            lists = () if statement.keyword in ("import", "include", "replan") else statement.lists
        for name in (own for references in lists for own in references if isinstance(own, Name)):
            kinds = ["set"]
            if statement.keyword == "set" and Symbol("set", name.text) not in declared:
                kinds = [kind for kind in ("node", "function", "slice") if Symbol(kind, name.text) in declared]
            yield from (Mention(Symbol(kind, name.text), name.span) for kind in kinds)
        for name in names_in(statement.value):
            yield Mention(Symbol("param", name.text), name.span)
        for attribute in statement.attributes:
            yield from _in_attribute(statement, attribute, declared)


def _may_hold(row: Span, name: str) -> bool:
    """An import's block can supply a name that its rows lack."""
    return not row.text or name in row.text


def _in_attribute(statement: Statement, attribute: Attribute, declared: set[Symbol]) -> Iterator[Mention]:
    span, last = attribute.span, attribute.key.rpartition(".")[2]
    if Symbol("resource", last) in declared:
        key = written(span)
        length = len(key) - key.rindex('"', 0, -1) if key.endswith('"') and key.count('"') > 1 else len(last)
        yield Mention(
            Symbol("resource", last), Span(span.file, span.line, span.column + len(key) - length, length, span.text)
        )
    value = attribute.value
    if statement.keyword == "import" and attribute.key in _SUPPLYING and isinstance(value, Name):
        yield Mention(Symbol(_SUPPLYING[attribute.key], value.text), value.span)
        return
    for name in names_in(value):
        if not name.quoted or hasattr(value, "references"):
            is_set = Symbol("set", name.text) in declared and (value is name or hasattr(value, "references"))
            if is_set or value is not name or "." not in attribute.key:
                yield Mention(Symbol("set" if is_set else "param", name.text), name.span)
