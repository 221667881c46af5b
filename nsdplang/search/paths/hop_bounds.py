"""The fewest hops that a bundle needs between two positions, whatever else is routed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from nsdplang.formulation.flows import TERMINAL, Bundle
from nsdplang.formulation.network import within
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Bools, Floats, Ints

_MOST_DISTANCES = 4_000_000  # past this, tables of hops cost more than they save
_MOST_WIDTHS = 8  # networks without their narrow arcs that get tables of their own


class Distances:
    """The least delay and the fewest hops between the nodes at which flows can start or end."""

    def __init__(self, problem: Problem, ends: Ints, arcs: Bools) -> None:
        self._network, self._ends, self._arcs = problem.network, ends, np.flatnonzero(arcs)
        self._index = np.zeros(problem.network.size, np.int64)
        self._index[ends] = np.arange(len(ends))
        graph = problem.network.graph(np.where(arcs, problem.network.delay, np.inf))[0]
        self._least, self._fewest = (
            dijkstra(graph, indices=ends, unweighted=by_hops)[:, ends] for by_hops in (False, True)
        )

    def delay(self, start: Ints, stop: Ints) -> Floats:
        return np.asarray(self._least[self._index[start], self._index[stop]])

    def hops(self, start: Ints, stop: Ints, limit: Floats) -> Floats:
        """No path within the limit on delay has fewer hops; infinite where there is none."""
        start, stop = self._index[start], self._index[stop]
        hops = np.where(within(self._least[start, stop], limit), self._fewest[start, stop], np.inf)
        if (limit < np.inf).any():
            start, stop, limit = np.broadcast_arrays(start, stop, limit)
            by_hops = self._by_hops
            doubtful = hops < by_hops.shape[-1]
            doubtful &= ~within(by_hops[start, stop, np.where(doubtful, hops, 0).astype(np.int64)], limit)
            hops[doubtful] = (~within(by_hops[start[doubtful], stop[doubtful]], limit[doubtful, None])).sum(axis=-1)
        return hops

    @cached_property
    def _by_hops(self) -> Floats:
        """The least delay within each number of hops, for as many numbers as there is room."""
        network, ends = self._network, self._ends
        chosen = self._arcs[np.argsort(network.head[self._arcs], kind="stable")]
        heads, first = np.unique(network.head[chosen], return_index=True)
        reached = np.full((network.size, len(ends)), np.inf)
        reached[ends, np.arange(len(ends))] = 0
        layers = [reached[ends].T]
        while len(chosen) and len(layers) * len(ends) ** 2 < _MOST_DISTANCES:
            arriving = np.minimum.reduceat(reached[network.tail[chosen]] + network.delay[chosen, None], first)
            if not (arriving < reached[heads]).any():
                break
            reached[heads] = np.minimum(reached[heads], arriving)
            layers.append(reached[ends].T)
        return np.stack(layers, axis=-1)


@dataclass(frozen=True)
class HopBounds:
    """A bundle between each position of its sender and each of its receiver."""

    senders: Ints  # positions; an origin or target counts as one distributed position
    receivers: Ints
    starts: Ints  # nodes, by flow and sender's position
    stops: Ints
    hops: Floats  # of all flows, by both positions; infinite where they cannot be joined
    distances: Distances

    def among(self, bundle: Bundle, allowed: Bools) -> "HopBounds":
        """The same for fewer positions."""
        one, other = (
            np.ones(1, bool) if member == TERMINAL else allowed[member, positions]
            for member, positions in ((bundle.sender, self.senders), (bundle.receiver, self.receivers))
        )
        ends = self.senders[one], self.receivers[other], self.starts[:, one], self.stops[:, other]
        return HopBounds(*ends, self.hops[one][:, other], self.distances)

    def delays(self) -> Floats:
        """The least delay, by flow and both positions."""
        return self.distances.delay(self.starts[:, :, None], self.stops[:, None, :])


def end_nodes(problem: Problem, allowed: Bools) -> Ints:
    return np.unique(np.r_[np.flatnonzero(allowed[:, :-1].any(axis=0)), problem.flows.origin, problem.flows.target])


def has_room_for_hop_bounds(problem: Problem, allowed: Bools) -> bool:
    return len(end_nodes(problem, allowed)) * problem.network.size <= _MOST_DISTANCES


def bound_hops(problem: Problem, allowed: Bools) -> list[HopBounds]:
    network, flows = problem.network, problem.flows
    ends = end_nodes(problem, allowed)
    widths = np.unique(network.bandwidth)
    slowest = np.array([flows.rate[bundle.flows].min() for bundle in flows.bundles])
    too_narrow = np.searchsorted(widths, slowest)  # how many of the widths
    steps = np.unique(np.r_[0, too_narrow])
    steps = steps[:: -(-len(steps) // _MOST_WIDTHS)]
    tables = [Distances(problem, ends, network.bandwidth >= np.append(widths, np.inf)[step]) for step in steps]
    chosen = np.searchsorted(steps, too_narrow, side="right") - 1
    return [
        _bound_bundle(problem, allowed, b, tables[i], tables[0]) for b, i in zip(flows.bundles, chosen, strict=True)
    ]


def _bound_bundle(
    problem: Problem, allowed: Bools, bundle: Bundle, wide_enough: Distances, overall: Distances
) -> HopBounds:
    flows, apart = problem.flows, problem.distributed
    origin, target = flows.origin[bundle.flows, None], flows.target[bundle.flows, None]
    senders, receivers = (
        np.array([apart]) if member == TERMINAL else np.flatnonzero(allowed[member])
        for member in (bundle.sender, bundle.receiver)
    )
    starts = np.where(senders == apart, origin, senders)
    stops = np.where(receivers == apart, target if bundle.receiver == TERMINAL else origin, receivers)
    limit = np.array(bundle.max_delay)
    if (latency := flows.max_latency[bundle.flows[0]]) < np.inf:
        around = overall.delay(origin, starts)[:, :, None] + overall.delay(stops, target)[:, None, :]
        # The small margin covers the rounding of this subtraction.
        limit = np.minimum(limit, latency * (1 + 1e-12) - around)
    hops = wide_enough.hops(starts[:, :, None], stops[:, None, :], limit).sum(axis=0)
    if bundle.is_leg and bundle.receiver != TERMINAL:
        hops[np.ix_(senders != apart, receivers == apart)] = np.inf
    return HopBounds(senders, receivers, starts, stops, hops, wide_enough)
