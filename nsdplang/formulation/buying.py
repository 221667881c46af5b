"""Modules bought for nodes and links."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nsdplang.design import Design, Purchase
from nsdplang.formulation.budgets import Budgets
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import Builder
from nsdplang.sparse.model import Floats, Ints
from nsdplang.spec import Spec
from nsdplang.verifier import measure


class Buying:
    """The columns `buy_for_node` and `buy_for_link`, in the order of the problem's offers."""

    def __init__(self, model: Builder, problem: Problem, budgets: Budgets) -> None:
        self._model, self._problem = model, problem
        offers, labels = problem.offers, problem.labels
        columns = []
        for name, own, place in (
            ("buy_for_node", offers.is_node, labels.node),
            ("buy_for_link", ~offers.is_node, labels.arc),
        ):
            axes = [labels.module(offers.module[own]), place(offers.place[own])]
            columns.append(model.columns(name, axes, upper=offers.at_most[own], cost=offers.cost[own]))
        self.columns: Ints = np.concatenate(columns)
        budgets.count("investment", self.columns, offers.price)

    def enlarge_nodes(self, rows: Ints) -> None:
        """`rows` limit what is used, by node and resource."""
        offers = self._problem.offers
        own = offers.is_node
        self._model.terms(rows[offers.place[own]], self.columns[own, None], -offers.resources[own])

    def enlarge_links(self, rows: Ints) -> None:
        """`rows` limit what is carried, by arc."""
        offers = self._problem.offers
        own = ~offers.is_node
        for arc in (offers.place[own], self._problem.network.opposite[offers.place[own]]):
            self._model.terms(np.where(arc < 0, arc, rows[arc]), self.columns[own], -offers.bandwidth[own])

    def read(self, x: Floats) -> Ints:
        return np.round(x[self.columns]).astype(np.int64)


def without_spares(spec: Spec, design: Design, share: Fraction) -> Design:
    """The design less the modules that it can do without, dearest first. Links may be filled to `share`."""
    usage = measure(spec, design)
    at_place: dict[str | int, list[Purchase]] = {}
    for bought in design.purchases:
        link = bought.source or "", bought.target or "", bought.lane
        at_place.setdefault(spec.link_of[spec.arc_index[link]] if bought.node is None else bought.node, []).append(
            bought
        )
    needed: list[Purchase] = []
    for place, own in at_place.items():
        if isinstance(place, str):
            have = spec.node[place].resources
            short = {name: used - have.get(name, 0) for name, used in usage.node_use[place].items()}
        else:
            arcs = [(usage.arc_use[arc], spec.arcs[arc].bandwidth) for arc in spec.links[place].arcs]
            short = {
                "": max(
                    [
                        Fraction(0),
                        *(used / share - width for used, width in arcs if used and share and width is not None),
                    ]
                )
            }
        needed += _needed(spec, own, short)
    return replace(design, purchases=tuple(needed))


def _needed(spec: Spec, purchases: list[Purchase], short: Mapping[str, Fraction]) -> Iterator[Purchase]:
    """`short` is what the place lacks of each resource, or of bandwidth under the empty name."""

    def gives(bought: Purchase, name: str) -> Fraction:
        module = spec.module[bought.module]
        return (module.resources.get(name) if name else module.bandwidth) or Fraction(0)

    spare = {name: sum(own.count * gives(own, name) for own in purchases) - lack for name, lack in short.items()}
    for bought in sorted(purchases, key=lambda bought: -spec.module[bought.module].price):
        returned = max(
            0,
            min([bought.count, *(left // gives(bought, name) for name, left in spare.items() if gives(bought, name))]),
        )
        spare = {name: left - returned * gives(bought, name) for name, left in spare.items()}
        if returned < bought.count:
            yield replace(bought, count=bought.count - returned)
