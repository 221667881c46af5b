"""Random picks around a chain. Each gives NONE where there is nothing to pick."""

from nsdplang.jit.kernels import kernel
from nsdplang.jit.lists import Lists
from nsdplang.search.flat.rules import are_peers
from nsdplang.search.heuristics.local.move import Move
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State, below, log_uniform
from nsdplang.search.heuristics.local.traffic import stored_at


@kernel
def any_of(state: State, lists: Lists, owner: int) -> int:
    count = 0 if owner == NONE else len(lists[owner])
    return int(lists[owner][below(state, count)]) if count else NONE


@kernel
def any_site(move: Move, chain: int) -> int:
    """A control function takes one of its slice's."""
    chains = move.state.instance.chains
    demand = any_of(move.state, chains.demands, chain)
    if demand == NONE:
        demand = any_of(move.state, chains.demands, any_of(move.state, chains.of_slice, chains.slice[chain]))
    return NONE if demand == NONE else int(move.nearness.site_of_demand[demand])


@kernel
def hub_near(move: Move, chain: int) -> int:
    """The nearer, the likelier."""
    site, near_hubs = any_site(move, chain), move.nearness.near_hubs
    return NONE if site == NONE else int(near_hubs[site, log_uniform(move.state, 1, near_hubs.shape[1]) - 1])


@kernel
def movable_member(move: Move, chain: int, must_be_central: bool) -> int:
    """One that is placed, and has a choice."""
    state, slots = move.state, move.state.instance.chains.members
    chosen, seen = NONE, 0
    for member in slots[chain]:
        host = state.solution.host[member]
        if (
            host != NONE
            and move.nearness.has_choice[member]
            and (host < len(state.instance.graph.hubs) or not must_be_central)
        ):
            seen += 1
            chosen = chosen if below(state, seen) else member
    return chosen


@kernel
def arc_of_chain(move: Move, chain: int) -> int:
    state, legs = move.state, move.state.instance.flows.legs
    demand = any_of(state, state.instance.chains.demands, chain)
    chosen, seen = NONE, 0
    if demand == NONE:
        return NONE
    for flow in legs[demand]:
        for path in range(2 * flow, 2 * flow + 2):
            for arc in state.solution.arcs[stored_at(state.solution, path)]:
                seen += 1
                chosen = chosen if below(state, seen) else arc
    return chosen


@kernel
def list_members(move: Move, hub: int, role: int) -> int:
    """Put the hub's members that are the role's peers, or for NONE all, in `listed`. Returns how many."""
    solution, count = move.state.solution, 0
    member = solution.first_on_hub[hub]
    while member != NONE:
        move.state.work += 1
        if role == NONE or are_peers(move.state.instance.rules, role, move.state.instance.members.role[member]):
            move.listed[count] = member
            count += 1
        member = solution.next_on_hub[member]
    return count


@kernel
def draw(move: Move, left: int) -> int:
    """One of the first so many in `listed`. The last of them takes its place."""
    at = below(move.state, left)
    drawn: int = move.listed[at]
    move.listed[at] = move.listed[left - 1]
    return drawn
