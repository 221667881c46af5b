"""The GeoJSON that `nsdp report` writes, read back as the network that it shows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from nsdplang.importers.maps.features import Feature, Layer
from nsdplang.importers.options import Options

_OF_THE_DESIGN = (
    "feature hub load instances functions slices sites_served purchases lane traffic_mbps back_traffic_mbps back_load "
    "back_bandwidth_mbps carries_backup"
)


def is_report(layers: Sequence[Layer]) -> bool:
    marks = {"node": "sites_served", "link": "carries_backup", "host": "function"}
    features = (feature.attributes for layer in layers for feature in layer.features)
    return len(layers) == 1 and all(marks.get(stated.get("feature", "")) in stated for stated in features)


def as_network(layer: Layer, options: Options) -> None:
    """Leaves the nodes and links, drawn or not, with a table's headings. What a spec names by its heading stays."""
    named = {*options.column.values(), *options.where, *options.ignore}
    features: list[Feature] = []
    for feature in layer.features:
        part = feature.attributes["feature"]
        if part == "host" or (feature.role is None and options.ignores("unplaced")):
            continue
        feature.role = "nodes" if part == "node" else "links"
        features += [feature] if part == "node" else _directions(feature, options)
    for feature in features:
        stated = feature.attributes
        for resource in (key.removeprefix("used_") for key in list(stated) if key.startswith("used_")):
            if f"capacity_{resource}" not in named:
                stated[resource] = stated.pop(f"capacity_{resource}", "")
        of_the_design = {*_OF_THE_DESIGN.split(), *(key for key in stated if key.startswith("used_"))} - named
        feature.attributes = {key: text for key, text in stated.items() if key not in of_the_design}
    layer.features = features


def report_options(options: Options) -> Options:
    """Its lines are straight, so a site on one is there by chance."""
    column = {"directed": "directed"} if options.directed is None else {}
    return replace(options, column=column | dict(options.column), through=options.through or "bypass")


def _directions(link: Feature, options: Options) -> Iterator[Feature]:
    """Two one-way links, if the bandwidths of its directions differ."""
    stated = link.attributes
    back = stated.get("back_bandwidth_mbps")
    is_symmetric = back == stated.get("bandwidth_mbps")
    if options.directed is not None:
        yield link
        return
    stated["directed"] = "no" if is_symmetric else "yes"
    yield link
    if back is not None and not is_symmetric:
        turned = {"from": stated.get("to", ""), "to": stated.get("from", ""), "bandwidth_mbps": back}
        yield replace(link, attributes=stated | turned)
