"""The verifier passes the brute force's designs, and rejects each kind of damage done to them."""

from dataclasses import fields, is_dataclass, replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nsdplang.design import NetworkFunction
from nsdplang.spec import (
    CommonSplit,
    Connection,
    DeployedSlice,
    Group,
    Isolation,
    KeptRoute,
    NetworkFunctionLimit,
    PlacementRule,
    Separation,
)
from nsdplang.verifier import measure, verify
from tests.properties.brute_force import brute_force, flows_of, simple_paths
from tests.properties.edits import ALMOST, each_nf, each_route, swap, with_rule, with_slice
from tests.properties.operator_specs import solved_operators
from tests.properties.random_specs import small_spec

CORRUPTIONS = []


@cache
def solved():
    answers = [brute_force(small_spec(seed)) for seed in range(70)]
    return [(optimum, design) for optimum, design in answers if design]


def corruption(kind):
    """Registers a generator of (spec, design) pairs, each of which must draw a violation of this kind."""

    def register(damage):
        CORRUPTIONS.append(pytest.param(kind, damage, id=damage.__name__))

    return register


def each_position(design):
    for name, part in design.slices.items():
        for function, nodes in part.placement.items():
            yield design.spec.slice[name], function, nodes


def positions(design, name):
    placed = design.slices[name].placement.items()
    return {f: None if design.spec.node[nodes[0]].kind == "access" else nodes[0] for f, nodes in placed}


def routed_flows(design, item):
    """Each flow by the brute force's reckoning, with the arcs that the design gives it."""
    routes = {(r.demand, r.source, r.target): r for r in design.slices[item.name].routes}
    for flow in flows_of(design.spec, item, positions(design, item.name)):
        route = routes[flow.demand, flow.source, flow.target]
        hops = zip(route.path, route.path[1:], route.lanes or [0] * len(route.path), strict=False)
        yield flow, tuple(design.spec.arc_index[hop] for hop in hops)


def admitted(design):
    return [design.spec.slice[name] for name in design.slices]


def pairs(design):
    return [(one, other) for one in design.slices for other in design.slices if one != other]


@corruption("admission")
def slice_left_out(spec, design):
    for name in design.slices:
        rest = {other: part for other, part in design.slices.items() if other != name}
        yield spec, replace(design, slices=rest)
        yield spec, replace(design, rejected=(*design.rejected, name))
        if spec.slice[name].value is None:
            yield spec, replace(design, slices=rest, rejected=(*design.rejected, name))


@corruption("placement")
def function_misplaced(spec, design):
    for item, function, nodes in each_position(design):
        for wrong in ((), ("nowhere",), (*nodes, "cloud0"), (*nodes, nodes[0])):
            yield (
                spec,
                with_slice(design, item.name, placement={**design.slices[item.name].placement, function: wrong}),
            )


@corruption("split")
def split_out_of_order(spec, design):
    for item in admitted(design):
        if len(item.chain) > 1:
            origins = tuple({demand.origin for demand in item.demands})
            placement = {
                **design.slices[item.name].placement,
                item.chain[0]: ("hub0",),
                item.chain[1]: origins,
            }
            yield spec, with_slice(design, item.name, placement=placement)


@corruption("split")
def split_out_of_bounds(spec, design):
    for item in admitted(design):
        split = list(positions(design, item.name).values()).count(None)
        if split:
            yield with_rule(spec, item, min_split=0, max_split=split - 1), design
        if split < len(item.chain):
            yield with_rule(spec, item, min_split=split + 1, max_split=None), design


def split_unlike(design):
    for one, other in pairs(design):
        ours, theirs = positions(design, one), positions(design, other)
        if any((ours[f] is None) != (theirs[f] is None) for f in ours.keys() & theirs.keys()):
            yield one, other


@corruption("common_split")
def splits_differ(spec, design):
    for pair in split_unlike(design):
        yield replace(spec, common_splits=(CommonSplit(pair),)), design


@corruption("group")
def subnets_split_unlike(spec, design):
    for pair in split_unlike(design):
        yield replace(spec, groups=(Group("g", pair, same_split=True),)), design


@corruption("group")
def subnets_packed_apart(spec, design):
    members = [member for nf in design.network_functions for member in nf.members]
    alone = tuple(NetworkFunction(nf.node, (m,), nf.instances) for nf in design.network_functions for m in nf.members)
    for one, other in pairs(design):
        if (one, "amf") in members and (other, "amf") in members:
            yield replace(spec, groups=(Group("g", (one, other)),)), replace(design, network_functions=alone)


@corruption("pin")
def pinned_elsewhere(spec, design):
    for item, function, nodes in each_position(design):
        rule = PlacementRule("pin", (item.name,), (function,), tuple(set(spec.node) - {nodes[-1]}))
        yield replace(spec, placement_rules=(rule,)), design


@corruption("avoid")
def on_an_avoided_node(spec, design):
    for item, function, nodes in each_position(design):
        yield (
            replace(spec, placement_rules=(PlacementRule("avoid", (item.name,), (function,), nodes[-1:]),)),
            design,
        )


@corruption("separation")
def node_shared(spec, design):
    for one, other in pairs(design):
        if set(positions(design, one).values()) & set(positions(design, other).values()) - {None}:
            yield replace(spec, separations=(Separation((one,), (other,)),)), design


@corruption("kept")
def kept_slice_moved(spec, design):
    for item, function, _ in each_position(design):
        yield replace(spec, deployed=(DeployedSlice(item.name, {function: "elsewhere"}, kept=True),)), design
    for name in design.rejected:
        yield replace(spec, deployed=(DeployedSlice(name, {}, kept=True),)), design


@corruption("kept")
def kept_slice_rerouted(spec, design):
    for item in admitted(design):
        for flow, arcs in routed_flows(design, item):
            for path in set(simple_paths(spec, flow.start, flow.end)) - {arcs}:
                route = KeptRoute(flow.demand, flow.source, flow.target, path)
                yield replace(spec, deployed=(DeployedSlice(item.name, {}, True, (route,)),)), design


@corruption("route")
def route_missing(spec, design):
    return each_route(design, lambda route: ())


@corruption("route")
def route_twice(spec, design):
    return each_route(design, lambda route: (route, route))


@corruption("route")
def route_of_no_flow(spec, design):
    return each_route(design, lambda route: (route, replace(route, demand=-1)))


@corruption("route")
def route_stops_short(spec, design):
    return each_route(design, lambda r: (replace(r, path=r.path[:-1], lanes=r.lanes and r.lanes[:-1]),))


@corruption("route")
def route_starts_late(spec, design):
    return each_route(design, lambda r: (replace(r, path=r.path[1:], lanes=r.lanes and r.lanes[1:]),))


@corruption("route")
def route_over_no_link(spec, design):
    return each_route(design, lambda r: (replace(r, lanes=(7,) * (len(r.path) - 1)),) if r.path[1:] else None)


@corruption("route")
def route_with_a_loop(spec, design):
    def there_and_back(route):
        return (replace(route, path=route.path[:2] + route.path, lanes=None),) if route.path[1:] else None

    return each_route(design, there_and_back)


@corruption("delay")
def flow_a_hair_too_slow(spec, design):
    for item in admitted(design):
        for flow, arcs in routed_flows(design, item):
            if flow.source and flow.target and (delay := sum(spec.arcs[arc].delay for arc in arcs)):
                others = [c for c in item.connections if (c.source, c.target) != (flow.source, flow.target)]
                limit = Connection(flow.source, flow.target, max_delay=delay * ALMOST)
                yield with_rule(spec, item, connections=(*others, limit)), design


@corruption("latency")
def demand_a_hair_too_slow(spec, design):
    for item in admitted(design):
        arcs = [a for flow, path in routed_flows(design, item) if flow.is_data and not flow.demand for a in path]
        if latency := sum(spec.arcs[arc].delay for arc in arcs):
            yield with_rule(spec, item, max_latency=latency * ALMOST), design


@corruption("bandwidth")
def link_a_hair_too_narrow(spec, design):
    routed = [pair for item in admitted(design) for pair in routed_flows(design, item)]
    for index, arc in enumerate(spec.arcs):
        if rate := sum(flow.rate for flow, arcs in routed if index in arcs):
            assert measure(spec, design).arc_use[index] == rate
            yield replace(spec, arcs=swap(spec.arcs, index, replace(arc, bandwidth=rate * ALMOST))), design


@corruption("packing")
def member_missing(spec, design):
    return each_nf(design, lambda nf: (replace(nf, members=nf.members[1:]),))


@corruption("packing")
def member_twice(spec, design):
    return each_nf(design, lambda nf: (nf, replace(nf, members=nf.members[:1])))


@corruption("packing")
def network_function_elsewhere(spec, design):
    return each_nf(design, lambda nf: (replace(nf, node="hub0" if nf.node != "hub0" else "cloud0"),))


@corruption("instances")
def one_instance_too_few(spec, design):
    for function in spec.function:
        yield from each_nf(
            design,
            lambda nf, f=function: (replace(nf, instances={**nf.instances, f: nf.instances.get(f, 0) - 1}),),
        )


@corruption("isolation")
def isolated_members_together(spec, design):
    for nf in design.network_functions:
        for (s, f), (t, g) in ((one, other) for one in nf.members for other in nf.members):
            if s != t:
                yield replace(spec, isolations=(Isolation((s,), (t,), (f,), (g,)),)), design


@corruption("network_function_limit")
def one_network_function_too_many(spec, design):
    if count := len(design.network_functions):
        yield replace(spec, network_function_limit=NetworkFunctionLimit(count - 1)), design


@corruption("node_capacity")
def node_a_hair_too_small(spec, design):
    for index, node in enumerate(spec.nodes):
        running = [pair for nf in design.network_functions if nf.node == node.name for pair in nf.instances.items()]
        for resource in spec.resources:
            if used := sum(count * spec.function[f].needs.get(resource, 0) for f, count in running):
                smaller = replace(node, resources={**node.resources, resource: used * ALMOST})
                yield replace(spec, nodes=swap(spec.nodes, index, smaller)), design


def test_sound_designs_pass_at_the_brute_forces_exact_objective():
    assert len(solved()) > 40
    for optimum, design in solved():
        assert verify(design.spec, design) == []
        assert measure(design.spec, design).objective == optimum


@pytest.mark.parametrize(("kind", "damage"), CORRUPTIONS)
def test_damage_is_rejected(kind, damage):
    damaged = [pair for _, design in solved() for pair in list(damage(design.spec, design))[:8]]
    assert len(damaged) >= 4
    for spec, design in damaged:
        assert kind in {violation.kind for violation in verify(spec, design)}


def with_junk(value, junk, rng):
    """The value with one part, at a random depth, replaced."""
    if rng.random() < 0.9:
        if is_dataclass(value):
            name = rng.choice([field.name for field in fields(value) if field.name not in ("spec", "backup")])
            return replace(value, **{name: with_junk(getattr(value, name), junk, rng)})
        if isinstance(value, dict) and value:
            key = rng.choice(list(value))
            return {**value, key: with_junk(value[key], junk, rng)}
        if isinstance(value, tuple) and value:
            index = rng.randrange(len(value))
            return swap(value, index, with_junk(value[index], junk, rng))
    return junk


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_junk_anywhere_in_a_design_is_a_violation_and_never_an_exception(rng):
    _, design = rng.choice(rng.choice([solved(), solved_operators()]))
    for junk in ("junk", -1, 1.5, float("nan"), 10**400, True, [["a"]], {1: 2}, {"junk": 1}, ("junk",), b"a"):
        assert verify(design.spec, with_junk(design, junk, rng))
