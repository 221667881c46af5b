"""A design in indices, and its translation to and from the spec's words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from nsdplang.design import Design, Route, SliceDesign
from nsdplang.formulation.buying import without_spares
from nsdplang.formulation.members import ALL_SITES
from nsdplang.formulation.network_functions import Packing, network_function, pack
from nsdplang.formulation.problem import REJECTED, Problem
from nsdplang.sparse.model import Bools, Ints

__all__ = ["Layout", "Packing", "Path", "RouteWords", "from_design", "pack", "to_design"]

Path = tuple[int, ...]  # arcs


@dataclass(frozen=True)
class Layout:
    admitted: Bools  # by slice
    positions: Ints  # by member
    paths: Sequence[Path]  # by flow
    packing: Packing
    backups: Sequence[Path] = ()  # by flow, if any slice is protected
    bought: Ints | None = None  # by offer; None buys whatever the rest needs, not at the least price


def to_design(problem: Problem, layout: Layout) -> Design:
    spec, offers = problem.spec, problem.offers
    (placements, hosts), routes = _placements(problem, layout), _routes(problem, layout)
    admitted = np.flatnonzero(layout.admitted)
    design = Design(
        {spec.slices[s].name: SliceDesign(placements[s], tuple(routes[s]), hosts[s]) for s in admitted},
        tuple(network_function(problem, *nf) for nf in sorted((u, sorted(m)) for u, m in layout.packing)),
        tuple(item.name for item, taken in zip(spec.slices, layout.admitted, strict=True) if not taken),
        spec,
        offers.purchases(offers.at_most if layout.bought is None else layout.bought),
    )
    return without_spares(spec, design, problem.network.usable_share) if design.purchases else design


def _placements(
    problem: Problem, layout: Layout
) -> tuple[list[dict[str, tuple[str, ...]]], list[dict[str, dict[str, str]]]]:
    spec, members, positions = problem.spec, problem.members, layout.positions.tolist()
    names = [node.name for node in spec.nodes]
    placements: list[dict[str, tuple[str, ...]]] = [{} for _ in spec.slices]
    hosts: list[dict[str, dict[str, str]]] = [{own.function: {} for own in item.spread} for item in spec.slices]
    for (_, function), owner, own in zip(members.roles.names, members.roles.slice, members.by_site, strict=True):
        nodes = {site: problem.nodes_of(member, positions[member]) for site, member in own.items()}
        placements[owner][function] = tuple(dict.fromkeys(names[node] for at in nodes.values() for node in at))
        if function in hosts[owner] and layout.admitted[owner]:
            hosts[owner][function] = {names[site]: names[at[0]] for site, at in nodes.items() if site >= 0}
    return placements, hosts


class RouteWords:
    """Puts routes into the spec's words."""

    def __init__(self, problem: Problem) -> None:
        self._problem, spec = problem, problem.spec
        self._parallel = {(arc.source, arc.target) for arc, lane in zip(spec.arcs, spec.lanes, strict=True) if lane}
        self._in_words = cache(self._nodes_and_lanes)

    def route(self, flow: int, start: int, arcs: Path, spare: Path) -> Route:
        flows, network = self._problem.flows, self._problem.network
        _, demand, source, target = flows.names[flow]
        if spare and flow not in flows.kept:  # the two are interchangeable, and traffic should take the quicker
            arcs, spare = sorted((arcs, spare), key=lambda path: network.delay[list(path)].sum())
        backup = self._in_words(start, spare) if spare else (None, None)
        return Route(demand, source, target, *self._in_words(start, arcs), *backup)

    def _nodes_and_lanes(self, start: int, arcs: Path) -> tuple[tuple[str, ...], tuple[int, ...] | None]:
        spec = self._problem.spec
        nodes = (spec.nodes[start].name, *[spec.arcs[arc].target for arc in arcs])
        needs_lanes = bool(self._parallel) and not self._parallel.isdisjoint(pairwise(nodes))
        return nodes, tuple(spec.lanes[arc] for arc in arcs) if needs_lanes else None


def _routes(problem: Problem, layout: Layout) -> list[list[Route]]:
    flows, words = problem.flows, RouteWords(problem)
    routes: list[list[Route]] = [[] for _ in problem.spec.slices]
    starts, owners = problem.flow_ends(layout.positions)[0].tolist(), flows.slice.tolist()
    order = np.lexsort((flows.demand, ~flows.is_leg))
    for flow in order[layout.admitted[flows.slice[order]]].tolist():
        spare = layout.backups[flow] if layout.backups else ()
        routes[owners[flow]].append(words.route(flow, starts[flow], layout.paths[flow], spare))
    return routes


def from_design(problem: Problem, design: Design) -> Layout:
    """The layout of a design that the verifier has passed."""
    spec, members, network = problem.spec, problem.members, problem.network

    @cache
    def arcs_of(nodes: tuple[str, ...], lanes: tuple[int, ...]) -> Path:
        return tuple(spec.arc_index[hop] for hop in zip(nodes, nodes[1:], lanes or [0] * len(nodes), strict=False))

    positions = np.full(members.count, REJECTED)
    paths: list[Path] = [()] * problem.flows.count
    backups = paths.copy()
    on_node: dict[tuple[int, int], list[int]] = {}
    for name, own in design.slices.items():
        for function, nodes in own.placement.items():
            role = members.roles.index[name, function]
            for site, member in members.by_site[role].items():
                if not nodes:  # at the sites of a slice that has none
                    positions[member] = problem.distributed
                    continue
                node = network.index[nodes[0] if site == ALL_SITES else own.hosts[function][spec.nodes[site].name]]
                positions[member] = position = problem.distributed if network.is_access[node] else node
                for node in problem.nodes_of(member, position):
                    on_node.setdefault((role, node), []).append(member)
        for route in own.routes:
            flow = problem.flows.index[name, route.demand, route.source, route.target]
            paths[flow] = arcs_of(tuple(route.path), tuple(route.lanes or ()))
            if route.backup:
                backups[flow] = arcs_of(tuple(route.backup), tuple(route.backup_lanes or ()))
    packing: Packing = []
    for nf in design.network_functions:
        if nf.members:
            node = network.index[nf.node]
            packing.append((node, [m for name in nf.members for m in on_node[members.roles.index[name], node]]))
    admitted = np.array([item.name in design.slices for item in spec.slices], bool)
    return Layout(admitted, positions, paths, packing, backups, problem.offers.counts(design.purchases))
