"""Gathering a spec's statements from its text and the files that it includes."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from nsdplang.errors import SpecError
from nsdplang.files.reading import read_text
from nsdplang.language.codes import Code, Findings
from nsdplang.language.parser import parse
from nsdplang.language.syntax import Name, Statement

# The file of each built-in catalogue, by the name that it has in spans.
BUILT_IN = {f"<{name}>": os.path.join(os.path.dirname(__file__), f"{name}.nsdp") for name in ("catalogue", "operator")}

_Read = TypeVar("_Read")

_MOST_DEPTH = 50
_INCLUDE_HINT = 'write include catalogue, include operator, or include "file.nsdp"'


class Sources:
    """Every file that a spec reads is found through `path`, so that one switch forbids them all."""

    def __init__(self, findings: Findings, allow_files: bool) -> None:
        self._findings, self._allow_files = findings, allow_files
        self._included: set[str] = set()

    def path(self, name: Name) -> str | None:
        """A name is relative to the file that holds it."""
        if not self._allow_files:
            self._findings.add(Code.FILES_FORBIDDEN, "this spec may not read files", name.span)
            return None
        return os.path.join(os.path.dirname(name.span.file), name.text)

    def read(self, reader: Callable[..., _Read], path: str, *options: object) -> _Read:
        """Imports are read through here, so that an editor can keep them from one keystroke to the next."""
        return reader(path, *options)

    def adopt(self, error: SpecError, name: Name) -> None:
        """Take over a file's errors. One that cannot be opened is the fault of the line that names it."""
        self._findings.extend([replace(d, span=name.span) if d.code == "E501" else d for d in error.diagnostics])

    def statements(self, text: str, file: str, within: tuple[str, ...] = ()) -> Iterator[Statement]:
        for statement in parse(text, file, self._findings):
            if statement.keyword == "include":
                yield from self._include(statement.name(), (*within, file))
            else:
                yield statement

    def _include(self, name: Name, within: tuple[str, ...]) -> Iterator[Statement]:
        if not name.quoted and f"<{name.text}>" not in BUILT_IN:
            self._findings.add(Code.UNKNOWN_NAME, f"nothing built in is called '{name.text}'", name.span, _INCLUDE_HINT)
            return
        file = self.path(name) if name.quoted else f"<{name.text}>"
        if file is None:
            return
        path = file if name.quoted else BUILT_IN[file]
        try:
            text, notes = read_text(path)
        except SpecError as error:
            self.adopt(error, name)
            return
        real, parents = os.path.realpath(path), [os.path.realpath(parent) for parent in within]
        if real in parents:
            cycle = " -> ".join([*within[parents.index(real) :], file])
            self._findings.add(Code.CYCLE, f"files include each other in a cycle: {cycle}", name.span)
        elif len(within) > _MOST_DEPTH:
            self._findings.add(Code.LIMIT, f"includes nest more than {_MOST_DEPTH} deep", name.span)
        elif real not in self._included:
            self._included.add(real)
            self._findings.extend(notes)
            yield from self.statements(text, file, within)
