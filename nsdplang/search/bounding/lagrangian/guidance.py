"""The relaxation's recent answers as a guide for the heuristics."""

import numpy as np

from nsdplang.search.bounding.lagrangian.relaxation import Relaxation
from nsdplang.search.flat.guide import Guide
from nsdplang.sparse.model import Floats, Ints


def host_usage(relaxation: Relaxation) -> tuple[Ints, Ints, Floats]:
    """Slots, hosts, and how often each slot took that host."""
    slots, options = relaxation.instance.chains.members, relaxation.columns.options
    hosts = len(relaxation.instance.graph.hubs) + 1
    option, slot, host = options.steps(slots, np.arange(len(options.chain)))
    pairs, pair = np.unique(slot * hosts + host, return_inverse=True)
    slot, host = np.divmod(pairs, hosts)
    return slot, host, np.bincount(pair, options.usage[option], len(pairs)).astype(float)


def _load_prices(relaxation: Relaxation) -> Floats:
    """By pool: its multiplier, and if it can grow no further, what the best load that it turns away would pay."""
    pools, multipliers, supply = relaxation.pools, relaxation.multipliers, relaxation.supply
    turned_away = np.flatnonzero((supply.served < 1) & (multipliers.use_pool < len(pools.node)))
    scarcity = np.zeros(len(pools.node))
    np.maximum.at(
        scarcity,
        multipliers.use_pool[turned_away],
        multipliers.of_uses()[turned_away] / multipliers.use_load[turned_away],
    )
    served = (
        pools.fixed_load
        + np.bincount(multipliers.use_pool, supply.served * multipliers.use_load, len(pools.host))[: len(scarcity)]
    )
    return np.asarray(multipliers.of_pools() + scarcity * (served >= pools.most - 1e-6))


def guide_of(relaxation: Relaxation) -> Guide:
    instance, pools = relaxation.instance, relaxation.pools
    members, hubs = instance.members, len(instance.graph.hubs)
    slot, host, usage = host_usage(relaxation)
    member = instance.chains.members.items[slot]
    by_role = np.zeros((len(pools.class_of_role), hubs + 1))
    np.maximum.at(by_role, (members.role[member], host), usage)
    by_class = np.zeros_like(by_role)
    np.maximum.at(by_class, pools.class_of_role, by_role)
    openness = np.where((instance.rules.most_hosts < hubs)[:, None], by_role, by_class[pools.class_of_role])
    load_price = _load_prices(relaxation)[pools.class_of_role[:, None] * hubs + np.arange(hubs)]

    pairs, pair = np.unique(member * (hubs + 1) + host, return_inverse=True)
    most_used_last = pairs[np.argsort(np.bincount(pair, usage, len(pairs)), kind="stable")]
    hosts = np.full(len(members.role), -1)
    hosts[most_used_last // (hubs + 1)] = most_used_last % (hubs + 1)
    rules = instance.rules
    hosts[(rules.optional & (relaxation.columns.slice_cost >= rules.value))[members.slice]] = -1
    found = relaxation.pricer.found
    return Guide(
        load_price,
        openness[:, :-1].clip(0, 1),
        found.arc_multipliers,
        found.distances.table.copy(),
        hosts,
        relaxation.value,
    )
