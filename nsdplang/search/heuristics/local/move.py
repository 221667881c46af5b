"""What one move has taken out of the solution, and putting it back."""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.heap import Heap, pop, push
from nsdplang.search.heuristics.local.cost import linear_cost
from nsdplang.search.heuristics.local.hosting import unplace
from nsdplang.search.heuristics.local.insertion import Inserter, insert
from nsdplang.search.heuristics.local.nearness import Nearness
from nsdplang.search.heuristics.local.router import route
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State, has_room, uniform
from nsdplang.search.heuristics.local.traffic import end_node, is_routed, lift
from nsdplang.sparse.model import Floats, Ints


class Move(Arrays):
    """A *task* is a chain to complete, or a flow to route, which is numbered after the chains."""

    state: State
    inserter: Inserter
    nearness: Nearness
    seed: int  # the chain around which an operator works
    queue: Heap  # of tasks
    is_queued: Ints  # by task
    owed: Floats  # by task: the least that it will add to the objective
    total_owed: float
    size_order: float  # from 0, for tasks in any order, to 1 for the largest first
    takes_whole_chains: int
    scans_all: int  # hubs, and not only the shortlists
    listed: Ints  # scratch for the operators, of members or flows
    marks: Ints  # scratch, by node: the last move that marked it

    def __init__(self, state: State, nearness: Nearness) -> None:
        instance = state.instance
        tasks = instance.chains.count + len(instance.flows.slice)
        self.state, self.inserter, self.nearness = state, Inserter(state), nearness
        self.queue = Heap(tasks)
        self.is_queued, self.owed = np.zeros(tasks, np.int64), np.zeros(tasks)
        self.listed = np.zeros(tasks + len(instance.members.role) + state.recent_flows.shape[1], np.int64)
        self.marks = np.zeros(len(instance.resources), np.int64)

    def queue_all(self) -> None:
        """Every chain, the largest first. Tasks in order make a heap."""
        count = self.state.instance.chains.count
        self.queue.items[:count] = np.argsort(-self.nearness.size_rank[:count], kind="stable")
        self.queue.keys[:count] = np.arange(count)
        self.queue.size, self.scans_all = count, False


@kernel
def enqueue(move: Move, task: int, is_urgent: bool) -> None:
    if not move.is_queued[task]:
        move.is_queued[task] = 1
        key = (1 - move.size_order) * uniform(move.state) - move.size_order * move.nearness.size_rank[task]
        push(move.queue, key - 2 * is_urgent, task)


@kernel
def remove_member(move: Move, member: int) -> None:
    state = move.state
    flows, chains = state.instance.flows.of_member, state.instance.chains.of_member
    if state.solution.host[member] == NONE:
        return
    for flow in flows[member]:
        if has_room(state):
            lift(state, flow)
    if has_room(state):
        unplace(state, member)
    for chain in chains[member]:
        enqueue(move, chain, False)


@kernel
def remove_chain(move: Move, chain: int) -> None:
    """Members that it shares with other chains stay."""
    state = move.state
    chains, legs = state.instance.chains, state.instance.flows.legs
    if not state.solution.is_admitted[chains.slice[chain]] or move.owed[chain]:
        return
    enqueue(move, chain, False)
    move.owed[chain] = move.nearness.least_cost[chain]
    move.total_owed += move.owed[chain]
    for demand in chains.demands[chain]:
        for flow in legs[demand]:
            if has_room(state):
                lift(state, flow)
    for member in chains.members[chain]:
        if len(chains.of_member[member]) == 1:
            remove_member(move, member)


@kernel
def evict(move: Move, member: int) -> None:
    """Remove the member with what would hold it in place: its subnet, and its chains if the move takes those whole."""
    state = move.state
    rules, chains = state.instance.rules, state.instance.chains.of_member
    role = state.instance.members.role[member]
    if state.solution.host[member] == NONE:
        return
    remove_member(move, member)
    for chain in chains[member]:
        if move.takes_whole_chains:
            remove_chain(move, chain)
    for tie in rules.ties[role]:
        for other in rules.tied_roles[tie]:
            if rules.is_subnet[tie]:
                remove_member(move, rules.first_member[other])


@kernel
def remove_flow(move: Move, flow: int) -> None:
    state = move.state
    chains, demand = state.instance.chains, state.instance.flows.demand[flow]
    if demand >= 0 and move.takes_whole_chains:
        chain = chains.of_demand[demand]
        if len(chains.demands[chain]) == 1:
            remove_chain(move, chain)
    if is_routed(state.solution, flow) and has_room(state):
        lift(state, flow)
        enqueue(move, len(chains.slice) + flow, False)


@kernel
def do_task(move: Move, ceiling: float) -> bool:
    """The next in the queue. It fails rather than take the linear cost above the ceiling."""
    state = move.state
    task = _dequeue(move)
    flow = task - len(state.instance.chains.slice)
    move.inserter.router.ceiling = ceiling - move.total_owed
    if flow < 0:
        is_wanted = state.solution.is_admitted[state.instance.chains.slice[task]]
        return not is_wanted or insert(move.inserter, task, move.scans_all > 0)
    is_due = min(end_node(state, flow, True), end_node(state, flow, False)) != NONE
    is_due &= state.solution.is_admitted[state.instance.flows.slice[flow]] == 1
    return not is_due or is_routed(state.solution, flow) or route(move.inserter.router, flow) < np.inf


@kernel
def recreate(move: Move, ceiling: float, may_fail: bool) -> bool:
    """Do every task, and say whether that stayed within the ceiling. The queue is left empty."""
    is_hopeful = has_room(move.state)
    while move.queue.size and is_hopeful:
        is_hopeful = linear_cost(move.state) + move.total_owed <= ceiling and (do_task(move, ceiling) or may_fail)
    while move.queue.size:
        _dequeue(move)
    move.total_owed = 0.0
    return is_hopeful


@kernel
def _dequeue(move: Move) -> int:
    task = pop(move.queue)
    move.is_queued[task] = 0
    move.total_owed -= move.owed[task]
    move.owed[task] = 0.0
    return task
