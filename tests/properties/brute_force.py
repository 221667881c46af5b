"""The optimum of a tiny spec, by trying every placement, every packing and every choice of paths.

It shares no code with the formulations or the verifier, and relies on none of their reformulations.
"""

from collections import Counter, namedtuple
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations, pairwise, permutations, product
from math import ceil
from operator import and_

from nsdplang.design import Design, NetworkFunction, Route, SliceDesign

Flow = namedtuple("Flow", "slice demand source target start end rate max_delay is_data")
Copy = namedtuple("Copy", "slice function load")
# One way to serve a slice. `where` maps each function to its node, or to None when it is distributed.
Option = namedtuple("Option", "slice where copies flows paths")


def brute_force(spec):
    """The exact optimum and a design that reaches it, or (None, None) if there is none."""
    weights, pack, paths = spec.objective, _packer(spec), cache(lambda a, b: simple_paths(spec, a, b))
    candidates = []
    for choice in product(*(list(_options(spec, item, paths)) for item in spec.slices)):
        admitted = [option for option in choice if option]
        packing = _cheapest_packing(spec, admitted, pack) if _get_along(spec, admitted) else None
        if packing is None:
            continue
        price = packing[0] + weights.moves * sum(_moves(spec, option) for option in admitted)
        price += weights.active_nodes * len({node for option in admitted for node, _ in option.copies})
        price += sum(item.value for item, option in zip(spec.slices, choice, strict=True) if not option)
        fewest_hops = sum(len(choices[0]) for option in admitted for choices in option.paths)
        candidates.append((price + weights.hops * fewest_hops, price, admitted, packing[1]))
    best, design = None, None
    for at_least, price, admitted, functions in sorted(candidates, key=lambda candidate: candidate[0]):
        if best is not None and at_least >= best:
            break
        routing = _cheapest_routing(spec, admitted, None if best is None else best - price)
        if routing is not None:
            best, design = price + routing[0], _design(spec, admitted, functions, routing[1])
    return best, design


def simple_paths(spec, start, end, seen=()):
    """Every path without a repeated node, as arc indices, shortest first."""
    if start == end:
        return [()]
    found = [
        (index, *rest)
        for index, arc in enumerate(spec.arcs)
        if arc.source == start and arc.target not in seen
        for rest in simple_paths(spec, arc.target, end, (*seen, start))
    ]
    return sorted(found, key=len)


def flows_of(spec, item, where):
    limits = {(c.source, c.target): c.max_delay for c in item.connections}
    flows = []
    for number, demand in enumerate(item.demands):
        stops = [(None, demand.origin)]
        stops += [(function, where[function] or demand.origin) for function in item.chain]
        for (f, u), (g, v) in pairwise([*stops, (None, demand.target)]):
            rate = demand.rate * (spec.function[f].compression if f else 1)
            flows.append(Flow(item.name, number, f, g, u, v, rate, limits.get((f, g)), True))
    for c in item.connections:
        f, g, rate = c.source, c.target, item.ues * c.rate_per_ue
        planes = {spec.function[f].plane, spec.function[g].plane}
        if planes == {"control"}:
            flows.append(Flow(item.name, None, f, g, where[f], where[g], rate, c.max_delay, False))
        elif len(planes) == 2:
            for number, demand in enumerate(item.demands):
                u, v = where[f] or demand.origin, where[g] or demand.origin
                flows.append(Flow(item.name, number, f, g, u, v, rate / len(item.demands), c.max_delay, False))
    return flows


def _options(spec, item, paths):
    kept = next((deployed for deployed in spec.deployed if deployed.name == item.name and deployed.kept), None)
    fixed = {(r.demand, r.source, r.target): r.arcs for r in kept.routes} if kept else {}
    if item.value is not None and not kept:
        yield None
    hosts = [node.name for node in spec.nodes if node.kind != "access"]
    most = len(item.chain) if item.max_split is None else min(item.max_split, len(item.chain))
    for split in range(item.min_split, most + 1):
        central = (*item.chain[split:], *item.uses)
        for nodes in product(hosts, repeat=len(central)):
            where = dict.fromkeys(item.chain[:split]) | dict(zip(central, nodes, strict=True))
            if kept and any(where[function] != node for function, node in kept.positions.items()):
                continue
            copies = list(_copies(spec, item, where))
            if not all(_may_stand(spec, node, copy) for node, copy in copies):
                continue
            flows = flows_of(spec, item, where)
            choices = [
                [path for path in paths(flow.start, flow.end) if _may_take(spec, flow, path, fixed)] for flow in flows
            ]
            if all(choices):
                yield Option(item, where, copies, flows, choices)


def _copies(spec, item, where):
    for name, node in where.items():
        function = spec.function[name]
        if function.plane == "control":
            yield node, Copy(item.name, name, item.ues * function.rate_per_ue / function.capacity)
            continue
        step = item.chain.index(name)
        factor = spec.function[item.chain[step - 1]].compression if step else 1
        for host in [node] if node else sorted({demand.origin for demand in item.demands}):
            rate = sum(demand.rate for demand in item.demands if node or demand.origin == host)
            yield host, Copy(item.name, name, factor * rate / function.capacity)


def _may_stand(spec, node, copy):
    needs, has = spec.function[copy.function].needs, spec.node[node].resources
    return all(ceil(copy.load) * need <= has.get(resource, 0) for resource, need in needs.items()) and all(
        (node in rule.nodes) == (rule.kind == "pin")
        for rule in spec.placement_rules
        if copy.slice in rule.slices and copy.function in rule.functions
    )


def _may_take(spec, flow, path, fixed):
    arcs = [spec.arcs[index] for index in path]
    return (
        fixed.get((flow.demand, flow.source, flow.target), path) == path
        and (flow.max_delay is None or sum(arc.delay for arc in arcs) <= flow.max_delay)
        and all(arc.bandwidth is None or flow.rate <= arc.bandwidth for arc in arcs)
    )


def _moves(spec, option):
    before = next((d.positions for d in spec.deployed if d.name == option.slice.name), {})
    return sum(option.where[function] != node for function, node in before.items())


def _get_along(spec, admitted):
    alike = [*spec.common_splits, *(group for group in spec.groups if group.same_split)]
    for one, other in permutations(admitted, 2):
        s, t = one.slice.name, other.slice.name
        separate = any(s in rule.slices and t in rule.others for rule in spec.separations)
        if separate and set(one.where.values()) & set(other.where.values()) - {None}:
            return False
        for f in one.where.keys() & other.where.keys():
            if _tied(spec, s, t, f) and one.where[f] != other.where[f]:
                return False
            differ = (one.where[f] is None) != (other.where[f] is None)
            if differ and any(s in rule.slices and t in rule.slices for rule in alike):
                return False
    return True


def _tied(spec, s, t, function):
    grouped = any(s in group.slices and t in group.slices for group in spec.groups)
    return grouped and spec.function[function].plane == "control"


def _packer(spec):
    """Gives, for copies on one node, a partition for each reachable (NF count, instances of each type)."""

    @cache
    def isolated(one, other):
        return one[0] != other[0] and any(
            a[0] in rule.slices and a[1] in rule.functions and b[0] in rule.others and b[1] in rule.peers
            for rule in spec.isolations
            for a, b in ((one, other), (other, one))
        )

    @cache
    def instances(block):
        if any(isolated(one[:2], other[:2]) for one, other in combinations(block, 2)):
            return None
        return tuple(ceil(sum(c.load for c in block if c.function == f.name)) for f in spec.functions)

    @cache
    def pack(copies):
        if not copies:
            return {(0, (0,) * len(spec.functions)): ()}
        found = {}
        for joins in product((True, False), repeat=len(copies) - 1):
            block = (copies[0], *(c for c, joined in zip(copies[1:], joins, strict=True) if joined))
            rest = tuple(c for c, joined in zip(copies[1:], joins, strict=True) if not joined)
            parted = [(a.slice, b.slice, a.function) for a in block for b in rest if a.function == b.function]
            here = instances(block)
            if here is None or any(_tied(spec, *pair) for pair in parted):
                continue
            for (count, there), blocks in pack(rest).items():
                total = tuple(a + b for a, b in zip(here, there, strict=True))
                found.setdefault((count + 1, total), ((block, here), *blocks))
        return found

    @cache
    def pack_node(name, copies):
        """For each number of NFs, the least price of a packing that fits the node, and its NFs."""
        node, cheapest = spec.node[name], {}
        for (count, totals), blocks in pack(copies).items():
            pairs = list(zip(totals, spec.functions, strict=True))
            use = {r: sum(n * function.needs.get(r, 0) for n, function in pairs) for r in spec.resources}
            cost = sum(use[r] * node.prices.get(r, 0) for r in use)
            price = spec.objective.instances * sum(totals) + spec.objective.cost * cost
            fits = all(use[r] <= node.resources.get(r, 0) for r in use)
            if fits and (count not in cheapest or price < cheapest[count][0]):
                cheapest[count] = (price, [_network_function(spec, name, *block) for block in blocks])
        return list(cheapest.values())

    return pack_node


def _network_function(spec, node, block, counts):
    held = {copy.function for copy in block}
    instances = {f.name: count for f, count in zip(spec.functions, counts, strict=True) if f.name in held}
    return NetworkFunction(node, tuple(copy[:2] for copy in block), instances)


def _cheapest_packing(spec, admitted, pack_node):
    on_node = {}
    for option in admitted:
        for node, copy in option.copies:
            on_node[node] = (*on_node.get(node, ()), copy)
    by_count = {0: (Fraction(0), [])}
    for node, copies in on_node.items():
        earlier, by_count = by_count.values(), {}
        for (price, functions), (more, added) in product(earlier, pack_node(node, copies)):
            count = len(functions) + len(added) if spec.network_function_limit else 0
            if count not in by_count or price + more < by_count[count][0]:
                by_count[count] = (price + more, functions + added)
    limit = spec.network_function_limit.count if spec.network_function_limit else 0
    allowed = [packing for count, packing in by_count.items() if count <= limit]
    return min(allowed, key=lambda packing: packing[0], default=None)


def _cheapest_routing(spec, admitted, to_beat):
    """The least price under `to_beat` of hops and peak load, and the path of each flow."""
    jobs = [pair for option in admitted for pair in zip(option.flows, option.paths, strict=True)]
    jobs.sort(key=lambda job: -job[0].rate)
    takings = [[_takings(spec, flow, path) for path in paths] for flow, paths in jobs]
    # What a flow takes on every one of its paths is counted from the start, which ends hopeless tries early.
    sure = [reduce(and_, choices) for choices in takings]
    best = None

    def extend(chosen, taken):
        nonlocal best, to_beat
        peak = max((share for key, share in taken.items() if isinstance(key, int)), default=0)
        price = spec.objective.hops * taken["hops"] + spec.objective.max_link_load * peak
        over = any(share > 1 for key, share in taken.items() if key != "hops")
        if over or (to_beat is not None and price >= to_beat):
            return
        step = len(chosen)
        if step == len(jobs):
            to_beat, best = price, (price, [(job[0], path) for job, path in zip(jobs, chosen, strict=True)])
            return
        for path, taking in zip(jobs[step][1], takings[step], strict=True):
            extend((*chosen, path), taken + (taking - sure[step]))

    extend((), sum(sure, Counter()))
    return best


def _takings(spec, flow, path):
    """The hops of a path, and the shares that it takes of each arc and of its demand's latency budget."""
    taken = Counter({a: flow.rate / spec.arcs[a].bandwidth for a in path if spec.arcs[a].bandwidth})
    taken["hops"] = len(path)
    limit = spec.slice[flow.slice].max_latency
    if flow.is_data and limit is not None:
        taken[flow.slice, flow.demand] = sum(spec.arcs[a].delay for a in path) / limit
    return taken


def _design(spec, admitted, functions, routed):
    slices = {}
    for option in admitted:
        placement = {f: tuple(n for n, copy in option.copies if copy.function == f) for f in option.where}
        routes = tuple(_route(spec, flow, path) for flow, path in routed if flow.slice == option.slice.name)
        slices[option.slice.name] = SliceDesign(placement, routes)
    rejected = tuple(item.name for item in spec.slices if item.name not in slices)
    return Design(slices, tuple(functions), rejected, spec)


def _route(spec, flow, path):
    nodes = (flow.start, *(spec.arcs[index].target for index in path))
    parallel = any((*hop, 1) in spec.arc_index for hop in pairwise(nodes))
    lanes = tuple(spec.lanes[index] for index in path) if parallel else None
    return Route(flow.demand, flow.source, flow.target, nodes, lanes)
