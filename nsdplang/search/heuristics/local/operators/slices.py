"""Moves of whole slices: placed afresh, admitted or turned away, or split elsewhere together."""

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.accounts import OBJECTIVE
from nsdplang.search.heuristics.local.move import Move, enqueue, evict, remove_chain, remove_member
from nsdplang.search.heuristics.local.operators.chains import nearby_chains
from nsdplang.search.heuristics.local.operators.picking import any_of, movable_member
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.search.heuristics.local.solution import MISSING, NONE
from nsdplang.search.heuristics.local.state import add, below, has_room, put


@kernel
def whole_slices(move: Move) -> None:
    """The seed's, and perhaps one that must keep away from it or any other. Of a large slice, one function."""
    state = move.state
    chains, rules = state.instance.chains, state.instance.rules
    owner = chains.slice[move.seed]
    if len(chains.of_slice[owner]) > MOVES.many // 4:
        member = movable_member(move, move.seed, False)
        if member != NONE:
            _remove_role(move, state.instance.members.role[member])
        return
    _remove_slice(move, owner)
    for _ in range(below(state, 3)):
        other = any_of(state, rules.separated, owner)
        other = below(state, len(rules.optional)) if other == NONE or below(state, 2) else other
        if len(chains.of_slice[other]) <= MOVES.many // 4:
            _remove_slice(move, other)


@kernel
def change_admission(move: Move) -> None:
    """Of the seed's slice, and perhaps of a second or third."""
    state, rules = move.state, move.state.instance.rules
    owner = state.instance.chains.slice[move.seed]
    for _ in range(1 + below(state, 3)):
        if rules.optional[owner] and state.solution.is_admitted[owner]:
            _remove_slice(move, owner)
            _set_admission(move, owner, -1)
        elif rules.optional[owner]:
            _set_admission(move, owner, 1)
        owner = below(state, len(rules.optional))
    if below(state, 2):
        nearby_chains(move)


@kernel
def flip_split(move: Move) -> None:
    """One of the seed's functions changes between its sites and a hub, with all that are tied to it."""
    state = move.state
    instance, rules = state.instance, state.instance.rules
    member = any_of(state, instance.chains.members, move.seed)
    if member == NONE or state.solution.host[member] == NONE or not move.nearness.may_flip[member]:
        return
    role, site = instance.members.role[member], len(instance.graph.hubs)
    to_sites = state.solution.host[member] != site
    state.steering.flipped_function = instance.members.function[member]
    state.steering.flips_to_sites = to_sites
    move.takes_whole_chains = 1
    evict(move, member)
    for tie in rules.ties[role]:
        for other in rules.tied_roles[tie]:
            _remove_slice(move, instance.members.slice[rules.first_member[other]])


@kernel
def _remove_role(move: Move, role: int) -> None:
    """Under `at_most`, only this frees its hubs."""
    rules = move.state.instance.rules
    if (
        rules.most_hosts[role] <= move.state.solution.hubs_of_role[role]
        or rules.first_member[role + 1] - rules.first_member[role] == 1
    ):
        for member in range(rules.first_member[role], rules.first_member[role + 1]):
            evict(move, member)


@kernel
def _remove_slice(move: Move, owner: int) -> None:
    chains = move.state.instance.chains
    for chain in chains.of_slice[owner]:
        remove_chain(move, chain)
        for member in chains.members[chain]:
            remove_member(move, member)


@kernel
def _set_admission(move: Move, owner: int, sign: int) -> None:
    """Admit (1) or turn away (-1) a slice of which nothing is placed."""
    state, chains = move.state, move.state.instance.chains
    if not has_room(state):
        return
    put(state, state.solution.is_admitted, owner, int(sign > 0))
    add(state, state.solution.counts, MISSING, sign * state.instance.parts[owner])
    add(state, state.solution.totals, OBJECTIVE, -sign * state.instance.rules.value[owner])
    for chain in chains.of_slice[owner]:
        enqueue(move, chain, False)
        move.total_owed -= move.owed[chain]
        move.owed[chain] = 0.0
