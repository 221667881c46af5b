"""Rounded cut-set rows: the links out of a set of nodes hold the traffic that must leave it, in whole modules."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from nsdplang.formulation.flows import TERMINAL
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import ABSENT, Builder
from nsdplang.sparse.model import Bools, Floats

_MOST_SETS = 2_000
_MOST_DIVISORS = 4  # module sizes by which one cut is rounded
_MOST_LINKS_TO_LOSE = 4  # in a wider cut, the loss of one link says little
_SLACK = 1e-9  # share of a cut's traffic that is left out, so that no rounding error adds a module
_LEAST_FRACTION = 1e-3  # of a module; rounding less than this up would rest on a solver's tolerance


def add_cut_sets(model: Builder, problem: Problem, placement: Placement) -> None:
    """A protected flow crosses a cut twice, and still once without any one link that is not safe."""
    network, offers, spec = problem.network, problem.offers, problem.spec
    link_of = np.array(spec.link_of)
    is_safe = np.array([link.safe for link in spec.links])[link_of]
    widening = np.flatnonzero(offers.bandwidth * ~offers.is_node)
    traffic = _Traffic(problem, placement)

    def require(family: str, arcs: Bools, rate: float) -> None:
        missing = rate * (1 - _SLACK) - network.installed[arcs].sum()
        for_sale = widening[np.isin(link_of[offers.place[widening]], link_of[arcs])]
        for weights, least in _roundings(offers.bandwidth[for_sale], missing):
            row = model.rows(family, [problem.labels.number([model.row_count])], lower=least)
            model.terms(row, placement.buying.columns[for_sale], weights)

    for nodes in islice(_node_sets(problem), _MOST_SETS):
        for inside in (nodes, ~nodes):
            leaving = inside[network.tail] & ~inside[network.head]
            if network.installed[leaving].sum() == np.inf:
                continue
            total, protected = traffic.leaving(inside)
            require("cut_set", leaving, total + protected)
            if protected and np.count_nonzero(leaving) <= _MOST_LINKS_TO_LOSE:
                for lost in np.flatnonzero(leaving & ~is_safe):
                    require("protected_cut_set", leaving & (link_of != link_of[lost]), protected)


class _Traffic:
    """Of the demands that every design serves. Each crosses a cut between its ends on one of its legs."""

    def __init__(self, problem: Problem, placement: Placement) -> None:
        flows = problem.flows
        self._flows = flows
        self._legs = np.flatnonzero(flows.is_leg & ~problem.optional[flows.slice])
        self._allowed = placement.position != ABSENT

    def leaving(self, inside: Bools) -> tuple[float, float]:
        """The least rate that leaves the nodes, uplink and downlink, and the part of it that is protected."""
        flows, total, protected = self._flows, 0.0, 0.0
        for start, rates in ((inside, flows.rate), (~inside, flows.downlink)):
            legs = self._legs[start[flows.origin[self._legs]] & ~start[flows.target[self._legs]]]
            senders, receivers = flows.sender[legs], flows.receiver[legs]
            may_be_before = np.append(self._allowed[:, np.append(start, True)].any(axis=1), False)
            may_be_beyond = np.append(self._allowed[:, np.append(~start, False)].any(axis=1), False)
            may_cross = (may_be_before[senders] | (senders == TERMINAL)) & (
                may_be_beyond[receivers] | (receivers == TERMINAL)
            )
            legs = legs[may_cross]
            _, first, demand = np.unique(flows.demand[legs], return_index=True, return_inverse=True)
            least = np.full(len(first), np.inf)
            np.minimum.at(least, demand, rates[legs])
            total += least.sum()
            protected += least[flows.protected[legs[first]]].sum()
        return total, protected


def _roundings(sizes: Floats, missing: float) -> Iterator[tuple[Floats, int]]:
    """Mixed-integer roundings of `sizes @ counts >= missing`, as weights and their least sum."""
    if missing <= 0 or not len(sizes):
        return
    sizes = np.minimum(sizes, missing)
    for divisor in np.unique(sizes)[::-1][:_MOST_DIVISORS]:
        least = math.ceil(missing / divisor)
        fraction = missing / divisor - (least - 1)
        if fraction >= _LEAST_FRACTION:
            whole, rest = np.divmod(sizes / divisor, 1)
            yield whole + np.minimum(1, rest / fraction), least


def _node_sets(problem: Problem) -> Iterator[Bools]:
    """Single nodes, then ever larger clusters, then neighbouring pairs. Unlimited links are never cut."""
    network = problem.network
    unlimited = network.installed == np.inf
    ends = network.tail[unlimited], network.head[unlimited]
    count, part = connected_components(coo_array((np.ones(len(ends[0])), ends), (network.size,) * 2), directed=False)
    yield from (part == index for index in range(count))

    cluster = part.copy()
    for arc in np.lexsort((network.delay, -network.installed)):
        one, other = cluster[network.tail[arc]], cluster[network.head[arc]]
        if one != other:
            cluster[cluster == other] = one
            yield cluster == one

    pairs = np.unique(np.sort(np.c_[part[network.tail], part[network.head]]), axis=0)
    yield from ((part == one) | (part == other) for one, other in pairs if one != other)
