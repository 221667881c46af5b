"""From a design in indices to the solution state, and back."""

from itertools import pairwise

import numpy as np

from nsdplang.formulation.layout import Layout, Packing, Path, pack
from nsdplang.formulation.problem import REJECTED
from nsdplang.jit.kernels import entry
from nsdplang.jit.lists import Lists, starts
from nsdplang.search.flat.accounts import OBJECTIVE
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.hosting import place
from nsdplang.search.heuristics.local.solution import MISSING, NONE, Solution
from nsdplang.search.heuristics.local.state import State
from nsdplang.search.heuristics.local.traffic import lay
from nsdplang.sparse.model import Bools, Ints


def clear(state: State, admitted: Bools) -> None:
    """Nothing is placed, and these slices are to be."""
    instance = state.instance
    state.solution.memory[:] = Solution(instance).memory
    state.solution.is_admitted[:] = admitted
    state.solution.counts[MISSING] = instance.parts[admitted].sum()
    state.solution.totals[OBJECTIVE] = instance.rules.value[~admitted].sum()


def take_up(state: State, layout: Layout) -> bool:
    """Make a verified design the solution, with the same NFs. False only if its paths are too long to store."""
    instance = state.instance
    routes = zip(layout.paths, layout.backups or [()] * len(layout.paths), strict=True)
    paths = Lists.of([path for pair in routes for path in pair])
    if 2 * len(paths.items) > len(state.solution.arcs):
        return False
    clear(state, layout.admitted)
    _take_up(state, hosts_of(instance, layout.positions), _labels(instance, layout.packing), paths)
    return True


def hosts_of(instance: Instance, positions: Ints) -> Ints:
    hosts = np.append(instance.graph.hub_of, len(instance.graph.hubs))[positions]
    return np.where(positions == REJECTED, NONE, hosts)


def _labels(instance: Instance, packing: Packing) -> Ints:
    members = instance.members
    label_of: dict[tuple[int, int], int] = {}
    on_node: dict[int, int] = {}
    for node, packed in packing:
        on_node[node] = label = on_node.get(node, -1) + 1
        site = node if instance.problem.network.is_access[node] else -1
        label_of.update(((member, site), label) for member in packed)
    return np.array(
        [label_of.get(key, 0) for key in zip(members.of_entry.tolist(), members.site.tolist(), strict=True)], np.int64
    )


@entry
def _take_up(state: State, hosts: Ints, labels: Ints, paths: Lists) -> None:
    for member in range(len(hosts)):
        state.changes = 0
        if hosts[member] != NONE:
            place(state, member, hosts[member], labels)
    for path in range(len(paths.first) - 1):
        state.changes = 0
        arcs = paths[path]
        if state.solution.is_admitted[state.instance.flows.slice[path // 2]] and (len(arcs) or path % 2 == 0):
            lay(state, path, arcs)


def layout_of(instance: Instance, solution: Solution) -> Layout:
    """Of a solution that is a design. Its purchases are those beyond what is owned."""
    problem = instance.problem
    positions = np.append(instance.graph.hubs, [problem.distributed, REJECTED])[solution.host]
    bought = np.zeros(problem.offers.count, np.int64)
    instance.node_kits.count_modules(solution.node_kit, bought)
    instance.link_kits.count_modules(solution.link_kit, bought)
    paths = _paths(solution)
    packing = pack(problem, positions, _packing(instance, solution))
    backups = paths[1::2] if instance.flows.protected.any() else ()
    return Layout(solution.is_admitted.astype(bool), positions, paths[::2], packing, backups, bought)


def _paths(solution: Solution) -> list[Path]:
    lengths = solution.path_length.clip(0)
    first = starts(lengths)
    arcs = solution.arcs[np.repeat(solution.path_start - first[:-1], lengths) + np.arange(first[-1])].tolist()
    return [tuple(arcs[start:stop]) for start, stop in pairwise(first.tolist())]


def _packing(instance: Instance, solution: Solution) -> Packing:
    members, hubs = instance.members, instance.graph.hubs
    host = solution.host[members.of_entry]
    entries = np.flatnonzero((host != NONE) & ((host == len(hubs)) == (members.site >= 0)))
    member, site = members.of_entry[entries], members.site[entries]
    nodes = np.where(site >= 0, site, np.append(hubs, 0)[host[entries]])
    families, labels = instance.rules.family[members.role[member]], solution.copy_label[solution.copy_of[entries]]
    nfs: dict[tuple[int, ...], list[int]] = {}
    for *nf, packed in np.c_[nodes, families, labels, member].tolist():
        nfs.setdefault(tuple(nf), []).append(packed)
    return [(nf[0], packed) for nf, packed in nfs.items()]
