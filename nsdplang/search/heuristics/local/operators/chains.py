"""Small moves: a few chains that are near each other, or that want the same hosts."""

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.rules import are_peers
from nsdplang.search.heuristics.local.move import Move, evict, remove_chain
from nsdplang.search.heuristics.local.operators.picking import any_site, draw, hub_near, list_members, movable_member
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import below, log_uniform, uniform


@kernel
def remove_at_site(move: Move, site: int, chance: float) -> None:
    at_site = move.nearness.chains_at_site
    for chain in at_site[site]:
        if uniform(move.state) < chance:
            remove_chain(move, chain)


@kernel
def nearby_chains(move: Move) -> None:
    state, near_sites = move.state, move.nearness.near_sites
    remove_chain(move, move.seed)
    site, hub = any_site(move, move.seed), hub_near(move, move.seed)
    count = log_uniform(state, 2, MOVES.few)
    if site == NONE:
        return
    remove_at_site(move, site, uniform(state))
    width = min(near_sites.shape[1], log_uniform(state, count, 4 * count))
    for _ in range(2 * count):
        if move.queue.size < count:
            remove_at_site(move, near_sites[hub, below(state, width)], 0.6)


@kernel
def remove_from_hub(move: Move, hub: int, role: int, count: int) -> None:
    listed = list_members(move, hub, role)
    for left in range(listed, max(0, listed - count), -1):
        evict(move, draw(move, left))


@kernel
def hub_of_peers(move: Move, chain: int, role: int) -> int:
    """A hub near the chain on which the role could share an instance, if a few tries find one."""
    instance, solution = move.state.instance, move.state.solution
    for _ in range(8):
        hub = hub_near(move, chain)
        copy = NONE if hub == NONE else solution.first_copy[instance.rules.family[role], instance.graph.hubs[hub]]
        while copy != NONE:
            if are_peers(instance.rules, role, solution.copy_role[copy]):
                return hub
            copy = solution.next_copy[copy]
    return NONE


@kernel
def rivals_for_hosts(move: Move) -> None:
    """A walk from a member to a host that it could take, on to a member there, and so on. They can then rotate."""
    state = move.state
    member = movable_member(move, move.seed, True)
    if member == NONE:
        return
    role, chains = state.instance.members.role[member], state.instance.chains.of_member
    hub, per_hub = state.solution.host[member], log_uniform(state, 1, 4)
    evict(move, member)
    for _ in range(log_uniform(state, 2, MOVES.few) // per_hub + 1):
        if hub != NONE:
            listed = list_members(move, hub, role)
            for left in range(listed, max(0, listed - per_hub), -1):
                member = draw(move, left)
                evict(move, member)
        hub = hub_of_peers(move, chains[member][0], role)
