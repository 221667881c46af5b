"""Reading the topologies and tables that `import` statements name."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from nsdplang.errors import SpecError
from nsdplang.files.reading import read_bytes
from nsdplang.language.attributes import Attributes
from nsdplang.language.scope import Scope
from nsdplang.language.sources import Sources
from nsdplang.language.syntax import Statement

if TYPE_CHECKING:
    from nsdplang.importers.options import Options
    from nsdplang.importers.records import Imported, What
    from nsdplang.language.import_requests import Request

# Links and demands refer to nodes, so the files that hold nodes are read first.
_ORDER = ("nodes", None, "links", "demands")


class Import(NamedTuple):
    request: "Request"
    records: "Imported"

    @property
    def statement(self) -> Statement:
        return self.request.statement


def read_imports(scope: Scope, sources: Sources, attributes: Attributes) -> Mapping[int, Import]:
    """By the `id` of their statements. Raises SpecError if a file is unreadable: its names would all be unknown."""
    statements = scope.stated("import")
    if not statements:
        return {}
    from nsdplang.language.import_requests import request_of
    from nsdplang.language.import_surroundings import surroundings_of, with_nodes_of

    spec, imports = surroundings_of(scope, attributes), {}
    requests = [request for statement in statements if (request := request_of(scope, attributes, statement, spec))]
    with_demands = {request.file for request in requests if request.what == "demands"}
    for request in sorted(requests, key=lambda request: _ORDER.index(request.what)):
        file, options = request.statement.name(-1), replace(request.options, spec=spec)
        if request.what is None and request.file in with_demands:
            options = replace(options, ignore=(*options.ignore, "demands"))
        if (path := sources.path(file)) is None:
            continue
        try:
            records = sources.read(_read, path, request.what, options)
        except SpecError as error:
            sources.adopt(error, file)
            continue
        scope.spend(len(records.nodes) + len(records.links) + len(records.demands), file.span)
        imports[id(request.statement)], spec = Import(request, records), with_nodes_of(spec, records, path)
    if len(imports) < len(statements):
        for found in imports.values():
            scope.findings.extend(found.records.diagnostics)
        raise SpecError(scope.findings.sorted())
    return {id(statement): imports[id(statement)] for statement in statements}


def _read(path: str, what: "What | None", options: "Options", data: bytes | None = None) -> "Imported":
    from nsdplang.importers.reading import read_file

    return read_file(read_bytes(path) if data is None else data, path, what, options)
