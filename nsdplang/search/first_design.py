"""A design found in counted work on one thread, so that the same spec always gives the same one."""

from nsdplang.design import Design
from nsdplang.formulation.limits import check_size
from nsdplang.formulation.problem import Problem
from nsdplang.ledger import Ledger
from nsdplang.precheck.causes import quick_causes
from nsdplang.search.engine import Engine
from nsdplang.search.portfolio import SIZES
from nsdplang.search.strategy import Context, Steps
from nsdplang.solvers import find_solver
from nsdplang.solvers.protocol import Request

_LEAST_WORK = 100  # units of about a millisecond
_WORK_PER_FLOW = 0.5  # about two cycles of annealing
_CONSTRUCTION_SHARE = 40  # times the annealing's work; a construction that needs more is stuck in repairs


def first_design(problem: Problem, watcher: Ledger | None = None) -> Design | None:
    """Construction, then annealing. None if they find nothing, which proves nothing.

    A `watcher` is offered each design, and ends the search early if it is finished.
    """
    if not problem.flows.count or quick_causes(problem.spec):
        return None
    distances = len(problem.hubs) * problem.network.size
    check_size(distances, "distances in its search for a design", SIZES.most_distances, "give a design with --around")
    from nsdplang.search.compiled import CompiledSearch  # only now, since Numba is slow to import

    ledger = Ledger(problem.spec)
    ledger.open(problem)
    context = Context(problem, ledger, Engine(find_solver("scipy"), Request(), ledger), seed=0)
    work = _LEAST_WORK + _WORK_PER_FLOW * problem.flows.count
    search = CompiledSearch(context)
    for steps, most_work in ((search.construct, _CONSTRUCTION_SHARE * work), (search.improve, work)):
        _run(steps(context), most_work, watcher or ledger)
        if watcher and ledger.design:
            watcher.offer(ledger.design)
    return ledger.design


def _run(steps: Steps, work: float, watcher: Ledger) -> None:
    for done in steps:
        work -= done or 1
        if work <= 0 or watcher.finished:
            return
