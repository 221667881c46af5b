"""The network as adjacency lists."""

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.jit.arrays import Arrays, Floats2, Ints2
from nsdplang.jit.lists import Lists
from nsdplang.sparse.model import Bools, Floats, Ints

FORWARD, BACKWARD = 0, 1  # along the arcs, or against them


class Graph(Arrays):
    first_arc: Ints2  # by direction and node: where its arcs start in `arcs`
    arcs: Ints2  # by direction: those that leave each node, or enter it
    far_end: Ints2  # by direction and arc: its head, or its tail
    opposite: Ints  # by arc; -1 on a one-way link
    delay: Floats2  # by arc: for a flow with no downlink, and for one with a downlink
    price: Floats2  # by arc: what one Mbps of uplink adds to `transport`, and one of downlink
    link: Ints  # by arc
    link_arcs: Ints2  # by link: its first arc and its last
    is_safe: Bools  # by link
    risks: Lists  # by link: its own number unless it is safe, and its named risks, numbered after the links
    is_dead_end: Bools  # by node
    hubs: Ints
    hub_of: Ints  # by node; -1 if it is none

    def __init__(self, problem: Problem) -> None:
        network, links = problem.network, problem.spec.links
        numbers = np.arange(len(network.tail))
        adjacent = [Lists(ends, numbers, network.size) for ends in (network.tail, network.head)]
        self.first_arc = np.array([lists.first for lists in adjacent])
        self.arcs = np.array([lists.items for lists in adjacent])
        self.far_end = np.array([network.head, network.tail])
        self.opposite = network.opposite
        self.delay = np.array([network.delay, network.two_way_delay])
        self.price = np.array([network.price, self.on_opposite(network.price)])
        self.link = np.array(problem.spec.link_of, np.int64)
        self.link_arcs = np.array([(link.arcs[0], link.arcs[-1]) for link in links], np.int64).reshape(-1, 2)
        self.is_safe = np.array([link.safe for link in links], bool)
        named = {name: len(links) + number for number, name in enumerate(network.risk_names)}
        self.risk_count = len(links) + len(named)
        self.risks = Lists.of(
            [
                [*(() if link.safe else (number,)), *map(named.__getitem__, link.risks)]
                for number, link in enumerate(links)
            ]
        )
        self.is_dead_end = network.dead_ends()
        self.hubs = problem.hubs
        self.hub_of = np.full(network.size, -1)
        self.hub_of[self.hubs] = np.arange(len(self.hubs))

    def on_opposite(self, values: Floats) -> Floats:
        """For each arc, the value of its opposite; 0 on a one-way link."""
        return np.where(self.opposite < 0, 0, values[self.opposite])
