"""The physical network as arrays, and its least delays."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from nsdplang.sparse.model import Bools, Floats, Ints
from nsdplang.spec import Spec

# A sum of floats is taken to break a limit only beyond this factor, so rounding rules nothing out.
LEEWAY = 1 + 1e-12


def milliseconds(time: Fraction | None) -> float:
    return np.inf if time is None else time.numerator * 1000 / time.denominator


def megabits(rate: Fraction | None) -> float:
    return np.inf if rate is None else rate.numerator / (rate.denominator * 1_000_000)


class Network:
    """Nodes and arcs by their index in the spec. Delays are in ms and bandwidths in Mbps.

    `stated` is an arc's bandwidth in the spec, `installed` what a limit on the links' load leaves of it,
    and `bandwidth` the most that it can carry with every module bought.
    """

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self.size = len(spec.nodes)
        self.index = {node.name: index for index, node in enumerate(spec.nodes)}
        self.is_access: Bools = np.array([node.kind == "access" for node in spec.nodes], bool)
        self.tail: Ints = np.array([self.index[arc.source] for arc in spec.arcs], np.int64)
        self.head: Ints = np.array([self.index[arc.target] for arc in spec.arcs], np.int64)
        self.delay: Floats = np.array([milliseconds(arc.delay) for arc in spec.arcs], float)
        self.stated: Floats = np.array([megabits(arc.bandwidth) for arc in spec.arcs], float)
        self.usable_share = min([Fraction(1), *(own.value for own in spec.limits if own.term == "max_link_load")])
        self.installed = self.stated if self.usable_share == 1 else self._usable(buying=False)
        self.bandwidth = self._usable(buying=True) if spec.modules else self.installed
        self.longest_delay = float(np.sort(self.delay)[::-1][: self.size].sum())  # of any simple path
        self._forward = self.graph(self.delay)[0]
        self._backward = self._forward.T.tocsr()
        self._delays: dict[tuple[bool, bytes], Floats] = {}
        self._farthest: dict[tuple[bool, bytes], Floats] = {}

    @cached_property
    def opposite(self) -> Ints:
        """For each arc, the one that carries its downlink, or -1."""
        return np.array([-1 if arc is None else arc for arc in self._spec.opposite], np.int64)

    @cached_property
    def two_way_delay(self) -> Floats:
        """The delay of each arc for a flow with a downlink: infinite on a one-way link."""
        return np.where(self.opposite < 0, np.inf, np.maximum(self.delay, self.delay[self.opposite]))

    @cached_property
    def price(self) -> Floats:
        """What each arc adds to `transport` for one Mbps."""
        return np.array([float(arc.price_per_gbps) / 1000 for arc in self._spec.arcs], float)

    @cached_property
    def risk_names(self) -> list[str]:
        return list(dict.fromkeys(name for arc in self._spec.arcs for name in arc.risks))

    def delay_from(self, nodes: Ints) -> Floats:
        """The least delay from any of the nodes to each node."""
        return self._least_delays(nodes, forward=True)

    def delay_to(self, nodes: Ints) -> Floats:
        """The least delay from each node to any of the nodes."""
        return self._least_delays(nodes, forward=False)

    def farthest(self, nodes: Ints, forward: bool) -> Floats:
        """The greatest of the least delays from (or else to) each of the nodes."""
        key = forward, nodes.tobytes()
        if key not in self._farthest:
            self._farthest[key] = np.max(
                [self._least_delays(own, forward) for own in np.unique(nodes)[:, None]], axis=0
            )
        return self._farthest[key]

    def dead_ends(self) -> Bools:
        """The nodes with one neighbour, which no simple path crosses."""
        pairs = np.unique(np.r_[self.tail * self.size + self.head, self.head * self.size + self.tail])
        return np.asarray(np.bincount(pairs // max(self.size, 1), minlength=self.size) <= 1)

    def _usable(self, buying: bool) -> Floats:
        spec, widths = self._spec, np.full(len(self._spec.arcs), np.inf)
        for index, arc in enumerate(spec.arcs):
            if arc.bandwidth is not None:
                modules = [spec.module[name] for name in spec.links[spec.link_of[index]].modules] if buying else []
                bought = sum((module.bandwidth or 0) * module.at_most for module in modules)
                widths[index] = megabits((arc.bandwidth + bought) * self.usable_share)
        return widths

    def _least_delays(self, nodes: Ints, forward: bool) -> Floats:
        if not len(nodes):
            return np.full(self.size, np.inf)
        key = forward, nodes.tobytes()
        if key not in self._delays:
            graph = self._forward if forward else self._backward
            self._delays[key] = dijkstra(graph, indices=nodes, min_only=True)
        return self._delays[key]

    def graph(self, lengths: Floats) -> tuple["csr_array[np.float64]", Ints]:
        """A matrix of the shortest arc of finite length between each two nodes, and those arcs in its order."""
        by_length = np.argsort(lengths, kind="stable")[: np.count_nonzero(lengths < np.inf)]
        arcs = by_length[np.unique((self.tail * self.size + self.head)[by_length], return_index=True)[1]]
        ends = self.tail[arcs].astype(np.int32), self.head[arcs].astype(np.int32)
        return csr_array((lengths[arcs], ends), shape=(self.size, self.size)), arcs


def within(delay: Floats, limit: Floats | float) -> Bools:
    """Where there is a path and its delay may meet the limit."""
    return np.asarray((delay <= limit * LEEWAY) & (delay < np.inf))
