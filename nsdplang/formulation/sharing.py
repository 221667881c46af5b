"""The rules between slices: who may share an NF or a node, and who must."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations

import numpy as np

from nsdplang.sparse.model import Bools, Ints
from nsdplang.spec import Spec


class Sharing:
    """A *role* is one function of one slice. Roles are numbered slice by slice: the chain, then control functions."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self.names = [(item.name, name) for item in spec.slices for name in (*item.chain, *item.uses)]
        self.index = {name: role for role, name in enumerate(self.names)}
        self.slice_index = {item.name: index for index, item in enumerate(spec.slices)}
        self.function_index = {function.name: index for index, function in enumerate(spec.functions)}
        self.slice: Ints = np.array([self.slice_index[name] for name, _ in self.names], np.int64)
        self.function: Ints = np.array([self.function_index[name] for _, name in self.names], np.int64)
        self.is_data: Bools = np.array([spec.function[name].plane == "data" for _, name in self.names], bool)
        self.isolated = self._isolated()
        self.separated = self._separated()
        self.subnets = self._by_function((group.slices for group in spec.groups), ~self.is_data)
        self.same_nf = self._ties(self.subnets)
        splitting_alike = [group.slices for group in spec.groups if group.same_split]
        splitting_alike += [common.slices for common in spec.common_splits]
        self.split_alike = self._by_function(splitting_alike, self.is_data)
        self.same_side = self._ties(self.split_alike)
        self.sites_split_alike = self.select({name for own in splitting_alike for name in own}, self.function_index)
        self.most_hosts = {
            self.index[item.name, spread.function]: spread.at_most
            for item in spec.slices
            for spread in item.spread
            if spread.at_most is not None
        }

    def select(self, slices: Iterable[str], functions: Iterable[str]) -> Bools:
        in_slices, of_functions = np.zeros(len(self.slice_index), bool), np.zeros(len(self.function_index), bool)
        in_slices[[self.slice_index[name] for name in slices]] = True
        of_functions[[self.function_index[name] for name in functions]] = True
        return in_slices[self.slice] & of_functions[self.function]

    def _isolated(self) -> Bools:
        """For each pair of roles, whether no NF may hold both."""
        isolated = np.zeros((len(self.names),) * 2, bool)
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

    def _by_function(self, slice_sets: Iterable[Sequence[str]], eligible: Bools) -> list[list[int]]:
        """For each set of slices, its eligible roles of each type."""
        found = []
        for slices in slice_sets:
            chosen = self.select(slices, self.function_index) & eligible
            for function in np.unique(self.function[chosen]):
                found.append(np.flatnonzero(chosen & (self.function == function)).tolist())
        return found

    def _ties(self, role_sets: list[list[int]]) -> Ints:
        """Ordered pairs of roles that go together when both are admitted, in both orders."""
        pairs = {pair for roles in role_sets for pair in self._linked(roles)}
        return np.array(sorted(pairs), np.int64).reshape(-1, 2)

    def _linked(self, roles: list[int]) -> Iterator[tuple[int, int]]:
        # A role that is always admitted can link all the others.
        hub = next((one for one in roles if self._spec.slices[self.slice[one]].value is None), None)
        if hub is None:
            yield from ((one, other) for one, other in permutations(roles, 2))
        else:
            yield from (pair for one in roles if one != hub for pair in ((hub, one), (one, hub)))
