"""A sound design of any size, made without a solver so that the views' tests are quick."""

from cmath import rect
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import ceil, tau
from random import Random

from nsdplang.design import Design, NetworkFunction, Result, Route, SliceDesign
from nsdplang.generator import generate_with_witness
from nsdplang.spec import Arc, Connection, Demand, Function, Node, Slice, Spec
from nsdplang.verifier import measure
from tests.properties.brute_force import flows_of

MBPS = Fraction(10**6)
CHAIN, CONTROL = ("phy", "mac", "rlc", "pdcp", "upf"), ("amf", "smf", "pcf")


@cache
def large_result(sites=120, slices=40, demands=10, positions=False):
    """With 120 sites there are 150 nodes. Capacities are set afterwards, to give a spread of loads."""
    rng = Random(1)
    spec = _network(rng, sites, positions)
    spec = replace(spec, slices=tuple(_slice(rng, spec, number, demands) for number in range(slices)))
    design = _design(rng, spec)
    usage = measure(spec, design)
    slack = [Fraction(n, 10) for n in (10, 12, 15, 20, 30, 30, 50, 80)]
    nodes = [replace(n, resources={"cpu": ceil(usage.node_use[n.name]["cpu"] * rng.choice(slack))}) for n in spec.nodes]
    arcs = [
        replace(arc, bandwidth=100 * MBPS * ceil(rate * rng.choice(slack) / (100 * MBPS) or 10))
        for arc, rate in zip(spec.arcs, usage.arc_use, strict=True)
    ]
    spec = replace(spec, nodes=tuple(nodes), arcs=tuple(arcs))
    objective = float(usage.objective)
    return spec, Result("feasible", objective, objective * 0.98, replace(design, spec=spec), "out of time")


@cache
def operator_result(nodes=400):
    """A generated operator with regions, purchases and backups, and the design that it was sized around."""
    spec, design = generate_with_witness(nodes, 12, None, 1, 0.5, 0.3, operator=True, modules=True, protection=0.3)
    return spec, Result("feasible", design=design)


def _network(rng, sites, positions):
    edges, cores = max(2, sites // 6), max(1, sites // 17)
    layers = [("core", "core", cores, 0.5), ("core", "edge", edges, 1), ("access", "site", sites, 1.3)]
    nodes = []
    for kind, stem, count, radius in [*layers, ("app", "cloud", 3, 0.2)]:
        for number in range(count):
            at = rect(radius * rng.uniform(0.8, 1.15), tau * number / count)
            nodes.append(
                Node(f"{stem}{number}", kind, position=(9 + 1.6 * at.real, 50 + at.imag) if positions else None)
            )
    links = {(f"site{n}", f"edge{(n * edges // sites + k) % edges}") for n in range(sites) for k in (0, n % 3 == 2)}
    links |= {(f"edge{n}", f"edge{n + 1}") for n in range(edges - 1)}
    links |= {(f"edge{n}", f"core{n * cores // edges}") for n in range(edges)}
    links |= {(f"core{n}", f"core{(n + 1) % cores}") for n in range(cores) if cores > 2}
    links |= {(f"core{(n * cores // 3 + k) % cores}", f"cloud{n}") for n in range(3) for k in (0, 1)}
    arcs = [Arc(*ends, Fraction(1, 4000)) for link in sorted(links) for ends in (link, link[::-1])]
    needs = {"cpu": Fraction(1)}
    functions = [Function(name, "data", 200 * MBPS, needs, Fraction(1, 2)) for name in CHAIN]
    functions += [Function(name, "control", MBPS, needs, rate_per_ue=Fraction(100)) for name in CONTROL]
    return Spec(tuple(nodes), tuple(arcs), tuple(functions))


def _slice(rng, spec, number, demands):
    sites = [node.name for node in spec.nodes if node.kind == "access"]
    traffic = [Demand(site, f"cloud{number % 3}", rng.randint(5, 90) * MBPS) for site in rng.choices(sites, k=demands)]
    pairs = [("amf", "smf"), ("smf", "pcf"), ("smf", "upf"), ("upf", "smf")]
    connections = tuple(Connection(*pair, Fraction(10)) for pair in pairs)
    name = f"{('broadband', 'factory', 'sensors')[number % 3]}{number}"
    return Slice(name, CHAIN, tuple(traffic), CONTROL, connections, Fraction(5000), Fraction(rng.randint(4, 9), 1000))


def _design(rng, spec):
    @cache
    def paths_from(start):
        paths, queue = {start: (start,)}, [start]
        for node in queue:
            for other in (arc.target for arc in onwards[node] if arc.target not in paths):
                paths[other] = (*paths[node], other)
                queue.append(other)
        return paths

    onwards = defaultdict(list)
    for arc in spec.arcs:
        onwards[arc.source].append(arc)
    hubs = [node.name for node in spec.nodes if node.kind == "core"]
    parts, members = {}, defaultdict(list)
    for item in spec.slices:
        where = dict.fromkeys(CHAIN, rng.choice(hubs)) | dict.fromkeys(CHAIN[: rng.randint(0, 3)])
        where |= dict.fromkeys(CONTROL, rng.choice(hubs[:3]))
        origins = tuple(Counter(demand.origin for demand in item.demands))
        placement = {function: (node,) if node else origins for function, node in where.items()}
        flows = flows_of(spec, item, where)
        routes = tuple(Route(f.demand, f.source, f.target, paths_from(f.start)[f.end]) for f in flows)
        parts[item.name] = SliceDesign(placement, routes)
        for function, nodes in placement.items():
            for node in nodes:
                members[node].append((item.name, function))
    design = Design(parts, tuple(NetworkFunction(node, tuple(held), {}) for node, held in members.items()))
    loads = zip(design.network_functions, measure(spec, design).loads, strict=True)
    sized = [replace(nf, instances={f: ceil(load) for f, load in by_type.items()}) for nf, by_type in loads]
    return replace(design, network_functions=tuple(sized))
