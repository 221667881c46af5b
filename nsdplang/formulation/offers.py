"""What is for sale, and where."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from nsdplang.design import Purchase
from nsdplang.formulation.network import Network, megabits
from nsdplang.sparse.model import Bools, Floats, Ints
from nsdplang.spec import Spec


class Offers:
    """An *offer* is a module for a node, or for a link, whose `place` is its first arc. The nodes' come first."""

    def __init__(self, spec: Spec, network: Network) -> None:
        self._spec = spec
        index = {module.name: number for number, module in enumerate(spec.modules)}
        offers = [(at, index[name]) for at, node in enumerate(spec.nodes) for name in node.modules]
        for_nodes = len(offers)
        if spec.modules:
            offers += [(link.arcs[0], index[name]) for link in spec.links for name in link.modules]
        self.count = len(offers)
        self.place, self.module = np.array(offers, np.int64).reshape(-1, 2).T
        self.is_node: Bools = np.arange(self.count) < for_nodes
        self.at_most: Ints = np.array([module.at_most for module in spec.modules], np.int64)[self.module]
        self.price: Floats = np.array([module.price for module in spec.modules], float)[self.module]
        self.cost: Floats = float(spec.objective.investment) * self.price
        gives = [[module.resources.get(name, 0) for name in spec.resources] for module in spec.modules]
        self.resources: Floats = np.array(gives, float).reshape(-1, len(spec.resources))[self.module]
        widths = [megabits((module.bandwidth or Fraction(0)) * network.usable_share) for module in spec.modules]
        self.bandwidth: Floats = np.array(widths, float)[self.module]

    def purchases(self, counts: Ints) -> tuple[Purchase, ...]:
        spec, bought = self._spec, []
        for offer in np.flatnonzero(counts).tolist():
            module, count, place = spec.modules[self.module[offer]].name, int(counts[offer]), int(self.place[offer])
            if self.is_node[offer]:
                bought.append(Purchase(module, count, spec.nodes[place].name))
            else:
                arc = spec.arcs[place]
                bought.append(Purchase(module, count, None, arc.source, arc.target, spec.lanes[place]))
        return tuple(bought)

    def counts(self, purchases: Iterable[Purchase]) -> Ints:
        """The inverse of `purchases`, for a design that the verifier has passed."""
        spec, counts = self._spec, np.zeros(self.count, np.int64)
        offer_of = {
            (spec.modules[module].name, spec.nodes[place].name if is_node else spec.link_of[place]): offer
            for offer, (module, place, is_node) in enumerate(zip(self.module, self.place, self.is_node, strict=True))
        }
        for own in purchases:
            arc = own.source or "", own.target or "", own.lane
            counts[offer_of[own.module, spec.link_of[spec.arc_index[arc]] if own.node is None else own.node]] += (
                own.count
            )
        return counts
