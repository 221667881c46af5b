"""Running the checker of `nsdp check` on an editor's texts, however broken they are."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from nsdplang.editor.parsing import Parsed, parsed
from nsdplang.editor.project import Project, identity, stamp
from nsdplang.editor.stale import checkpoint
from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.importers.maps.opening import companions
from nsdplang.language.codes import Findings
from nsdplang.language.loading import assemble
from nsdplang.language.params import check_params
from nsdplang.language.scope import Scope
from nsdplang.language.sources import Sources
from nsdplang.language.syntax import Name, Statement
from nsdplang.language.values import Values
from nsdplang.spec import Spec

_Read = TypeVar("_Read")

_MOST_KEPT = 32
_kept: list[tuple[object, Any]] = []  # imported files: which, as of when and how read, and what they held


class PatientScope(Scope):
    """The checker counts its work here, so here it can be stopped."""

    def spend(self, items: int, span: Span) -> None:
        checkpoint()
        super().spend(items, span)


@dataclass
class Checked:
    """Files go by their `identity`."""

    parts: dict[str, Parsed] = field(default_factory=dict)  # the spec's own text, and those that it includes
    named_at: dict[str, Name] = field(default_factory=dict)  # each other file that it reads
    diagnostics: tuple[Diagnostic, ...] = ()  # all but those in `parts`
    spec: Spec | None = None  # there may be one in spite of errors

    @property
    def syntax_errors(self) -> list[Diagnostic]:
        return [error for part in self.parts.values() for error in part.errors]

    @property
    def errors(self) -> list[Diagnostic]:
        return [found for found in (*self.syntax_errors, *self.diagnostics) if found.severity == "error"]


def check(
    project: Project,
    root: str,
    scope: Callable[[Sequence[Statement], Values, Sources, Findings], Scope] = PatientScope,
    values: Callable[..., Values] = Values,
    in_part: bool = False,
) -> Checked:
    """The checker stops at a file that it cannot read. `in_part` leaves out imports and goes on without it."""
    checked, findings = Checked(), Findings()
    sources = _EditedSources(findings, project, checked, allow_files=os.path.isabs(root))
    try:
        statements = list(sources.statements(project.text(root), root))
        if in_part:
            statements = [own for own in statements if own.keyword != "import"]
        if in_part or not findings.errors:
            evaluator, _ = check_params(statements, {}, findings, values)
            checked.spec = assemble(scope(statements, evaluator, sources, findings), sources)
        checked.diagnostics = findings.sorted()
    except SpecError as error:
        checked.diagnostics = error.diagnostics
    return checked


class _EditedSources(Sources):
    def __init__(self, findings: Findings, project: Project, checked: Checked, allow_files: bool) -> None:
        super().__init__(findings, allow_files)
        self._project, self._checked = project, checked

    def path(self, name: Name) -> str | None:
        if (path := super().path(name)) is None:
            return None
        if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
            message = f"an editor cannot read {path}: it is not a regular file"  # a pipe would never answer
            self._findings.extend([Diagnostic("error", "E501", message, name.span)])
            return None
        for file in (path, *companions(path).values()):
            self._checked.named_at.setdefault(identity(file), name)
        return path

    def read(self, reader: Callable[..., _Read], path: str, *options: object) -> _Read:
        """A file is read again only when it changes, or the way to read it does."""
        key = path, [stamp(file) for file in (path, *companions(path).values())], reader, options
        if not (kept := next((own for own in _kept if own[0] == key), None)):
            checkpoint()
            try:
                kept = key, reader(path, *options)
            except SpecError as error:
                kept = key, error
            _kept[:] = [kept, *_kept[: _MOST_KEPT - 1]]
        if isinstance(kept[1], SpecError):
            raise SpecError(kept[1].diagnostics)
        held: _Read = kept[1]
        return held

    def statements(self, text: str, file: str, within: tuple[str, ...] = ()) -> Iterator[Statement]:
        checkpoint()
        part = self._checked.parts[identity(file)] = parsed(self._project.texts.get(identity(file), text), file)
        for statement in part.statements:
            if statement.keyword == "include":
                yield from self._include(statement.name(), (*within, file))
            else:
                yield statement
