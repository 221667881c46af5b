"""A few candidate paths for each flow, between the candidate hosts of its ends."""

from itertools import chain

import numpy as np

from nsdplang.formulation.column_table import matches
from nsdplang.formulation.layout import Layout
from nsdplang.formulation.limits import check_size
from nsdplang.formulation.network import LEEWAY, within
from nsdplang.formulation.path_finder import PathFinder, Routed, in_order
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Bools, Floats, Ints

_MOST_CANDIDATES = 10_000_000
_FEWER = "ask for fewer candidates"
_TIE_BREAK = 1e-3  # of a usual arc's cost
_TIGHT_SHARE = 0.5  # of a limit on delay. Where the cheapest path takes more, the quickest is a candidate too


class _Routes:
    """Numbers each *route*: a start, a path from it, and the path's backup or ()."""

    def __init__(self) -> None:
        self.numbers: dict[tuple[int, Routed], int] = {}

    def add(self, start: int, routed: Routed) -> int:
        return self.numbers.setdefault((start, routed), len(self.numbers))


class CandidatePaths:
    """A *candidate* is a `flow` and a `route`, in the order of flows, that meets the flow's own limits.

    A flow has up to `count` routes between the design's hosts, and half as many between others, beside the design's
    route and the quickest. `is_complete` says that no route that a design could use is left out.
    """

    def __init__(
        self, problem: Problem, count: int, around: Layout | None, starts: tuple[Ints, Ints], ends: tuple[Ints, Ints]
    ) -> None:
        """`starts` and `ends` are the flows and the nodes at which they may start and end."""
        self._problem, self._routes = problem, _Routes()
        self._cheapest = [PathFinder(problem, _arc_costs(problem, two_way)) for two_way in (False, True)]
        self._quickest = [PathFinder(problem, _arc_delays(problem, two_way)) for two_way in (False, True)]
        self._limit = np.minimum(problem.flows.max_delay, problem.flows.max_latency)
        flow, start, end = _pairs_of_ends(problem, starts, ends)
        counts = np.full(len(flow), max(1, count // 2))
        if around is not None:
            design_start, design_end = problem.flow_ends(around.positions)
            counts[(start == design_start[flow]) & (end == design_end[flow])] = count
        is_kept = np.isin(flow, list(problem.flows.kept))
        parts = [
            self._found(flow[~is_kept], start[~is_kept], end[~is_kept], counts[~is_kept]),
            self._kept(flow[is_kept], start[is_kept], end[is_kept], count),
        ]
        if around is not None:
            parts.append(self._add_design(around))
        self.is_complete = all(finder.is_complete for finder in self._cheapest)

        self.routes = [routed for _, routed in self._routes.numbers]
        self.start: Ints = np.array([start for start, _ in self._routes.numbers], np.int64)  # by route
        last_arc = np.array([path[-1] if path else -1 for path, _ in self.routes], np.int64)
        self.end: Ints = np.where(last_arc < 0, self.start, np.append(problem.network.head, 0)[last_arc])
        lengths = np.array([len(path) for routed in self.routes for path in routed], np.int64)
        self._path_of_hop = np.repeat(np.arange(len(lengths)), lengths)  # a route's path, then its backup
        self._arc_of_hop = np.fromiter(chain.from_iterable(chain.from_iterable(self.routes)), np.int64)

        flow, route = np.divmod(np.unique(np.concatenate([self._key(*part) for part in parts])), self._width)
        delay = self._delays(flow, route)
        usable = within(delay, self._limit[flow]) & self._is_wide_enough(flow, route)
        self.flow, self.route, self.delay = flow[usable], route[usable], delay[usable]

    def hops(self) -> tuple[Ints, Ints]:
        """The candidate and the arc of each hop of each path and backup."""
        candidate, hop = matches(self.route, self._path_of_hop // 2)
        return candidate, self._arc_of_hop[hop]

    def taken_by(self, layout: Layout) -> Ints | None:
        """The candidates that a layout's flows take; None if one takes another route."""
        flow, routes = _routes_of(self._problem, layout)
        route = np.array([self._routes.numbers.get(key, -1) for key in routes], np.int64)
        index, candidate = matches(self._key(flow, route), self._key(self.flow, self.route))
        return candidate if (route >= 0).all() and len(index) == len(flow) else None

    @property
    def _width(self) -> int:
        return max(1, len(self.routes))

    def _key(self, flow: Ints, route: Ints) -> Ints:
        return flow * self._width + route

    def _found(self, flow: Ints, start: Ints, end: Ints, counts: Ints) -> tuple[Ints, Ints]:
        """Flows that ask for the same share one search."""
        flows = self._problem.flows
        wanted = np.c_[end, start, flows.two_way[flow], flows.protected[flow], counts]
        requests, request_of = np.unique(wanted, axis=0, return_inverse=True)
        limits = np.full(len(requests), np.inf)
        np.minimum.at(limits, request_of.ravel(), self._limit[flow])
        delays = [_arc_delays(self._problem, two_way).tolist() for two_way in (False, True)]
        answers: list[list[int]] = []
        for (last, first, two_way, protected, count), limit in zip(requests.tolist(), limits.tolist(), strict=True):
            found = self._cheapest[two_way].routes(first, last, count, protected)
            if found and max(sum(delays[two_way][arc] for arc in path) for path in found[0]) > _TIGHT_SHARE * limit:
                found += self._quickest[two_way].routes(first, last, 1, protected)
            answers.append([self._routes.add(first, routed) for routed in found])
        sizes = np.array([len(answer) for answer in answers], np.int64)
        check_size(int(sizes[request_of].sum()), "candidate paths", _MOST_CANDIDATES, _FEWER)
        index, answer = matches(request_of.ravel(), np.repeat(np.arange(len(answers)), sizes))
        return flow[index], np.fromiter(chain.from_iterable(answers), np.int64)[answer]

    def _kept(self, flow: Ints, start: Ints, end: Ints, count: int) -> tuple[Ints, Ints]:
        """A flow that is kept has one path. If it has no backup yet, it chooses one."""
        flows, network = self._problem.flows, self._problem.network
        pairs: list[tuple[int, int]] = []
        for kept, first, last in zip(flow.tolist(), start.tolist(), end.tolist(), strict=True):
            path, finder = flows.kept[kept], self._cheapest[int(flows.two_way[kept])]
            if first == last:
                found: list[Routed] = [((), ())]
            elif not path or (network.tail[path[0]], network.head[path[-1]]) != (first, last):
                found = []
            elif not flows.protected[kept]:
                found = [(path, ())]
            elif kept in flows.kept_backups:
                backup = flows.kept_backups[kept]
                found = [(path, backup)] if backup and finder.at_risk(path).isdisjoint(backup) else []
            else:
                found = [(path, backup) for backup in finder.paths(first, last, count, finder.at_risk(path))]
            pairs += [(kept, self._routes.add(first, routed)) for routed in found]
        kept_flow, route = np.array(pairs, np.int64).reshape(-1, 2).T
        return kept_flow, route

    def _add_design(self, layout: Layout) -> tuple[Ints, Ints]:
        flow, routes = _routes_of(self._problem, layout)
        return flow, np.array([self._routes.add(*route) for route in routes], np.int64)

    def _delays(self, flow: Ints, route: Ints) -> Floats:
        """Of the slower of each route's path and backup."""
        one_way, two_way = (
            np.bincount(self._path_of_hop, _arc_delays(self._problem, both)[self._arc_of_hop], 2 * len(self.routes))
            .reshape(-1, 2)
            .max(axis=1)
            for both in (False, True)
        )
        return np.asarray(np.where(self._problem.flows.two_way[flow], two_way[route], one_way[route]))

    def _is_wide_enough(self, flow: Ints, route: Ints) -> Bools:
        flows, network = self._problem.flows, self._problem.network
        fits = np.ones(len(flow), bool)
        for rate, arc in ((flows.rate, self._arc_of_hop), (flows.downlink, network.opposite[self._arc_of_hop])):
            narrowest = np.full(len(self.routes), np.inf)
            np.minimum.at(narrowest, self._path_of_hop // 2, network.bandwidth[arc])
            fits &= rate[flow] <= narrowest[route] * LEEWAY
        return fits


def _pairs_of_ends(problem: Problem, starts: tuple[Ints, Ints], ends: tuple[Ints, Ints]) -> tuple[Ints, Ints, Ints]:
    """Each flow with each start and end that it may have together."""
    flows = problem.flows
    pair_counts = np.bincount(starts[0], minlength=flows.count) * np.bincount(ends[0], minlength=flows.count)
    check_size(int(pair_counts.sum()), "pairs of candidate hosts", _MOST_CANDIDATES, _FEWER)
    order = np.argsort(ends[0], kind="stable")
    one, other = matches(starts[0], ends[0][order])
    flow, start, end = starts[0][one], starts[1][one], ends[1][order[other]]
    # The distributed functions are a prefix of the chain, so no leg goes back to its origin.
    returns = flows.is_leg[flow] & (end == flows.origin[flow]) & (end != flows.target[flow]) & (start != end)
    return flow[~returns], start[~returns], end[~returns]


def _routes_of(problem: Problem, layout: Layout) -> tuple[Ints, list[tuple[int, Routed]]]:
    """The flows of the admitted slices, and their routes."""
    flows, starts = problem.flows, problem.flow_ends(layout.positions)[0].tolist()
    admitted = np.flatnonzero(layout.admitted[flows.slice])
    routes = []
    for flow in admitted.tolist():
        path, backup = layout.paths[flow], layout.backups[flow] if flows.protected[flow] else ()
        routes.append((starts[flow], (path, backup) if flow in flows.kept else in_order(path, backup)))
    return admitted, routes


def _arc_delays(problem: Problem, two_way: bool) -> Floats:
    return problem.network.two_way_delay if two_way else problem.network.delay


def _arc_costs(problem: Problem, two_way: bool) -> Floats:
    """What a flow of the mean rate pays on each arc. Among equals, few hops and little delay win."""
    flows, network, weights = problem.flows, problem.network, problem.spec.objective
    price = network.price * flows.rate.sum()
    if two_way:
        price = price + network.price[network.opposite] * flows.downlink.sum()
    costs = float(weights.hops) + float(weights.transport) * price / max(1, flows.count)
    tie_break = _TIE_BREAK * (costs.max(initial=0) or 1) * (1 + network.delay / (network.delay.max(initial=0) or 1))
    return np.where(_arc_delays(problem, two_way) < np.inf, costs + tie_break, np.inf)
