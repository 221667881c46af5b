"""Columns that choose a path for each flow: equation (9)."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from nsdplang.formulation.arcs import UNROUTED
from nsdplang.formulation.flows import TERMINAL, Bundle
from nsdplang.formulation.layout import Path
from nsdplang.formulation.limits import check_size
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import Builder, scatter
from nsdplang.sparse.model import Bools, Floats, Ints


class PathColumns:
    """A column `route` for each leading flow and usable arc counts the flows that it leads over that arc.

    Backups have their own columns and rows, whose families' names start with the `prefix`.
    """

    def __init__(
        self,
        model: Builder,
        problem: Problem,
        placement: Placement,
        prefix: str,
        leader: Ints,
        usable: Callable[[Bundle], Bools],
        fractional: bool,
    ) -> None:
        self._model, self._problem, self._leader, self.prefix = model, problem, leader, prefix
        flows, network, labels = problem.flows, problem.network, problem.labels
        self._routed = np.flatnonzero(leader != UNROUTED)
        self._led = np.bincount(leader[self._routed], minlength=flows.count)
        pairs = int(np.count_nonzero(self._led)) * max(len(network.tail), network.size)
        check_size(pairs, "pairs of a flow and a link", remedy="--formulation paths gives a smaller model")
        self.flow, self.arc = self._pairs(usable)
        self.most = self._led[self.flow].astype(float)  # the flows that each column can count
        merged = np.flatnonzero((self.most > 1) & (flows.rate[self.flow] > 0))
        fitting = network.bandwidth[self.arc[merged]] * LEEWAY / flows.rate[self.flow[merged]]
        self.most[merged] = np.minimum(self.most[merged], np.floor(fitting))
        axes = [labels.flow(self.flow), labels.arc(self.arc)]
        self.columns = model.columns(f"{prefix}route", axes, upper=self.most, integer=not fractional)
        self._conserve(placement)
        self.alone: Bools = self._led == 1
        self.delay: Floats = network.delay[self.arc]
        if flows.two_way.any():
            self.delay = np.where(flows.two_way[self.flow], network.two_way_delay[self.arc], self.delay)
        self.reach = np.bincount(self.flow, self.delay, flows.count)  # no path of the flow takes longer

    def read(self, x: Floats, positions: Ints, admitted: Bools) -> list[Path | None]:
        """A simple path for each flow, dropping cycles; None where the solution has none."""
        network = self._problem.network
        left: dict[int, dict[int, int]] = {}
        used = np.flatnonzero(x[self.columns] > 0.5)
        for flow, arc, count in zip(self.flow[used], self.arc[used], x[self.columns[used]], strict=True):
            left.setdefault(int(flow), {})[int(arc)] = round(count)
        starts, stops = self._problem.flow_ends(positions)
        stays = (starts == stops) | ~admitted[self._problem.flows.slice]
        paths: list[Path | None] = [() if at_rest else None for at_rest in stays]
        for flow in self._routed[~stays[self._routed]].tolist():
            arcs = left.get(int(self._leader[flow]), {})
            paths[flow] = _take_path(network.tail, network.head, arcs, int(starts[flow]), int(stops[flow]))
        return paths

    def write(self, paths: Sequence[Path]) -> Floats | None:
        """The values of the columns for these paths; None if one takes an arc that has no column."""
        width = len(self._problem.network.tail)
        taken = [self._leader[flow] * width + arc for flow in self._routed.tolist() for arc in paths[flow]]
        keys = self.flow * width + self.arc
        if not np.isin(taken, keys).all():
            return None
        return np.bincount(np.searchsorted(keys, taken), minlength=len(keys)).astype(float)

    def _pairs(self, usable: Callable[[Bundle], Bools]) -> tuple[Ints, Ints]:
        """The leading flow and the arc of each column, in order."""
        flows, arcs = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for bundle in self._problem.flows.bundles:
            first, leader = bundle.flows[0], self._leader[bundle.flows]
            if leader[0] != UNROUTED:
                mask = usable(bundle)
                for follower in np.flatnonzero(leader != bundle.flows):
                    mask[leader[follower] - first] |= mask[follower]
                    mask[follower] = False
                flow, arc = np.nonzero(mask)
                flows.append(flow + first)
                arcs.append(arc)
        return np.concatenate(flows), np.concatenate(arcs)

    def _conserve(self, placement: Placement) -> None:
        """At each node, arcs out less arcs in is the senders there less the receivers there."""
        model, network, labels = self._model, self._problem.network, self._problem.labels
        leading = np.flatnonzero(self._led)
        row_of = np.cumsum(self._led > 0) - 1
        leaving = row_of[self.flow] * network.size + network.tail[self.arc]
        entering = leaving + (network.head - network.tail)[self.arc]
        ends = [end_columns(self._problem, placement, self._routed, sending) for sending in (True, False)]
        at_ends = [row_of[self._leader[flow]] * network.size + node for flow, node, _ in ends]
        touched = np.zeros(len(leading) * network.size, bool)
        for sites in (leaving, entering, *at_ends):
            touched[sites] = True
        flow, node = np.divmod(np.flatnonzero(touched), max(network.size, 1))
        rows = model.rows(
            f"{self.prefix}conservation", [labels.flow(leading[flow]), labels.node(node)], lower=0, upper=0
        )
        rows = scatter(touched, rows)
        model.terms(rows[leaving], self.columns)
        model.terms(rows[entering], self.columns, -1)
        for sites, (_, _, columns), sign in zip(at_ends, ends, (-1, 1), strict=True):
            model.terms(rows[sites], columns, sign)


def end_columns(problem: Problem, placement: Placement, chosen: Ints, sending: bool) -> tuple[Ints, Ints, Ints]:
    """Flow, node and column for each way in which one of the chosen flows can start (or end) on a node."""
    flows = problem.flows
    member = (flows.sender if sending else flows.receiver)[chosen]
    terminal = chosen[member == TERMINAL]
    placed, member = chosen[member != TERMINAL], member[member != TERMINAL]
    index, entry = placement.positions.entries_of(member)
    position = placement.positions.place[entry]
    node = np.where(position == problem.distributed, flows.origin[placed[index]], position)
    return (
        np.r_[terminal, placed[index]],
        np.r_[(flows.origin if sending else flows.target)[terminal], node],
        np.r_[placement.admit[flows.slice[terminal]], placement.positions.column[entry]],
    )


def _take_path(tail: Ints, head: Ints, left: dict[int, int], start: int, stop: int) -> Path | None:
    """Remove a path of fewest hops from the arcs that are left."""
    leaving: dict[int, list[int]] = {}
    for arc, count in left.items():
        if count > 0:
            leaving.setdefault(int(tail[arc]), []).append(arc)
    paths: dict[int, Path] = {start: ()}
    queue = deque([start])
    while queue and stop not in paths:
        node = queue.popleft()
        for arc in leaving.get(node, []):
            if int(head[arc]) not in paths:
                paths[int(head[arc])] = (*paths[node], arc)
                queue.append(int(head[arc]))
    for arc in paths.get(stop, ()):
        left[arc] -= 1
    return paths.get(stop)
