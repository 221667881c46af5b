"""What a design runs and buys, counted by place."""

from collections import Counter

from nsdplang.design import Design
from nsdplang.spec import Spec
from nsdplang.verifier.purchases import link_name, place_of


def instances_of(design: Design) -> Counter[tuple[str, str]]:
    """By node and function."""
    counts: Counter[tuple[str, str]] = Counter()
    for nf in design.network_functions:
        for function, count in nf.instances.items():
            counts[nf.node, function] += int(count)
    return counts


def purchases_of(spec: Spec, design: Design) -> Counter[tuple[str, str, str]]:
    """By "node" or "link", its name, and module. A link has one name, whichever of its arcs the design gives."""
    counts: Counter[tuple[str, str, str]] = Counter()
    for purchase in design.purchases:
        if purchase.node is not None:
            where = "node", purchase.node
        elif isinstance(link := place_of(spec, purchase), int):
            where = "link", link_name(spec, link)
        else:
            lane = f" (lane {purchase.lane})" if purchase.lane else ""
            where = "link", f"{purchase.source} -> {purchase.target}{lane}"
        counts[(*where, purchase.module)] += int(purchase.count)
    return counts
