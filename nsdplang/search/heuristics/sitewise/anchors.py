"""Where to put a function that many chains share, or that may have only a few hosts."""

import numpy as np

from nsdplang.search.heuristics.sitewise.working_design import WorkingDesign
from nsdplang.search.strands.legs import Legs
from nsdplang.sparse.model import Bools, Floats

_MOST_SAMPLED = 300  # chains of one tie
_FAR = 1e9  # for a hub that a chain cannot use


def choose_anchors(working: WorkingDesign) -> None:
    """The first chain to be placed would choose for itself alone, so each tie is told what suits all of them."""
    chains, couplings = working.chains, working.draft.couplings
    slots_of: dict[int, list[int]] = {}
    for slot, tie in couplings.tie.items():
        slots_of.setdefault(tie, []).append(slot)
    for tie, slots in slots_of.items():
        if len(slots) > couplings.most[tie] and chains.home and chains.problem.members.is_data[chains.member[slots[0]]]:
            costs = np.array([_cost_through(working, slot) for slot in slots[:: -(-len(slots) // _MOST_SAMPLED)]])
            function = chains.problem.members.function[chains.member[slots[0]]]
            is_small = (
                chains.problem.most_instances[function, chains.hubs] * couplings.most[tie]
                < 2 * chains.load[slots].sum()
            )
            couplings.preferred[tie] = np.append(
                _medians(costs * (1 + is_small) + is_small, couplings.most[tie]), False
            )


def _cost_through(working: WorkingDesign, slot: int) -> Floats:
    """By hub. Delay decides where nothing else does."""
    chains = working.chains
    chain = chains.all[chains.chain[slot]]
    step, legs = slot - chain.slots.start, Legs(chains, chain, working.insertion.charges)
    cost = (
        legs.leaving[step].clip(max=_FAR / 1000)
        + legs.to_go[step + 1]
        + 1e-6 * chains.delay.from_node[chain.origins[0]]
    )
    return np.where(chains.allowed[slot], cost, _FAR).clip(max=_FAR)[:-1]


def _medians(costs: Floats, count: int) -> Bools:
    """Columns that together have a low sum of the rows' least costs: added greedily, then each chosen again."""
    chosen: list[int] = []
    for turn in range(2 * min(count, costs.shape[1])):
        others = chosen if turn < count else chosen[1:]
        served = costs[:, others].min(axis=1, initial=np.inf)
        chosen = [*others, int(np.minimum(costs, served[:, None]).sum(axis=0).argmin())]
    return np.isin(np.arange(costs.shape[1]), chosen)
