"""Instances that every design has at the sites, where isolation parts loads that one pool would round together."""

import math

import numpy as np

from nsdplang.formulation.graphs import as_masks, bits
from nsdplang.formulation.grouping import groupings, over_one_denominator
from nsdplang.formulation.network_functions import MOST_TO_GROUP_EXACTLY
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.legs import Legs
from nsdplang.search.strands.pools import Pools
from nsdplang.sparse.model import Floats


def least_instances(chains: Chains, pools: Pools) -> Floats:
    """By pool: the best grouping of the loads that cannot leave it. More loads never need fewer instances."""
    members, least = chains.problem.members, np.zeros(pools.count)
    isolated, kind_of_role = members.roles.isolated, np.full(len(members.roles.names), -1)
    kind_of_role[chains.role] = pools.kind
    is_divided = (isolated & (kind_of_role[:, None] == kind_of_role)).any(axis=1)
    staying: dict[int, list[tuple[int, int]]] = {}
    for chain in chains.all:
        if is_divided[chains.role[chain.slots]].any() and not chains.problem.optional[chain.slice]:
            for slot in chain.slots[: _steps_at_home(chains, chain)]:
                for copy in range(*chains.first_copy[slot : slot + 2]):
                    staying.setdefault(int(pools.of_copy[copy]), []).append(
                        (int(chains.member[slot]), int(chains.copy_site[copy]))
                    )
    for pool, copies in staying.items():
        heaviest = sorted(copies, key=lambda copy: -members.origin_loads[copy[0]][copy[1]])[:MOST_TO_GROUP_EXACTLY]
        loads, roles = (
            [members.origin_loads[member][site] for member, site in heaviest],
            members.role[[m for m, _ in heaviest]],
        )
        best = groupings(*over_one_denominator(loads), tuple(as_masks(isolated[np.ix_(roles, roles)])))
        least[pool] = sum(
            math.ceil(sum(loads[index] for index in bits(group))) for group in best.divide(2 ** len(loads) - 1)
        )
    return least


def _steps_at_home(chains: Chains, chain: Chain) -> int:
    """How many come before the first that could be at a hub."""
    if not len(chain.origins):
        return 0
    legs = Legs(chains, chain, [])
    may_leave = ((legs.leaving[:-1] + legs.to_go[1:] < np.inf) & chains.allowed[chain.slots])[:, :-1].any(axis=1)
    return int(np.append(may_leave, True).argmax())
