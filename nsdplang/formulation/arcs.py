"""Which flows share arc columns, and which arcs they can use."""

from collections.abc import Callable, Mapping

import numpy as np

from nsdplang.formulation.flows import TERMINAL, Bundle
from nsdplang.formulation.network import within
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Bools, Floats, Ints

UNROUTED = -1


def leaders(problem: Problem, allowed: Bools, routed: Bools, loosely: Bools | None = None) -> Ints:
    """For each flow, the first of the flows that share its arc columns; UNROUTED outside `routed` bundles.

    Flows of one bundle and rate that have no delay limit and meet in one node are interchangeable,
    so an integer flow over them splits into paths again. In `loosely` bundles, flows of one rate
    merge whatever their limits and ends, which is a relaxation.
    """
    flows = problem.flows
    leader = np.full(flows.count, UNROUTED)
    for index in np.flatnonzero(routed):
        bundle = flows.bundles[index]
        own = np.array(bundle.flows)
        loose = loosely is not None and loosely[index]
        limited = min(bundle.max_delay, flows.max_latency[own[0]]) < np.inf
        is_kept = bool(flows.kept) and not flows.kept.keys().isdisjoint(bundle.flows)
        if is_kept or flows.protected[own[0]] or (limited and not loose):
            leader[own] = own
            continue
        may_start_apart = bundle.sender == TERMINAL or allowed[bundle.sender, -1]
        by_target = bundle.receiver == TERMINAL and may_start_apart and not loose
        first: dict[tuple[float, float, int], int] = {}
        downlink = np.where(flows.two_way[own], flows.downlink[own], -1)
        keys = zip(flows.rate[own].tolist(), downlink.tolist(), (flows.target[own] * by_target).tolist(), strict=True)
        leader[own] = [first.setdefault(key, flow) for key, flow in zip(keys, bundle.flows, strict=True)]
    return leader


def stated_arcs(problem: Problem, bundle: Bundle, kept: Mapping[int, tuple[int, ...]]) -> Bools:
    """The bundle's flows by arcs: all of them, or those of a route that is kept."""
    usable = np.ones((len(bundle.flows), len(problem.network.tail)), bool)
    for row, flow in enumerate(bundle.flows if kept else ()):
        if flow in kept:
            usable[row] = False
            usable[row, list(kept[flow])] = True
    return usable


def viable_arcs(
    problem: Problem, bundle: Bundle, kept: Mapping[int, tuple[int, ...]], allowed: Bools, dead_ends: Bools
) -> Bools:
    """The stated arcs, less those on no simple path between possible ends within the limits."""
    flows, network = problem.flows, problem.network
    own, tail, head = slice(bundle.flows.start, bundle.flows.stop), network.tail, network.head
    origins, targets = flows.origin[own], flows.target[own]
    nowhere = np.zeros(network.size + 1, bool)
    senders = allowed[bundle.sender] if bundle.sender != TERMINAL else np.append(nowhere[:-1], True)
    receivers = allowed[bundle.receiver] if bundle.receiver != TERMINAL else nowhere
    if bundle.is_leg:
        receivers = np.append(receivers[:-1], False)  # a leg into a distributed function needs no arc

    has_own_end = bundle.receiver == TERMINAL or receivers[-1]
    own_ends = targets if bundle.receiver == TERMINAL else origins
    starts, stops = (
        _ends(senders, origins if senders[-1] else None),
        _ends(receivers, own_ends if has_own_end else None),
    )
    # What all the flows have in common stays one column, and is worked out once.
    since: Floats = network.delay_from(np.flatnonzero(senders[:-1]))[:, None]
    until: Floats = network.delay_to(np.flatnonzero(receivers[:-1]))[:, None]
    max_latency = flows.max_latency[own.start]
    if senders[-1] or max_latency < np.inf:
        from_origin = _each(network.delay_from, origins)
        since = np.minimum(since, from_origin) if senders[-1] else since
    if has_own_end:
        until = np.minimum(until, _each(network.delay_to, own_ends))

    # Arcs by flows, since whole rows are gathered much faster than columns.
    usable = network.bandwidth[:, None] >= flows.rate[own]
    delay = network.delay[:, None]
    if flows.two_way[own].any():
        delay = np.where(flows.two_way[own], network.two_way_delay[:, None], delay)
        usable &= network.bandwidth[network.opposite, None] >= flows.downlink[own]
    usable &= within(since.take(tail, 0) + delay + until.take(head, 0), bundle.max_delay)
    if max_latency < np.inf:
        to_target = _each(network.delay_to, targets)
        usable &= within(from_origin.take(tail, 0) + delay + to_target.take(head, 0), max_latency)
    # A simple path never returns to its start or leaves its end, and it only starts or ends in a dead end.
    sure_start, sure_stop = starts & (starts.sum(axis=0) == 1), stops & (stops.sum(axis=0) == 1)
    usable &= ~(sure_start | dead_ends[:, None] & ~stops).take(head, 0)
    usable &= ~(sure_stop | dead_ends[:, None] & ~starts).take(tail, 0)
    usable &= ~(sure_start & sure_stop).any(axis=0)
    return stated_arcs(problem, bundle, kept) & usable.T


def _each(delays: Callable[[Ints], Floats], nodes: Ints) -> Floats:
    """Nodes by flows: the delays from or to each flow's own node."""
    return np.array([delays(node) for node in nodes[:, None]]).T.copy()


def _ends(positions: Bools, own: Ints | None) -> Bools:
    """Nodes by flows: the central positions, and each flow's own node if it has one."""
    if own is None:
        return positions[:-1, None]
    ends = positions[:-1, None].repeat(len(own), axis=1)
    ends[own, np.arange(len(own))] = True
    return ends
