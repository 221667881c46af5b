"""The (slice, function) pairs that a design must place, with their loads and the rules between them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import permutations

import numpy as np

from nsdplang.formulation.network import Network
from nsdplang.sparse.model import Bools, Ints
from nsdplang.spec import Slice, Spec


class Members:
    """Members are numbered slice by slice: the chain in order, then the control functions."""

    def __init__(self, spec: Spec, network: Network) -> None:
        self._spec = spec
        self.names = [(item.name, name) for item in spec.slices for name in (*item.chain, *item.uses)]
        self.index = {name: member for member, name in enumerate(self.names)}
        self.count = len(self.names)
        self.slice_index = {item.name: index for index, item in enumerate(spec.slices)}
        self.function_index = {function.name: index for index, function in enumerate(spec.functions)}
        self.slice: Ints = np.array([self.slice_index[name] for name, _ in self.names], np.int64)
        self.function: Ints = np.array([self.function_index[name] for _, name in self.names], np.int64)
        self.is_data: Bools = np.array([spec.function[name].plane == "data" for _, name in self.names], bool)
        self.of_slice = [np.flatnonzero(self.slice == index) for index in range(len(spec.slices))]
        self.chains = [own[self.is_data[own]] for own in self.of_slice]

        self.load: list[Fraction] = []  # when central
        self.origin_loads: list[dict[int, Fraction]] = []  # when distributed, by node
        for item in spec.slices:
            self._add_loads(item, network)

        self.isolated = self._isolated()
        self.separated = self._separated()
        self.same_nf = self._ties((group.slices for group in spec.groups), ~self.is_data)
        splitting_alike = [group.slices for group in spec.groups if group.same_split]
        splitting_alike += [common.slices for common in spec.common_splits]
        self.same_side = self._ties(splitting_alike, self.is_data)

    def load_at(self, member: int, node: int) -> Fraction:
        return self.origin_loads[member].get(node, self.load[member])

    def select(self, slices: Iterable[str], functions: Iterable[str]) -> Bools:
        in_slices = np.isin(self.slice, [self.slice_index[name] for name in slices])
        return in_slices & np.isin(self.function, [self.function_index[name] for name in functions])

    def _add_loads(self, item: Slice, network: Network) -> None:
        sent: dict[int, Fraction] = defaultdict(Fraction)
        for demand in item.demands:
            sent[network.index[demand.origin]] += demand.rate
        total, entering = sum(sent.values(), Fraction(0)), Fraction(1)
        for function in (self._spec.function[name] for name in item.chain):
            per_rate = entering / function.capacity
            self.load.append(total * per_rate)
            self.origin_loads.append({origin: rate * per_rate for origin, rate in sent.items()})
            entering = function.compression
        for function in (self._spec.function[name] for name in item.uses):
            self.load.append(item.ues * function.rate_per_ue / function.capacity)
            self.origin_loads.append({})

    def _isolated(self) -> Bools:
        """For each pair of members, whether no NF may hold both."""
        isolated = np.zeros((self.count, self.count), bool)
        for rule in self._spec.isolations:
            isolated[np.ix_(self.select(rule.slices, rule.functions), self.select(rule.others, rule.peers))] = True
        return np.asarray((isolated | isolated.T) & (self.slice[:, None] != self.slice))

    def _separated(self) -> Bools:
        """For each pair of slices, whether no central node may host both."""
        separated = np.zeros((len(self.slice_index),) * 2, bool)
        for rule in self._spec.separations:
            sides = ([self.slice_index[name] for name in side] for side in (rule.slices, rule.others))
            separated[np.ix_(*sides)] = True
        np.fill_diagonal(separated, False)
        return separated | separated.T

    def _ties(self, slice_sets: Iterable[Sequence[str]], eligible: Bools) -> Ints:
        """Ordered pairs of members of one type that go together when both are admitted, in both orders."""
        pairs: set[tuple[int, int]] = set()
        for slices in slice_sets:
            chosen = self.select(slices, self.function_index) & eligible
            for function in np.unique(self.function[chosen]):
                pairs.update(self._linked(np.flatnonzero(chosen & (self.function == function)).tolist()))
        return np.array(sorted(pairs), np.int64).reshape(-1, 2)

    def _linked(self, members: list[int]) -> Iterator[tuple[int, int]]:
        # A member that is always admitted can link all the others.
        hub = next((one for one in members if self._spec.slices[self.slice[one]].value is None), None)
        if hub is None:
            yield from ((one, other) for one, other in permutations(members, 2))
        else:
            yield from (pair for one in members if one != hub for pair in ((hub, one), (one, hub)))
