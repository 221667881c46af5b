"""Each chain's cheapest option over all hosts, which proves the bound and gives new options."""

import numpy as np

from nsdplang.jit.arrays import Arrays, Bools2, Floats2, Ints2
from nsdplang.jit.kernels import entry, kernel
from nsdplang.search.bounding.lagrangian.new_options import NewOptions, add_option, has_room
from nsdplang.search.bounding.lagrangian.parameters import ASCENT
from nsdplang.search.bounding.lagrangian.pools import NO_POOL
from nsdplang.search.flat.accounts import weighed
from nsdplang.search.flat.demand import NOT_DEPLOYED
from nsdplang.search.flat.heap import Heap, pop, push
from nsdplang.search.flat.reach import (
    Reach,
    cost_onward,
    cost_through,
    direct_cost,
    last_leg_cost,
    leg_cost,
    measure_reach,
)
from nsdplang.sparse.model import Floats, Ints

TOO_MANY = -1


class Pricer(Arrays):
    found: NewOptions
    reach: Reach
    is_partial: int  # only the shortlists and the listed uses are searched, which proves nothing
    lists_all: int  # every option below the ceiling is found, and not only the best few
    allowed: Bools2  # as in `Members`
    scopes: int  # how many there have been
    in_scope: Ints  # by hub: the last that held it
    scope: Ints  # the reach's, and then the sites
    ceiling: Floats  # by chain: options that cost this or more are of no interest
    near_best: Floats  # by chain: nor are those that cost this much more than the best
    least: Floats  # by chain: no option costs less
    paid: Floats2  # by step and host
    least_after: Floats  # by step: the least that the later steps pay
    reached: Floats2  # by step and host: the least cost up to there
    came_from: Ints2
    ranking: Heap
    work: int  # in steps of about 10 ns
    ranked: Ints  # the hosts of the step before, by what they have cost beyond the direct way
    excess: Floats  # that cost
    hosts: Ints  # by step
    to_go: Floats  # by step: the cost from its host on
    tried: Ints  # by step: how many hosts of the scope

    def __init__(self, found: NewOptions) -> None:
        instance = found.instance
        steps, hosts = found.hosts.shape[1], len(instance.graph.hubs) + 1
        self.found, self.reach = found, Reach(instance.graph, instance.chains, found.distances.table)
        self.reach.transport_price = 1.0
        self.allowed, self.in_scope = instance.members.allowed, np.zeros(hosts, np.int64)
        self.scope = self.reach.scope = np.zeros(hosts, np.int64)
        self.to_go, self.tried = np.zeros(steps + 1), np.zeros(steps, np.int64)
        self.ceiling, self.near_best, self.least = np.full((3, instance.chains.count), np.inf)
        self.paid, self.reached = np.zeros((2, steps, hosts))
        self.excess = np.zeros(hosts)
        self.least_after, self.came_from = np.zeros(steps), np.zeros((steps, hosts), np.int64)
        self.ranking, self.ranked, self.hosts = Heap(hosts), np.zeros(hosts, np.int64), np.zeros(steps, np.int64)


@entry
def price_chains(pricer: Pricer, chains: Ints) -> int:
    """Returns how many were priced before the room for new options ran out, or TOO_MANY if one has more than fit."""
    instance, multipliers = pricer.found.instance, pricer.found.multipliers
    pricer.reach.hop_price = weighed(instance.accounts.hop, multipliers.value[: multipliers.first_pool])
    for index in range(len(chains)):
        if not has_room(pricer.found, len(pricer.found.chain) // 2 if pricer.lists_all else ASCENT.new_options):
            return index
        chain = chains[index]
        steps = len(instance.chains.members[chain])
        has_shortlists = steps > 1 and len(instance.chains.demands[chain]) == 1
        # The best option on the shortlists lowers the ceiling, which makes the search of all hubs many times quicker.
        for is_partial in range(int(has_shortlists), -1, -1):
            _choose_scope(pricer, chain, is_partial > 0)
            _search(pricer, chain, steps)
            if pricer.is_partial or not is_partial:
                break
            pricer.ceiling[chain] = min(pricer.ceiling[chain], pricer.least[chain] + pricer.near_best[chain])
        _add_best(pricer, chain, steps)
        if pricer.lists_all and steps and not _add_all(pricer, chain, steps):
            return TOO_MANY
    return len(chains)


@kernel
def _search(pricer: Pricer, chain: int, steps: int) -> None:
    """Leaves the last step's hosts in the ranking, by the cost of their best option."""
    reach, first_slot = pricer.reach, pricer.found.instance.chains.members.first[chain]
    measure_reach(reach, chain)
    later = 0.0
    for step in range(steps - 1, -1, -1):
        pricer.least_after[step] = later
        later += _price_hosts(pricer, first_slot + step, pricer.paid[step])
    for step in range(steps):
        _reach_step(pricer, first_slot + step, step)
    pricer.ranking.size = 0
    for host in pricer.scope[0 if steps else reach.scope_size : reach.scope_size + 1]:
        cost = last_leg_cost(reach, host) + (pricer.reached[steps - 1, host] if steps else 0.0)
        if cost < pricer.ceiling[chain]:
            push(pricer.ranking, cost, host)
    pricer.least[chain] = pricer.ranking.keys[0] if pricer.ranking.size else pricer.ceiling[chain]


@kernel
def _choose_scope(pricer: Pricer, chain: int, is_partial: bool) -> None:
    instance, multipliers, slots = pricer.found.instance, pricer.found.multipliers, pricer.found.instance.chains.members
    site = len(instance.graph.hubs)
    pricer.reach.scope_size = 0
    pricer.scopes += 1
    if is_partial:
        for slot in range(slots.first[chain], slots.first[chain + 1]):
            for hub in instance.shortlists[slot, : ASCENT.shortlist]:
                _scope(pricer, site if hub < 0 else hub)
            for use in range(multipliers.first_use_of_slot[slot], multipliers.first_use_of_slot[slot + 1]):
                _scope(pricer, pricer.found.pools.host[multipliers.use_pool[use]])
    else:
        for hub in range(site):
            _scope(pricer, hub)
    pricer.scope[pricer.reach.scope_size] = site
    pricer.work += pricer.reach.scope_size * (len(instance.chains.demands[chain]) + 4 * len(slots[chain]))


@kernel
def _scope(pricer: Pricer, host: int) -> None:
    if host < len(pricer.in_scope) - 1 and pricer.in_scope[host] != pricer.scopes:
        pricer.in_scope[host] = pricer.scopes
        pricer.scope[pricer.reach.scope_size] = host
        pricer.reach.scope_size += 1


@kernel
def _price_hosts(pricer: Pricer, slot: int, paid: Floats) -> float:
    """What the slot pays on each host. Returns the least."""
    instance, pools, multipliers = pricer.found.instance, pricer.found.pools, pricer.found.multipliers
    member, site, load = instance.chains.members.items[slot], len(paid) - 1, pools.load[slot]
    per_load, unlisted = multipliers.value[multipliers.first_pool :], multipliers.unlisted
    first_pool, first_seat = pools.first_pool[slot], pools.first_seat[slot]
    deployed = instance.members.deployed[member]
    move = 0.0
    if deployed != NOT_DEPLOYED:
        move = pools.move_share[slot] * weighed(instance.accounts.move, multipliers.value[: multipliers.first_pool])
    hosts = pricer.scope[: pricer.reach.scope_size + 1]
    for host in hosts:
        paid[host] = (move if host != deployed else 0.0) if pricer.allowed[member, host] else np.inf
    if first_pool != NO_POOL and load > 0:
        for hub in hosts[:-1]:
            paid[hub] += load * per_load[first_pool + hub] + unlisted[first_pool + hub]
        for at_site in pools.at_sites[slot]:
            if pools.entry_load[at_site] > 0:
                pool = pools.of_entry[at_site]
                paid[site] += pools.entry_load[at_site] * per_load[pool] + unlisted[pool]
    if first_seat != NO_POOL:
        for hub in hosts[:-1]:
            paid[hub] += unlisted[first_seat + hub]
    for use in range(multipliers.first_use_of_slot[slot], multipliers.first_use_of_slot[slot + 1]):
        pool = multipliers.use_pool[use]
        paid[pools.host[pool]] += multipliers.value[multipliers.first_use + use] - unlisted[pool]
    least = np.inf
    for host in hosts:
        least = min(least, paid[host])
    return least


@kernel
def _reach_step(pricer: Pricer, slot: int, step: int) -> None:
    reach, paid, reached = pricer.reach, pricer.paid[step], pricer.reached[step]
    ceiling, before = pricer.ceiling[reach.chain] - pricer.least_after[step], pricer.reached[step - 1]
    starts = _rank_starts(pricer, slot, step)
    for host in pricer.scope[: reach.scope_size + 1]:
        reached[host] = np.inf
        if paid[host] + cost_through(reach, slot, host) >= ceiling:
            continue
        # Staying on the host costs no leg, and often rules out every other start at once.
        best, came_from = ceiling - paid[host] - cost_onward(reach, slot, host), -1
        if step and before[host] < best:
            best = before[host]
            came_from = host
        direct = direct_cost(reach, slot, host)
        for rank in range(starts):
            if pricer.excess[rank] + direct >= best:
                break
            start = pricer.ranked[rank]
            so_far = before[start] if step else 0.0
            pricer.work += 1
            cost = so_far + leg_cost(reach, slot, start, host) if so_far < best else np.inf
            if cost < best:
                best = cost
                came_from = start
        if came_from >= 0:
            reached[host] = best + paid[host]
            pricer.came_from[step, host] = came_from


@kernel
def _rank_starts(pricer: Pricer, slot: int, step: int) -> int:
    """The hosts from which the leg into the slot can start. Returns how many."""
    reach, ranking = pricer.reach, pricer.ranking
    ranking.size = 0
    for host in pricer.scope[0 if step else reach.scope_size : reach.scope_size + 1]:
        so_far = pricer.reached[step - 1, host] if step else 0.0
        if so_far < np.inf:
            push(ranking, so_far - direct_cost(reach, slot, host), host)
    count = ranking.size
    pricer.work += 3 * count
    for rank in range(count):
        pricer.excess[rank] = ranking.keys[0]
        pricer.ranked[rank] = pop(ranking)
    return count


@kernel
def _add_best(pricer: Pricer, chain: int, steps: int) -> None:
    for _ in range(0 if pricer.lists_all and steps else min(pricer.ranking.size, ASCENT.new_options)):
        host = pop(pricer.ranking)
        for step in range(steps - 1, -1, -1):
            pricer.hosts[step] = host
            host = pricer.came_from[step, host]
        add_option(pricer.found, chain, pricer.hosts)


@kernel
def _add_all(pricer: Pricer, chain: int, steps: int) -> bool:
    """Depth first from the last step, where `reached` says exactly what the earlier ones must add."""
    reach, first_slot = pricer.reach, pricer.found.instance.chains.members.first[chain]
    step = steps - 1
    pricer.tried[step] = 0
    while step < steps:
        if pricer.tried[step] > reach.scope_size:
            step += 1
            continue
        host = pricer.scope[pricer.tried[step]]
        pricer.tried[step] += 1
        if pricer.reached[step, host] == np.inf:
            continue
        if step == steps - 1:
            to_go = last_leg_cost(reach, host)
        else:
            to_go = pricer.to_go[step + 1] + leg_cost(reach, first_slot + step + 1, host, pricer.hosts[step + 1])
        if pricer.reached[step, host] + to_go >= pricer.ceiling[chain]:
            continue
        pricer.hosts[step] = host
        pricer.to_go[step] = to_go + pricer.paid[step, host]
        if step:
            step -= 1
            pricer.tried[step] = 0
        elif has_room(pricer.found, 1):
            add_option(pricer.found, chain, pricer.hosts)
        else:
            return False
    return True
