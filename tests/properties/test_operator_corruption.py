"""The verifier rejects each kind of damage to a design with regions, purchases, limits or backups."""

from collections import Counter
from dataclasses import replace
from itertools import islice

import pytest

from nsdplang.design import Purchase
from nsdplang.spec import TERMS, CommonSplit, DeployedSlice, KeptRoute, Limit, PlacementRule, Spread
from nsdplang.verifier import measure, verify
from tests.properties.brute_force import flows_of
from tests.properties.brute_routing import delay_of, failures_of, rates_of
from tests.properties.edits import ALMOST, each_nf, each_route, swap, with_rule, with_slice
from tests.properties.operator_specs import solved_operators, with_links

CORRUPTIONS = []


def corruption(kind):
    """Registers a generator of (spec, design) pairs, each of which must draw a violation of this kind."""
    return lambda damage: CORRUPTIONS.append(pytest.param(kind, damage, id=damage.__name__))


def each_spread(design):
    for name, part in design.slices.items():
        for function, hosts in part.hosts.items():
            yield design.spec.slice[name], function, hosts


def with_hosts(design, name, function, hosts):
    part = design.slices[name]
    placement = {**part.placement, function: tuple(set(hosts.values()))}
    return with_slice(design, name, hosts={**part.hosts, function: hosts}, placement=placement)


def each_flow(design):
    """Each flow by the brute force's reckoning, with the arcs of its path and then of its backup, if any."""
    spec = design.spec

    def arcs(path, lanes):
        return tuple(spec.arc_index[hop] for hop in zip(path, path[1:], lanes or [0] * len(path), strict=False))

    for name, part in design.slices.items():
        where = {f: None if spec.node[nodes[0]].kind == "access" else nodes[0] for f, nodes in part.placement.items()}
        routes = {(route.demand, route.source, route.target): route for route in part.routes}
        for flow in flows_of(spec, spec.slice[name], where | part.hosts):
            route = routes[flow.demand, flow.source, flow.target]
            backup = [arcs(route.backup, route.backup_lanes)] if route.backup else []
            yield flow, [arcs(route.path, route.lanes), *backup]


def each_purchase(design, change):
    for index, purchase in enumerate(design.purchases):
        if (new := change(purchase)) is not None:
            yield design.spec, replace(design, purchases=swap(design.purchases, index, *new))


def each_backup(design, change):
    return each_route(design, lambda route: (replace(route, **change(route)),) if route.backup else None)


@corruption("placement")
def hosts_wrong(spec, design):
    for item, function, hosts in each_spread(design):
        site, *others = hosts
        yield spec, with_hosts(design, item.name, function, {other: hosts[other] for other in others})
        for wrong in ({site: "nowhere"}, {"cloud0": "hub0"}, *({site: other} for other in others)):
            yield spec, with_hosts(design, item.name, function, hosts | wrong)


@corruption("placement")
def hosts_and_placement_disagree(spec, design):
    for item, function, _ in each_spread(design):
        placement = design.slices[item.name].placement
        yield spec, with_slice(design, item.name, hosts={})
        yield spec, with_slice(design, item.name, placement={**placement, function: placement[function][1:]})
        yield with_rule(spec, item, spread=()), design


@corruption("route")
def site_served_by_another_host_than_its_routes_reach(spec, design):
    for item, function, hosts in each_spread(design):
        for site, node in hosts.items():
            yield spec, with_hosts(design, item.name, function, hosts | {site: "cloud0" if node == "hub0" else "hub0"})


@corruption("spread")
def one_host_too_many(spec, design):
    for item, function, hosts in each_spread(design):
        rules = tuple(Spread(function, 1) if rule.function == function else rule for rule in item.spread)
        apart = hosts | dict(zip(hosts, ("hub0", "cloud0"), strict=False))
        if len(hosts) > 1:
            yield with_rule(spec, item, spread=rules), with_hosts(design, item.name, function, apart)


@corruption("split")
def one_site_splits_wrongly(spec, design):
    for item, function, hosts in each_spread(design):
        site = list(hosts)[-1]
        local = with_hosts(design, item.name, function, hosts | {site: site})
        yield with_rule(spec, item, min_split=0, max_split=0), local


@corruption("common_split")
def sites_of_one_slice_split_unlike(spec, design):
    for item, function, hosts in each_spread(design):
        if len(hosts) > 1:
            one, other, *_ = hosts
            unlike = with_hosts(design, item.name, function, hosts | {one: one, other: "hub0"})
            yield replace(spec, common_splits=(CommonSplit((item.name,)),)), unlike


@corruption("avoid")
def one_host_avoided(spec, design):
    for item, function, hosts in each_spread(design):
        for node in hosts.values():
            yield replace(spec, placement_rules=(PlacementRule("avoid", (item.name,), (function,), (node,)),)), design


@corruption("kept")
def kept_site_changes_host(spec, design):
    for item, function, hosts in each_spread(design):
        for site in hosts:
            old = DeployedSlice(item.name, {}, True, hosts={function: hosts | {site: "elsewhere"}})
            yield replace(spec, deployed=(old,)), design


@corruption("instances")
def one_instance_too_few(spec, design):
    for function in spec.function:
        yield from each_nf(
            design, lambda nf, f=function: (replace(nf, instances={**nf.instances, f: nf.instances.get(f, 0) - 1}),)
        )


@corruption("instances")
def downlink_overloads_a_function(spec, design):
    for item in map(spec.slice.get, design.slices):
        flood = replace(item.demands[0], downlink=100 * spec.function[item.chain[0]].capacity)
        yield with_rule(spec, item, demands=swap(item.demands, 0, flood)), design


@corruption("route")
def downlink_over_a_one_way_link(spec, design):
    for flow, (path, *_) in each_flow(design):
        if flow.is_data and any(spec.opposite[arc] is None for arc in path):
            item = spec.slice[flow.slice]
            two_way = replace(item.demands[flow.demand], downlink=1)
            yield with_rule(spec, item, demands=swap(item.demands, flow.demand, two_way)), design


@corruption("latency")
def a_hair_too_slow_with_processing_downlink_and_backups(spec, design):
    latencies = Counter()
    for flow, paths in each_flow(design):
        if flow.is_data:
            latencies[flow.slice, flow.demand] += max(delay_of(spec, flow, path) for path in paths)
            latencies[flow.slice, flow.demand] += spec.function[flow.target].delay if flow.target else 0
    for (name, number), latency in latencies.items():
        assert measure(spec, design).latencies[name][number] == latency
        if latency:
            yield with_rule(spec, spec.slice[name], max_latency=latency * ALMOST), design


@corruption("delay")
def backup_a_hair_too_slow(spec, design):
    for flow, (_, *backups) in each_flow(design):
        item = spec.slice[flow.slice]
        for index, connection in enumerate(item.connections):
            is_the_flows = (connection.source, connection.target) == (flow.source, flow.target)
            if backups and is_the_flows and (delay := delay_of(spec, flow, backups[0])):
                limit = replace(connection, max_delay=delay * ALMOST)
                yield with_rule(spec, item, connections=swap(item.connections, index, limit)), design


@corruption("bandwidth")
def a_hair_too_narrow_for_downlink_and_backups(spec, design):
    rates = sum((rates_of(spec, flow, path) for flow, paths in each_flow(design) for path in paths), Counter())
    for index, rate in rates.items():
        assert measure(spec, design).arc_use[index] == rate
        narrow = replace(spec.arcs[index], bandwidth=rate * ALMOST)
        yield replace(spec, arcs=swap(spec.arcs, index, narrow)), replace(design, purchases=())


def one_fewer(purchase, spec):
    """The brute force buys the cheapest modules that suffice, so each one with a price is needed."""
    return (replace(purchase, count=purchase.count - 1),) if spec.module[purchase.module].price else None


@corruption("node_capacity")
def one_server_too_few(spec, design):
    return each_purchase(design, lambda purchase: one_fewer(purchase, spec) if purchase.node else None)


@corruption("bandwidth")
def one_wave_too_few(spec, design):
    if all(limit.term != "max_link_load" for limit in spec.limits):
        yield from each_purchase(design, lambda purchase: None if purchase.node else one_fewer(purchase, spec))


@corruption("purchase")
def more_than_at_most(spec, design):
    yield from each_purchase(design, lambda p: (replace(p, count=spec.module[p.module].at_most + 1),))
    yield from each_purchase(design, lambda p: (p, replace(p, count=spec.module[p.module].at_most)))


@corruption("purchase")
def more_than_at_most_from_both_ends(spec, design):
    for index, arc in enumerate(spec.arcs):
        if arc.modules and (back := spec.opposite[index]) is not None:
            most = spec.module[arc.modules[0]].at_most
            ends = (None, arc.source, arc.target, spec.lanes[index]), (None, arc.target, arc.source, spec.lanes[back])
            yield spec, replace(design, purchases=tuple(Purchase(arc.modules[0], most, *end) for end in ends))


@corruption("purchase")
def not_for_sale(spec, design):
    yield from each_purchase(design, lambda p: (replace(p, module="wave" if p.node else "rack"),))
    yield from each_purchase(design, lambda p: (replace(p, node="nowhere") if p.node else replace(p, lane=7),))
    yield from each_purchase(design, lambda p: (p, replace(p, count=-1)))


def _limit_of(term):
    def a_hair_over(spec, design):
        moved = [DeployedSlice(name, {spec.slice[name].chain[0]: "retired"}) for name in design.slices]
        spec = replace(spec, deployed=tuple(moved))
        if amount := getattr(measure(spec, design), term):
            assert verify(replace(spec, limits=(Limit(term, amount),)), design) == []
            yield replace(spec, limits=(Limit(term, amount * ALMOST),)), design

    return pytest.param("limit", a_hair_over, id=f"a_hair_too_much_{term}")


CORRUPTIONS += map(_limit_of, TERMS)


@corruption("backup")
def backup_missing(spec, design):
    return each_backup(design, lambda route: {"backup": None, "backup_lanes": None})


@corruption("backup")
def backup_stops_short(spec, design):
    return each_backup(design, lambda r: {"backup": r.backup[:-1], "backup_lanes": (r.backup_lanes or ())[:-1] or None})


@corruption("backup")
def backup_over_no_link(spec, design):
    return each_backup(design, lambda route: {"backup_lanes": (7,) * (len(route.backup) - 1)})


@corruption("backup")
def backup_shares_a_link(spec, design):
    for _, damaged in each_backup(design, lambda route: {"backup": route.path, "backup_lanes": route.lanes}):
        yield with_links(spec, lambda link: {"safe": False, "risks": ()}), damaged


@corruption("backup")
def backup_shares_a_named_risk(spec, design):
    for _, (path, *backups) in each_flow(design):
        for backup in backups:
            assert not failures_of(spec, path) & failures_of(spec, backup)
            duct = {path[-1], backup[0]}
            yield with_links(spec, lambda link, d=duct: {"risks": ("new",)} if d & set(link.arcs) else {}), design


@corruption("backup")
def backup_of_an_unprotected_slice(spec, design):
    for flow, paths in each_flow(design):
        if len(paths) == 2:
            yield with_rule(spec, spec.slice[flow.slice], protected=False), design


@corruption("kept")
def kept_backup_changes(spec, design):
    for flow, paths in each_flow(design):
        if len(set(paths)) == 2:
            route = KeptRoute(flow.demand, flow.source, flow.target, paths[0], backup=paths[0])
            yield replace(spec, deployed=(DeployedSlice(flow.slice, {}, True, (route,)),)), design


def test_sound_designs_pass_at_the_brute_forces_exact_objective():
    assert len(solved_operators()) > 40
    for optimum, design in solved_operators():
        assert verify(design.spec, design) == []
        assert measure(design.spec, design).objective == optimum


@pytest.mark.parametrize(("kind", "damage"), CORRUPTIONS)
def test_damage_is_rejected(kind, damage):
    damaged = [pair for _, design in solved_operators() for pair in islice(damage(design.spec, design), 6)]
    assert len(damaged) >= 3
    for spec, design in damaged:
        assert kind in {violation.kind for violation in verify(spec, design)}
