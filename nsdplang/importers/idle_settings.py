"""Saying which of an import's settings its file gave nothing to act on."""

from collections.abc import Iterable, Mapping

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.names import is_called
from nsdplang.importers.options import Options

# What each setting is for. The others count for every file, or are errors where they cannot.
_USES = {
    "buy": "SNDlib's modules",
    "coordinates": "places that give nodes their positions or links their delays; only a map's or a pos have an order",
    "crs": "a map with geometry",
    "decimal": "a table or a map",
    "encoding": "a text file or a Shapefile",
    "ends": "node-link JSON",
    "layer": "a map with layers",
    "snap": "the lines of a map",
    "through": "the lines of a map",
}


def warn_of_idle_settings(
    options: Options, heeded: Mapping[str, bool], ignorable: Iterable[str], span: Span, findings: Findings
) -> None:
    """`heeded` tells the settings that the reader acted on, and `ignorable` is what `ignore` may name."""
    for setting, use in _USES.items():
        if getattr(options, setting) is not None and not heeded.get(setting):
            findings.remark("W568", f"{setting} applies to nothing here: it is for {use}", span, "leave it out")
    names = list(dict.fromkeys(ignorable)) if options.ignore else []
    for ignored in options.ignore:
        if not any(is_called(name, ignored) for name in names):
            message = f"ignore applies to nothing here: the file has no {quoted(ignored)}"
            findings.remark("W568", message, span, did_you_mean(ignored, names) or "leave it out")
    for key, heading in options.column.items():
        if options.ignores(heading):
            findings.remark("W568", f"column.{key} and ignore both name {quoted(heading)}", span, "leave one out")
