"""Re-planning: tying a spec to the design that is deployed today, and listing what a new design changes."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from nsdplang.design import Design, SliceDesign
from nsdplang.errors import NsdpError, SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span, did_you_mean
from nsdplang.spec import DeployedSlice, KeptRoute, Slice, Spec
from nsdplang.verifier import measure
from nsdplang.verifier.flows import describe, flow_keys, legs_of
from nsdplang.verifier.positions import moves_of, read_positions
from nsdplang.verifier.shape import malformation

__all__ = ["Change", "changes", "replan"]


@dataclass(frozen=True)
class Change:
    """One difference from the deployed design.

    For "moved", `before` and `after` are the function's central node, or None where it is distributed.
    For "rerouted", `flows` counts the slice's flows that are on a path they did not have.
    """

    kind: Literal["added", "dropped", "moved", "rerouted"]
    slice: str
    function: str | None = None
    before: str | None = None
    after: str | None = None
    flows: int | None = None

    def __str__(self) -> str:
        if self.kind == "moved":
            before, after = ("its origins" if node is None else node for node in (self.before, self.after))
            return f"{self.function} of {self.slice} moves from {before} to {after}"
        if self.kind == "rerouted":
            count = "1 flow" if self.flows == 1 else f"{self.flows} flows"
            return f"{self.slice} has {count} on a new path"
        return f"{self.slice} is {'new' if self.kind == 'added' else 'no longer admitted'}"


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
        positions = _positions(spec, item, design.slices[item.name], gone)
        routes = _routes(spec, item, design.slices[item.name], gone)
        deployed.append(DeployedSlice(item.name, positions, item.name in kept, routes, span=span))
        if gone and item.name in kept:
            more = f" (and {len(gone) - 1} more)" if len(gone) > 1 else ""
            message = f"slice {item.name} cannot be kept as it is: {gone[0]}{more}"
            hint = "leave it out of the kept slices, and charge for its moves instead"
            errors.append(Diagnostic("error", "cannot-keep", message, span, hint))
    if errors:
        raise SpecError(errors)
    objective = spec.objective if move_cost is None else replace(spec.objective, moves=_weight(move_cost))
    return replace(spec, deployed=tuple(deployed), objective=objective)


def changes(spec: Spec, design: Design) -> list[Change]:
    """How the design differs from the one that the spec was re-planned from, slice by slice."""
    if not spec.deployed:
        return []
    paths = measure(spec, design).paths
    positions = read_positions(spec, design, [])
    deployed = {item.name: item for item in spec.deployed}
    found = []
    for name in spec.slice:
        if (name in deployed) != (name in positions):
            found.append(Change("dropped" if name in deployed else "added", name))
        elif name in deployed:
            for move in moves_of(deployed[name], positions[name]):
                found.append(Change("moved", name, move.function, move.before, move.after))
            old = {(route.demand, route.source, route.target): route.arcs for route in deployed[name].routes}
            flows = sum(arcs != old.get(key) for key, arcs in paths[name].items() if arcs)
            if flows:
                found.append(Change("rerouted", name, flows=flows))
    return found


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


def _positions(spec: Spec, item: Slice, old: SliceDesign, gone: list[str]) -> dict[str, str | None]:
    # The old spec is not at hand, so the routes say which nodes were the origins.
    origins = {route.path[0] for route in old.routes if route.source is None and route.path}
    origins = origins or {node.name for node in spec.nodes if node.kind == "access"}
    positions: dict[str, str | None] = {}
    for function, nodes in old.placement.items():
        if function not in item.chain and function not in item.uses:
            gone.append(f"it no longer runs {function}")
        elif len(nodes) == 1 and nodes[0] not in origins:
            positions[function] = node = nodes[0]
            if node not in spec.node or spec.node[node].kind == "access":
                fate = "now an access node" if node in spec.node else "no longer in the spec"
                gone.append(f"its {function} stands on {node}, which is {fate}")
        elif function in item.chain and origins.issuperset(nodes):
            positions[function] = None
        else:
            gone.append(f"its {function} is not on one core or app node")
    return positions


def _routes(spec: Spec, item: Slice, old: SliceDesign, gone: list[str]) -> tuple[KeptRoute, ...]:
    numbers = _match_demands(item, old, gone)
    flows = set(flow_keys(item, legs_of(spec, item)))
    routes = []
    for route in old.routes:
        key = (numbers.get(route.demand, -1), route.source, route.target)
        if key not in flows:
            continue
        flows.remove(key)
        hops = list(pairwise(route.path))
        lanes = route.lanes or [0] * len(hops)
        if not route.path or len(lanes) != len(hops) or len(set(route.path)) < len(route.path):
            gone.append(f"{describe(item, key)} has no simple path in the deployed design")
            continue
        links = [(*hop, lane) for hop, lane in zip(hops, lanes, strict=True)]
        lost = next((link for link in links if link not in spec.arc_index), None)
        if lost:
            gone.append(f"it takes a link from {lost[0]} to {lost[1]} that is no longer in the spec")
        else:
            routes.append(KeptRoute(*key, tuple(spec.arc_index[link] for link in links)))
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
