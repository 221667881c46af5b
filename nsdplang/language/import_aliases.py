"""Files that call another file's nodes by their ids, as Gephi's edges and many planners' sheets do."""

from collections.abc import Collection, Iterable, Mapping

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.language.imports import Import
from nsdplang.language.scope import Scope


def names_by_alias(
    scope: Scope, found: Import, ends: Collection[str], imports: Iterable[Import], nodes: Collection[str]
) -> Mapping[str, str]:
    """The node of each end that is an alias. A file that calls some of those nodes by name uses no alias of theirs."""
    names: dict[str, str] = {}
    for other in (other for other in imports if other is not found):
        repeated = [node for node in other.records.nodes if node.label in ends and node.name not in ends]
        if repeated and other.request.file != found.request.file:
            message = f"'{repeated[0].label}' is read as the first of several nodes of {other.request.file} so called"
            hint = f"call them by their ids, or by the names that they got, such as '{repeated[0].name}'"
            scope.findings.extend([Diagnostic("warning", "W569", message, found.statement.span, hint)])
        own = {node.name for node in other.records.nodes} if other.records.aliases else set()
        for heading, aliases in other.records.aliases.items():
            used = {end: aliases[end] for end in ends if end in aliases and end not in names}
            if any(end in own and end not in aliases for end in ends):
                continue
            choice = f'column.name = "{heading}"'
            if any(end not in nodes for end in used):
                # A node of another file, or of the spec, keeps its name.
                names |= {end: name for end, name in used.items() if end in own or end not in nodes}
                message = f"{found.request.file} calls the nodes of {other.request.file} by their '{heading}'"
                hint = f"to name them so too, add to their import: {choice}"
                scope.findings.extend([Diagnostic("note", "N571", message, found.statement.span, hint)])
            elif any(end != name and end in own for end, name in used.items()):
                message = f"{found.request.file} is read as using the names in {other.request.file}"
                hint = f"add to their import: {choice}, or column.name with the heading of the names"
                message += f", and may mean their '{heading}'"
                scope.findings.extend([Diagnostic("warning", "W569", message, found.statement.span, hint)])
    return names
