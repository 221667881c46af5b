"""Repairing one failure, by ever greater changes: the cut routes, then all routes, then where functions stand."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from nsdplang.deployment import changes
from nsdplang.design import Design
from nsdplang.ledger import clock
from nsdplang.resilience.damage import check_pairing, cut_off, damaged
from nsdplang.resilience.results import Failure, Loss, Repair
from nsdplang.search import solve
from nsdplang.spec import Objective, Spec
from nsdplang.verifier.flows import flow_keys, legs_of

_NAMED = 5  # moves
_ANY_DESIGN = 1.0  # a gap that the first design meets


def attempt_repair(built: Spec, failure: Failure, options: Mapping[str, Any]) -> Repair | None:
    """None if Ctrl-C cut it short."""
    stranded = cut_off(built, failure)
    if stranded == failure.lost:
        return Repair("impossible", stranded, reason="no path is left from origin to target")
    started, limit = clock.now(), options.get("time_limit")
    spec = damaged(built, failure, set(stranded))
    check_pairing(built, spec, failure)
    stages = [] if _loses_a_function(spec, failure) else [_cut_routes_free(spec), _all_routes_free(spec)]
    stages.append(_functions_free(spec))
    doubt = None
    for number, stage in enumerate(stages):
        later = len(stages) - number - 1
        own = {"gap": _ANY_DESIGN} if later else {}
        if limit is not None:
            own["time_limit"] = max(0.0, limit - (clock.now() - started)) / (2 if later else 1)
        result = solve(stage, **{**options, **own})
        if result.interrupted:
            return None
        if result.design:
            unproved = None if result.status == "optimal" else "fewer moves may do"
            return _repaired(spec, result.design, stranded, doubt or unproved)
        doubt = None if result.status == "infeasible" else "re-routing alone was not ruled out"
    if result.status == "infeasible":
        return Repair(
            "impossible", failure.lost, reason=result.reason or "no design serves all that is still connected"
        )
    return Repair("unknown", failure.lost, reason=result.reason)


def _loses_a_function(spec: Spec, failure: Failure) -> bool:
    return failure.kind == "node" and any(
        failure.name in own.values() for old in spec.deployed for own in (old.positions, *old.hosts.values())
    )


def _cut_routes_free(spec: Spec) -> Spec:
    """A demand that has a cut flow may change all its flows, since they share its latency."""
    deployed = []
    for item, old in zip(spec.slices, spec.deployed, strict=True):
        whole = {(route.demand, route.source, route.target) for route in old.routes}
        cut = {key[0] for key in flow_keys(item, legs_of(spec, item)) if key not in whole}
        deployed.append(replace(old, kept=True, routes=tuple(r for r in old.routes if r.demand not in cut)))
    return replace(spec, deployed=tuple(deployed), objective=Objective(hops=Fraction(1)))


def _all_routes_free(spec: Spec) -> Spec:
    deployed = tuple(replace(old, kept=True, routes=()) for old in spec.deployed)
    return replace(spec, deployed=deployed, objective=Objective(hops=Fraction(1)))


def _functions_free(spec: Spec) -> Spec:
    return replace(spec, objective=Objective(moves=Fraction(1)))


def _repaired(spec: Spec, design: Design, stranded: tuple[Loss, ...], doubt: str | None) -> Repair:
    found = changes(spec, design)
    flows = sum(change.flows or 0 for change in found)
    moves = [str(change) for change in found if change.kind == "moved"]
    if not moves:
        return Repair("rerouted", stranded, flows, 0)
    more = [f"and {len(moves) - _NAMED} more"] if len(moves) > _NAMED else []
    return Repair("moved", stranded, flows, len(moves), "; ".join([*moves[:_NAMED], *more]), doubt)
