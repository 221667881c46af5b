"""The bandwidth that control flows take where they have no arc columns of their own."""

import numpy as np

from nsdplang.formulation.path_columns import end_columns
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.formulation.routing import Routing
from nsdplang.sparse.builder import ABSENT, Builder
from nsdplang.sparse.model import Bools

_NOTICEABLE = 0.02  # of the narrowest link


def carry_control_traffic(
    model: Builder, problem: Problem, placement: Placement, routing: Routing, unrouted: Bools
) -> None:
    """A slice's control flows make up to three streams, by the planes of their ends, which may split and mix."""
    flows, network, number = problem.flows, problem.network, problem.labels.number
    limited = routing.bandwidth_rows != ABSENT
    control = np.flatnonzero(unrouted[flows.bundle] & ~flows.is_leg)
    is_data = problem.members.is_data
    stream = 3 * flows.slice[control] + 2 * is_data[flows.sender[control]] + is_data[flows.receiver[control]]
    totals = np.bincount(stream, flows.rate[control])
    for heavy in np.flatnonzero(totals > _NOTICEABLE * network.bandwidth[limited].min(initial=np.inf)):
        arcs, nodes = model.column_count + np.arange(len(limited)), model.row_count + np.arange(network.size)
        share = model.columns("control_stream", [number(arcs)], integer=False)
        rows = model.rows("stream_conservation", [number(nodes)], lower=0, upper=0)
        model.terms([rows[network.tail], rows[network.head]], share, [[1], [-1]])
        model.terms(routing.bandwidth_rows, share, totals[heavy])
        for sending, sign in ((True, -1), (False, 1)):
            flow, node, column = end_columns(problem, placement, control[stream == heavy], sending)
            model.terms(rows[node], column, sign * flows.rate[flow] / totals[heavy])
