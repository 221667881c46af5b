"""`stress` against a plain reckoning of each failure, and re-planning against the design that it starts from."""

from dataclasses import replace

import nsdplang
from nsdplang.deployment import changes
from nsdplang.verifier import certify
from tests.properties.brute_force import brute_force
from tests.properties.operator_specs import operator_spec, solved_operators


def lost_to(failure, spec, design):
    def is_cut(path, lanes):
        hops = zip(path, path[1:], lanes or [0] * len(path), strict=False)
        if failure.kind == "node":
            return failure.name in path
        links = [spec.links[spec.link_of[spec.arc_index[hop]]] for hop in hops]
        return any(failure.name in link.risks or (failure.kind, failure.arcs) == ("link", link.arcs) for link in links)

    lost = set()
    for name, part in design.slices.items():
        everyone = {(name, number) for number in range(len(spec.slice[name].demands))}
        if failure.kind == "node" and any(failure.name in part.placement[f] for f in spec.slice[name].uses):
            lost |= everyone
        for route in part.routes:
            if is_cut(route.path, route.lanes) and (not route.backup or is_cut(route.backup, route.backup_lanes)):
                lost |= everyone if route.demand is None else {(name, route.demand)}
    return lost


def test_each_failure_loses_the_demands_that_it_cuts_and_the_worst_comes_first():
    for _, design in solved_operators():
        spec = design.spec
        failures = nsdplang.stress(spec, design).failures
        risks = {risk for arc in spec.arcs for risk in arc.risks}
        hosts = [node for node in spec.nodes if node.kind != "access"]
        assert len(failures) == sum(not link.safe for link in spec.links) + len(risks) + len(hosts)
        for failure in failures:
            assert set(failure.lost) == lost_to(failure, spec, design)
            demands = [spec.slice[name].demands[number] for name, number in failure.lost]
            assert failure.traffic == sum(demand.rate + demand.downlink for demand in demands)
        assert [f.traffic for f in failures] == sorted((f.traffic for f in failures), reverse=True)


def test_a_protected_slice_loses_no_demand_to_any_link_or_risk():
    solved = [nsdplang.solve(operator_spec(seed, ("regions", "protection"))).design for seed in range(100, 115)]
    survived = 0
    for design in (*filter(None, solved), *(design for _, design in solved_operators())):
        usage = certify(design.spec, design)
        protected = [name for name in design.slices if design.spec.slice[name].protected]
        in_use = {arc for name in protected for path in usage.paths[name].values() for arc in path}
        for failure in nsdplang.stress(design.spec, design).failures:
            if failure.kind != "node":
                assert not any(loss.slice in protected for loss in failure.lost)
                survived += not in_use.isdisjoint(failure.arcs)
    assert survived > 20


def test_a_saved_design_that_is_kept_whole_stays_as_it_is(tmp_path):
    for _, design in solved_operators():
        nsdplang.save_result(nsdplang.Result("feasible", design=design), tmp_path / "design.json")
        saved = nsdplang.load_result(tmp_path / "design.json").design
        assert saved == design
        spec = nsdplang.replan(replace(design.spec, deployed=()), saved, keep=design.slices)
        assert (certify(spec, design).moves, changes(spec, design)) == (0, [])
        kept = {change.kind for change in changes(spec, brute_force(spec)[1]) if change.slice in design.slices}
        assert kept == set()
