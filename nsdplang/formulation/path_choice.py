"""Routing by a choice among candidate paths, in place of equations (9) and (11)."""

import numpy as np

from nsdplang.formulation.arc_uses import ArcUses, count_hops_and_transport, limit_bandwidth
from nsdplang.formulation.candidate_paths import CandidatePaths
from nsdplang.formulation.column_table import runs
from nsdplang.formulation.labels import Table
from nsdplang.formulation.layout import Layout, Path
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.path_columns import end_columns
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import Builder, scatter
from nsdplang.sparse.model import Bools, Floats, Ints, Label


class PathChoice:
    """A column `path` for each candidate. That of a protected flow stands for a path together with its backup."""

    def __init__(
        self, model: Builder, problem: Problem, placement: Placement, count: int, around: Layout | None
    ) -> None:
        self._model, self._problem = model, problem
        every_flow = np.arange(problem.flows.count)
        starts, ends = (end_columns(problem, placement, every_flow, sending) for sending in (True, False))
        self.candidates = candidates = CandidatePaths(problem, count, around, starts[:2], ends[:2])
        self.columns = model.columns("path", [problem.labels.flow(candidates.flow), self._labels()(candidates.route)])
        self._meet_hosts("path_start", candidates.start, *starts)
        self._meet_hosts("path_end", candidates.end, *ends)
        self._limit_latency()
        candidate, arc = candidates.hops()
        uses = ArcUses(candidates.flow[candidate], arc, self.columns[candidate])
        limit_bandwidth(model, problem, placement, [uses])
        count_hops_and_transport(model, problem, placement, uses)
        model.costs(uses.column, float(problem.spec.objective.hops))

    def read(self, x: Floats, positions: Ints, admitted: Bools) -> list[Path | None]:
        """A path for each flow; None where the solution has none."""
        return self._read(x, admitted, layer=0)

    def read_backups(self, x: Floats, positions: Ints, admitted: Bools) -> list[Path | None]:
        return self._read(x, admitted, layer=1)

    def write(self, layout: Layout) -> tuple[Ints, Floats] | None:
        """The columns and their values for a layout's paths; None if one is not a candidate."""
        taken = self.candidates.taken_by(layout)
        return None if taken is None else (self.columns, np.bincount(taken, minlength=len(self.columns)).astype(float))

    def _read(self, x: Floats, admitted: Bools, layer: int) -> list[Path | None]:
        candidates, chosen = self.candidates, x[self.columns] > 0.5
        paths: list[Path | None] = [None if is_served else () for is_served in admitted[self._problem.flows.slice]]
        for flow, route in zip(candidates.flow[chosen].tolist(), candidates.route[chosen].tolist(), strict=True):
            paths[flow] = candidates.routes[route][layer]
        return paths

    def _labels(self) -> Table:
        """Routes are numbered among those with the same start and end."""
        candidates, nodes = self.candidates, self._problem.spec.nodes
        number = np.zeros(len(candidates.routes), np.int64)
        for alike in runs(candidates.start * len(nodes) + candidates.end):
            number[alike] = np.arange(len(alike))
        words = zip(candidates.start.tolist(), candidates.end.tolist(), number.tolist(), strict=True)
        labels: list[Label] = [(nodes[start].name, nodes[end].name, index) for start, end, index in words]
        return Table("start end number", labels)

    def _meet_hosts(self, name: str, node_of_route: Ints, flow: Ints, node: Ints, host: Ints) -> None:
        """A flow takes one path from (or to) a node if its sender (or receiver) is there, and otherwise none."""
        model, labels, size = self._model, self._problem.labels, self._problem.network.size
        keys, row_of = np.unique(flow * size + node, return_inverse=True)
        rows = model.rows(name, [labels.flow(keys // size), labels.node(keys % size)], lower=0, upper=0)
        model.terms(rows[row_of], host, -1)
        met = self.candidates.flow * size + node_of_route[self.candidates.route]
        model.terms(rows[np.searchsorted(keys, met)], self.columns)

    def _limit_latency(self) -> None:
        flows, candidates = self._problem.flows, self.candidates
        legs = flows.is_leg
        limit = np.full(len(flows.demand_names), np.inf)
        limit[flows.demand[legs]] = flows.max_latency[legs].clip(0)  # with less, the legs have no candidates at all
        slowest = np.zeros(flows.count)
        np.maximum.at(slowest, candidates.flow, candidates.delay)
        binding = np.bincount(flows.demand[legs], slowest[legs], len(limit)) * LEEWAY > limit
        axes = [self._problem.labels.demand(np.flatnonzero(binding))]
        rows = scatter(binding, self._model.rows("latency", axes, upper=limit[binding]))
        is_leg = legs[candidates.flow]
        self._model.terms(rows[flows.demand[candidates.flow[is_leg]]], self.columns[is_leg], candidates.delay[is_leg])
