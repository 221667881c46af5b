"""Moves that go where the solution is no design: a chain that is left out, or a node or link that is overloaded."""

from nsdplang.jit.kernels import kernel
from nsdplang.search.heuristics.local.move import Move, enqueue, evict
from nsdplang.search.heuristics.local.operators.chains import remove_from_hub
from nsdplang.search.heuristics.local.operators.links import relieve_link
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.search.heuristics.local.solution import MISSING, NONE, OVERLOADED_LINKS, OVERLOADED_NODES
from nsdplang.search.heuristics.local.state import below, log_uniform
from nsdplang.search.heuristics.local.traffic import is_routed
from nsdplang.sparse.model import Floats


@kernel
def start_at_a_fault(move: Move) -> None:
    """Make one of the fault's chains the seed, and take some of the load away. Any operator may follow."""
    state = move.state
    if state.solution.counts[MISSING]:
        move.seed = _incomplete_chain(move)
        enqueue(move, move.seed, below(state, 4) > 0)
        return
    node = _any_overloaded(move, state.solution.node_overload) if state.solution.counts[OVERLOADED_NODES] else NONE
    link = _any_overloaded(move, state.solution.link_overload) if state.solution.counts[OVERLOADED_LINKS] else NONE
    if link != NONE and (node == NONE or below(state, 2)):
        relieve_link(move, link)
    elif node != NONE and state.instance.graph.hub_of[node] != NONE:
        remove_from_hub(move, state.instance.graph.hub_of[node], NONE, log_uniform(state, 1, MOVES.few))
    elif node != NONE:
        _relieve_site(move, node)
    task = move.queue.items[below(state, move.queue.size)]
    if move.queue.size and task < len(state.instance.chains.slice):
        move.seed = task


@kernel
def _any_overloaded(move: Move, overloads: Floats) -> int:
    move.state.work += len(overloads) // 10
    chosen, seen = NONE, 0
    for place in range(len(overloads)):
        if overloads[place]:
            seen += 1
            chosen = chosen if below(move.state, seen) else place
    return chosen


@kernel
def _relieve_site(move: Move, node: int) -> None:
    state = move.state
    at_site, slots = move.nearness.chains_at_site, state.instance.chains.members
    site = move.nearness.site_of_node[node]
    for chain in at_site[site]:
        for member in slots[chain]:
            if state.solution.host[member] == len(state.instance.graph.hubs) and below(state, 3):
                evict(move, member)


@kernel
def _incomplete_chain(move: Move) -> int:
    state = move.state
    chains, legs, solution = state.instance.chains, state.instance.flows.legs, state.solution
    chosen, seen = move.seed, 0
    state.work += len(chains.slice) + len(chains.of_demand)
    for chain in range(len(chains.slice)):
        is_whole = True
        for member in chains.members[chain]:
            is_whole &= solution.host[member] != NONE
        for demand in chains.demands[chain]:
            for flow in legs[demand]:
                is_whole &= is_routed(solution, flow)
        if not is_whole and solution.is_admitted[chains.slice[chain]]:
            seen += 1
            chosen = chosen if below(state, seen) else chain
    return chosen
