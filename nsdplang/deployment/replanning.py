"""Tying a spec to the design that is deployed today."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from nsdplang.deployment.inventory import instances_of, purchases_of
from nsdplang.design import Design, SliceDesign
from nsdplang.errors import NsdpError, SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span, did_you_mean
from nsdplang.spec import DeployedSlice, KeptRoute, Slice, Spec
from nsdplang.verifier.flows import FlowKey, describe, flow_keys, legs_of
from nsdplang.verifier.positions import sites_of
from nsdplang.verifier.shape import malformation
from nsdplang.verifier.violation import listed

_Hosts = dict[str, dict[str, str]]  # by function and site


def replan(
    spec: Spec,
    design: Design | None,
    *,
    keep: Iterable[str] = (),
    move_cost: Fraction | float | None = None,
    span: Span | None = None,
) -> Spec:
    """The spec with `design` as what is deployed: slices in `keep` stay, and each move costs `move_cost`.

    The design may come from an older spec. Raises SpecError, at `span`, if a slice cannot be kept.
    """
    problem = malformation(design)
    if problem or design is None:
        raise SpecError([Diagnostic("error", "bad-deployment", f"cannot re-plan: {problem}", span)])
    kept = [keep] if isinstance(keep, str) else list(dict.fromkeys(keep))
    errors = [error for name in kept if (error := _absent(spec, design, name, span))]
    deployed = []
    for item in spec.slices:
        if item.name not in design.slices:
            continue
        gone: list[str] = []
        positions, hosts = _positions(spec, item, design.slices[item.name], gone)
        routes = _routes(spec, item, design.slices[item.name], gone)
        deployed.append(DeployedSlice(item.name, positions, item.name in kept, routes, hosts, span=span))
        if gone and item.name in kept:
            more = f" (and {len(gone) - 1} more)" if len(gone) > 1 else ""
            message = f"slice {item.name} cannot be kept as it is: {gone[0]}{more}"
            hint = "leave it out of the kept slices, and charge for its moves instead"
            errors.append(Diagnostic("error", "cannot-keep", message, span, hint))
    if errors:
        raise SpecError(errors)
    objective = spec.objective if move_cost is None else replace(spec.objective, moves=_weight(move_cost))
    return replace(
        spec,
        deployed=tuple(deployed),
        objective=objective,
        deployed_instances=instances_of(design),
        deployed_purchases=purchases_of(spec, design),
    )


def _weight(move_cost: Fraction | float) -> Fraction:
    try:
        weight = Fraction(str(move_cost))  # as written, so that 0.1 is a tenth
    except ValueError:
        weight = Fraction(-1)
    if weight < 0:
        raise NsdpError(f"move_cost must be a number that is 0 or more, not {move_cost!r}")
    return weight


def _absent(spec: Spec, design: Design, name: str, span: Span | None) -> Diagnostic | None:
    if name not in spec.slice:
        reason, hint = "the spec has no such slice", did_you_mean(str(name), spec.slice)
    elif name in design.rejected:
        reason, hint = "the deployed design turned it away", None
    elif name not in design.slices:
        reason, hint = "it is not in the deployed design", did_you_mean(name, design.slices)
    else:
        return None
    return Diagnostic("error", "cannot-keep", f"slice {name} cannot be kept: {reason}", span, hint)


def _positions(spec: Spec, item: Slice, old: SliceDesign, gone: list[str]) -> tuple[dict[str, str | None], _Hosts]:
    """Where each function stands, in the form that the new spec gives it: spread or not."""
    # The old spec is not at hand, so the routes say which nodes were the origins.
    origins = {route.path[0] for route in old.routes if route.source is None and route.path}
    origins = origins or {node.name for node in spec.nodes if node.kind == "access"}
    sites, spread = sites_of(item), {rule.function for rule in item.spread}
    positions: dict[str, str | None] = {}
    hosts: _Hosts = {}
    for function, nodes in old.placement.items():
        central: Iterable[str] = ()
        if function not in item.chain and function not in item.uses:
            gone.append(f"it no longer runs {function}")
        elif function in old.hosts:
            own = {site: old.hosts[function][site] for site in sites if site in old.hosts[function]}
            central = dict.fromkeys(node for site, node in own.items() if node != site)
            if function in spread:
                hosts[function] = own
            elif own:
                positions[function] = _gathered(spec, function, own, gone)
        elif len(nodes) == 1 and nodes[0] not in origins:
            positions[function], central = nodes[0], nodes
        elif function in item.chain and origins.issuperset(nodes):
            positions[function] = None
        else:
            gone.append(f"its {function} is not on one core or app node")
        if function in spread and function in positions:
            position = positions.pop(function)
            hosts[function] = {site: position or site for site in sites if site in origins}
        for node in central:
            if node not in spec.node or spec.node[node].kind == "access":
                fate = "now an access node" if node in spec.node else "no longer in the spec"
                gone.append(f"its {function} stands on {node}, which is {fate}")
    return positions, hosts


def _gathered(spec: Spec, function: str, hosts: Mapping[str, str], gone: list[str]) -> str | None:
    """The position of a function that is no longer spread. For several hosts it is no node's name, so it must move."""
    if all(node == site for site, node in hosts.items()):
        return None
    nodes = sorted(set(hosts.values()))
    if len(nodes) == 1:
        return nodes[0]
    several = listed(nodes)
    gone.append(f"its {function} stands on {several}, and is no longer spread")
    while several in spec.node:
        several = f"({several})"
    return several


def _routes(spec: Spec, item: Slice, old: SliceDesign, gone: list[str]) -> tuple[KeptRoute, ...]:
    numbers = _match_demands(item, old, gone)
    flows = set(flow_keys(item, legs_of(spec, item)))
    routes = []

    def arcs(key: FlowKey, path: Sequence[str], lanes: Sequence[int] | None) -> tuple[int, ...] | None:
        hops = list(pairwise(path))
        lanes = lanes or [0] * len(hops)
        if not path or len(lanes) != len(hops) or len(set(path)) < len(path):
            gone.append(f"{describe(item, key)} has no simple path in the deployed design")
            return None
        links = [(*hop, lane) for hop, lane in zip(hops, lanes, strict=True)]
        if lost := next((link for link in links if link not in spec.arc_index), None):
            gone.append(f"it takes a link from {lost[0]} to {lost[1]} that is no longer in the spec")
            return None
        return tuple(spec.arc_index[link] for link in links)

    for route in old.routes:
        key = (numbers.get(route.demand, -1), route.source, route.target)
        if key not in flows:
            continue
        flows.remove(key)
        path = arcs(key, route.path, route.lanes)
        backup = arcs(key, route.backup, route.backup_lanes) if route.backup and item.protected else None
        if path is not None:
            routes.append(KeptRoute(*key, path, backup))
    return tuple(routes)


def _match_demands(item: Slice, old: SliceDesign, gone: list[str]) -> dict[int | None, int | None]:
    """Each old demand's number in the new spec. Demands match by their ends, equal ones in order."""
    routes = [route for route in old.routes if route.path]
    starts = {r.demand: r.path[0] for r in routes if r.source is None and r.demand is not None}
    ends = {r.demand: r.path[-1] for r in routes if r.target is None}
    free: dict[tuple[str, str | None], deque[int]] = defaultdict(deque)
    for number, demand in enumerate(item.demands):
        free[demand.origin, demand.target].append(number)
    numbers: dict[int | None, int | None] = {None: None}
    for number, origin in sorted(starts.items()):
        candidates = free[origin, ends.get(number)]
        if candidates:
            numbers[number] = candidates.popleft()
        else:
            gone.append(f"its demand from {origin} to {ends.get(number)} is no longer in the spec")
    if item.demands and not starts:
        gone.append("the deployed design has no routes for it")
    return numbers
