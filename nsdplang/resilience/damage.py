"""The problems that a repair solves: the network as built, less what has failed."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache

from nsdplang.deployment import replan
from nsdplang.design import Design
from nsdplang.errors import NsdpError
from nsdplang.resilience.results import Failure, Loss
from nsdplang.spec import DeployedSlice, KeptRoute, PlacementRule, Slice, Spec
from nsdplang.verifier import Usage


def as_built(spec: Spec, design: Design, usage: Usage) -> Spec:
    """The spec with the design deployed: its purchases installed, nothing more for sale, and its slices required."""
    spec = replan(spec, design)
    built = replace(
        spec,
        nodes=tuple(replace(node, resources=usage.capacities[node.name], modules=()) for node in spec.nodes),
        arcs=tuple(
            replace(arc, bandwidth=has, modules=()) for arc, has in zip(spec.arcs, usage.bandwidths, strict=True)
        ),
        modules=(),
        limits=tuple(limit for limit in spec.limits if limit.term not in ("investment", "moves")),
    )
    slices = [replace(item, value=None, protected=False) for item in spec.slices if item.name in design.slices]
    return _with_slices(built, slices)


def cut_off(built: Spec, failure: Failure) -> tuple[Loss, ...]:
    """The lost demands that have no path at all from origin to target. A link that was never built is none."""
    down, feeding = set(failure.arcs), defaultdict(list)
    for index, arc in enumerate(built.arcs):
        if index not in down:
            feeding[arc.target].append(index)

    @cache
    def reaching(target: str, up: bool, back: bool) -> set[str]:
        found, waiting = {target}, [target]
        while waiting:
            for arc in feeding.get(waiting.pop(), ()):
                if (node := built.arcs[arc].source) not in found and _can_carry(built, arc, up, back):
                    found.add(node)
                    waiting.append(node)
        return found

    demands = ((loss, built.slice[loss.slice].demands[loss.demand]) for loss in failure.lost)
    return tuple(loss for loss, d in demands if d.origin not in reaching(d.target, d.rate > 0, d.downlink > 0))


def damaged(built: Spec, failure: Failure, given_up: Collection[Loss]) -> Spec:
    """Without the failed arcs and these demands. What is deployed keeps the paths and backups that survive."""
    down = set(failure.arcs)
    arcs = {old: new for new, old in enumerate(arc for arc in range(len(built.arcs)) if arc not in down)}
    slices, deployed = [], []
    for item, old in zip(built.slices, built.deployed, strict=True):
        left = [number for number in range(len(item.demands)) if (item.name, number) not in given_up]
        if left:
            slices.append(_with_demands(item, left))
            deployed.append(_surviving(old, slices[-1], {old: new for new, old in enumerate(left)}, arcs))
    rules = built.placement_rules
    if failure.kind == "node":
        rules = (*rules, PlacementRule("avoid", tuple(built.slice), tuple(built.function), (failure.name,)))
    spec = replace(built, arcs=tuple(built.arcs[arc] for arc in arcs), deployed=tuple(deployed), placement_rules=rules)
    return _with_slices(spec, slices)


def check_pairing(spec: Spec, changed: Spec, failure: Failure) -> None:
    """Parallel one-way links pair up by their order, which a repair must not change: the downlinks depend on it."""
    down = set(failure.arcs)
    left = [arc for arc in range(len(spec.arcs)) if arc not in down]
    if [None if back is None else left[back] for back in changed.opposite] != [spec.opposite[arc] for arc in left]:
        raise NsdpError("the parallel one-way links that are left would pair up differently; state them with <->")


def _can_carry(spec: Spec, arc: int, uplink: bool, downlink: bool) -> bool:
    back = spec.opposite[arc]
    if downlink and back is None:
        return False
    taken = [index for index, used in ((arc, uplink), (back, downlink)) if used and index is not None]
    unbuilt = any(spec.arcs[index].bandwidth == 0 for index in taken)
    # After a compression of 0 a flow needs no bandwidth.
    return not (unbuilt and all(function.compression for function in spec.functions))


def _with_demands(item: Slice, left: list[int]) -> Slice:
    # Demands share the signalling to and from data functions. Those that are left keep the share that they had.
    share = Fraction(len(left), len(item.demands))
    connections = [
        c if c.source in item.uses and c.target in item.uses else replace(c, rate_per_ue=c.rate_per_ue * share)
        for c in item.connections
    ]
    return replace(item, demands=tuple(item.demands[number] for number in left), connections=tuple(connections))


def _surviving(old: DeployedSlice, item: Slice, numbers: Mapping[int, int], arcs: Mapping[int, int]) -> DeployedSlice:
    routes = []
    for route in old.routes:
        whole = [path for path in (route.arcs, route.backup) if path is not None and all(arc in arcs for arc in path)]
        if whole and (route.demand is None or route.demand in numbers):
            number = None if route.demand is None else numbers[route.demand]
            routes.append(KeptRoute(number, route.source, route.target, tuple(arcs[arc] for arc in whole[0])))
    sites = {demand.origin for demand in item.demands}
    hosts = {function: {site: own[site] for site in own if site in sites} for function, own in old.hosts.items()}
    return replace(old, routes=tuple(routes), hosts=hosts)


def _with_slices(spec: Spec, slices: list[Slice]) -> Spec:
    """The spec with only these slices, in its rules too."""
    names = {item.name for item in slices}

    def left(listed: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in listed if name in names)

    return replace(
        spec,
        slices=tuple(slices),
        isolations=tuple(replace(r, slices=left(r.slices), others=left(r.others)) for r in spec.isolations),
        separations=tuple(replace(r, slices=left(r.slices), others=left(r.others)) for r in spec.separations),
        groups=tuple(replace(r, slices=left(r.slices)) for r in spec.groups if left(r.slices)),
        common_splits=tuple(replace(r, slices=left(r.slices)) for r in spec.common_splits if left(r.slices)),
        placement_rules=tuple(replace(r, slices=left(r.slices)) for r in spec.placement_rules if left(r.slices)),
    )
