"""Random specs with regions, buying and protection, mixed with all the older statements.

A failure is reproduced by `operator_spec(seed)`. Its `parts` chooses among the new statements.
"""

from dataclasses import replace
from functools import cache
from itertools import islice
from math import prod
from random import Random

from nsdplang.spec import Arc, DeployedSlice, KeptRoute, Limit, Module, Spread
from tests.properties.brute_force import brute_force, flows_of, placements, sites_of
from tests.properties.brute_routing import Router, simple_paths
from tests.properties.random_specs import (
    MBPS,
    MS,
    amounts,
    pick,
    random_network,
    some,
    with_sharing_rules,
    with_slices,
    with_what_ifs,
)

PARTS = ("regions", "buying", "limits", "protection")

_MOST_PLACEMENTS = 500  # of all slices together, so that the brute force takes a moment
_MOST_PATHS = 9  # between a demand's ends


def operator_spec(seed, parts=None):
    """A spec that the brute force solves in a moment. By default the seed chooses the parts."""
    rng = Random(seed)
    parts = some(rng, PARTS) if parts is None else parts
    while True:
        spec = _draw(rng, parts)
        counts = [len(list(islice(placements(spec, item), _MOST_PLACEMENTS + 1))) for item in spec.slices]
        paths = [simple_paths(spec, d.origin, d.target) for item in spec.slices for d in item.demands]
        if prod(counts) > _MOST_PLACEMENTS or max(map(len, paths)) > _MOST_PATHS:
            continue
        router = Router(replace(spec, deployed=()))
        if rng.random() < 0.15 or all(any(_routable(router, item)) for item in spec.slices):
            return replace(spec, deployed=tuple(_deployed(rng, spec, old) for old in spec.deployed))


@cache
def solved_operators():
    """The brute force's (optimum, design) for some feasible specs, worked out once for all the tests."""
    answers = [brute_force(operator_spec(seed)) for seed in range(80)]
    return [(optimum, design) for optimum, design in answers if design]


def _draw(rng, parts):
    count = rng.choice([1, 1, 2, 2, 2, 3])
    sites = rng.choice([2, 2, 2, 3]) if "regions" in parts else rng.choice([1, 2])
    bandwidths = (None, None, 100, 150, 200, 200, 300, 500, 1000)
    spec = random_network(rng, sites, rng.choice([1, 2, 2]), 1, bandwidths, 0.5 if "protection" in parts else 0.25)
    spec = with_slices(rng, spec, count, most_functions={1: 4, 2: 3, 3: 2}[count], most_demands=3 if count == 1 else 2)
    spec = with_what_ifs(rng, with_sharing_rules(rng, spec))
    for part, add in zip(PARTS, (_with_regions, _with_modules, _with_limits, _with_protection), strict=True):
        if part in parts:
            spec = add(rng, spec)
    return spec


def with_links(spec, change):
    """The spec with `change(link)`, a dictionary of attributes, applied to both arcs of each link."""
    changed = [change(link) for link in spec.links]
    return replace(
        spec, arcs=tuple(replace(a, **changed[link]) for a, link in zip(spec.arcs, spec.link_of, strict=True))
    )


def _with_regions(rng, spec):
    functions = [replace(f, delay=pick(rng, 0, 0, 0.1, 0.3) * MS) if f.plane == "data" else f for f in spec.functions]
    nodes = [replace(node, fixed_cost=pick(rng, 0, 0, 0.5, 1, 3)) for node in spec.nodes]
    sites = [node.name for node in spec.nodes if node.kind == "access"]
    slices = []
    for item in spec.slices:
        spread = some(rng, item.chain) if rng.random() < 0.85 else ()
        rules = tuple(Spread(function, rng.choice([None, None, 1, 2])) for function in spread)
        demands = [replace(d, downlink=pick(rng, 0, 0, 0, 10, 30, 60) * MBPS) for d in item.demands]
        if rng.random() < 0.7:  # spreading matters only to a slice with several sites
            demands[:2] = [replace(demands[-step], origin=site) for step, site in enumerate(rng.sample(sites, 2))]
        slices.append(replace(item, spread=rules, demands=tuple(demands)))
    weights = {term: pick(rng, 0, 0.5, 1, 2) for term in ("transport", "fixed_cost")}
    spec = with_links(spec, lambda link: {"price_per_gbps": pick(rng, 0, 0, 1, 5, 20)})
    ways_back = [
        Arc(arc.target, arc.source, pick(rng, 0.1, 0.5, 2) * MS, pick(rng, 50, 200) * MBPS, pick(rng, 0, 10))
        for arc, back in zip(spec.arcs, spec.opposite, strict=True)
        if back is None and rng.random() < 0.6
    ]
    return replace(
        spec,
        nodes=tuple(nodes),
        arcs=(*spec.arcs, *ways_back),
        functions=tuple(functions),
        slices=tuple(slices),
        objective=replace(spec.objective, **weights),
    )


def _with_modules(rng, spec):
    servers = [
        Module(name, pick(rng, 0, 1, 2, 3.5), rng.randint(1, 3), amounts(rng, spec.resources, 1, 2, 4, 8))
        for name in ("blade", "rack")
    ]
    waves = [
        Module(name, pick(rng, 0, 0.5, 1, 4), rng.randint(1, 3), bandwidth=pick(rng, 20, 50, 100, 400) * MBPS)
        for name in ("port", "wave")
    ]

    def for_sale(node):
        smaller = {resource: left for resource, has in node.resources.items() if (left := has * pick(rng, 0, 0.25, 1))}
        return replace(node, resources=smaller, modules=some(rng, [module.name for module in servers]))

    def upgradable(link):
        if rng.random() < 0.5 or any(spec.arcs[arc].bandwidth is None for arc in link.arcs):
            return {}
        return {"bandwidth": pick(rng, 0, 20, 50, 100) * MBPS, "modules": some(rng, [module.name for module in waves])}

    spec = with_links(spec, upgradable)
    weights = {"investment": pick(rng, 0, 0.1, 1, 1, 1)}
    if any(arc.modules for arc in spec.arcs):
        weights["max_link_load"] = pick(rng, 0)  # a weight on it would not be linear
    return replace(
        spec,
        nodes=tuple(for_sale(node) if rng.random() < 0.6 else node for node in spec.nodes),
        modules=(*servers, *waves),
        objective=replace(spec.objective, **weights),
    )


def _with_limits(rng, spec):
    values = {
        "instances": (2, 3, 4, 6, 8),
        "hops": (3, 4, 6, 8, 12, 16),
        "cost": (0, 2, 4, 8),
        "max_link_load": (0.3, 0.5, 0.7, 0.9, 1.5),
        "active_nodes": (1, 1, 2, 3),
    }
    if spec.deployed:
        values["moves"] = (0, 1, 2)
    if any(arc.price_per_gbps for arc in spec.arcs):
        values |= {"transport": (0.2, 0.5, 1, 2), "fixed_cost": (0, 0.5, 1, 3)}
    terms = set(some(rng, list(values), most=2))
    if spec.modules and rng.random() < 0.6:
        values["investment"] = (0, 1, 2, 4, 7)
        terms.add("investment")
    return replace(spec, limits=tuple(Limit(term, pick(rng, *values[term])) for term in values if term in terms))


def _with_protection(rng, spec):
    def exposure(link):
        return {"safe": rng.random() < 0.45, "risks": some(rng, ("duct", "bridge")) if rng.random() < 0.15 else ()}

    protected = some(rng, tuple(spec.slice))
    slices = tuple(replace(item, protected=item.name in protected) for item in spec.slices)
    return replace(with_links(spec, exposure), slices=slices)


def _routable(router, item):
    """The placements in which each flow, if it were alone, would find a way."""
    spec = router.spec
    return (where for where in placements(spec, item) if all(map(router.ways, flows_of(spec, item, where))))


def _deployed(rng, spec, old):
    """Another deployment of the slice, with hosts and backups, and routes that it could take if it were alone."""
    item, router = spec.slice[old.name], Router(replace(spec, deployed=()))
    where = rng.choice(list(_routable(router, item)) or list(placements(spec, item)))
    routes = []
    for flow in flows_of(spec, item, where):
        if router.ways(flow) and rng.random() < 0.9:
            path, backup, _ = rng.choice(router.ways(flow)[:2])
            routes.append(KeptRoute(flow.demand, flow.source, flow.target, path, rng.choice([backup, backup, None])))
    hosts = {function: dict(where.pop(function)) for function in (rule.function for rule in item.spread)}
    for own in hosts.values():
        site = rng.choice(sites_of(item))
        if rng.random() < 0.15:
            del own[site]  # a new site
        elif not old.kept and rng.random() < 0.2:
            own[site] = "retired"
    return DeployedSlice(item.name, where, old.kept, tuple(routes), hosts)
