"""Inequalities on what stands together, which whole placements meet anyway and fractional ones do not.

Without them, slices that stand half on each of two nodes save instances and hops that no placement saves.
"""

from collections import defaultdict
from itertools import combinations

import numpy as np

from nsdplang.formulation.graphs import bits, clique_cover
from nsdplang.formulation.pooling import Pooling
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import Builder
from nsdplang.sparse.model import Axis, Ints

Together = dict[tuple[int, int], Ints]  # for two members, columns of which one is 1 only if they share a central node

_MOST_MEMBERS = 6  # of one function; there is a row for every three
_MOST_SIDE_ROWS = 20_000


def tighten_groups(model: Builder, problem: Problem, pooling: Pooling) -> Together:
    """Separate slices form no group on a central node, and groups overlap nowhere."""
    members = problem.members
    central: dict[int, dict[frozenset[int], list[int]]] = defaultdict(lambda: defaultdict(list))
    for function, sharers, nodes, masks, share in pooling.listed_groups():
        groups = [frozenset(sharers[list(bits(mask))].tolist()) for mask in masks]
        if problem.network.is_access[nodes[0]]:
            _one_group_of_three(model, problem, dict(zip(groups, share.tolist(), strict=True)))
            continue
        for group, columns in zip(groups, share.tolist(), strict=True):
            central[function][group] += columns
    together: dict[tuple[int, int], list[int]] = defaultdict(list)
    barred: list[int] = []
    for columns_of in central.values():
        for group in list(columns_of):
            if any(members.separated[members.slice[a], members.slice[b]] for a, b in combinations(group, 2)):
                barred += columns_of.pop(group)
            else:
                for pair in combinations(sorted(group), 2):
                    together[pair] += columns_of[group]
        _one_group_of_three(model, problem, columns_of)
    if barred:
        model.terms(model.rows("separate_groups", [], upper=0), barred)
    return {pair: np.array(columns) for pair, columns in together.items()}


def take_sides(model: Builder, problem: Problem, together: Together) -> None:
    """A member is *beside* a slice if it is on one of the slice's central nodes.

    Members that stand together are beside the same slices, and none is beside two that are separate.
    """
    members = problem.members
    slices = np.flatnonzero(members.separated.any(axis=1))
    if not 0 < 2 * len(slices) * len(together) <= _MOST_SIDE_ROWS:
        return
    surely, never = slices[:, None] == members.slice, members.separated[np.ix_(slices, members.slice)]
    axes = _numbered(problem, model.column_count, surely.size)
    beside = model.columns("beside", axes, lower=surely.ravel(), upper=~never.ravel()).reshape(surely.shape)
    for clique in clique_cover(members.separated[np.ix_(slices, slices)]):
        torn = (~never[clique]).sum(axis=0) > 1
        rows = model.rows("one_side", _numbered(problem, model.row_count, int(torn.sum())), upper=1)
        model.terms(rows, beside[clique][:, torn])

    pairs = np.array(list(together))
    one, other = np.r_[pairs, pairs[:, ::-1]].T
    side, k = np.nonzero(~never[:, one] & ~surely[:, other])
    used, pair_of = np.unique(k % len(pairs), return_inverse=True)
    joined = model.columns("together", _numbered(problem, model.column_count, len(used)), integer=False)
    rows = model.rows("togetherness", _numbered(problem, model.row_count, len(used)), lower=0, upper=0)
    model.terms(rows, joined, -1)
    columns = [together[a, b] for a, b in pairs[used].tolist()]
    model.terms(rows.repeat([len(c) for c in columns]), np.concatenate([np.empty(0, np.int64), *columns]))
    rows = model.rows("same_side", _numbered(problem, model.row_count, len(k)), upper=1)
    model.terms(rows, [beside[side, one[k]], beside[side, other[k]], joined[pair_of]], [[1], [-1], [1]])


def _one_group_of_three(model: Builder, problem: Problem, columns: dict[frozenset[int], list[int]]) -> None:
    """Any two groups that hold two of the same three members overlap, so one at most is chosen."""
    present = sorted(frozenset().union(*columns))
    for three in map(frozenset, combinations(present if len(present) <= _MOST_MEMBERS else (), 3)):
        groups = [group for group in columns if len(group & three) >= 2]
        if not three.intersection(*groups):  # else the rows of the member that they all hold say as much
            row = model.rows("one_group_of_three", _numbered(problem, model.row_count, 1), upper=1)
            model.terms(row, [column for group in groups for column in columns[group]])


def _numbered(problem: Problem, first: int, count: int) -> list[Axis]:
    return [problem.labels.number(first + np.arange(count))]
