"""The few hosts among which a chain's option is sought."""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.accounts import OBJECTIVE, weighed
from nsdplang.search.flat.reach import Reach, cost_through, leg_cost, measure_reach
from nsdplang.search.heuristics.local.host_costs import choice_cost, instance_cost, node_cost, side_flow_cost
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State
from nsdplang.sparse.model import Floats, Ints

AT_SITES = 0  # the first candidate


class Candidates(Arrays):
    state: State
    reach: Reach
    hosts: Ints
    count: int
    scopes: int  # how many there have been
    last_scope: Ints  # by hub: the last that held it
    best_hubs: Ints  # of one step, best first
    best_scores: Floats
    added: Floats  # scratch, by resource

    def __init__(self, state: State, steps: int) -> None:
        instance, hubs = state.instance, len(state.instance.graph.hubs)
        self.state, self.reach = state, Reach(instance.graph, instance.chains, instance.distances.table)
        self.hosts = np.zeros(min(hubs, steps * (MOVES.hubs_per_step + 2)) + 1, np.int64)
        self.last_scope = np.zeros(hubs, np.int64)
        self.best_hubs, self.best_scores = np.zeros(MOVES.hubs_per_step, np.int64), np.zeros(MOVES.hubs_per_step)
        self.added = np.zeros(instance.needs.shape[1])


@kernel
def choose_candidates(candidates: Candidates, chain: int, scans_all: bool) -> None:
    """The best few hubs of each step that is not placed. It leaves their reach measured."""
    state, reach = candidates.state, candidates.reach
    instance, steering = state.instance, state.steering
    members, first_slot = instance.chains.members[chain], instance.chains.members.first[chain]
    candidates.hosts[AT_SITES] = len(instance.graph.hubs)
    candidates.count = 1
    candidates.scopes += 1
    reach.scope_size = 0
    if steering.opened_node != NONE:
        _list(candidates, instance.graph.hub_of[steering.opened_node])
    for step in range(len(members)):
        _list(candidates, state.solution.host[members[step]])
        if state.solution.host[members[step]] == NONE:
            _list(candidates, steering.preferred_host[members[step]])
            # A shortlist knows only one chain's demands.
            scans_all |= len(instance.chains.of_member[members[step]]) > 1 or not len(instance.chains.demands[chain])
            _scope_shortlist(candidates, first_slot + step)
    for hub in range(len(instance.graph.hubs) if scans_all else 0):
        _scope(candidates, hub)

    reach.is_priced = steering.heeds_arcs
    reach.hop_price = weighed(instance.accounts.hop, steering.weights)
    reach.transport_price = 1.0 if reach.is_priced else weighed(instance.accounts.transport, steering.weights)
    measure_reach(reach, chain)
    state.work += 30 + int(reach.scope_size * (reach.demands + len(members)))
    for step in range(len(members)):
        if state.solution.host[members[step]] == NONE:
            _list_best_hubs(candidates, first_slot + step)


@kernel
def _scope(candidates: Candidates, hub: int) -> None:
    if candidates.last_scope[hub] != candidates.scopes:
        candidates.last_scope[hub] = candidates.scopes
        candidates.reach.scope[candidates.reach.scope_size] = hub
        candidates.reach.scope_size += 1


@kernel
def _list(candidates: Candidates, host: int) -> None:
    for candidate in range(candidates.count):
        if candidates.hosts[candidate] == host:
            return
    if host != NONE:
        candidates.hosts[candidates.count] = host
        candidates.count += 1
        _scope(candidates, host)


@kernel
def _scope_shortlist(candidates: Candidates, slot: int) -> None:
    """Its first hubs, the first that the slice uses and that run the function, and all of a role that has few."""
    instance, solution = candidates.state.instance, candidates.state.solution
    member = instance.chains.members.items[slot]
    in_use, running = (
        solution.copies_of_slice[instance.members.slice[member]],
        solution.instances[instance.members.function[member]],
    )
    any_left, in_use_left, running_left = MOVES.hubs_per_step, 2 * MOVES.hubs_per_step, 2 * MOVES.hubs_per_step
    for hub in instance.shortlists[slot]:
        if hub == NONE or not in_use_left:
            break
        if running[instance.graph.hubs[hub]] and (in_use[hub] or running_left > 0):
            _scope(candidates, hub)
            in_use_left -= in_use[hub] > 0
            running_left -= 1
        elif any_left:
            _scope(candidates, hub)
            any_left -= 1
    if solution.hubs_of_role[instance.members.role[member]] <= 2 * MOVES.hubs_per_step:
        candidates.state.work += len(in_use) // 16
        for hub in range(len(in_use)):
            if in_use[hub] and instance.members.allowed[member, hub]:
                _scope(candidates, hub)


@kernel
def _list_best_hubs(candidates: Candidates, slot: int) -> None:
    """Each is judged as if the chain's other steps cost the same wherever this one is."""
    state, reach, scores = candidates.state, candidates.reach, candidates.best_scores
    instance, slots = state.instance, state.instance.chains.members
    member = slots.items[slot]
    function, entry = instance.members.function[member], instance.members.first_entry[member]
    before = state.solution.host[slots.items[slot - 1]] if slot > slots.first[reach.chain] else NONE
    after = state.solution.host[slots.items[slot + 1]] if slot + 1 < slots.first[reach.chain + 1] else NONE
    for rank in range(len(scores)):
        scores[rank] = np.inf
        candidates.best_hubs[rank] = NONE
    for hub in reach.scope[: reach.scope_size]:
        if not instance.members.allowed[member, hub]:
            continue
        node, score = instance.graph.hubs[hub], cost_through(reach, slot, hub)
        if score + _least_opening_cost(state, function, node) >= scores[-1]:
            continue
        if before != NONE:
            score = max(score, leg_cost(reach, slot, before, hub))
        if after != NONE:
            score = max(score, leg_cost(reach, slot + 1, hub, after))
        score += instance_cost(state, member, entry, node)
        if score >= scores[-1]:
            continue
        for resource in range(len(candidates.added)):
            candidates.added[resource] = state.extra_instances * instance.needs[function, resource]
        score += node_cost(state, node, candidates.added) + choice_cost(state, member, hub)
        if score < scores[-1]:
            _rank_hub(candidates, hub, score + side_flow_cost(state, member, hub, reach.chain, scores[-1] - score))
    for hub in candidates.best_hubs:
        _list(candidates, hub)


@kernel
def _least_opening_cost(state: State, function: int, node: int) -> float:
    accounts, steering = state.instance.accounts, state.steering
    if state.solution.instances[function, node] or node == steering.opened_node:
        return 0.0
    cost: float = (
        (1 - steering.linear_share) * (1 - steering.spare_reward) * accounts.instance[function, node, OBJECTIVE]
    )
    return (
        cost
        if state.solution.copies_on_node[node]
        else cost + steering.fixed_share * (1 - steering.noise) * float(accounts.node[node, OBJECTIVE])
    )


@kernel
def _rank_hub(candidates: Candidates, hub: int, score: float) -> None:
    scores, hubs = candidates.best_scores, candidates.best_hubs
    rank = len(scores) - 1
    if score >= scores[rank]:
        return
    while rank and scores[rank - 1] > score:
        scores[rank] = scores[rank - 1]
        hubs[rank] = hubs[rank - 1]
        rank -= 1
    scores[rank] = score
    hubs[rank] = hub
