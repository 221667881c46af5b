"""What an operator's nodes and links cost, risk and can buy. All the prices are illustrative."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

from nsdplang.design import Design, Purchase
from nsdplang.generator.dice import Dice
from nsdplang.generator.network import Path
from nsdplang.generator.operator.country import Country
from nsdplang.spec import Module, Spec
from nsdplang.verifier import measure

_FIXED_COSTS = {"site": 2, "agg": 6, "core": 20}
_GBPS = 10**9
_SERVER_CPU = 16
_PORT, _WAVE = 10 * _GBPS, 100 * _GBPS
_MOST_PORTS = 4  # five would cost more than a wave

_Link = frozenset[str]


def priced(spec: Spec, country: Country) -> Spec:
    """A Gbps costs 0.05 on any link, and 0.01 more for each 2 km."""
    layers = country.network.layers
    nodes = (replace(node, fixed_cost=Fraction(_FIXED_COSTS.get(layers[node.name], 0))) for node in spec.nodes)
    cents = (5 + round(country.distance(arc.source, arc.target) / 2) for arc in spec.arcs)
    arcs = (replace(arc, price_per_gbps=Fraction(own, 100)) for arc, own in zip(spec.arcs, cents, strict=True))
    return replace(spec, nodes=tuple(nodes), arcs=tuple(arcs))


def with_bare_sites(spec: Spec, country: Country) -> Spec:
    nodes = (replace(node, resources={}, prices={}) if node.name in country.bare else node for node in spec.nodes)
    return replace(spec, nodes=tuple(nodes))


def with_risks(spec: Spec, witness: Design, country: Country, dice: Dice) -> Spec:
    """A link that the witness cannot avoid is safe. Some backbone links share a duct, where the witness allows it."""
    pairs = {(route.path, route.backup) for own in witness.slices.values() for route in own.routes if route.backup}
    safe = {link for path, backup in pairs for link in _links(path) & _links(backup)}
    cities = set(country.cities)
    opposed: set[frozenset[_Link]] = set()
    for pair in pairs:
        sides = ([link for link in _links(path) if link <= cities] for path in pair)
        opposed.update(map(frozenset, product(*sides)))
    ducts: dict[_Link, list[str]] = defaultdict(list)
    for city in country.cities:
        leaving = dice.shuffled(
            frozenset([city, other]) for other in country.network.neighbours[city] if other in cities
        )
        if len(leaving) > 2 and frozenset(leaving[:2]) not in opposed and not safe & {*leaving[:2]}:
            for link in leaving[:2]:
                ducts[link].append(f"duct_{city}")
    arcs = []
    for arc in spec.arcs:
        link = frozenset([arc.source, arc.target])
        arcs.append(replace(arc, risks=tuple(ducts.get(link, ())), safe=link in safe or country.is_tail(*link)))
    return replace(spec, arcs=tuple(arcs))


def outgrown(spec: Spec, witness: Design) -> tuple[Spec, Design]:
    """Half of every capacity, modules for sale, and a witness that buys what it then lacks."""
    usage, purchases = measure(spec, witness), []
    nodes = list(spec.nodes)
    for index, node in enumerate(spec.nodes):
        if node.resources:
            cpu = Fraction(node.resources["cpu"] // 2)
            nodes[index] = replace(node, resources={"cpu": cpu}, modules=("server",))
            purchases.append(
                Purchase("server", math.ceil((usage.node_use[node.name]["cpu"] - cpu) / _SERVER_CPU), node.name)
            )
    arcs = [replace(arc, bandwidth=arc.bandwidth and arc.bandwidth / 2, modules=("port", "wave")) for arc in spec.arcs]
    for link in spec.links:
        arc = arcs[link.arcs[0]]
        lacking = max(usage.arc_use[index] for index in link.arcs) - (arc.bandwidth or 0)
        module, size = ("port", _PORT) if lacking <= _MOST_PORTS * _PORT else ("wave", _WAVE)
        purchases.append(Purchase(module, math.ceil(lacking / size), source=arc.source, target=arc.target))
    bought = tuple(purchase for purchase in purchases if purchase.count > 0)

    def ample(module: str) -> int:
        return 2 * max([2, *(purchase.count for purchase in bought if purchase.module == module)])

    modules = (
        Module("server", Fraction(8), ample("server"), {"cpu": Fraction(_SERVER_CPU)}),
        Module("port", Fraction(2), _MOST_PORTS, bandwidth=Fraction(_PORT)),
        Module("wave", Fraction(9), ample("wave"), bandwidth=Fraction(_WAVE)),
    )
    return replace(spec, nodes=tuple(nodes), arcs=tuple(arcs), modules=modules), replace(witness, purchases=bought)


def _links(path: Path) -> set[_Link]:
    return set(map(frozenset, pairwise(path)))
