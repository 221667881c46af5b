"""The hosts that each slot can have, and the hubs that lie best on its way."""

import numpy as np

from nsdplang.jit.arrays import Ints2
from nsdplang.jit.kernels import entry
from nsdplang.search.flat.accounts import OBJECTIVE, Accounts
from nsdplang.search.flat.demand import Members
from nsdplang.search.flat.heap import Heap, pop, push
from nsdplang.search.flat.reach import Reach, cost_through, measure_reach

_SHORTLIST = 48  # hubs
_TIE = 1e-6  # of a usual price, for one millisecond from the sites: of hubs that cost the same the nearest goes first


def narrow_and_rank(reach: Reach, members: Members, accounts: Accounts) -> Ints2:
    """Rules out the hosts that a chain cannot pass in time. Returns each slot's best hubs, padded with -1."""
    reach.hop_price, reach.transport_price = accounts.hop[OBJECTIVE], accounts.transport[OBJECTIVE]
    shortlists = np.full((len(reach.chains.members.items), min(_SHORTLIST, len(reach.graph.hubs))), -1)
    _narrow_and_rank(reach, members, accounts, shortlists, Heap(_SHORTLIST + 1))
    reach.chains.bound_legs(members)
    return shortlists


@entry
def _narrow_and_rank(reach: Reach, members: Members, accounts: Accounts, shortlists: Ints2, worst_first: Heap) -> None:
    slots, hubs = reach.chains.members, reach.graph.hubs
    for chain in range(len(reach.chains.slice)):
        measure_reach(reach, chain)
        for slot in range(slots.first[chain], slots.first[chain + 1]):
            member = slots.items[slot]
            load = members.load[members.first_entry[member], 0]
            for host in range(len(hubs) + 1):
                cost = cost_through(reach, slot, host)
                members.allowed[member, host] &= cost < np.inf
                if host == len(hubs) or not members.allowed[member, host]:
                    continue
                cost += load * accounts.instance[members.function[member], hubs[host], OBJECTIVE]
                cost += _TIE * accounts.usual_price[OBJECTIVE] * reach.slowest_in[host]
                if worst_first.size < _SHORTLIST or -cost > worst_first.keys[0]:
                    push(worst_first, -cost, host)
                if worst_first.size > _SHORTLIST:
                    pop(worst_first)
            for rank in range(worst_first.size - 1, -1, -1):
                shortlists[slot, rank] = pop(worst_first)
