"""What flows put on arcs, however their paths are chosen: equation (12), with downlink, and the terms for it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import Builder, scatter
from nsdplang.sparse.model import Floats, Ints


class ArcUses(NamedTuple):
    """Columns that are 1 where a flow takes an arc."""

    flow: Ints
    arc: Ints
    column: Ints


def limit_bandwidth(model: Builder, problem: Problem, placement: Placement, layers: Sequence[ArcUses]) -> Ints:
    """Returns the rows, by arc."""
    network, labels = problem.network, problem.labels
    loads = [load for uses in layers for load in _loads(problem, uses)]
    carried = sum(np.bincount(arc, rate, len(network.tail)) for arc, _, rate in loads)
    limited = (carried > 0) & (network.bandwidth < np.inf)

    def add_rows(name: str, upper: Floats | float) -> Ints:
        rows = scatter(limited, model.rows(name, [labels.arc(np.flatnonzero(limited))], upper=upper))
        for arc, columns, rate in loads:
            model.terms(rows[arc], columns, rate)
        return rows

    bandwidth_rows = add_rows("bandwidth", network.installed[limited])
    placement.buying.enlarge_links(bandwidth_rows)
    if weight := problem.spec.objective.max_link_load:
        limited &= network.stated > 0
        peak = model.columns("max_link_load", [], cost=float(weight), integer=False)
        model.terms(add_rows("link_load", 0), peak, -network.stated)
    return bandwidth_rows


def count_hops_and_transport(model: Builder, problem: Problem, placement: Placement, uses: ArcUses) -> None:
    """Both count towards their limits, and transport is charged for."""
    placement.budgets.count("hops", uses.column)
    if problem.spec.objective.transport or "transport" in placement.budgets:
        paid = problem.transport(uses.flow, uses.arc)
        model.costs(uses.column, float(problem.spec.objective.transport) * paid)
        placement.budgets.count("transport", uses.column, paid)


def _loads(problem: Problem, uses: ArcUses) -> list[tuple[Ints, Ints, Floats]]:
    """The arcs that the columns load, and by how much: uplink, then downlink."""
    flows = problem.flows
    loads = [(uses.arc, uses.column, flows.rate[uses.flow])]
    if flows.two_way.any():
        back = flows.two_way[uses.flow]
        loads.append((problem.network.opposite[uses.arc[back]], uses.column[back], flows.downlink[uses.flow[back]]))
    return loads
