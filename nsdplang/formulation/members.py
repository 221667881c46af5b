"""What a design must place, with its loads."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nsdplang.formulation.network import Network
from nsdplang.formulation.sharing import Sharing
from nsdplang.sparse.model import Bools, Ints
from nsdplang.spec import Slice, Spec

ALL_SITES = -1


class Strand(NamedTuple):
    """Demands that pass through the same members: a whole slice's, or one site's if the slice spreads anything."""

    slice: int
    demands: list[int]  # within the slice
    members: list[int]  # in the order of the chain


class Members:
    """A *member* takes one position. A role has one, or one for each site if it is spread; they follow its order."""

    def __init__(self, spec: Spec, network: Network) -> None:
        self._spec = spec
        self.roles = roles = Sharing(spec)
        self.slice_index, self.function_index = roles.slice_index, roles.function_index
        self.by_site: list[dict[int, int]] = []  # for each role, its members by site, or under ALL_SITES
        self.load: list[Fraction] = []  # when central
        self.origin_loads: list[dict[int, Fraction]] = []  # when distributed, by node
        self.strands: list[Strand] = []
        for item in spec.slices:
            self._add_slice(item, network)

        self.count = len(self.load)
        self.role: Ints = np.repeat(np.arange(len(roles.names)), [len(own) for own in self.by_site])
        self.site: Ints = np.array([site for own in self.by_site for site in own], np.int64)
        self.is_spread: Bools = self.site != ALL_SITES
        self.names = [roles.names[role] for role in self.role.tolist()]
        self.slice, self.function = roles.slice[self.role], roles.function[self.role]
        self.is_data = roles.is_data[self.role]
        self.first: Ints = np.searchsorted(self.role, np.arange(len(roles.names)))  # member, by role
        self.index = dict(zip(roles.names, self.first.tolist(), strict=True))
        self.of_slice = [np.flatnonzero(self.slice == index) for index in range(len(spec.slices))]
        self.chains = [own[self.is_data[own]] for own in self.of_slice]
        self.separated = roles.separated
        self.same_nf = self.first[roles.same_nf]
        tied = np.flatnonzero(roles.sites_split_alike[self.role] & (self.first[self.role] != np.arange(self.count)))
        within = np.c_[tied, self.first[self.role[tied]]]
        self.same_side: Ints = np.r_[self.first[roles.same_side], within, within[:, ::-1]]

    @cached_property
    def isolated(self) -> Bools:
        return self.roles.isolated[np.ix_(self.role, self.role)]

    @cached_property
    def successions(self) -> Ints:
        """Each pair of members of which the second follows the first in a chain."""
        pairs = {pair for strand in self.strands for pair in pairwise(strand.members)}
        return np.array(sorted(pairs), np.int64).reshape(-1, 2)

    def serving(self, role: int, site: int) -> int:
        own = self.by_site[role]
        return own[ALL_SITES] if ALL_SITES in own else own[site]

    def load_at(self, member: int, node: int) -> Fraction:
        return self.origin_loads[member].get(node, self.load[member])

    def select(self, slices: Iterable[str], functions: Iterable[str]) -> Bools:
        return self.roles.select(slices, functions)[self.role]

    def _add_slice(self, item: Slice, network: Network) -> None:
        sent: dict[int, Fraction] = {}
        demands_at: dict[int, list[int]] = {}
        for number, demand in enumerate(item.demands):
            site, rate = network.index[demand.origin], demand.rate + demand.downlink if demand.downlink else demand.rate
            sent[site] = sent[site] + rate if site in sent else rate
            demands_at.setdefault(site, []).append(number)
        total, entering = sum(sent.values(), Fraction(0)), Fraction(1)
        spread = {own.function for own in item.spread} if sent else set()
        chain = range(len(self.by_site), len(self.by_site) + len(item.chain))
        for function in (self._spec.function[name] for name in item.chain):
            per_rate = entering / function.capacity
            loads = {site: rate * per_rate for site, rate in sent.items()}
            if function.name in spread:
                self.by_site.append({site: self._add(load, {site: load}) for site, load in loads.items()})
            else:
                self.by_site.append({ALL_SITES: self._add(total * per_rate, loads)})
            entering = function.compression
        for function in (self._spec.function[name] for name in item.uses):
            self.by_site.append({ALL_SITES: self._add(item.ues * function.rate_per_ue / function.capacity, {})})
        together = demands_at if spread else {ALL_SITES: list(range(len(item.demands)))}
        for site, demands in together.items():
            members = [self.serving(role, site) for role in chain]
            self.strands.append(Strand(self.slice_index[item.name], demands, members))

    def _add(self, load: Fraction, origin_loads: dict[int, Fraction]) -> int:
        self.load.append(load)
        self.origin_loads.append(origin_loads)
        return len(self.load) - 1
