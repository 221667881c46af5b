"""Names for the nodes of a graph or a map, whose labels may be missing or repeated."""

from collections import Counter
from collections.abc import Iterable, Sequence

from nsdplang.importers.findings import Findings, counted, some_of
from nsdplang.importers.names import tidy
from nsdplang.importers.records import NodeRecord

# The Topology Zoo labels its junctions "None".
_NO_LABELS = ("", "None", "?")


def first_label(texts: Iterable[str]) -> str:
    return next((text for text in map(tidy, texts) if text not in _NO_LABELS), "")


def name_uniquely(nodes: Sequence[NodeRecord], findings: Findings) -> None:
    """Each node comes with its id, and with its label for a name. The first with a label keeps it."""
    taken = {node.name for node in nodes if node.name}
    has_labels, unclaimed = bool(taken), taken.copy()
    copies: Counter[str] = Counter()
    changed = []
    for node in nodes:
        label, node_id = node.name, node.id or ""
        node.name = stem = label or (f"n{node_id}" if has_labels and node_id.isdigit() else node_id)
        if label in unclaimed:
            unclaimed.remove(label)
        else:
            node.label = label or None
            while node.name in taken:
                copies[stem] += 1
                node.name = f"{stem}_{copies[stem] + 1}"
        taken.add(node.name)
        if node.name != (label if has_labels else node_id):
            changed.append(node)
    if changed:
        new_names = some_of([node.name for node in changed])
        message = f"named {counted(len(changed), 'node')} with a missing or repeated label: {new_names}"
        findings.remark("N530", message, changed[0].span)
