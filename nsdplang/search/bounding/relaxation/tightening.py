"""Choosing where the relaxation must follow the problem more closely."""

from dataclasses import replace

import numpy as np

from nsdplang.formulation.flows import TERMINAL
from nsdplang.formulation.layout import pack
from nsdplang.formulation.problem import Problem
from nsdplang.search.bounding.relaxation.placement import IGNORED, LUMPED, MERGED, PRICED, ROUTED, TABLED, Detail
from nsdplang.search.exact_tuning import SIZES
from nsdplang.search.heuristics.completion import Candidate
from nsdplang.search.paths.hop_bounds import HopBounds
from nsdplang.search.paths.router import Router
from nsdplang.sparse.model import Bools


def first_detail(problem: Problem, hop_bounds: list[HopBounds]) -> Detail:
    """Price what the objective pays for, as far as the model stays small."""
    legs = problem.flows.leg_bundles
    sizes = np.array([3 * max(bounds.hops.shape) for bounds in hop_bounds])
    priced = legs | bool(problem.spec.objective.hops)
    for fewer in (legs, np.zeros(len(legs), bool)):
        if sizes[priced].sum() > SIZES.pair_columns:
            priced = fewer
    routing = np.where(legs & bool(problem.spec.objective.max_link_load), MERGED, PRICED)
    return Detail(routing, np.where(priced, LUMPED, IGNORED))


def tighten(problem: Problem, hop_bounds: list[HopBounds], detail: Detail, candidate: Candidate) -> Detail | None:
    """A closer relaxation, given a solution that no design matches; None if nothing points to one."""
    limit = problem.spec.network_function_limit
    if limit and not detail.numbered_nfs and len(pack(problem, candidate.positions, candidate.proposal)) > limit.count:
        return replace(detail, numbered_nfs=True)
    lost, late, crowding = _offenders(problem, detail, candidate)
    legs, owners = problem.flows.leg_bundles, np.array([bundle.slice for bundle in problem.flows.bundles], int)
    late |= legs & np.isin(owners, owners[late & legs])
    doubtful = _mispriced(problem, hop_bounds, detail, candidate) | late & legs
    pricing = np.where(_spread_over_nodes(problem, candidate) & doubtful, TABLED, detail.pricing)

    routing = detail.routing.copy()
    if (crowding & legs & (routing == PRICED)).any():
        routing[legs & (routing == PRICED)] = MERGED
    # The cheaper remedy gets its turn first: a better price before arcs, and legs before control flows.
    routing[(lost | late) & ((detail.routing != PRICED) | (pricing == detail.pricing).all())] = ROUTED
    if (routing == detail.routing).all() and (pricing == detail.pricing).all():
        routing[crowding & ~legs & (routing != ROUTED)] += 1
        if (routing == detail.routing).all():
            return None
    return replace(detail, routing=routing, pricing=pricing)


def _offenders(problem: Problem, detail: Detail, candidate: Candidate) -> Bools:
    """With the paths that the relaxation assumed: the bundles that lack one, are late, or overload an arc."""
    flows, router = problem.flows, Router(problem)
    router.aim(candidate.positions)
    lost, late, crowding = offenders = np.zeros((3, len(flows.bundles)), bool)
    unlimited = [np.inf] * len(router.left)
    for flow, path in enumerate(candidate.paths):
        if path is None and detail.routing[flows.bundle[flow]] == PRICED:
            path = router.best_path(flow, on_empty_network=True)
            late[flows.bundle[flow]] |= path is None
        router.assign(flow, path)
    for flow, path in enumerate(router.paths):
        if path is None:
            lost[flows.bundle[flow]] = True
        elif path:
            late[flows.bundle[flow]] |= not router.fits(flow, path, unlimited)
            crowding[flows.bundle[flow]] |= any(router.left[arc] < 0 for arc in path)
    return offenders


def _spread_over_nodes(problem: Problem, candidate: Candidate) -> Bools:
    at = candidate.positions
    return np.array(
        [TERMINAL not in (b.sender, b.receiver) and at[b.sender] != at[b.receiver] for b in problem.flows.bundles],
        bool,
    )


def _mispriced(problem: Problem, hop_bounds: list[HopBounds], detail: Detail, candidate: Candidate) -> Bools:
    """The bundles that may have paid for fewer hops than their positions need."""
    if not problem.spec.objective.hops:
        return np.zeros(len(hop_bounds), bool)
    mispriced = detail.pricing == IGNORED
    for index, (bundle, bounds) in enumerate(zip(problem.flows.bundles, hop_bounds, strict=True)):
        if TERMINAL not in (bundle.sender, bundle.receiver):
            row = bounds.senders == candidate.positions[bundle.sender]
            hops = bounds.hops[np.ix_(row, bounds.receivers == candidate.positions[bundle.receiver])]
            mispriced[index] |= bool((hops > len(bundle.flows)).any())
    return np.asarray(mispriced & (detail.routing == PRICED))
