"""Random specs that strain a solver's arithmetic, or start from a deployed design.

Each of FLAVOURS takes a seed and `parts`, as `operator_spec` does; `parts=()` keeps to the paper's model.
"""

from dataclasses import replace
from fractions import Fraction
from random import Random

import nsdplang
from nsdplang.spec import TERMS, Spread
from nsdplang.verifier import measure
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import operator_spec, with_links
from tests.properties.random_specs import pick, some


def exactly_full_spec(seed, parts=None):
    """A design fills links, nodes and limits to the last bit, with rates that floats do not sum exactly."""
    return _tightened(Random(seed), parts, margins=[0])


def near_tolerance_spec(seed, parts=None):
    """A design misses or meets its limits by about a solver's tolerance."""
    margins = [sign * Fraction(1, 10**digits) for sign in (1, 1, -1) for digits in (5, 6, 7, 8, 10)]
    return _tightened(Random(seed), parts, margins)


def wide_weights_spec(seed, parts=None):
    """Weights and values that lie up to fifteen orders of magnitude apart."""
    rng, spec = Random(seed), operator_spec(seed, parts)
    weights = {term: getattr(spec.objective, term) * pick(rng, 0.01, 1, 1, 1e3, 1e6, 1e8) for term in TERMS}
    weights["hops"] = pick(rng, 0.001, 0.005, 1)
    slices = [replace(item, value=pick(rng, 1e6, 1e9, 1e12)) if rng.random() < 0.4 else item for item in spec.slices]
    return replace(spec, slices=tuple(slices), objective=replace(spec.objective, **weights))


def replanned_spec(seed, parts=None):
    """The best design of a spec is deployed. Then traffic changes, and so may what is spread and protected."""
    rng = Random(seed)
    spec, design = _feasible(rng, parts, lambda spec: replace(spec, deployed=()))
    slices, kept = [], []
    for item in spec.slices:
        demands = [replace(demand, rate=demand.rate * pick(rng, 0.3, 1, 1, 1.5, 2)) for demand in item.demands]
        if rng.random() < 0.3:
            demands.append(replace(rng.choice(demands), rate=demands[0].rate / 2))
        item = replace(item, demands=tuple(demands), protected=item.protected and rng.random() < 0.8)
        if item.spread and rng.random() < 0.3:
            item = replace(item, spread=tuple(map(Spread, some(rng, item.chain, least=0, most=len(item.spread)))))
        elif item.name in design.slices and rng.random() < 0.4:
            kept.append(item.name)
        slices.append(item)
    return nsdplang.replan(replace(spec, slices=tuple(slices)), design, keep=kept, move_cost=pick(rng, 0, 0.4, 2))


FLAVOURS = (exactly_full_spec, near_tolerance_spec, wide_weights_spec, replanned_spec)


def _feasible(rng, parts, change):
    while True:
        spec = change(operator_spec(rng.getrandbits(32), parts))
        design = brute_force(spec)[1]
        if design and design.slices:
            return spec, design


def _tightened(rng, parts, margins):
    def uneven(spec):
        def awkward(demand):
            return replace(demand, rate=demand.rate * pick(rng, 0.1, 0.7, 0.333333, 1.0000001, 1.1))

        return replace(spec, slices=tuple(replace(s, demands=tuple(map(awkward, s.demands))) for s in spec.slices))

    def near(amount):
        return amount * (1 + rng.choice(margins))

    def link_filled(link):
        rate = max(usage.arc_use[arc] for arc in link.arcs) / min(1, limits.get("max_link_load", 1))
        return {"bandwidth": near(rate)} if rate and not link.modules and rng.random() < 0.8 else {}

    def node_filled(node):
        used = {resource: near(amount) for resource, amount in usage.node_use[node.name].items() if amount}
        return replace(node, resources={**node.resources, **used}) if not node.modules and rng.random() < 0.4 else node

    def just_in_time(item):
        latency = max(usage.latencies.get(item.name, [0]))
        return replace(item, max_latency=near(latency)) if latency and rng.random() < 0.4 else item

    spec, design = _feasible(rng, parts, uneven)
    usage, limits = measure(spec, design), {limit.term: limit.value for limit in spec.limits}
    return replace(
        with_links(spec, link_filled),
        nodes=tuple(map(node_filled, spec.nodes)),
        slices=tuple(map(just_in_time, spec.slices)),
        limits=tuple(
            limit if limit.term == "max_link_load" else replace(limit, value=near(Fraction(getattr(usage, limit.term))))
            for limit in spec.limits
        ),
    )
