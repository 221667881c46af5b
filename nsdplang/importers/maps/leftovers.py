"""Saying which of a map's features were not read: a warning for each that could be a site or a link."""

from collections.abc import Sequence

from nsdplang.importers.findings import Findings, counted
from nsdplang.importers.maps.features import Feature, Layer
from nsdplang.importers.maps.paths import length_km
from nsdplang.importers.maps.places import METRE, Places
from nsdplang.importers.options import Options, Surroundings, ignoring, to_add
from nsdplang.importers.records import What


def mention_leftovers(
    offered: Sequence[Layer],
    chosen: Sequence[Layer],
    what: What | None,
    known: Surroundings,
    options: Options,
    findings: Findings,
) -> None:
    """`offered` are the layers that the import could have meant, and `known` has the sites."""
    features = [feature for layer in chosen for feature in layer.features]
    if not any(layer.has("links") for layer in chosen):  # the links may be in a plain table
        tables = (layer for layer in offered if not layer.has_geometry and layer not in chosen)
        features += [feature for layer in tables for feature in layer.features]
    doubtful: list[Feature] = []
    harmless: list[Feature] = []
    for feature in (feature for feature in features if feature.role not in ("nodes", "links")):
        may_count = feature.role == "unknown" or (feature.role is None and any(feature.attributes.values()))
        (doubtful if may_count and not options.ignores("unplaced") else harmless).append(feature)
    if doubtful:
        message = f"ignored {counted(len(doubtful), 'feature')} with no usable geometry, which may be sites or links"
        findings.remark(
            "W554", message, doubtful[0].span, f"state them in the spec, and {to_add(ignoring('unplaced'))}"
        )
    if what != "nodes" and not options.ignores("polygons") and (rings := _rings(harmless, known, options)):
        message = f"ignored {counted(len(rings), 'polygon')} whose outline runs through sites, as a ring of links would"
        findings.remark("W554", message, rings[0].span, f"draw a ring as a line, or {to_add(ignoring('polygons'))}")
    if harmless:
        findings.remark(
            "N570", f"dropped {counted(len(harmless), 'feature')} that are no point or line", harmless[0].span
        )


def _rings(features: Sequence[Feature], known: Surroundings, options: Options) -> list[Feature]:
    """Those with two sites on an outline that is too long to be a building's."""
    outlines = [(feature, rings[0]) for feature in features for rings in feature.polygons]
    if not outlines:
        return []
    reach = max(options.reach, METRE)
    # Twice round, so that a site at the first corner is passed too.
    passed = Places(list(filter(None, known.nodes.values()))).along([ring * 2 for _, ring in outlines], reach)
    with_sites = (index for index, stops in sorted(passed.items()) if len({stop.place for stop in stops}) > 1)
    return [outlines[index][0] for index in with_sites if length_km(outlines[index][1]) > 10 * reach]
