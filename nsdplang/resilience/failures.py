"""Failing each link, named risk and core or app node in turn, and finding the demands that a design then loses."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Literal

from nsdplang.design import Design
from nsdplang.resilience.results import Failure, Loss
from nsdplang.spec import Spec
from nsdplang.verifier import Usage
from nsdplang.verifier.flows import Rates
from nsdplang.verifier.purchases import link_name

_Cause = tuple[Literal["link", "risk", "node"], int | str]  # a link by its index in Spec.links, the others by name
_Way = tuple[tuple[int, ...], tuple[int, ...] | None]  # a path and its backup


def failures_of(spec: Spec, design: Design, usage: Usage) -> list[Failure]:
    """Every failure, the one that loses most traffic first. `usage` is that of the verified design."""
    demands = [Loss(name, number) for name in usage.paths for number in range(len(spec.slice[name].demands))]
    rates = Rates(spec)
    traffic = [rates.uplinks[name][number] + rates.downlinks[name][number] for name, number in demands]
    lost = _lost_by_cause(spec, design, usage)
    found = []
    for cause, failure in _possible(spec):
        if hit := sorted(lost.get(cause, ())):
            total = Fraction(sum(map(traffic.__getitem__, hit)), rates.scale)
            failure = replace(failure, lost=tuple(map(demands.__getitem__, hit)), traffic=total)
        found.append(failure)
    return sorted(found, key=lambda failure: (failure.traffic, len(failure.lost)), reverse=True)


def _possible(spec: Spec) -> Iterator[tuple[_Cause, Failure]]:
    at_risk: dict[str, list[int]] = defaultdict(list)
    for index, link in enumerate(spec.links):
        for risk in link.risks:
            at_risk[risk] += link.arcs
        if not link.safe:
            arc, lane = spec.arcs[link.arcs[0]], spec.lanes[link.arcs[0]]
            name = link_name(spec, index)
            yield ("link", index), Failure("link", name, link.arcs, source=arc.source, target=arc.target, lane=lane)
    for risk, arcs in at_risk.items():
        yield ("risk", risk), Failure("risk", risk, tuple(arcs))
    touching: dict[str, list[int]] = defaultdict(list)
    for index, arc in enumerate(spec.arcs):
        touching[arc.source].append(index)
        touching[arc.target].append(index)
    for node in spec.nodes:
        if node.kind != "access":
            yield ("node", node.name), Failure("node", node.name, tuple(touching[node.name]))


def _lost_by_cause(spec: Spec, design: Design, usage: Usage) -> dict[_Cause, set[int]]:
    """Demands are numbered through all the admitted slices."""
    lost: dict[_Cause, set[int]] = defaultdict(set)
    riders: dict[_Way, list[int]] = defaultdict(list)
    first = 0
    for name, paths in usage.paths.items():
        item, backups = spec.slice[name], usage.backups[name]
        everyone = range(first, first + len(item.demands))
        # A data function needs no such line: some path of each demand that it serves ends on its node.
        for function in item.uses:
            lost["node", design.slices[name].placement[function][0]].update(everyone)
        for key, arcs in paths.items():
            if arcs and key[0] is None:
                riders[arcs, backups.get(key)] += everyone
            elif arcs and key[0] is not None:
                riders[arcs, backups.get(key)].append(first + key[0])
        first += len(item.demands)
    cutting = [_causes(spec, arc) for arc in range(len(spec.arcs))]
    for (arcs, backup), numbers in riders.items():
        causes = {cause for arc in arcs for cause in cutting[arc]}
        if backup is not None:
            causes &= {cause for arc in backup for cause in cutting[arc]}
        for cause in causes:
            lost[cause].update(numbers)
    return lost


def _causes(spec: Spec, index: int) -> list[_Cause]:
    arc, link = spec.arcs[index], spec.link_of[index]
    risks: list[_Cause] = [("risk", risk) for risk in spec.links[link].risks]
    return [("link", link), ("node", arc.source), ("node", arc.target), *risks]
