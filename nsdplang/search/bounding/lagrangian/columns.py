"""The options that the chains choose from between two pricings, as columns over the relaxed rows."""

from typing import NamedTuple

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import kernel
from nsdplang.jit.lists import Lists, starts
from nsdplang.search.bounding.lagrangian.multipliers import Multipliers
from nsdplang.search.bounding.lagrangian.parameters import ASCENT
from nsdplang.search.flat.instance import Instance
from nsdplang.sparse.model import Floats, Ints


class Options(NamedTuple):
    """Terms are listed option by option. A use's key is its own, after all other rows."""

    chain: Ints
    hosts: Ints  # by option and step
    usage: Floats  # how often it was chosen of late
    size: Ints  # its number of terms
    key: Ints  # by term
    amount: Floats

    def select(self, chosen: Ints) -> "Options":
        size = self.size[chosen]
        first = starts(size)
        terms = np.repeat(starts(self.size)[chosen] - first[:-1], size) + np.arange(first[-1])
        return Options(
            self.chain[chosen], self.hosts[chosen], self.usage[chosen], size, self.key[terms], self.amount[terms]
        )

    def steps(self, slots: Lists, chosen: Ints) -> tuple[Ints, Ints, Ints]:
        """For each step of these options, in their order: the option, the slot and its host."""
        index, step = np.nonzero(np.arange(self.hosts.shape[1]) < np.diff(slots.first)[self.chain[chosen], None])
        option = chosen[index]
        return option, slots.first[self.chain[option]] + step, self.hosts[option, step]

    def distinct(self) -> "Options":
        """By chain. Of equal options the first stays."""
        if not len(self.chain):
            return self
        fingerprint = np.add.reduceat(self.amount * (1 + self.key * 0.6180339887 % 1), starts(self.size)[:-1])
        order = np.lexsort((fingerprint, self.chain))
        is_same = np.isclose(fingerprint[order[1:]], fingerprint[order[:-1]], rtol=1e-13, atol=0)
        is_same &= self.chain[order[1:]] == self.chain[order[:-1]]
        groups = np.flatnonzero(np.r_[True, ~is_same])
        return self.select(np.minimum.reduceat(order, groups))


def joined(parts: list[Options]) -> Options:
    return Options._make(np.concatenate(field) for field in zip(*parts, strict=True))


class Columns(Arrays):
    instance: Instance
    first_option: Ints  # by chain
    first_term: Ints  # by option
    row: Ints  # by term
    amount: Floats
    usage: Floats  # by option
    cost: Floats  # by option, at the last multipliers
    chain_cost: Floats  # by chain; infinite if it has no option
    chosen: Ints  # by chain
    slice_cost: Floats

    def __init__(self, instance: Instance, multipliers: Multipliers, options: Options) -> None:
        """The multipliers then list the uses of these options, which must be in the order of their chains."""
        self.instance, self.options = instance, options
        self.first_option = np.searchsorted(options.chain, np.arange(instance.chains.count + 1))
        self.first_term, self.amount, self.usage = starts(options.size), options.amount, options.usage
        first_use = multipliers.first_use
        is_use = options.key >= first_use
        paying = multipliers.use_keys[multipliers.of_uses() > multipliers.unlisted[multipliers.use_pool]]
        keys, use = np.unique(np.r_[options.key[is_use] - first_use, paying], return_inverse=True)
        multipliers.list_uses(keys)
        self.row = options.key.copy()
        self.row[is_use] = first_use + use[: len(use) - len(paying)]
        self.cost = np.zeros(len(options.chain))
        self.chain_cost, self.chosen = np.zeros(instance.chains.count), np.zeros(instance.chains.count, np.int64)
        self.slice_cost = np.zeros(len(instance.rules.optional))


@kernel
def choose_options(columns: Columns, multipliers: Multipliers) -> float:
    """Each chain takes its cheapest, and adds it to the subgradient. Returns what all slices pay."""
    rules, owner = columns.instance.rules, columns.instance.chains.slice
    for index in range(len(columns.slice_cost)):
        columns.slice_cost[index] = 0.0
    for chain in range(len(owner)):
        least = np.inf
        for option in range(columns.first_option[chain], columns.first_option[chain + 1]):
            cost = 0.0
            for term in range(np.uint64(columns.first_term[option]), np.uint64(columns.first_term[option + 1])):
                cost += columns.amount[term] * multipliers.value[np.uint64(columns.row[term])]
            columns.cost[option] = cost
            columns.usage[option] *= ASCENT.usage_memory
            if cost < least:
                least = cost
                columns.chosen[chain] = option
        columns.chain_cost[chain] = least
        columns.slice_cost[owner[chain]] += least
    for chain in range(len(owner)):
        most = rules.value[owner[chain]] if rules.optional[owner[chain]] else np.inf
        if columns.slice_cost[owner[chain]] < most:
            option = columns.chosen[chain]
            columns.usage[option] += 1 - ASCENT.usage_memory
            for term in range(columns.first_term[option], columns.first_term[option + 1]):
                multipliers.subgradient[columns.row[term]] += columns.amount[term]
    total = 0.0
    for index in range(len(columns.slice_cost)):
        total += min(columns.slice_cost[index], rules.value[index] if rules.optional[index] else np.inf)
    return total
