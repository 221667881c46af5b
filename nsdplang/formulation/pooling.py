"""Instances without an NF index: for each function type and node, which slices round up together."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, groupby

import numpy as np

from nsdplang.formulation.column_table import runs
from nsdplang.formulation.graphs import as_masks, components, maximal_cliques
from nsdplang.formulation.grouping import Groupings, groupings, over_one_denominator
from nsdplang.formulation.layout import Packing
from nsdplang.formulation.limits import check_size
from nsdplang.formulation.placement import Placement, add_node_capacity, chosen_in
from nsdplang.formulation.problem import Problem
from nsdplang.formulation.rounding import coefficients, is_delicate, round_by_digits
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Axis, Bools, Floats, Ints

MOST_TO_LIST = 8  # slices; listing their groups is tight, and exponential


@dataclass(frozen=True)
class _Sharers:
    """Members of one type that can pool with each other, and the nodes on which all of them may stand."""

    function: int
    members: Ints
    loads: list[Fraction]
    nodes: Ints


class Pooling:
    """Adds the columns `instances`, the rows that count them, and node capacity.

    With `relaxed`, a solution may count too few instances: isolation inside a large set of
    sharers and hairline excesses are ignored. With `coarse` too, central nodes count fractions of instances.
    With `by_role`, isolation has a row for two roles, where it would have one for each two of their sites.
    """

    def __init__(
        self,
        model: Builder,
        problem: Problem,
        placement: Placement,
        relaxed: bool = False,
        coarse: bool = False,
        by_role: bool = False,
    ) -> None:
        self._model, self._problem, self._placement, self._relaxed = model, problem, placement, relaxed
        self._by_role = by_role
        self._listed: list[tuple[_Sharers, Groupings, Ints]] = []
        self._pooled: list[tuple[_Sharers, Ints]] = []  # with join columns by member, pool and node
        self._next_number = np.zeros(problem.most_instances.shape, np.int64)
        self._tied = np.zeros(problem.members.roles.isolated.shape, bool)  # by two roles
        self._tied[tuple(problem.members.roles.same_nf.T)] = True
        self._may_have_ties = bool(len(problem.members.same_nf) or problem.members.is_spread.any())
        all_sharers = list(self._find_sharers())
        self._count_rows = self._add_instances(all_sharers, coarse)

        def method(sharers: _Sharers) -> tuple[Callable[[_Sharers], None] | None, int]:
            if coarse and len(sharers.members) > 1 and not problem.network.is_access[sharers.nodes[0]]:
                return self._add_up_loads, 0
            if len(sharers.members) <= MOST_TO_LIST and not self._has_ties(sharers):
                return None, len(sharers.nodes)
            return self._fill_pools, 0

        for (add, _), run in groupby(all_sharers, method):
            if add is None:
                self._list_groups(list(run))
            else:
                for sharers in run:
                    add(sharers)

    def read(self, x: Floats) -> Packing:
        """The solution's pools. Listed groups are left out: the best follow from the placement."""
        packing: Packing = []
        for sharers, joins in self._pooled:
            chosen = chosen_in(x, joins)
            for pool, at in np.argwhere(chosen.any(axis=0)):
                packing.append((int(sharers.nodes[at]), sharers.members[chosen[:, pool, at]].tolist()))
        return packing

    def listed_groups(self) -> Iterator[tuple[int, Ints, Ints, list[int], Ints]]:
        """A function, its members and nodes, their groups as masks, and the `share` columns by group and node."""
        for sharers, best, columns in self._listed:
            yield sharers.function, sharers.members, sharers.nodes, list(best.savings), columns

    def write(self, packing: Packing) -> Iterator[int]:
        """The columns that are 1 where members are packed like this."""
        nfs: dict[int, list[list[int]]] = {}
        for node, packed in packing:
            nfs.setdefault(node, []).append(packed)
        for sharers, best, columns in self._listed:
            number = {group: index for index, group in enumerate(best.savings)}
            for at, inside in _groups_of(sharers, nfs):
                groups = best.divide(as_masks(inside[None])[0])
                yield from (columns[number[group], at] for group in groups if group in number)
        for sharers, joins in self._pooled:
            for at, inside in _groups_of(sharers, nfs):
                pool = np.flatnonzero((joins[inside, :, at] != ABSENT).all(axis=0))
                # A pool whose first member is in the group belongs to no other group.
                roles = self._problem.members.role[sharers.members]
                own = pool[np.isin(roles[(joins[:, pool, at] != ABSENT).argmax(axis=0)], roles[inside])]
                yield from joins[inside, (own if len(own) else pool)[0], at]

    def _find_sharers(self) -> Iterator[_Sharers]:
        members, network = self._problem.members, self._problem.network
        roles, copies = members.roles, self._placement.copies
        is_tied = np.asarray(self._tied.any(axis=1))
        for function in range(len(self._problem.needs)):
            of_type = np.flatnonzero(members.function[copies.member] == function)
            alike: dict[tuple[int, bytes], tuple[Ints, list[int]]] = {}
            for run in runs(copies.place[of_type]):
                node, present = int(copies.place[of_type[run[0]]]), copies.member[of_type[run]]
                key = node if network.is_access[node] else -1, present.tobytes()
                alike.setdefault(key, (present, []))[1].append(node)
            for present, nodes in alike.values():
                loads = [members.load_at(member, nodes[0]) for member in present.tolist()]
                role = members.role[present]
                among = role[:, None], role
                can_save = is_tied[role] | [load.denominator > 1 for load in loads]
                related = ~roles.isolated[among] & can_save & can_save[:, None] | self._tied[among]
                sites = np.array(nodes)
                for part in components(related):
                    yield _Sharers(function, present[part], [loads[i] for i in part], sites)

    def _has_ties(self, sharers: _Sharers) -> bool:
        """Subnets share one NF, and so do a role's sites, which matters only where there is a choice of groups."""
        members = self._problem.members
        if not self._may_have_ties:
            return False
        if self._among(self._tied, sharers).any():
            return True
        has_sites = len(set(members.role[sharers.members].tolist())) < len(sharers.members)
        return has_sites and bool(self._among(members.roles.isolated, sharers).any())

    def _add_instances(self, all_sharers: list[_Sharers], coarse: bool) -> Ints:
        model, problem = self._model, self._problem
        most = np.zeros(problem.most_instances.shape)
        possible = np.zeros(most.shape, bool)
        for sharers in all_sharers:
            most[sharers.function][sharers.nodes] += sum(map(math.ceil, sharers.loads))
            possible[sharers.function][sharers.nodes] = True
        function, node = np.nonzero(possible)
        axes = [problem.labels.function(function), problem.labels.node(node)]
        upper = np.minimum(most, problem.most_instances)[possible]
        whole = problem.network.is_access[node] | (not coarse)
        instances = model.columns("instances", axes, upper=upper, cost=problem.instance_cost[possible], integer=whole)
        rows = model.rows("instance_count", axes, lower=0, upper=0)
        model.terms(rows, instances, -1)
        add_node_capacity(model, problem, self._placement, instances, function, node)
        return scatter(possible, rows)

    def _add_up_loads(self, sharers: _Sharers) -> None:
        """One fractional pool, which is at least as large as each member needs alone."""
        model, here, axes = self._model, self._here(sharers), self._numbered(sharers, 1)
        size = model.columns("pool", axes, upper=np.inf, integer=False)
        model.terms(self._count_rows[sharers.function, sharers.nodes], size)
        rows = model.rows("pool_load", axes, upper=0)
        model.terms(rows, here, np.array(sharers.loads, float)[:, None])
        model.terms(rows, size, -1)
        i, at = np.indices(here.shape).reshape(2, -1)
        rows = model.rows("pool_not_empty", self._join_axes(sharers, axes[-1].codes[None], i, 0 * i, at), upper=0)
        model.terms(rows, here[i, at], np.array([math.ceil(load) for load in sharers.loads])[i])
        model.terms(rows, size[at], -1)

    def _list_groups(self, run: list[_Sharers]) -> None:
        """Every member rounds up alone, less what the chosen groups save.

        Each site has its own small sets of sharers, so a run of sets with equally many nodes is added at once.
        """
        model, labels = self._model, self._problem.labels
        function, nodes = np.array([own.function for own in run]), np.array([own.nodes for own in run])
        members, width = np.concatenate([own.members for own in run]), nodes.shape[1]
        owner = np.repeat(np.arange(len(run)), [len(own.members) for own in run])
        here = self._placement.copies.at(members[:, None], nodes[owner])
        counted = self._count_rows[function[:, None], nodes]
        model.terms(counted[owner], here, np.array([math.ceil(load) for own in run for load in own.loads])[:, None])

        best = {index: found for index, own in enumerate(run) if (found := self._best_groups(own))}
        if not best:
            return
        counts = [len(found.savings) for found in best.values()]
        of = np.repeat(list(best), counts)  # for each group, its set of sharers
        numbers = np.concatenate([self._new_numbers(run[index], len(found.savings)) for index, found in best.items()])
        axes = [labels.function(function[of].repeat(width)), labels.node(nodes[of]), labels.pool(numbers)]
        share = model.columns("share", axes).reshape(-1, width)
        savings = np.array([saving for found in best.values() for saving in found.savings.values()])
        model.terms(counted[of], share, -savings[:, None])
        masks = np.array([mask for found in best.values() for mask in found.savings])
        group, inside = np.nonzero(masks[:, None] >> np.arange(MOST_TO_LIST) & 1)
        inside += np.searchsorted(owner, of)[group]
        sharing = np.bincount(inside, minlength=len(members)) > 0
        axes = [labels.member(members[sharing].repeat(width)), labels.node(nodes[owner[sharing]])]
        rows = model.rows("one_group", axes, upper=0).reshape(-1, width)
        model.terms(rows[np.cumsum(sharing)[inside] - 1], share[group])
        model.terms(rows, here[sharing], -1)
        for (index, found), end in zip(best.items(), accumulate(counts), strict=True):
            self._listed.append((run[index], found, share[end - len(found.savings) : end]))

    def _best_groups(self, sharers: _Sharers) -> Groupings | None:
        """None if no group saves anything."""
        if len(sharers.members) == 1:
            return None
        conflicts = tuple(as_masks(self._among(self._problem.members.roles.isolated, sharers)))
        best = groupings(*over_one_denominator(sharers.loads), conflicts)
        return best if best.savings else None

    def _fill_pools(self, sharers: _Sharers) -> None:
        """Every member joins one pool, and each pool rounds up the fractional parts of its loads."""
        model, labels = self._model, self._problem.labels
        here, counted = self._here(sharers), self._count_rows[sharers.function, sharers.nodes]
        model.terms(counted, here, [[math.floor(load)] for load in sharers.loads])
        parts = [load % 1 for load in sharers.loads]
        may_join = self._pools(sharers)
        axes = self._numbered(sharers, may_join.shape[1])
        numbers = axes[-1].codes.reshape(may_join.shape[1], -1)
        joins = self._add_joins(sharers, may_join, numbers)

        size = model.columns("pool", axes, upper=math.ceil(sum(parts))).reshape(numbers.shape)
        model.terms(counted, size)
        rows = model.rows("pool_load", axes, upper=0).reshape(numbers.shape)
        model.terms(rows, joins, coefficients(parts)[:, None, None])
        model.terms(rows, size, -1)
        i, pool, at = np.nonzero((joins != ABSENT) & (np.array(parts) > 0)[:, None, None])
        rows = model.rows("pool_not_empty", self._join_axes(sharers, numbers, i, pool, at), upper=0)
        model.terms(rows, [joins[i, pool, at], size[pool, at]], [[1], [-1]])
        if not self._relaxed and is_delicate(parts):
            round_by_digits(model, labels, axes, parts, joins.reshape(len(parts), -1), size.ravel())
        if may_join.shape[1] > 1 and self._by_role:
            role_joins = self._keep_sites_together(sharers, may_join, joins, numbers)
            is_first = np.diff(self._problem.members.role[sharers.members], prepend=-1) != 0
            firsts = replace(sharers, members=sharers.members[is_first])
            self._keep_apart_and_together(firsts, may_join[is_first], role_joins[is_first], numbers)
        elif may_join.shape[1] > 1:
            self._keep_apart_and_together(sharers, may_join, joins, numbers)
            self._keep_sites_together(sharers, may_join, joins, numbers)
        self._pooled.append((sharers, joins))

    def _pools(self, sharers: _Sharers) -> Bools:
        """Members by pools: one pool for each maximal set that may all share, else one led by each member."""
        members = self._problem.members
        roles, own = np.unique(members.role[sharers.members], return_inverse=True)
        compatible = ~members.roles.isolated[np.ix_(roles, roles)]
        cliques = maximal_cliques(compatible, most=len(compatible))
        if cliques is not None:
            return np.array([[role in clique for clique in cliques] for role in range(len(roles))])[own]
        return np.ones((len(own), 1), bool) if self._relaxed else np.tril(compatible)[own]

    def _add_joins(self, sharers: _Sharers, may_join: Bools, numbers: Ints) -> Ints:
        """A member with one pool joins it by standing on the node; the others get a column for each."""
        model, labels, here = self._model, self._problem.labels, self._here(sharers)
        check_size(model.column_count + may_join.size * len(sharers.nodes), "columns")
        joins = np.where(may_join[:, :, None], here[:, None, :], ABSENT)
        chooses = may_join.sum(axis=1) > 1
        i, pool, at = np.nonzero((joins != ABSENT) & chooses[:, None, None])
        joins[i, pool, at] = model.columns("join", self._join_axes(sharers, numbers, i, pool, at))
        member, node = np.meshgrid(sharers.members[chooses], sharers.nodes, indexing="ij")
        rows = model.rows("one_pool", [labels.member(member), labels.node(node)], lower=0, upper=0)
        model.terms(rows.reshape(node.shape)[:, None], joins[chooses])
        model.terms(rows.reshape(node.shape), here[chooses], -1)
        return joins

    def _keep_apart_and_together(self, sharers: _Sharers, may_join: Bools, joins: Ints, numbers: Ints) -> None:
        model, members, labels = self._model, self._problem.members, self._problem.labels
        slices = members.slice[sharers.members]
        isolated = np.triu(self._among(members.roles.isolated, sharers))[:, :, None] & may_join[:, None] & may_join
        tied = self._among(self._tied, sharers)[:, :, None] & may_join[:, None]
        check_size(model.row_count + int(isolated.sum()) * len(sharers.nodes), "rows")
        for name, pairs, sign in (("pool_isolation", isolated, 1), ("same_pool", tied, -1)):
            i, j, pool, at = np.nonzero(np.broadcast_to(pairs[..., None], (*pairs.shape, len(sharers.nodes))))
            axes = [*self._join_axes(sharers, numbers, i, pool, at), labels.other_slice(slices[j])]
            rows = model.rows(name, axes, upper=max(sign, 0))
            model.terms(rows, [joins[i, pool, at], joins[j, pool, at]], [[1], [sign]])
            if sign < 0:
                model.terms(rows, self._placement.reject[slices[j]], -1)

    def _keep_sites_together(self, sharers: _Sharers, may_join: Bools, joins: Ints, numbers: Ints) -> Ints:
        """On one node, the sites of a spread role are in one pool. Returns `joins`, with the roles' own columns."""
        role_joins = joins.copy()
        model, labels, roles = self._model, self._problem.labels, self._problem.members.role[sharers.members]
        for role in np.unique(roles):
            of_role = roles == role
            pools = may_join[of_role].any(axis=0)
            if np.count_nonzero(of_role) > 1 and np.count_nonzero(pools) > 1:
                pool, at = np.nonzero(pools[:, None].repeat(len(sharers.nodes), axis=1))
                axes = [labels.role(np.full(len(at), role)), labels.node(sharers.nodes[at])]
                chosen = np.full(numbers.shape, ABSENT)
                chosen[pool, at] = model.columns("sites_join", [*axes, labels.pool(numbers[pool, at])])
                axes = [labels.role(np.full(len(sharers.nodes), role)), labels.node(sharers.nodes)]
                model.terms(model.rows("sites_one_pool", axes, upper=1), chosen)
                i, pool, at = np.nonzero((joins != ABSENT) & of_role[:, None, None])
                rows = model.rows("sites_together", self._join_axes(sharers, numbers, i, pool, at), upper=0)
                model.terms(rows, [joins[i, pool, at], chosen[pool, at]], [[1], [-1]])
                role_joins[of_role] = chosen
        return role_joins

    def _numbered(self, sharers: _Sharers, count: int) -> list[Axis]:
        """Axes for `count` new groups or pools on each node."""
        labels, numbers = self._problem.labels, self._new_numbers(sharers, count)
        function = np.full(numbers.size, sharers.function)
        return [labels.function(function), labels.node(np.tile(sharers.nodes, count)), labels.pool(numbers)]

    def _new_numbers(self, sharers: _Sharers, count: int) -> Ints:
        taken = self._next_number[sharers.function]
        numbers: Ints = taken[sharers.nodes] + np.arange(count)[:, None]
        taken[sharers.nodes] += count
        return numbers

    def _join_axes(self, sharers: _Sharers, numbers: Ints, i: Ints, pool: Ints, at: Ints) -> list[Axis]:
        labels = self._problem.labels
        return [
            labels.member(sharers.members[i]),
            labels.node(sharers.nodes[at]),
            labels.pool(numbers[pool, at]),
        ]

    def _here(self, sharers: _Sharers) -> Ints:
        return self._placement.copies.at(sharers.members[:, None], sharers.nodes)

    def _among(self, relation: Bools, sharers: _Sharers) -> Bools:
        """A relation between roles, for each two of the sharers."""
        role = self._problem.members.role[sharers.members]
        return relation[role[:, None], role]


def _groups_of(sharers: _Sharers, nfs: dict[int, list[list[int]]]) -> Iterator[tuple[int, Bools]]:
    """For each NF that holds some of the sharers: which of their nodes it is on, and which it holds."""
    for at, node in enumerate(sharers.nodes.tolist()):
        for packed in nfs.get(node, []):
            inside = np.isin(sharers.members, packed)
            if inside.any():
                yield at, inside
