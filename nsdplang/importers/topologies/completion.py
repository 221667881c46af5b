"""A topology as a spec of its own, with given values for what the file lacks."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, counted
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
) -> Spec:
    """The nodes and links alone. Its warnings say how many values did not come from the file."""
    findings = Findings(imported.diagnostics)
    nodes = []
    for record in imported.nodes:
        amounts = {name: amount for name, amount in {**resources, **record.attributes}.items() if amount}
        nodes.append(Node(record.name, record.kind or kind, amounts, position=record.position))
    fallback = _STAND_IN_DELAY if delay is None else delay
    arcs = []
    for link in imported.links:
        values = fallback if link.delay is None else link.delay, link.bandwidth or bandwidth
        arcs.append(Arc(link.source, link.target, *values))
        if not link.directed:
            arcs.append(Arc(link.target, link.source, *values))

    defaulted: Counter[tuple[str, str]] = Counter()
    defaulted[f"kind {kind}", "node"] = sum(node.kind is None for node in imported.nodes)
    for name, amount in resources.items():
        lacking = sum(name not in node.attributes for node in imported.nodes)
        defaulted[f"{name} {show_number(amount)}", "node"] = lacking
    rate = "unlimited bandwidth" if bandwidth is None else f"bandwidth {show_rate(bandwidth)}"
    defaulted[rate, "link"] = sum(link.bandwidth is None for link in imported.links)
    undelayed = [link for link in imported.links if link.delay is None]
    if delay is not None:
        defaulted[f"delay {show_time(delay)}", "link"] = len(undelayed)
    if parts := [f"{value} for {counted(count, noun)}" for (value, noun), count in (+defaulted).items()]:
        findings.remark("N539", f"defaulted {', '.join(parts)}", Span(file, 1))
    if delay is None and undelayed:
        message = f"{show_time(fallback)} stands in for the unknown delay of {counted(len(undelayed), 'link')}"
        hint = "the file has no delay, length or coordinates there; choose a value with --delay"
        findings.remark("W529", message, undelayed[0].span, hint)
    declared = tuple(dict.fromkeys(["cpu", *resources]))
    return Spec(tuple(nodes), tuple(arcs), resources=declared, file=file, warnings=tuple(findings.diagnostics))
