"""Instances with an NF index, as in the paper: equations (4) to (8)."""

import math
from collections.abc import Iterator

import numpy as np

from nsdplang.formulation.column_table import ColumnTable, runs
from nsdplang.formulation.layout import Packing
from nsdplang.formulation.limits import check_size
from nsdplang.formulation.placement import Placement, add_node_capacity, chosen_in
from nsdplang.formulation.problem import Problem
from nsdplang.formulation.rounding import coefficients, is_delicate, round_by_digits
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Axis, Floats, Ints


def most_copies(problem: Problem) -> int:
    """No design has more NFs than this, since each holds a copy of some member."""
    return sum(max(len(origins), 1) for origins in problem.members.origin_loads)


class IndexedPacking:
    """Packs every copy of a member into a numbered NF.

    With `roaming`, NFs are numbered across the network and each chooses its node, as in the paper.
    Otherwise every node numbers its own. Either way the k-th copy takes one of the first k NFs,
    which loses nothing: any design can be numbered in the order of its NFs' first copies.
    """

    def __init__(self, model: Builder, problem: Problem, placement: Placement, roaming: bool) -> None:
        self._model, self._problem, self._roaming = model, problem, roaming
        table = placement.copies
        self._member, self._node = table.member, table.place  # of each copy
        self._copy = ColumnTable(table.shape, table.member, table.place, np.arange(len(table.member)))
        self._on_nodes = runs(self._node)
        if roaming:
            copies = np.maximum(problem.is_origin.sum(axis=1), 1)
            own_rank = np.where(problem.is_origin, problem.is_origin.cumsum(axis=1) - 1, 0)
            self._rank = ((copies.cumsum() - copies)[:, None] + own_rank)[self._member, self._node]
        else:
            self._rank = np.zeros(len(self._member), np.int64)
            for on_node in self._on_nodes:
                self._rank[on_node] = np.arange(len(on_node))
        limit = problem.spec.network_function_limit
        self._size = int(self._rank.max(initial=-1)) + 1
        self._size = min(self._size, limit.count) if limit else self._size
        self._check_size()

        may_hold = np.arange(self._size) <= self._rank[:, None]
        self._copies, self._nfs = np.nonzero(may_hold)  # of each column of `pack`
        self._pack = scatter(may_hold, model.columns("pack", self._axes(self._copies, self._nfs)))
        self._loads = [problem.members.load_at(int(m), int(u)) for m, u in zip(self._member, self._node, strict=True)]
        self._pack_every_copy(placement)
        self._stand_on_one_node()
        self._isolate()
        self._keep_subnets_together(placement)
        self._keep_sites_together()
        self._dimension(placement)

    def read(self, x: Floats) -> Packing:
        nfs: dict[tuple[int, int], list[int]] = {}
        for copy, nf in np.argwhere(chosen_in(x, self._pack)).tolist():
            nfs.setdefault((int(self._node[copy]), nf), []).append(int(self._member[copy]))
        return [(node, members) for (node, _), members in nfs.items()]

    def write(self, packing: Packing) -> Iterator[int]:
        """The columns that are 1 where members are packed like this."""
        used: dict[int | None, int] = {}
        for node, members in sorted(packing, key=lambda nf: self._rank[self._copy.at(nf[1], nf[0])].min()):
            scope = None if self._roaming else node
            used[scope] = used.get(scope, -1) + 1
            yield from self._pack[self._copy.at(members, node), used[scope]]

    def _check_size(self) -> None:
        remedy = "use the compact formulation" if self._roaming else "drop 'limit network_functions'"
        check_size(4 * len(self._member) * self._size, "columns and rows for packing", remedy=remedy)
        members = self._problem.members
        copies = np.zeros((len(members.roles.names), self._problem.network.size))
        np.add.at(copies, (members.role[self._member], self._node), 1)
        pairs = ((members.roles.isolated @ copies) * copies).sum() / 2
        check_size(int(pairs) * self._size, "rows for isolation", remedy=remedy)

    def _pack_every_copy(self, placement: Placement) -> None:
        labels = self._problem.labels
        rows = self._model.rows("packed", [labels.member(self._member), labels.node(self._node)], lower=0, upper=0)
        self._model.terms(rows[:, None], self._pack)
        self._model.terms(rows, placement.copies.column, -1)

    def _stand_on_one_node(self) -> None:
        model, labels = self._model, self._problem.labels
        possible = np.zeros((self._size, self._problem.network.size), bool)
        possible[self._nfs, self._node[self._copies]] = True
        nf, node = np.nonzero(possible)
        self._stands = scatter(possible, model.columns("stands", [labels.nf(nf), labels.node(node)]))
        rows = model.rows("nf_stands", self._axes(self._copies, self._nfs), upper=0)
        model.terms(rows, self._pack[self._copies, self._nfs])
        model.terms(rows, self._stands[self._nfs, self._node[self._copies]], -1)
        if self._roaming:
            model.terms(model.rows("nf_on_one_node", [labels.nf(range(self._size))], upper=1)[:, None], self._stands)
        elif limit := self._problem.spec.network_function_limit:
            model.terms(model.rows("nf_limit", [], upper=limit.count), self._stands)

    def _isolate(self) -> None:
        members = self._problem.members
        pairs = [np.empty((0, 2), np.int64)]
        for copies in self._on_nodes:
            role = members.role[self._member[copies]]
            pairs.append(copies[np.argwhere(np.triu(members.roles.isolated[role[:, None], role]))])
        one, other = np.concatenate(pairs).T
        order = np.lexsort((self._node[one], self._member[other], self._member[one]))
        one, other, nf = self._in_each_nf(one[order], other[order])
        both = self._pack[other, nf] != ABSENT
        one, other, nf = one[both], other[both], nf[both]
        axes = [*self._axes(one, nf), self._problem.labels.other_member(self._member[other])]
        rows = self._model.rows("isolation", axes, upper=0)
        self._model.terms(rows, [self._pack[one, nf], self._pack[other, nf]])
        self._model.terms(rows, self._stands[nf, self._node[one]], -1)

    def _keep_subnets_together(self, placement: Placement) -> None:
        members = self._problem.members
        pair, one = self._copy.entries_of(members.same_nf[:, 0])
        one, other, nf = self._in_each_nf(one, self._copy.at(members.same_nf[pair, 1], self._node[one]))
        one, other, nf = (array[other != ABSENT] for array in (one, other, nf))
        other_slice = members.slice[self._member[other]]
        axes = [*self._axes(one, nf), self._problem.labels.other_slice(other_slice)]
        rows = self._model.rows("same_nf", axes, upper=0)
        self._model.terms(rows, self._pack[one, nf])
        self._model.terms(rows, [self._pack[other, nf], placement.reject[other_slice]], -1)

    def _keep_sites_together(self) -> None:
        """On one node, the sites of a spread role are in one NF."""
        model, problem, labels = self._model, self._problem, self._problem.labels
        spread = problem.members.is_spread[self._member[self._copies]]
        copy, nf = self._copies[spread], self._nfs[spread]
        hosts, host = np.unique(
            problem.members.role[self._member[copy]] * problem.network.size + self._node[copy], return_inverse=True
        )
        role, node = np.divmod(hosts, problem.network.size)
        choices, choice = np.unique(host * self._size + nf, return_inverse=True)
        at, number = np.divmod(choices, max(self._size, 1))
        chosen = model.columns("sites_pack", [labels.role(role[at]), labels.node(node[at]), labels.nf(number)])
        model.terms(model.rows("sites_one_nf", [labels.role(role), labels.node(node)], upper=1)[at], chosen)
        rows = model.rows("sites_together", self._axes(copy, nf), upper=0)
        model.terms(rows, [self._pack[copy, nf], chosen[choice]], [[1], [-1]])

    def _dimension(self, placement: Placement) -> None:
        model, problem, labels = self._model, self._problem, self._problem.labels
        copy, nf = self._copies, self._nfs
        pack, load = self._pack[copy, nf], coefficients(self._loads)[copy]
        rounded = np.array([math.ceil(load) for load in self._loads], float)[copy]
        shape = len(problem.needs), self._size, problem.network.size
        site = np.ravel_multi_index((problem.members.function[self._member[copy]], nf, self._node[copy]), shape)
        sites, site_of = np.unique(site, return_inverse=True)
        function, site_nf, node = np.unravel_index(sites, shape)
        axes = [labels.function(function), labels.node(node), labels.nf(site_nf)]
        upper = np.minimum(np.bincount(site_of, rounded), problem.most_instances[function, node])
        instances = model.columns("instances", axes, upper=upper, cost=problem.instance_cost[function, node])

        counted = model.rows("instance_count", axes, upper=0)
        model.terms(counted, instances, -1)
        if self._roaming:
            amount = model.columns("amount", self._axes(copy, nf), upper=rounded, integer=False)
            rows = model.rows("dimension", self._axes(copy, nf), lower=0, upper=0)
            model.terms(rows, [amount, pack], [np.ones(len(load)), -load])
            model.terms(counted[site_of], amount)
        else:
            model.terms(counted[site_of], pack, load)
        loaded = rounded > 0
        rows = model.rows("own_instances", self._axes(copy[loaded], nf[loaded]), upper=0)
        model.terms(rows, pack[loaded], rounded[loaded])
        model.terms(rows, instances[site_of[loaded]], -1)
        add_node_capacity(model, problem, placement, instances, function, node)

        for one_function, one_node in np.unique(np.c_[function, node], axis=0).tolist():
            copies = self._copy.at(np.flatnonzero(problem.members.function == one_function), one_node)
            loads = [self._loads[copy] for copy in copies[copies != ABSENT]]
            if is_delicate(loads):
                at = np.flatnonzero((function == one_function) & (node == one_node))
                own = [labels.function(function[at]), labels.node(node[at]), labels.nf(site_nf[at])]
                packed = self._pack[np.ix_(copies[copies != ABSENT], site_nf[at])]
                round_by_digits(model, labels, own, loads, packed, instances[at])

    def _in_each_nf(self, one: Ints, other: Ints) -> tuple[Ints, Ints, Ints]:
        """Pairs of copies, repeated for each NF that may hold the first."""
        index, nf = np.nonzero((self._pack != ABSENT)[one])
        return one[index], other[index], nf

    def _axes(self, copy: Ints, nf: Ints) -> list[Axis]:
        labels = self._problem.labels
        return [labels.member(self._member[copy]), labels.node(self._node[copy]), labels.nf(nf)]
