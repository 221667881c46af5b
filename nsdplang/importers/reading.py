"""Reading what an `import` names, in whichever format its content shows it to be."""

import re

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import decode
from nsdplang.importers.archives import is_archive
from nsdplang.importers.findings import Findings
from nsdplang.importers.maps.opening import layers_in
from nsdplang.importers.options import Options
from nsdplang.importers.records import Imported, What

_NOT_A_TABLE = re.compile(
    r"""\A\s*(?:\{\s*"|<(?:\?xml|!--|!DOCTYPE|graphml|network)|\?SNDlib)"""
    r"|^[ \t]*(?:(?:NODES|DEMANDS)[ \t]*(?:\(|\d+)|graph\s*\[)[ \t]*$|\Agraph\s*\[",
    re.MULTILINE,
)


def read_file(data: bytes, file: str, what: What | None, options: Options) -> Imported:
    """With no `what`, the nodes and links of a topology or a map. Raises SpecError."""
    findings = Findings()
    if options.decimal not in (None, ".", ","):
        raise findings.fatal("E548", f'the decimal mark must be "." or ",", not {options.decimal!r}', Span(file, 1))
    if (layers := layers_in(data, file, options.encoding, findings)) is not None:
        from nsdplang.importers.maps.reading import records_in

        return records_in(layers, file, what, options, findings)
    if what is None or _is_topology(data, file, options):
        from nsdplang.importers.topologies.reading import topology_in

        return topology_in(data, file, what, options)
    from nsdplang.importers.tables.reading import table_in

    return table_in(data, file, what, options)


def _is_topology(data: bytes, file: str, options: Options) -> bool:
    if is_archive(data) or file.lower().endswith((".csv", ".tsv")):
        return False
    if data.lstrip()[:5] == b"<?xml":  # it may declare its own encoding
        return True
    return bool(_NOT_A_TABLE.search(decode(data, file, options.encoding)[0][:4096]))
