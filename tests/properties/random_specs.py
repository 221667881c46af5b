"""Random specs that use the whole language, with limits tight enough to bind and mostly feasible.

Hypothesis draws a seed, so a failure is reproduced by `small_spec(seed)` or `congested_spec(seed)`.
These two keep to the paper's model. operator_specs.py adds an operator's statements, and hard_specs.py awkward numbers.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from random import Random

from hypothesis import strategies as st

from nsdplang.spec import (
    DEFAULT_OBJECTIVE,
    Arc,
    CommonSplit,
    Connection,
    Demand,
    DeployedSlice,
    Function,
    Group,
    Isolation,
    KeptRoute,
    NetworkFunctionLimit,
    Node,
    Objective,
    PlacementRule,
    Separation,
    Slice,
    Spec,
)
from tests.properties.brute_force import flows_of, simple_paths

MBPS = Fraction(10**6)
MS = Fraction(1, 1000)
HAIR = Fraction(1, 10**9)  # of a Mbps: far inside every solver's tolerance

seeds = st.integers(0, 2**32)


def small_specs(**features):
    """Specs that the brute force solves in a moment."""
    return seeds.map(lambda seed: small_spec(seed, **features))


def congested_specs():
    """Somewhat larger specs, whose flows compete for the links."""
    return seeds.map(congested_spec)


def small_spec(seed, what_if=True):
    rng = Random(seed)
    count = rng.choice([1, 2, 2, 2, 3, 3, 4])
    cores = rng.choice([1, 2, 2]) if count < 4 else 1
    spec = random_network(rng, rng.choice([1, 2, 2]), cores, rng.choice([1, 1, 1, 2]) if count < 3 else 1)
    spec = with_slices(rng, spec, count, most_functions={1: 4, 2: 3, 3: 2, 4: 2}[count], most_demands=2)
    spec = with_sharing_rules(rng, spec)
    return with_what_ifs(rng, spec) if what_if else spec


def congested_spec(seed):
    rng = Random(seed)
    spec = random_network(rng, rng.randint(2, 3), rng.randint(3, 4), 1, bandwidths=(90, 120, 150, 200, 300), mesh=0.6)
    spec = with_slices(rng, spec, rng.randint(2, 3), most_functions=4, most_demands=3)
    spec = with_sharing_rules(rng, spec)
    return with_what_ifs(rng, spec) if rng.random() < 0.4 else spec


def pick(rng, *values):
    value = rng.choice(values)
    return None if value is None else Fraction(str(value))


def scaled(value, unit):
    return None if value is None else value * unit


def some(rng, names, least=1, most=None):
    chosen = rng.sample(list(names), rng.randint(least, min(most or len(names), len(names))))
    return tuple(name for name in names if name in chosen)


def amounts(rng, resources, *values):
    amounts = {resource: pick(rng, *values) for resource in resources}
    return {resource: amount for resource, amount in amounts.items() if amount}


def random_network(rng, access, cores, apps, bandwidths=(None, None, 70, 100, 120, 150, 200, 300, 1000), mesh=0.25):
    resources = ("cpu", "ram") if rng.random() < 0.25 else ("cpu",)
    sizes = {"access": (0, 2, 4, 6, 20), "core": (4, 6, 8, 12, 16, 40, 40), "app": (0, 0, 0, 3, 20)}
    nodes, names = [], {}
    for kind, stem, count in (("access", "du", access), ("core", "hub", cores), ("app", "cloud", apps)):
        names[kind] = [f"{stem}{number}" for number in range(count)]
        for name in names[kind]:
            prices = amounts(rng, resources, 0, 0.5, 1, 1.3, 3)
            nodes.append(Node(name, kind, amounts(rng, resources, *sizes[kind]), prices))
    links = list(pairwise(names["core"]))
    links += [(name, rng.choice(names["core"])) for name in names["access"]]
    links += [(rng.choice(names["core"]), name) for name in names["app"]]
    others = [(a.name, b.name) for a, b in combinations(nodes, 2) if (a.name, b.name) not in links]
    links += [pair for pair in others if rng.random() < mesh]
    if rng.random() < 0.3:
        links.append(rng.choice(links))
    arcs = []
    for source, target in links:
        delay, bandwidth = pick(rng, 0, 0.1, 0.2, 0.5, 1, 1, 2) * MS, scaled(pick(rng, *bandwidths), MBPS)
        arcs.append(Arc(source, target, delay, bandwidth))
        if rng.random() < 0.85:
            arcs.append(Arc(target, source, delay, bandwidth))
    return Spec(tuple(nodes), tuple(arcs), resources=resources, objective=_objective(rng))


def _objective(rng):
    if rng.random() < 0.4:
        return DEFAULT_OBJECTIVE
    hops, cost = pick(rng, 0, 0, 0.001, 0.1, 1), pick(rng, 0, 0.5, 1)
    return Objective(pick(rng, 0, 1, 1, 2) if cost or hops else Fraction(1), hops, cost)


def with_slices(rng, spec, count, most_functions, most_demands):
    data = ["phy", "mac", "upf"][-rng.randint(1, min(3, most_functions)) :]
    control = ["amf", "smf"][: rng.choice([0, 1, 1, 2, 2])]
    functions = []
    for name in data + control:
        needs = amounts(rng, spec.resources, 0, 0.5, 1, 1, 1, 2)
        if name in data:
            capacity, compression = pick(rng, 30, 50, 100, 100) * MBPS, pick(rng, 1, 1, 0.25, 0.5, 0.8, 1.5)
            functions.append(Function(name, "data", capacity, needs, compression))
        else:
            rate = pick(rng, 0, 1e-6, 300, 1000, 1000)
            functions.append(Function(name, "control", pick(rng, 1, 3) * MBPS, needs, rate_per_ue=rate))
    spec = replace(spec, functions=tuple(functions))
    slices = []
    for name in "abcd"[:count]:
        chain = some(rng, data) if rng.random() < 0.3 else tuple(data)
        room = min(most_functions - len(chain), len(control))
        uses = some(rng, control, most=room) if room and rng.random() < 0.85 else ()
        demands = tuple(_demand(rng, spec) for _ in range(rng.randint(1, most_demands)))
        ues, latency = pick(rng, 0, 1, 400, 1000, 1500), pick(rng, None, None, None, None, 1.5, 2.2, 3, 4)
        connections = _connections(rng, chain, uses)
        slices.append(Slice(name, chain, demands, uses, connections, ues, scaled(latency, MS)))
    return replace(spec, slices=tuple(slices))


def _demand(rng, spec):
    origin, target = (rng.choice([n.name for n in spec.nodes if n.kind == k]) for k in ("access", "app"))
    rate = pick(rng, 10, 20, 20, 30, 30, 40, 50, 50, 60, 70)
    rate = rng.choices([rate, rate + HAIR, rate - HAIR, HAIR, Fraction(0)], [40, 5, 1, 2, 1])[0]
    return Demand(origin, target, rate * MBPS)


def _connections(rng, chain, uses):
    limited = [pair for pair in pairwise(chain) if rng.random() < 0.3]
    connections = [Connection(*pair, max_delay=pick(rng, 0, 0.3, 1, 2) * MS) for pair in limited]
    pairs = [pair for pair in permutations(chain + uses, 2) if set(pair) & set(uses)]
    for pair in some(rng, pairs, least=0, most=3):
        delay = scaled(pick(rng, None, None, 0.3, 1, 2), MS)
        connections.append(Connection(*pair, pick(rng, 0, 100, 10_000, 30_000), delay))
    return tuple(connections)


def with_sharing_rules(rng, spec):
    names, functions = tuple(spec.slice), tuple(spec.function)
    limit = NetworkFunctionLimit(rng.randint(1, len(names) + 1)) if rng.random() < 0.25 else None
    if len(names) == 1:
        return replace(spec, network_function_limit=limit)
    groups = [
        Group(f"g{number}", some(rng, names, least=2, most=rng.choice([2, 2, 3])), rng.random() < 0.5)
        for number in range(rng.choice([0, 0, 0, 1, 2]))
    ]
    # Slices that groups tie together, even through a third, may be isolated only in their data functions.
    grouped = {name for group in groups for name in group.slices}
    data = [function.name for function in spec.functions if function.plane == "data"]
    isolations, separations = [], []
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        one, other = rng.sample(names, 2)
        sides = rng.choices([((one,), (other,)), ((one,), names), (names, names)], [6, 2, 1])[0]
        if all(grouped & set(side) for side in sides):
            isolations.append(Isolation(*sides, some(rng, data), some(rng, functions)))
        elif rng.random() < 0.4:
            isolations.append(Isolation(*sides, functions, functions))
        else:
            isolations.append(Isolation(*sides, some(rng, functions, most=2), some(rng, functions, most=2)))
    one, other = rng.sample(names, 2)
    if rng.random() < 0.2 and not {one, other} <= grouped:
        separations.append(Separation((one,), (other,) if grouped or rng.random() < 0.7 else names))
    return replace(
        spec,
        groups=tuple(groups),
        isolations=tuple(isolations),
        separations=tuple(separations),
        network_function_limit=limit,
    )


def with_what_ifs(rng, spec):
    slices = []
    for item in spec.slices:
        if rng.random() < 0.15:
            least = rng.choice([0, rng.randint(0, len(item.chain))])
            item = replace(item, min_split=least, max_split=rng.choice([None, least, len(item.chain)]))
        if rng.random() < 0.25:
            item = replace(item, value=pick(rng, 0, 1, 2.5, 5, 100, 100))
        slices.append(item)
    names = tuple(spec.slice)
    common = (CommonSplit(some(rng, names, least=2)),) if len(names) > 1 and rng.random() < 0.2 else ()
    rules = tuple(_placement_rule(rng, spec) for _ in range(rng.choice([0, 0, 0, 0, 1, 1, 2])))
    weights = {term: pick(rng, 0.5, 1, 10) for term in ("max_link_load", "active_nodes") if rng.random() < 0.2}
    deployed = ()
    if rng.random() < 0.25:
        deployed = tuple(_deployed(rng, spec, spec.slice[name]) for name in some(rng, names))
        weights["moves"] = pick(rng, 0, 0.4, 0.4, 2)
    return replace(
        spec,
        slices=tuple(slices),
        common_splits=common,
        placement_rules=rules,
        deployed=deployed,
        objective=replace(spec.objective, **weights),
    )


def _placement_rule(rng, spec):
    nodes = tuple(spec.node)
    slices, functions = some(rng, tuple(spec.slice)), some(rng, tuple(spec.function), most=2)
    if rng.random() < 0.5:
        return PlacementRule("avoid", slices, functions, some(rng, nodes, most=2))
    return PlacementRule("pin", slices, functions, some(rng, nodes, least=len(nodes) // 2 + 1))


def _deployed(rng, spec, item):
    kept = rng.random() < 0.4
    hosts = [node.name for node in spec.nodes if node.kind == "core"]
    if not kept:
        hosts.append("retired")  # a node that the spec no longer has
    split = rng.choice([0, 0, rng.randint(0, len(item.chain))])
    where = dict.fromkeys(item.chain[:split]) | {f: rng.choice(hosts) for f in item.chain[split:] + item.uses}
    routes = []
    for flow in flows_of(spec, item, where):
        paths = simple_paths(spec, flow.start, flow.end)[:2] if flow.start != "retired" else []
        if paths and rng.random() < 0.9:
            routes.append(KeptRoute(flow.demand, flow.source, flow.target, rng.choice(paths)))
    return DeployedSlice(item.name, where, kept, tuple(routes))
