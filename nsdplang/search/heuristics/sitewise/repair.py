"""Making room for the chains that a construction has left out."""

from random import Random

from nsdplang.search.heuristics.sitewise.order import hardest_first
from nsdplang.search.heuristics.sitewise.vicinity import Vicinity
from nsdplang.search.heuristics.sitewise.working_design import WorkingDesign
from nsdplang.search.strands.chains import Chain
from nsdplang.search.strategy import Task

_MOST_ROUNDS = 20  # in a row that place no further chain
_CHAINS_PER_ROUND = 20


def insist(working: WorkingDesign, chain: Chain) -> bool:
    """Insert the chain: without the anchors if need be, and with long detours."""
    couplings, routing = working.draft.couplings, working.draft.routing
    if working.insertion.insert(chain, thorough=True):
        return True
    preferred, couplings.preferred, routing.patience = couplings.preferred, {}, 10
    is_placed = bool(preferred or routing.gave_up) and working.insertion.insert(chain, thorough=True)
    couplings.preferred, routing.patience, routing.gave_up = preferred, 1, False
    return is_placed


def repair(working: WorkingDesign, random: Random) -> Task[None]:
    """A chain that is left out goes in first, and those in its way after it. More make way as failures mount."""
    chains, draft, optional, failures = working.chains, working.draft, working.chains.problem.optional, 0
    vicinity = Vicinity(chains, working.pools, random)
    while working.score().missing and failures < min(_MOST_ROUNDS, len(chains.all)) and chains.home:
        left_out = [own for own in chains.all if not draft.is_placed[own.number] and not optional[own.slice]]
        failures += 1
        for chain in random.sample(left_out, min(len(left_out), _CHAINS_PER_ROUND)):
            before = working.score().missing
            draft.routing.full_arcs.clear()
            if not draft.is_placed[chain.number] and not insist(working, chain):
                found = {own.number: own for own in _in_the_way(working, vicinity, chain, 4 + 3 * failures, random)}
                others = [own for own in found.values() if own is not chain and not optional[own.slice]]
                working.free([chain, *others])
                random.shuffle(others)
                if insist(working, chain):
                    for own in others if random.random() < 0.5 else hardest_first(working.draft, others):
                        insist(working, own)
                if working.score().missing > before:
                    working.undo()
            failures *= working.score().missing >= before
            yield working.work()


def _in_the_way(working: WorkingDesign, vicinity: Vicinity, chain: Chain, count: int, random: Random) -> list[Chain]:
    draft, own_slice, choice = working.draft, working.chains.of_slice[chain.slice], random.random()
    if not len(chain.origins) or (choice < 0.2 and len(own_slice) <= 4 * count):
        return own_slice[: 4 * count] + vicinity.on_nodes(draft, vicinity.hub_of(draft, chain), count // 4)
    if choice < 0.6 or not draft.routing.full_arcs:
        return vicinity.around_site(chain, count, sharing=False)
    return vicinity.on_arcs(draft, draft.routing.full_arcs, count)
