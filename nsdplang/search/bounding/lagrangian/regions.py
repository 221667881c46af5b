"""Regions that are settled alone: where a function must stay near its sites, its instances are counted whole.

A *region* is slots of one function and the nodes that they can take, which no other slot of it can. The rest of
each chain, and all else on those nodes, stays priced by the multipliers. So the regions' gains add up.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from nsdplang.ledger import Evidence
from nsdplang.search.bounding.lagrangian.assignment import Assignment, Costs, Uses
from nsdplang.search.bounding.lagrangian.parameters import MODELS
from nsdplang.search.bounding.lagrangian.pools import NO_POOL
from nsdplang.search.bounding.lagrangian.relaxation import Relaxation
from nsdplang.search.strategy import Context, Task
from nsdplang.solvers.effort import root_work
from nsdplang.sparse.model import Floats, Ints

_SOURCE = "the multipliers, with whole instances in each region"


def settle_regions(relaxation: Relaxation, context: Context) -> Task[None]:
    regions = list(_regions(relaxation))
    if not regions:
        return
    ceilings = (
        relaxation.columns.chain_cost + MODELS.dear_option * relaxation.usual_cost / relaxation.instance.chains.count
    )
    relaxation.price(ceilings)
    bound, least = relaxation.bound(), relaxation.pricer.least.copy()
    uses, hosts = _choices(relaxation, np.sort(np.concatenate(regions)))
    costs = yield from _costs(relaxation, uses, hosts, ceilings)
    chain_of = relaxation.instance.chains.members.owners()
    for slots in sorted(regions, key=len):
        inside = np.isin(uses.slot, slots)
        local = uses.where(inside)._replace(option=np.arange(inside.sum()))
        model = _model(relaxation, local, costs[inside], chain_of, float(least[chain_of[slots]].sum())).split
        yield root_work(model)
        outcome = context.engine.solve(model, work=MODELS.region_work)
        if outcome.bound is not None and outcome.bound > outcome.margin:
            bound = bound._replace(value=bound.value + outcome.bound, margin=bound.margin + outcome.margin)
            context.ledger.record(replace(Evidence(_SOURCE, *bound), by_solver=True))


def _regions(relaxation: Relaxation) -> Iterator[Ints]:
    """Their slots. They have no chain and no node in common."""
    instance, pools = relaxation.instance, relaxation.pools
    member, chain = instance.chains.members.items, instance.chains.members.owners()
    nodes = len(instance.resources)
    is_chain_taken, is_node_taken = instance.rules.optional[instance.chains.slice], np.zeros(nodes, bool)
    hosts = instance.members.allowed.sum(axis=1)[member]
    has_choice = (pools.first_pool != NO_POOL) & (pools.load > 0)
    functions = [
        np.flatnonzero(has_choice & (instance.members.function[member] == function))
        for function in range(len(instance.needs))
    ]
    for slots in sorted(
        (slots for slots in functions if len(slots) and np.median(hosts[slots]) <= MODELS.region_hosts),
        key=lambda slots: hosts[slots].mean(),
    ):
        uses = _choices(relaxation, slots)[0]
        node, at = pools.node[uses.pool], nodes + np.searchsorted(slots, uses.slot)
        part = connected_components(
            coo_array((np.ones(len(at)), (at, node)), shape=(nodes + len(slots),) * 2), directed=False
        )[1]
        for number in np.unique(part[nodes:]).tolist():
            inside = slots[part[nodes:] == number]
            is_free = not (is_chain_taken[chain[inside]].any() or is_node_taken[part[:nodes] == number].any())
            is_small = hosts[inside].sum() <= MODELS.region_options and hosts[inside].max() <= 2 * MODELS.region_hosts
            is_one_site_each = (np.diff(pools.at_sites.first)[inside] == 1).all()
            if is_free and is_small and is_one_site_each and len(inside) > 1:
                is_chain_taken[chain[inside]] = is_node_taken[part[:nodes] == number] = True
                yield inside


def _choices(relaxation: Relaxation, slots: Ints) -> tuple[Uses, Ints]:
    """Each slot with each host that it may have. One that has several sites is listed with the first."""
    instance, pools = relaxation.instance, relaxation.pools
    index, host = np.nonzero(instance.members.allowed[instance.chains.members.items[slots]])
    slot = slots[index]
    pool = pools.first_pool[slot] + host
    at_site = host == len(instance.graph.hubs)
    pool[at_site] = pools.of_entry[pools.at_sites.items[pools.at_sites.first[slot[at_site]]]]
    return Uses(np.arange(len(slot)), slot, pool, pools.load[slot]), host


def _costs(relaxation: Relaxation, uses: Uses, hosts: Ints, ceilings: Floats) -> Task[Floats]:
    """Of each slot's chain on each of its hosts, without what the slot pays to that pool."""
    instance, pricer, multipliers = relaxation.instance, relaxation.pricer, relaxation.multipliers
    member, chain = instance.chains.members.items[uses.slot], instance.chains.members.owners()[uses.slot]
    # One pricing serves a host of every slot. A member that chains share has the same hosts in all of them.
    rank, costs = np.arange(len(hosts)) - np.searchsorted(uses.slot, uses.slot), np.zeros(len(hosts))
    pricer.allowed = instance.members.allowed.copy()
    for chosen in (rank == number for number in range(rank.max() + 1)):
        pricer.allowed[member[chosen]] = False
        pricer.allowed[member[chosen], hosts[chosen]] = True
        relaxation.price(ceilings, chains=chain[chosen])
        costs[chosen] = pricer.least[chain[chosen]]
        yield relaxation.take_work()
    pricer.allowed = instance.members.allowed
    return costs - multipliers.of_use(uses.slot, uses.pool) - uses.load * multipliers.of_pools()[uses.pool]


def _model(relaxation: Relaxation, uses: Uses, costs: Floats, chain_of: Ints, paid_before: float) -> Assignment:
    """Its objective is the gain over the relaxation."""
    pools, supply = relaxation.pools, relaxation.supply
    inside = np.bincount(uses.pool, minlength=len(pools.node)) > 0
    nodes = np.bincount(pools.node[inside], minlength=len(supply.balance)) > 0
    before = paid_before + np.where(pools.is_busy, supply.balance, supply.balance.clip(max=0))[nodes].sum()
    rest = supply.balance - np.bincount(pools.node, supply.pool_cost[: len(inside)] * inside, len(nodes))
    priced = Costs(costs, supply.full_cost[: len(inside)], rest, -before)
    return Assignment(relaxation, np.unique(chain_of[uses.slot]), chain_of[uses.slot], uses, priced, inside, nodes)
