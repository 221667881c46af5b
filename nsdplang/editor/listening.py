"""Learning from a run of the checker which names it looked up where, and what it would have taken at a cursor."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

from nsdplang.editor.checking import Checked, PatientScope, check
from nsdplang.editor.project import Project
from nsdplang.editor.tree import names_in
from nsdplang.errors.diagnostics import Span
from nsdplang.language.codes import Code, Findings
from nsdplang.language.scope import Block
from nsdplang.language.sources import Sources
from nsdplang.language.syntax import Expression, Name, Reference, Statement
from nsdplang.language.values import Dimension, InvalidError, Value, Values
from nsdplang.spec import Module

FILLER = "ꙮ"  # stands for what the statement at the cursor still lacks
CURSOR = FILLER * 2  # a name that stands where completion is wanted
_STAND_IN = "\0"  # starts the name of a slice that is made only to have its template checked


@dataclass
class Offer:
    """What the checker would take in place of CURSOR."""

    names: dict[str, dict[str, Any]] = field(default_factory=dict)  # by what they name, each with its part if known
    keys: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    takes_sets: bool = False
    takes_value: bool = False
    dimension: Dimension | None = None


@dataclass
class Heard:
    checked: Checked = field(default_factory=Checked)
    values: Values | None = None
    lists: list[tuple[str, list[Name]]] = field(default_factory=list)  # what is named, and the names found
    declared: list[tuple[Sequence[Reference], list[Name]]] = field(default_factory=list)
    stated_at: dict[tuple[str, str], Span] = field(default_factory=dict)  # of the nodes named, even removed ones
    params: dict[Span, str] = field(default_factory=dict)
    offer: Offer = field(default_factory=Offer)


def listen(project: Project, root: str) -> Heard:
    heard = Heard()
    run = partial(check, project, root, partial(_Scope, heard), partial(_Values, heard))
    heard.checked = run()
    if heard.checked.spec is None:
        heard.checked = replace(run(in_part=True), named_at=heard.checked.named_at)
    if spec := heard.checked.spec:
        heard.checked.spec = replace(spec, slices=tuple(own for own in spec.slices if _is_real(own.name)))
    return heard


def _is_real(name: str) -> bool:
    return not name.startswith(_STAND_IN)


def _sort_of(part: object) -> str:
    """What else, besides being a node, function or module, decides where a name may stand."""
    if isinstance(part, Module):
        return "node" if part.bandwidth is None else "link"
    return str(getattr(part, "kind", getattr(part, "plane", "")))


class _Values(Values):
    def __init__(self, heard: Heard, definitions: Mapping[str, Expression], findings: Findings) -> None:
        super().__init__(definitions, findings)
        self._heard = heard

    def evaluate(self, expression: Expression) -> Value:
        if isinstance(expression, Name) and self.is_param(expression.text):
            self._heard.params[expression.span] = expression.text
        elif isinstance(expression, Name) and expression.text == CURSOR:
            self._heard.offer.takes_value = True
        return super().evaluate(expression)

    def amount(self, expression: Expression, dimension: Dimension, what: str, signed: bool = False) -> Fraction:
        try:
            return super().amount(expression, dimension, what, signed)
        except InvalidError:
            if any(name.text == CURSOR for name in names_in(expression)):
                self._heard.offer.dimension = dimension
            raise

    def word(self, expression: Expression, choices: tuple[str, ...], what: str) -> str:
        if isinstance(expression, Name) and expression.text == CURSOR:
            self._heard.offer.words += choices
        return super().word(expression, choices, what)


class _Scope(PatientScope):
    def __init__(
        self, heard: Heard, statements: Sequence[Statement], values: Values, sources: Sources, findings: Findings
    ) -> None:
        # The checker reads a template's lines only for a slice that is based on it.
        based_on = {own.name(1).text for own in statements if own.keyword == "slice" and len(own.lists) > 1}
        templates = [name for own in statements if own.keyword == "template" for name in own.lists[0]]
        stand_ins = [
            Statement("slice", name.span, ((Name(_STAND_IN + name.text, name.span),), (name,)), (), None, (), ())
            for name in templates
            if isinstance(name, Name) and name.text not in based_on
        ]
        super().__init__([*statements, *stand_ins], values, sources, findings)
        self._heard, heard.values = heard, values
        self._tried: dict[str, dict[str, Any]] = {}
        self._cursor: Span | None = None
        self.report = self._report

    def declared(self, references: Sequence[Reference]) -> list[Name]:
        names = super().declared(references)
        self._heard.declared.append((references, names))
        return names

    def resolved(self, references: Sequence[Reference], known: Collection[str], what: str) -> list[Name]:
        self._cursor, cursor = None, self._cursor
        names = super().resolved(references, known, what)
        self._heard.lists.append((what, [name for name in names if _is_real(name.text)]))
        if what == "node" and isinstance(known, Mapping):
            self._heard.stated_at |= {(what, name.text): known[name.text].span for name in names}
        if references and isinstance(last := references[-1], Name) and last.text == FILLER:
            names = [Name(name, last.span) for name in islice(known, 1)]  # so that the statement is checked in full
        if self._cursor is None:
            self._cursor = cursor
            return names
        # One name of each sort stands in for the cursor, and the sorts that the checker then refuses are dropped.
        self._heard.offer.takes_sets, offered = True, self._heard.offer.names[what]
        samples = {_sort_of(part): name for name, part in offered.items()}.values()
        self._tried |= dict.fromkeys(samples, offered)
        return [*names, *(Name(name, self._cursor) for name in samples)]

    def unknown(self, what: str, name: str, span: Span | None, choices: Collection[str]) -> None:
        if name == CURSOR:
            self._cursor = span
            parts = choices if isinstance(choices, Mapping) else dict.fromkeys(choices)
            self._heard.offer.names.setdefault(what, {own: parts[own] for own in parts if _is_real(own)})

    def block(self, statement: Statement, numbers: Mapping[str, Dimension], others: Sequence[str] = ()) -> Block:
        stated = [attribute.key for attribute in statement.attributes]
        if any(key.endswith(CURSOR) for key in stated):
            self._heard.offer.keys = [key for key in (*numbers, *others) if key not in stated]
        return super().block(statement, numbers, others)

    def _report(self, code: Code, message: str, span: Span | None, hint: str | None = None) -> None:
        """Drops the finding, so that no number of errors ends the run."""
        if code is Code.WRONG_KIND and span and span == self._cursor:
            for sample, offered in self._tried.items():
                if sample in offered and f" {sample} " in f" {message} ":
                    sort = _sort_of(offered[sample])
                    for name in [name for name, part in offered.items() if _sort_of(part) == sort]:
                        del offered[name]
        self.findings.errors += code.value.startswith("E") and not self.findings.errors
