"""A topology as a spec of its own, with given values for what the file lacks."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, counted
from nsdplang.importers.link_checks import with_unlimited
from nsdplang.importers.records import Imported
from nsdplang.spec import Arc, Node, NodeKind, Spec
from nsdplang.spec.units import TIME_UNITS, show_number, show_rate, show_time

# A spec needs a delay on every link, and text that loads is easier to edit than an error.
_STAND_IN_DELAY = TIME_UNITS["ms"]


def network_spec(
    imported: Imported,
    file: str,
    kind: NodeKind,
    resources: Mapping[str, Fraction],
    bandwidth: Fraction | None,
    delay: Fraction | None,
    is_unlimited: bool = False,
) -> Spec:
    """The nodes and links alone. Its warnings say how many values did not come from the file."""
    lacking = [link for link in imported.links if link.bandwidth is None and "bandwidth" not in (link.others or ())]
    hint = "choose one with --bandwidth, which may be unlimited"
    findings = Findings(with_unlimited(imported, () if bandwidth or is_unlimited else lacking, hint))
    declared = tuple(dict.fromkeys(["cpu", *resources]))
    nodes = []
    for record in imported.nodes:
        stated = {} if record.is_junction else {**resources, **record.attributes}
        amounts = {name: stated[name] for name in declared if stated.get(name)}
        prices = {name: stated[f"price.{name}"] for name in declared if f"price.{name}" in stated}
        fixed_cost = Fraction(0) if "fixed_cost" in declared else stated.get("fixed_cost", Fraction(0))
        nodes.append(Node(record.name, record.kind or kind, amounts, prices, record.position, fixed_cost))
    fallback = _STAND_IN_DELAY if delay is None else delay
    arcs = []
    for link in imported.links:
        values: dict[str, Any] = {"delay": fallback if link.delay is None else link.delay}
        values |= {"bandwidth": link.bandwidth or bandwidth, "two_way": not link.directed} | (link.others or {})
        arcs.append(Arc(link.source, link.target, **values))
        if not link.directed:
            arcs.append(Arc(link.target, link.source, **values))

    defaulted: Counter[tuple[str, str]] = Counter()
    defaulted[f"kind {kind}", "node"] = sum(node.kind is None for node in imported.nodes)
    for name, amount in resources.items():
        defaulted[f"{name} {show_number(amount)}", "node"] = sum(name not in node.attributes for node in imported.sites)
    if bandwidth or is_unlimited:
        defaulted[f"bandwidth {show_rate(bandwidth)}" if bandwidth else "unlimited bandwidth", "link"] = len(lacking)
    undelayed = [link for link in imported.links if link.delay is None]
    if delay is not None:
        defaulted[f"delay {show_time(delay)}", "link"] = len(undelayed)
    if parts := [f"{value} for {counted(count, noun)}" for (value, noun), count in (+defaulted).items()]:
        findings.remark("N539", f"defaulted {', '.join(parts)}", Span(file, 1))
    if delay is None and undelayed:
        message = f"{show_time(fallback)} stands in for the unknown delay of {counted(len(undelayed), 'link')}"
        hint = "the file has no delay, length or coordinates there; choose a value with --delay"
        findings.remark("W529", message, undelayed[0].span, hint)
    return Spec(tuple(nodes), tuple(arcs), resources=declared, file=file, warnings=tuple(findings.diagnostics))
