"""Refusing a model that the search could not build, or its solver could not hold, in the memory that there is."""

import numpy as np

from nsdplang.formulation.arcs import leaders
from nsdplang.formulation.limits import ModelTooLargeError
from nsdplang.formulation.packing import most_copies
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Bools

_SOLVER_BYTES = 1_000  # for each nonzero, some minutes into a branch and bound
_BUILDER_BYTES = 50
_USABLE_SHARE = 1 / 3  # of the memory: the other strategies and their solvers need the rest
_NONZEROS_PER_PACKING = 8  # of a copy of a member into a numbered NF
_NONZEROS_PER_ARC = 4  # of a flow


def check_room_to_build(problem: Problem, allowed: Bools, memory: int) -> None:
    """For the compact model. Delays rule most arcs out, so those count only for what building them takes."""
    check_room_to_solve(packing_nonzeros(problem, allowed), memory)
    leader = leaders(problem, allowed, np.ones(len(problem.flows.bundles), bool))
    paths = len(np.unique(leader)) + int(np.count_nonzero(problem.flows.protected))
    _check(_NONZEROS_PER_ARC * paths * len(problem.network.tail), _BUILDER_BYTES, memory)


def check_room_to_solve(nonzeros: int, memory: int) -> None:
    _check(nonzeros, _SOLVER_BYTES, memory)


def packing_nonzeros(problem: Problem, allowed: Bools) -> int:
    """An estimate for the numbered NFs that a limit on them calls for; 0 with no such limit."""
    limit = problem.spec.network_function_limit
    if not limit or limit.count >= most_copies(problem):
        return 0
    possible = np.where(problem.is_origin, allowed[:, -1:], allowed[:, :-1])
    choices = np.minimum(possible.cumsum(axis=0), limit.count)  # the k-th copy on a node takes one of the first k
    return _NONZEROS_PER_PACKING * int(choices[possible].sum())


def _check(nonzeros: int, bytes_each: int, memory: int) -> None:
    if nonzeros * bytes_each > _USABLE_SHARE * memory:
        raise ModelTooLargeError(
            f"the model is too large: its {nonzeros:,} or so nonzeros would take about "
            f"{nonzeros * bytes_each / 1e9:.1f} GB, and a solve can spare {_USABLE_SHARE * memory / 1e9:.1f} GB "
            f"of this machine's {memory / 1e9:.1f} GB"
        )
