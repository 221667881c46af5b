"""Routing, latency and bandwidth: equations (9) to (12), with downlink and backups."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from nsdplang.formulation.arc_uses import ArcUses, count_hops_and_transport, limit_bandwidth
from nsdplang.formulation.arcs import UNROUTED
from nsdplang.formulation.flows import Bundle
from nsdplang.formulation.layout import Layout, Path
from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.path_columns import PathColumns
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.formulation.protection import keep_risks_apart
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Bools, Floats, Ints

Usable = Callable[[Bundle, Mapping[int, Path]], Bools]  # a bundle's flows by arcs, given the routes that are kept


class Routing:
    """The flows' paths, the backups of those that are protected, and the limits and costs of both.

    The caller charges for the hops of the paths, since a relaxation may price them otherwise.
    """

    def __init__(
        self,
        model: Builder,
        problem: Problem,
        placement: Placement,
        leader: Ints,
        usable: Usable,
        fractional: bool = False,
    ) -> None:
        self._model, self._problem = model, problem
        flows = problem.flows
        paths = PathColumns(model, problem, placement, "", leader, lambda b: usable(b, flows.kept), fractional)
        self.flow, self.arc, self.columns = paths.flow, paths.arc, paths.columns
        self.most = paths.most
        self.read = paths.read
        self.paths = paths
        self.backups: PathColumns | None = None
        if (flows.protected & (leader != UNROUTED)).any():
            protected = np.where(flows.protected, leader, UNROUTED)
            self.backups = backups = PathColumns(
                model, problem, placement, "backup_", protected, lambda b: usable(b, flows.kept_backups), fractional
            )
            keep_risks_apart(model, problem, *((own.flow, own.arc, own.columns) for own in (paths, backups)))
            model.costs(backups.columns, float(problem.spec.objective.hops))
        self._layers: Sequence[PathColumns] = [paths, self.backups] if self.backups else [paths]
        self._limit_delays()
        self._limit_latency()
        uses = [ArcUses(layer.flow, layer.arc, layer.columns) for layer in self._layers]
        self.bandwidth_rows = limit_bandwidth(model, problem, placement, uses)  # by arc
        for layer in uses:
            count_hops_and_transport(model, problem, placement, layer)

    def read_backups(self, x: Floats, positions: Ints, admitted: Bools) -> list[Path | None]:
        """Like `read`. A flow that is not protected has an empty one."""
        if self.backups is None:
            return []
        found = self.backups.read(x, positions, admitted)
        return [path if protected else () for path, protected in zip(found, self._problem.flows.protected, strict=True)]

    def write(self, layout: Layout) -> tuple[Ints, Floats] | None:
        """The columns and their values for a layout's paths; None if one takes an arc that has no column."""
        values = []
        for layer, paths in zip(self._layers, (layout.paths, layout.backups), strict=False):
            if (counts := layer.write(paths)) is None:
                return None
            values.append(counts)
        return np.concatenate([layer.columns for layer in self._layers]), np.concatenate(values)

    def _limit_delays(self) -> None:
        flows, labels = self._problem.flows, self._problem.labels
        for own in self._layers:
            binding = own.alone & (own.reach * LEEWAY > flows.max_delay)
            axes = [labels.flow(np.flatnonzero(binding))]
            rows = self._model.rows(f"{own.prefix}delay", axes, upper=flows.max_delay[binding])
            if len(rows):
                self._model.terms(scatter(binding, rows)[own.flow], own.columns, own.delay)

    def _limit_latency(self) -> None:
        model, flows, labels, paths = self._model, self._problem.flows, self._problem.labels, self.paths
        legs = paths.alone & flows.is_leg
        limit = np.full(len(flows.demand_names), np.inf)
        limit[flows.demand[legs]] = flows.max_latency[legs].clip(0)  # with less, the legs have no arcs at all
        reach = np.max([own.reach for own in self._layers], axis=0)
        binding = np.bincount(flows.demand[legs], reach[legs], len(limit)) * LEEWAY > limit
        rows = model.rows("latency", [labels.demand(np.flatnonzero(binding))], upper=limit[binding])
        row_of = np.full(flows.count, ABSENT)
        row_of[legs] = scatter(binding, rows)[flows.demand[legs]]
        if len(rows):
            model.terms(np.where(flows.protected, ABSENT, row_of)[paths.flow], paths.columns, paths.delay)
        twofold = flows.protected & (row_of != ABSENT)
        if twofold.any():
            axes = [labels.flow(np.flatnonzero(twofold))]
            slower = model.columns("slower_delay", axes, upper=limit[flows.demand[twofold]], integer=False)
            model.terms(row_of[twofold], slower)
            for own in self._layers:
                rows = model.rows(f"{own.prefix}leg_delay", axes, upper=0)
                model.terms(scatter(twofold, rows)[own.flow], own.columns, own.delay)
                model.terms(rows, slower, -1)
