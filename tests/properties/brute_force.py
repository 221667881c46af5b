"""The optimum of a tiny spec, by trying every placement, every packing, every purchase and every choice of paths.

It shares no code with the formulations or the verifier, and relies on none of their reformulations.
"""

from collections import namedtuple
from itertools import pairwise, permutations, product

from nsdplang.design import Design, Route, SliceDesign
from tests.properties.brute_packing import limits_of, packer, tied
from tests.properties.brute_routing import Router, simple_paths

__all__ = ["brute_force", "flows_of", "host_of", "placements", "simple_paths", "sites_of"]

Flow = namedtuple(
    "Flow", "slice demand source target start end rate max_delay is_data two_way back_rate", defaults=(False, 0)
)
Copy = namedtuple("Copy", "slice function load")
# One way to serve a slice. `where` maps each function to its node, to None when it is distributed,
# or to each site's host when it is spread. `sides` holds each (data function, whether a site runs it itself).
Option = namedtuple("Option", "slice where copies flows central sides moves least_routing")


def brute_force(spec):
    """The exact optimum and a design that reaches it, or (None, None) if there is none."""
    weights, limits, pack, router = spec.objective, limits_of(spec), packer(spec), Router(spec)
    candidates = []
    for choice in product(*(list(_options(spec, item, pack, router)) for item in spec.slices)):
        admitted = [option for option in choice if option]
        if not _get_along(spec, admitted):
            continue
        on_node = _by_node(pair for option in admitted for pair in option.copies)
        amounts = {
            "moves": sum(option.moves for option in admitted),
            "active_nodes": len(on_node),
            "fixed_cost": sum(spec.node[node].fixed_cost for node in on_node),
        }
        if any(amount > limits.get(term, amount) for term, amount in amounts.items()):
            continue
        price = sum(getattr(weights, term) * amount for term, amount in amounts.items() if amount)
        price += sum(item.value for item, option in zip(spec.slices, choice, strict=True) if not option)
        at_least = price + sum(option.least_routing for option in admitted)
        candidates += [
            (at_least + packing.price, price + packing.price, admitted, packing) for packing in pack(on_node)
        ]
    best, design = None, None
    for at_least, price, admitted, packing in sorted(candidates, key=lambda candidate: candidate[0]):
        if best is not None and at_least >= best:
            break
        flows = [flow for option in admitted for flow in option.flows]
        routing = router.cheapest(flows, packing.spent[-1], None if best is None else best - price)
        if routing is not None:
            best, design = price + routing.price, _design(spec, admitted, packing, routing)
    return best, design


def sites_of(item):
    return sorted({demand.origin for demand in item.demands})


def host_of(position, site):
    return position[site] if isinstance(position, dict) else position or site


def flows_of(spec, item, where):
    limits = {(c.source, c.target): c.max_delay for c in item.connections}
    flows = []
    for number, demand in enumerate(item.demands):
        stops = [(None, demand.origin)]
        stops += [(function, host_of(where[function], demand.origin)) for function in item.chain]
        for (f, u), (g, v) in pairwise([*stops, (None, demand.target)]):
            factor = spec.function[f].compression if f else 1
            downlink = (demand.downlink > 0, demand.downlink * factor)
            flows.append(Flow(item.name, number, f, g, u, v, demand.rate * factor, limits.get((f, g)), True, *downlink))
    for c in item.connections:
        f, g, rate = c.source, c.target, item.ues * c.rate_per_ue
        planes = {spec.function[f].plane, spec.function[g].plane}
        if planes == {"control"}:
            flows.append(Flow(item.name, None, f, g, where[f], where[g], rate, c.max_delay, False))
        elif len(planes) == 2:
            for number, demand in enumerate(item.demands):
                u, v = host_of(where[f], demand.origin), host_of(where[g], demand.origin)
                flows.append(Flow(item.name, number, f, g, u, v, rate / len(item.demands), c.max_delay, False))
    return flows


def placements(spec, item):
    """Every `where` that keeps to the slice's split and to the number of hosts that it allows."""
    hosts, sites = [node.name for node in spec.nodes if node.kind != "access"], sites_of(item)
    at_most = {rule.function: len(hosts) if rule.at_most is None else rule.at_most for rule in item.spread}
    most = len(item.chain) if item.max_split is None else min(item.max_split, len(item.chain))

    def positions(function, step, splits):
        central = [site for site, split in zip(sites, splits, strict=True) if step >= split]
        if function not in at_most:
            return hosts if central == sites else [] if central else [None]
        choices = [nodes for nodes in product(hosts, repeat=len(central)) if len(set(nodes)) <= at_most[function]]
        return [{site: site for site in sites} | dict(zip(central, nodes, strict=True)) for nodes in choices]

    functions = (*item.chain, *item.uses)
    for splits in product(range(item.min_split, most + 1), repeat=len(sites)):
        for choice in product(*(positions(function, step, splits) for step, function in enumerate(functions))):
            yield dict(zip(functions, choice, strict=True))


def _options(spec, item, pack, router):
    deployed = next((deployed for deployed in spec.deployed if deployed.name == item.name), None)
    kept = deployed and deployed.kept
    if item.value is not None and not kept:
        yield None
    if item.max_latency is not None and sum(spec.function[name].delay for name in item.chain) > item.max_latency:
        return
    for where in placements(spec, item):
        moves = _moves(deployed, where) if deployed else 0
        copies = list(_copies(spec, item, where))
        if (kept and moves) or not all(_may_stand(spec, node, copy) for node, copy in copies):
            continue
        flows = flows_of(spec, item, where)
        if all(map(router.ways, flows)) and pack(_by_node(copies)):
            central = {node for node, _ in copies if spec.node[node].kind != "access"}
            sides = {(copy.function, node not in central) for node, copy in copies if copy.function in item.chain}
            least = sum(router.ways(flow)[0].taken["price"] for flow in flows)
            yield Option(item, where, copies, flows, central, sides, moves, least)


def _by_node(copies):
    on_node = {}
    for node, copy in copies:
        on_node[node] = (*on_node.get(node, ()), copy)
    return on_node


def _copies(spec, item, where):
    for name, position in where.items():
        function = spec.function[name]
        if function.plane == "control":
            yield position, Copy(item.name, name, item.ues * function.rate_per_ue / function.capacity)
            continue
        step = item.chain.index(name)
        factor = spec.function[item.chain[step - 1]].compression if step else 1
        for host in sorted({host_of(position, demand.origin) for demand in item.demands}):
            rate = sum(d.rate + d.downlink for d in item.demands if host_of(position, d.origin) == host)
            yield host, Copy(item.name, name, factor * rate / function.capacity)


def _may_stand(spec, node, copy):
    return all(
        (node in rule.nodes) == (rule.kind == "pin")
        for rule in spec.placement_rules
        if copy.slice in rule.slices and copy.function in rule.functions
    )


def _moves(deployed, where):
    moves = sum(where[function] != node for function, node in deployed.positions.items())
    return moves + sum(where[f][site] != node for f, hosts in deployed.hosts.items() for site, node in hosts.items())


def _get_along(spec, admitted):
    for rule in (*spec.common_splits, *(group for group in spec.groups if group.same_split)):
        sides = {side for option in admitted if option.slice.name in rule.slices for side in option.sides}
        if any((function, not distributed) in sides for function, distributed in sides):
            return False
    for one, other in permutations(admitted, 2):
        s, t = one.slice.name, other.slice.name
        if one.central & other.central and any(s in rule.slices and t in rule.others for rule in spec.separations):
            return False
        if any(tied(spec, s, t, f) and one.where[f] != other.where[f] for f in one.where.keys() & other.where.keys()):
            return False
    return True


def _design(spec, admitted, packing, routing):
    slices = {}
    for option in admitted:
        placement = {f: tuple(n for n, copy in option.copies if copy.function == f) for f in option.where}
        routes = tuple(_route(spec, flow, way) for flow, way in routing.ways if flow.slice == option.slice.name)
        hosts = {function: hosts for function, hosts in option.where.items() if isinstance(hosts, dict)}
        slices[option.slice.name] = SliceDesign(placement, routes, hosts)
    rejected = tuple(item.name for item in spec.slices if item.name not in slices)
    return Design(slices, tuple(packing.functions), rejected, spec, (*packing.purchases, *routing.purchases))


def _route(spec, flow, way):
    backup = () if way.backup is None else _nodes_and_lanes(spec, flow.start, way.backup)
    return Route(flow.demand, flow.source, flow.target, *_nodes_and_lanes(spec, flow.start, way.path), *backup)


def _nodes_and_lanes(spec, start, path):
    nodes = (start, *(spec.arcs[index].target for index in path))
    parallel = any((*hop, 1) in spec.arc_index for hop in pairwise(nodes))
    return nodes, tuple(spec.lanes[index] for index in path) if parallel else None
