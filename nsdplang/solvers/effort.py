"""A solve's work as a count that is the same on every run. One unit takes a laptop about a millisecond."""

import math

from nsdplang.solvers.protocol import Outcome
from nsdplang.sparse.model import SparseModel


def root_work(model: SparseModel) -> float:
    return 5 + model.A.nnz / 50


def nodes_within(model: SparseModel, work: float) -> int | None:
    """The nodes of branch and bound that this much work should pay for; at least the root."""
    return None if work == math.inf else int(min(max(1, (work - root_work(model)) / _node_work(model)), 1e9))


def work_of(model: SparseModel, outcome: Outcome, most_nodes: int | None) -> float:
    if outcome.iterations is not None:
        return 5 + model.A.nnz / 200 + outcome.iterations * _iteration_work(model)
    used_up = outcome.status not in ("optimal", "infeasible")
    return root_work(model) + _node_work(model) * ((most_nodes or 0) if used_up else 0)


def _iteration_work(model: SparseModel) -> float:
    return 0.04 + model.A.nnz / 400_000


def _node_work(model: SparseModel) -> float:
    return 50 * _iteration_work(model)
