"""Moves that change what runs where: one instance fewer, and nodes closed, opened or swapped."""

import numpy as np

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.distances import DELAY, DOWNLINK, HOPS, UPLINK
from nsdplang.search.flat.graph import FORWARD
from nsdplang.search.flat.rules import are_peers
from nsdplang.search.heuristics.local.move import Move, evict
from nsdplang.search.heuristics.local.operators.chains import hub_of_peers, remove_at_site, remove_from_hub
from nsdplang.search.heuristics.local.operators.picking import (
    any_site,
    draw,
    hub_near,
    list_members,
    movable_member,
)
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State, below, log_uniform, uniform


@kernel
def drop_instance(move: Move) -> None:
    """Members leave until an instance is free, and some leave the hubs around to make room for them."""
    state = move.state
    member = movable_member(move, move.seed, True)
    if member == NONE:
        return
    role, hub = state.instance.members.role[member], state.solution.host[member]
    function = state.instance.rules.function[role]
    node = state.instance.graph.hubs[hub]
    before, left = state.solution.instances[function, node], list_members(move, hub, role)
    while left and state.solution.instances[function, node] >= before:
        evict(move, draw(move, left))
        left -= 1
    if uniform(state) < 0.5:
        state.steering.capped_node = node
        state.steering.capped_function = function
    _make_room(move, role)


@kernel
def close_node(move: Move) -> None:
    """The host of one of the seed's members, which may be its site."""
    member = movable_member(move, move.seed, False)
    if member != NONE and _empty(move, member):
        _make_room(move, move.state.instance.members.role[member])


@kernel
def open_node(move: Move) -> None:
    member = movable_member(move, move.seed, False)
    if member != NONE:
        _open_for(move, member)


@kernel
def swap_nodes(move: Move) -> None:
    member = movable_member(move, move.seed, True)
    if member != NONE and _empty(move, member):
        _open_for(move, member)


@kernel
def _make_room(move: Move, role: int) -> None:
    for _ in range(below(move.state, 3)):
        hub = hub_of_peers(move, move.seed, role)
        if hub != NONE:
            remove_from_hub(move, hub, role, log_uniform(move.state, 1, MOVES.few // 2))


@kernel
def _empty(move: Move, member: int) -> bool:
    """Of all members, or of this one's peers."""
    state = move.state
    instance, hub = state.instance, state.solution.host[member]
    if hub == NONE:
        return False
    if hub == len(instance.graph.hubs):
        site = any_site(move, move.seed)
        if site != NONE:
            remove_at_site(move, site, 1.0)
            state.steering.site_bias = instance.accounts.usual_price[0] * log_uniform(state, 1, 100) / 10
        return False
    role, node = instance.members.role[member], instance.graph.hubs[hub]
    is_closed = uniform(state) < 0.5
    # The seed is likelier to be on a crowded hub, which is dear to try and seldom gains.
    if list_members(move, hub, NONE if is_closed else role) * uniform(state) > MOVES.few:
        return False
    if is_closed:
        remove_from_hub(move, hub, NONE, len(move.listed))
        state.steering.closed_node = node
    else:
        remove_from_hub(move, hub, role, len(move.listed))
        state.steering.capped_node = node
        state.steering.capped_function = instance.rules.function[role]
    return True


@kernel
def _open_for(move: Move, member: int) -> None:
    """A hub that the member could take is free for this move, and draws the chains that it suits no worse."""
    state, nearness = move.state, move.nearness
    instance, steering = state.instance, state.steering
    function, hub = instance.members.function[member], NONE
    for attempt in range(6):
        found = hub_near(move, move.seed) if below(state, 4) else below(state, len(instance.graph.hubs))
        if found != NONE and instance.members.allowed[member, found]:
            node = instance.graph.hubs[found]
            is_new = attempt > 2 or not (
                state.solution.instances[function, node]
                and state.solution.copies_of_slice[instance.members.slice[member], found]
            )
            if steering.has_guide and attempt < 5:
                is_new &= uniform(state) < 0.2 + steering.openness[instance.members.role[member], found]
            if is_new and node != steering.closed_node and node != steering.capped_node:
                hub = found
                break
    if hub == NONE:
        return
    steering.opened_node = instance.graph.hubs[hub]
    steering.opened_role = instance.members.role[member]
    steering.opened_instances = state.solution.instances[function, steering.opened_node] + log_uniform(state, 1, 2)
    evict(move, member)
    slots, at_site = instance.chains.members, nearness.chains_at_site
    most = move.queue.size + log_uniform(state, MOVES.few // 2, MOVES.many)
    takes_any_function = not state.solution.copies_on_node[steering.opened_node] and uniform(state) < 0.5
    for site in nearness.near_sites[hub, : 4 * most]:
        if move.queue.size >= most:
            break
        for chain in at_site[site]:
            for other in slots[chain]:
                state.work += 2
                if takes_any_function or are_peers(instance.rules, steering.opened_role, instance.members.role[other]):
                    host = state.solution.host[other]
                    if host != NONE and instance.members.allowed[other, hub] and _is_no_worse(state, chain, hub, host):
                        evict(move, other)


@kernel
def _is_no_worse(state: State, chain: int, hub: int, host: int) -> bool:
    """As a stop for the chain's first demand: by price where that differs, and else by hops and then by delay."""
    instance = state.instance
    table, hubs = instance.distances.table[FORWARD, 0], instance.graph.hubs
    demand = instance.chains.demands[chain][0]
    origin, target = instance.chains.ends[demand, 0], instance.chains.ends[demand, 1]
    if host == len(hubs):
        return bool(table[origin, hub, HOPS] <= 2)
    for measure in (UPLINK, DOWNLINK, HOPS, DELAY):
        # The way in counts double, since traffic shrinks along a chain.
        here = 2 * table[origin, hub, measure] + table[hubs[hub], target, measure]
        there = 2 * table[origin, host, measure] + table[hubs[host], target, measure]
        if here != there:
            return bool(here < there)
    return bool(here < np.inf)
