"""Which of a map's layers an import reads."""

from collections.abc import Sequence

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.importers.findings import Findings, quoted, some_of
from nsdplang.importers.maps.features import Layer
from nsdplang.importers.names import fits, folded
from nsdplang.importers.options import Options, in_quotes, to_add
from nsdplang.importers.records import What

_MOST_NAMED = 12


def chosen_layers(
    layers: Sequence[Layer], what: What | None, options: Options, span: Span, findings: Findings
) -> list[Layer]:
    """Those that the spec names. Else, for each part, the only one that can hold it."""
    if options.sheet is not None:
        hint = to_add(f"layer = {in_quotes(options.sheet)}") if any(layer.name for layer in layers) else None
        raise findings.fatal("E543", f"{span.file} is a map, so it has no sheets", span, hint)
    names = [layer.name or "" for layer in layers]
    if options.layer is not None and any(names):
        for wanted in (wanted for wanted in options.layer if not any(fits(name, wanted) for name in names)):
            message = f"the map has no layer {quoted(wanted)}; it has {names_of(layers)}"
            raise findings.fatal("E543", message, span, did_you_mean(wanted, names))
        return [layer for layer in layers if any(fits(layer.name or "", wanted) for wanted in options.layer)]
    parts: list[What] = [what] if what else ["nodes", "links"]
    fitting = {part: _fitting(layers, part, takes_tables=what is not None) for part in parts}
    for part, found in fitting.items():
        if len(found) > 1:
            message = f"several layers could hold the {part}: {names_of(found)}"
            firsts = dict.fromkeys(in_quotes(found[0].name or "") for found in fitting.values() if found)
            raise findings.fatal("E543", message, span, to_add(f"layer = [{', '.join(firsts)}]", 'layer = "*"'))
    return [layer for layer in layers if any(layer in found for found in fitting.values())]


def _fitting(layers: Sequence[Layer], part: What, takes_tables: bool) -> list[Layer]:
    """A plain table shows what it holds only by its name."""
    if part != "demands" and (drawn := [layer for layer in layers if layer.has(part)]):
        return drawn
    filled = [layer for layer in layers if takes_tables and layer.features]
    tables = [layer for layer in filled if part == "demands" or not layer.has_geometry]
    return [layer for layer in tables if folded(layer.name or "") == part] or tables


def names_of(layers: Sequence[Layer]) -> str:
    return some_of([layer.name or "" for layer in layers], _MOST_NAMED)
