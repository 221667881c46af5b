"""What `nsdp check` would say, each thing at a place in the open file, and the fixes that its hints spell out."""

import os
import re
from dataclasses import replace
from typing import NamedTuple

from nsdplang.editor.checking import Checked, check
from nsdplang.editor.half_written import certain
from nsdplang.editor.parsing import parsed
from nsdplang.editor.project import Project, identity
from nsdplang.editor.stale import checkpoints_in
from nsdplang.editor.tree import written
from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.language.codes import Code
from nsdplang.language.literals import written_name
from nsdplang.language.sources import BUILT_IN
from nsdplang.precheck.causes import quick_causes

_MOST_FROM_ONE_FILE = 20


class Problem(NamedTuple):
    diagnostic: Diagnostic
    span: Span  # its own, or that of the name through which its file is read
    fix: str | None = None  # what to write in place of the span


def problems(project: Project, file: str, with_causes: bool = False) -> list[Problem]:
    """The causes of infeasibility can take longer to find than all the rest."""
    root = project.roots(file)[0]
    checked, diagnostics = diagnosed(project, root)
    if with_causes:
        diagnostics = [*diagnostics, *project.once(_causes, root)]
    if file not in checked.parts:  # an error kept the spec from reading this far
        diagnostics = list(parsed(project.text(file), file).errors)
    found, elsewhere = [], dict[Span, int]()
    for diagnostic in diagnostics:
        span = diagnostic.span or Span(file, 1, 1, 0)
        if (home := identity(span.file)) == file:
            found.append(Problem(diagnostic, span, _fix(diagnostic, span)))
        elif home not in project.texts and (way := _way_to(checked, home, file)):
            elsewhere[way] = elsewhere.get(way, 0) + 1
            if elsewhere[way] <= _MOST_FROM_ONE_FILE:
                message = f"{os.path.basename(span.file)}:{span.line}:{span.column}: {diagnostic.message}"
                found.append(Problem(replace(diagnostic, message=message), way))
    return found


def diagnosed(project: Project, root: str) -> tuple[Checked, list[Diagnostic]]:
    checked = project.once(check, root)
    if broken := checked.syntax_errors:
        return checked, [*broken, *certain(checked.parts, checked.diagnostics)]
    return checked, list(checked.diagnostics)


def _causes(project: Project, root: str) -> list[Diagnostic]:
    checked = project.once(check, root)
    with checkpoints_in("nsdplang.precheck"):
        return quick_causes(checked.spec) if checked.spec and not checked.errors else []


def _way_to(checked: Checked, other: str, file: str) -> Span | None:
    """The name in `file` through which another file is read, if it is."""
    if other in BUILT_IN:
        lines = (own.name() for own in checked.parts[file].statements if own.keyword == "include")
        return next((name.span for name in lines if not name.quoted and f"<{name.text}>" == other), None)
    for _ in checked.named_at:
        if other not in checked.named_at:
            break
        span = checked.named_at[other].span
        if (other := identity(span.file)) == file:
            return span
    return None


def _fix(diagnostic: Diagnostic, span: Span) -> str | None:
    meant, wrong = re.search(r"did you mean '(.+)'\?$", diagnostic.hint or ""), written(span)
    if not meant or "[" in wrong.partition('"')[0]:  # one name of a range cannot be replaced
        return None
    if diagnostic.code == Code.UNKNOWN_ATTRIBUTE.value:
        return ".".join(map(written_name, meant[1].split(".", 1)))
    return written_name(meant[1])
