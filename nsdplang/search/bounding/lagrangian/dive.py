"""Diving: the chains that the relaxation is surest of are fixed, and the multipliers answer, until few are left."""

import numpy as np

from nsdplang.search.bounding.lagrangian.core import hosts_taken
from nsdplang.search.bounding.lagrangian.parameters import MODELS
from nsdplang.search.bounding.lagrangian.pools import NO_POOL
from nsdplang.search.bounding.lagrangian.relaxation import Relaxation
from nsdplang.search.strategy import Task
from nsdplang.sparse.model import Ints


def dive(relaxation: Relaxation, chains_left: int) -> Task[None]:
    """Afterwards the relaxation bounds nothing. Optional slices stay free."""
    instance, pools = relaxation.instance, relaxation.pools
    chain_of, count = instance.chains.members.owners(), instance.chains.count
    relaxation.pricer.allowed = instance.members.allowed.copy()
    # A large chain leaves the others least choice if it is fixed late.
    head_start = MODELS.dive_size_weight * np.log(np.bincount(chain_of, pools.load, count) + 1e-3)
    for rounds_left in range(MODELS.dive_rounds, 0, -1):
        has_choice = np.bincount(chain_of, pools.first_pool != NO_POOL, count) > 0
        free = np.flatnonzero(has_choice & ~instance.rules.optional[instance.chains.slice])
        if len(free) <= chains_left:
            return
        options, certainty = relaxation.columns.options, np.zeros(count)
        np.maximum.at(certainty, options.chain, options.usage)
        surest = free[np.argsort(-(certainty + head_start)[free], kind="stable")]
        _fix(relaxation, surest[: -((chains_left - len(free)) // rounds_left)])
        relaxation.renew_options(is_partial=True)
        relaxation.climb(MODELS.dive_step_size)
        yield relaxation.take_work()


def _fix(relaxation: Relaxation, chains: Ints) -> None:
    """Their hosts. Their paths still follow the multipliers."""
    instance, pools, multipliers = relaxation.instance, relaxation.pools, relaxation.multipliers
    options, slots = relaxation.columns.options, instance.chains.members
    hosts = hosts_taken(relaxation, options, options.usage + 1e-9)
    is_fixed = np.isin(slots.items, slots.items[np.isin(slots.owners(), chains)]) & (hosts[slots.items] >= 0)
    fixed = np.flatnonzero(is_fixed & (pools.first_pool != NO_POOL))
    member = slots.items[fixed]
    pools.fix(fixed, hosts[member])
    relaxation.pricer.allowed[member] = False
    relaxation.pricer.allowed[member, hosts[member]] = True
    multipliers.of_uses()[
        np.isin(multipliers.use_keys // len(pools.host), fixed) & (multipliers.use_pool < len(pools.node))
    ] = 0
    relaxation.list_options(options.select(np.flatnonzero(~np.isin(options.chain, slots.owners()[fixed]))))
