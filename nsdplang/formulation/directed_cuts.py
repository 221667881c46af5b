"""Directed cuts for interchangeable flows: every set of nodes that one of them must leave has an oriented arc out.

There are exponentially many. Wong's dual ascent chooses those that matter at the modules' prices.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nsdplang.formulation.arc_uses import ArcUses
from nsdplang.formulation.path_columns import PathColumns, end_columns
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import ABSENT, Builder
from nsdplang.sparse.model import Floats, Ints

_ASCENTS = 8  # each after the first at slightly different prices, which finds other cuts
_PRICE_NOISE = 0.1
_MOST_ENTRIES = 400_000  # in all the cuts
_MOST_FLOW_ARCS = 1_000_000  # that the ascents search


class _Ends(NamedTuple):
    """The nodes on which a flow can start, and those on which it can end."""

    starts: frozenset[int]
    stops: frozenset[int]


def add_directed_cuts(
    model: Builder, problem: Problem, placement: Placement, paths: PathColumns, group: Ints, uses: ArcUses
) -> None:
    """`group` and `uses` are as in `orient_links`. Groups that have columns for each flow need no cuts."""
    width, random = len(problem.network.tail), np.random.default_rng(0)
    entries = searched = 0
    cheapest = _cheapest_modules(problem)
    for first in np.flatnonzero(~paths.alone & (np.bincount(group, minlength=len(group)) > 1)):
        column = np.full(width, ABSENT)
        column[uses.arc[uses.flow == first]] = uses.column[uses.flow == first]
        usable = paths.arc[paths.flow == first]
        price = np.where(column == ABSENT, 0, cheapest)
        ends = _ends_of(problem, placement, np.flatnonzero(group == first))
        searched += len(ends) * len(usable)
        if searched > _MOST_FLOW_ARCS:
            return
        admit, seen = placement.admit[problem.flows.slice[first]], set()
        for ascent in range(_ASCENTS if price.any() else 0):
            noise = random.uniform(-_PRICE_NOISE, _PRICE_NOISE, width) if ascent else 0
            for cut in _dual_ascent(problem, usable, price * (1 + noise), ends):
                if entries > _MOST_ENTRIES:
                    return
                if cut not in seen:
                    seen.add(cut)
                    entries += len(cut)
                    row = model.rows("directed_cut", [problem.labels.number([model.row_count])], lower=0)
                    model.terms(row, column[list(cut)])
                    model.terms(row, admit, -1)


def _cheapest_modules(problem: Problem) -> Floats:
    """By arc; 0 where nothing is for sale."""
    offers, link_of = problem.offers, np.array(problem.spec.link_of)
    cheapest = np.full(len(problem.spec.links), np.inf)
    np.minimum.at(cheapest, link_of[offers.place[~offers.is_node]], offers.price[~offers.is_node])
    return np.asarray(np.where(cheapest < np.inf, cheapest, 0)[link_of])


def _ends_of(problem: Problem, placement: Placement, flows: Ints) -> list[_Ends]:
    sides = [end_columns(problem, placement, flows, sending) for sending in (True, False)]
    ends = (_Ends(*(frozenset(node[flow == one].tolist()) for flow, node, _ in sides)) for one in flows)
    return list(dict.fromkeys(ends))


def _dual_ascent(problem: Problem, usable: Ints, price: Floats, ends: list[_Ends]) -> Iterator[tuple[int, ...]]:
    """Grow a set from each flow's start along arcs that are paid for, and pay for the cheapest arc out of it.

    The set with the fewest arcs out goes first. Each cut is yielded as it is paid for.
    """
    head, unpaid = problem.network.head.tolist(), price.tolist()
    leaving: list[list[int]] = [[] for _ in range(problem.network.size)]
    for arc, tail in zip(usable.tolist(), problem.network.tail[usable].tolist(), strict=True):
        leaving[tail].append(arc)
    reached = [set(flow.starts) for flow in ends]
    frontier = [[arc for node in sorted(flow.starts) for arc in leaving[node]] for flow in ends]
    queue = [(0, index) for index in range(len(ends))]
    while queue:
        index = heapq.heappop(queue)[1]
        inside, arcs = reached[index], frontier[index]
        for arc in arcs:  # which grows as nodes are reached
            if unpaid[arc] <= 0 and head[arc] not in inside:
                inside.add(head[arc])
                arcs += leaving[head[arc]]
        frontier[index] = cut = [arc for arc in arcs if head[arc] not in inside]
        if not cut or not inside.isdisjoint(ends[index].stops):
            continue
        if not queue or len(cut) <= queue[0][0]:
            payment = min(unpaid[arc] for arc in cut)
            for arc in cut:
                unpaid[arc] -= payment
            yield tuple(sorted(cut))
        heapq.heappush(queue, (len(cut), index))
