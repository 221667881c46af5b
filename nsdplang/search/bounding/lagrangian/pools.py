"""Which loads may round up together. A *pool* is the instances of one class of roles on one node."""

import math
from functools import cache

import numpy as np

from nsdplang.formulation.graphs import as_masks, bits, components
from nsdplang.formulation.grouping import groupings, over_one_denominator
from nsdplang.formulation.network_functions import MOST_TO_GROUP_EXACTLY
from nsdplang.jit.arrays import Arrays
from nsdplang.jit.lists import Lists
from nsdplang.search.flat.exact_sums import LAST_DIGIT
from nsdplang.search.flat.instance import Instance
from nsdplang.sparse.model import Bools, Floats, Ints

NO_POOL = -1


class Pools(Arrays):
    """A class joins all roles that could ever share, so it never counts too many instances.

    The pools on hubs come first, class by class, and then those on sites. Last come the *seats* of each role that
    has an `at_most`: pools of no function, one on each hub, of which only so many may be used.
    A chain that shares a member with others brings its own site's part of the load.
    """

    function: Ints  # by pool that is no seat
    node: Ints
    most: Floats  # instances
    least: Floats
    fixed_load: Floats  # of the slots that have no choice
    is_busy: Bools  # by node: some function must stand on it
    host: Ints  # by pool or seat
    users: Floats  # by pool or seat: the slots that could load it
    most_seats: Ints  # by role that has seats
    first_pool: Ints  # by slot: its pool on the first hub; NO_POOL if it has no choice
    first_seat: Ints  # by slot, or NO_POOL
    load: Floats  # by slot, on a hub
    move_share: Floats  # by slot, of its member's move
    at_sites: Lists  # by slot: its entries
    of_entry: Ints
    entry_load: Floats

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        members, hubs, member = instance.members, instance.graph.hubs, instance.chains.members.items
        self._add_slots()
        self.class_of_role = role_class = self._add_pools()
        self.first_pool = role_class[members.role[member]] * len(hubs)
        limited = np.flatnonzero(instance.rules.most_hosts < len(hubs))
        self.most_seats = instance.rules.most_hosts[limited]
        seats_of_role = np.full(len(role_class), NO_POOL)
        seats_of_role[limited] = len(self.node) + len(hubs) * np.arange(len(limited))
        self.first_seat = seats_of_role[members.role[member]]
        on_hub = instance.graph.hub_of[self.node]
        self.host = np.r_[np.where(on_hub < 0, len(hubs), on_hub), np.tile(np.arange(len(hubs)), len(limited))]
        self.most = instance.problem.most_instances[self.function, self.node].astype(float)
        self.fixed_load, self.least = np.zeros((2, len(self.node)))
        self.is_busy = np.zeros(len(instance.resources), bool)
        allowed = members.allowed[member]
        forced = np.flatnonzero((allowed.sum(axis=1) == 1) & ~instance.rules.optional[members.slice[member]])
        self._part_isolated_loads(forced[allowed[forced, -1]])
        self.fix(forced, allowed[forced].argmax(axis=1))
        self._count_users(allowed)

    def fix(self, slots: Ints, hosts: Ints) -> None:
        """From now on these slots have no choice, and their loads are part of the pools'."""
        pool, load = self._loads(slots, hosts)
        np.add.at(self.fixed_load, pool, load)
        self.least = np.maximum(self.least, np.ceil(self.fixed_load / LAST_DIGIT**1000))
        self.is_busy[self.node[pool]] = True
        self.first_pool[slots] = NO_POOL

    def _loads(self, slots: Ints, hosts: Ints) -> tuple[Ints, Floats]:
        is_central = hosts < len(self._instance.graph.hubs)
        entries = self.at_sites.items[np.isin(self.at_sites.owners(), slots[~is_central])]
        central = slots[is_central]
        pools = np.r_[self.first_pool[central] + hosts[is_central], self.of_entry[entries]]
        return pools, np.r_[self.load[central], self.entry_load[entries]]

    def _add_slots(self) -> None:
        members, chains = self._instance.members, self._instance.chains
        member, size = chains.members.items, len(self._instance.resources)
        sharers = np.diff(chains.of_member.first)[member]
        self.entry_load = members.load.mean(axis=1)
        self.move_share = 1 / sharers
        entry = np.flatnonzero(members.site >= 0)
        origin = np.append(chains.ends[chains.demands.items, 0], 0)[chains.demands.first[chains.members.owners()]]
        slot_at = dict(zip((member * size + origin).tolist(), range(len(member)), strict=True))
        first_slot = np.zeros(len(members.role), np.int64)
        first_slot[member] = np.arange(len(member))
        keys = zip(
            (members.of_entry * size + members.site)[entry].tolist(),
            first_slot[members.of_entry[entry]].tolist(),
            strict=True,
        )
        slot = np.array([slot_at.get(*key) for key in keys], np.int64)
        self.at_sites = Lists(slot, entry, len(member))
        by_site = np.bincount(slot, self.entry_load[entry], len(member))
        self.load = np.where(sharers > 1, by_site, self.entry_load[members.first_entry[member]])

    def _add_pools(self) -> Ints:
        """Returns each role's class on hubs. Few roles meet at one site, so those are divided anew."""
        members, rules, hubs = self._instance.members, self._instance.rules, self._instance.graph.hubs

        @cache
        def class_of(present: tuple[int, ...]) -> dict[int, int]:
            found = components(~rules.isolated[np.ix_(present, present)])
            return {present[index]: number for number, part in enumerate(found) for index in part}

        role_class = np.zeros(len(rules.function), np.int64)
        functions: list[int] = []
        for function in np.unique(rules.function).tolist():
            classes = class_of(tuple(np.flatnonzero(rules.function == function).tolist()))
            role_class[list(classes)] = len(functions) + np.array(list(classes.values()))
            functions += [function] * len(set(classes.values()))

        entry = np.flatnonzero(members.site >= 0)
        roles = members.role[members.of_entry[entry]]
        places = list(zip(rules.function[roles].tolist(), members.site[entry].tolist(), strict=True))
        meeting: dict[tuple[int, int], list[int]] = {}
        for place, role in zip(places, roles.tolist(), strict=True):
            meeting.setdefault(place, []).append(role)
        at_site = {place: class_of(tuple(present)) for place, present in meeting.items()}
        number: dict[tuple[int, int, int], int] = {}
        numbers = [
            number.setdefault((*place, at_site[place][role]), len(number))
            for place, role in zip(places, roles.tolist(), strict=True)
        ]
        self.of_entry = np.full(len(members.site), NO_POOL)
        self.of_entry[entry] = len(functions) * len(hubs) + np.array(numbers, np.int64)
        function, site, _ = np.array(list(number), np.int64).reshape(-1, 3).T
        self.function = np.r_[np.repeat(np.array(functions, np.int64), len(hubs)), function]
        self.node = np.r_[np.tile(hubs, len(functions)), site]
        return role_class

    def _part_isolated_loads(self, at_sites: Ints) -> None:
        """Where isolation parts loads that cannot leave a site, it runs at least their best grouping."""
        members, isolated = self._instance.members, self._instance.rules.isolated
        entries = self.at_sites.items[np.isin(self.at_sites.owners(), at_sites)]
        entries = entries[isolated[members.role[members.of_entry[entries]]].any(axis=1)]
        staying = Lists(self.of_entry[entries], entries, len(self.node))
        for pool in np.flatnonzero(np.diff(staying.first) > 1).tolist():
            heaviest = staying[pool][np.argsort(-self.entry_load[staying[pool]])[:MOST_TO_GROUP_EXACTLY]]
            member = members.of_entry[heaviest]
            loads = [self._instance.problem.members.load_at(one, int(self.node[pool])) for one in member.tolist()]
            conflicts = as_masks(isolated[np.ix_(members.role[member], members.role[member])])
            groups = groupings(*over_one_denominator(loads), tuple(conflicts)).divide(2 ** len(loads) - 1)
            self.least[pool] = sum(math.ceil(sum(loads[index] for index in bits(group))) for group in groups)

    def _count_users(self, allowed: Bools) -> None:
        hubs = allowed.shape[1] - 1
        self.users, self.possible_load = np.zeros(len(self.host)), self.fixed_load.copy()
        for firsts in (self.first_pool, self.first_seat):
            for first in np.unique(firsts[firsts != NO_POOL]).tolist():
                slots = firsts == first
                self.users[first : first + hubs] = allowed[slots, :-1].sum(axis=0)
                if first < len(self.node):
                    self.possible_load[first : first + hubs] += self.load[slots] @ allowed[slots, :-1]
        slots = np.flatnonzero(allowed[:, -1] & (self.first_pool != NO_POOL))
        pool, load = self._loads(slots, np.full(len(slots), hubs))
        np.add.at(self.users, pool, 1)
        np.add.at(self.possible_load, pool, load)
