"""What a member would cost on a host, as a move is steered. Infinite where a rule forbids it."""

import numpy as np

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.accounts import weighed
from nsdplang.search.flat.demand import NOT_DEPLOYED
from nsdplang.search.flat.distances import DELAY, DOWNLINK, HOPS, UPLINK, way_between
from nsdplang.search.flat.graph import FORWARD
from nsdplang.search.flat.rules import are_peers
from nsdplang.search.heuristics.local.hosting import fit_node
from nsdplang.search.heuristics.local.packing import UNUSED, choose_label, survey
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State
from nsdplang.search.heuristics.local.steering import discount
from nsdplang.search.heuristics.local.traffic import end_node
from nsdplang.sparse.model import Floats


@kernel
def choice_cost(state: State, member: int, host: int) -> float:
    """For the rules between members, and for a move."""
    instance, solution, steering = state.instance, state.solution, state.steering
    rules, members = instance.rules, instance.members
    site, role, owner = len(instance.graph.hubs), members.role[member], members.slice[member]
    if not members.allowed[member, host]:
        return np.inf
    if members.function[member] == steering.flipped_function and (host == site) != steering.flips_to_sites:
        return np.inf
    for tie in rules.ties[role]:
        other = solution.tie_host[tie]
        if solution.tie_members[tie] and other != host and (rules.is_subnet[tie] or other == site or host == site):
            return np.inf
    cost = steering.site_bias
    if host != site:
        cost = 0.0
        for rival in rules.separated[owner]:
            if solution.copies_of_slice[rival, host]:
                return np.inf
    if steering.preference and steering.preferred_host[member] != host:
        cost += steering.preference
    if members.deployed[member] != NOT_DEPLOYED and members.deployed[member] != host:
        cost += weighed(instance.accounts.move, steering.weights)
    return cost


@kernel
def instance_cost(state: State, member: int, entry: int, node: int) -> float:
    """Leaves `extra_instances` in the state."""
    instance, steering = state.instance, state.steering
    role, function = instance.members.role[member], instance.members.function[member]
    state.work += 4
    survey(state, role, node)
    if node == steering.closed_node or not choose_label(state, entry):
        return np.inf
    if state.extra_instances and node == steering.capped_node and function == steering.capped_function:
        return np.inf
    price = weighed(instance.accounts.instance[function, node], steering.weights)
    load, let_off = instance.members.load[entry, 0], steering.linear_share
    cost: float = let_off * load * price
    if steering.heeds_pools and instance.members.site[entry] < 0:
        hub = instance.graph.hub_of[node]
        cost = let_off * (
            load * steering.load_price[role, hub] + MOVES.shut_pool_cost * price * (1 - steering.openness[role, hub])
        )
        let_off *= steering.openness[role, hub]
    is_prepaid = node == steering.opened_node and are_peers(instance.rules, role, steering.opened_role)
    if not is_prepaid or state.solution.instances[function, node] + state.extra_instances > steering.opened_instances:
        cost += price * (1 - let_off) * (state.extra_instances - steering.spare_reward * state.spare_change)
        if state.label_access[state.chosen_label] == UNUSED:
            cost += weighed(instance.accounts.network_function, steering.weights)
    if state.found_copy == NONE and instance.members.site[entry] < 0 and not _may_add_hub(state, role, node):
        return np.inf
    return cost


@kernel
def _may_add_hub(state: State, role: int, node: int) -> bool:
    """The last hub that `at_most` allows is kept for the node that the move opens."""
    left = state.instance.rules.most_hosts[role] - state.solution.hubs_of_role[role]
    opened = state.steering.opened_node
    if left != 1 or opened in (NONE, node):
        return bool(left > 0)
    survey(state, role, opened)
    return state.found_copy != NONE


@kernel
def node_cost(state: State, node: int, added: Floats) -> float:
    """For opening the node and making room for so much more, by resource."""
    instance, solution, steering = state.instance, state.solution, state.steering
    state.work += 2
    kit, overload = fit_node(state, node, added)
    cost: float = steering.penalty * (overload - solution.node_overload[node])
    if node == steering.opened_node:
        return cost
    fixed = 0.0 if solution.copies_on_node[node] else weighed(instance.accounts.node[node], steering.weights)
    if kit != solution.node_kit[node]:
        fixed += weighed(instance.node_kits.price[kit], steering.weights)
        fixed -= weighed(instance.node_kits.price[solution.node_kit[node]], steering.weights)
    return cost + fixed * discount(steering, node) if fixed else cost


@kernel
def side_flow_cost(state: State, member: int, host: int, chain: int, ceiling: float) -> float:
    """The least for the member's control flows and other chains' legs. It may stop counting at the ceiling.

    An end that is not placed yet is taken to be near its demand's origin, or for a later step its target.
    """
    instance, steering = state.instance, state.steering
    flows, graph, listed = instance.flows, instance.graph, instance.chains.side_flows
    site, cost = len(graph.hubs), 0.0
    for flow in listed[member]:
        is_leg, sends = flows.demand[flow] >= 0, flows.sender[flow] == member
        if is_leg and instance.chains.of_demand[flows.demand[flow]] == chain:
            continue
        state.work += 3
        here = flows.origin[flow] if host == site else graph.hubs[host]
        there = end_node(state, flow, not sends)
        is_guess = there == NONE
        if is_guess:
            there = flows.target[flow] if is_leg and sends else flows.origin[flow]
        if is_leg and host != site and not _is_on_the_way(state, flow, host):
            return np.inf
        if there == NONE or here == there:
            continue
        start, stop = (here, there) if sends else (there, here)
        way = way_between(instance.distances, graph, flows.protected[flow], start, stop)
        if (is_leg and graph.hub_of[stop] < 0) or way[DELAY] > min(flows.max_delay[flow], 1e300):
            if not is_guess:
                return np.inf
            cost += 0.0 if is_leg else instance.accounts.usual_price[0]
            continue
        carried = flows.mean_rates[flow, 0] * way[UPLINK] + flows.mean_rates[flow, 1] * way[DOWNLINK]
        cost += weighed(instance.accounts.hop, steering.weights) * way[HOPS]
        cost += weighed(instance.accounts.transport, steering.weights) * carried
        if cost >= ceiling:
            break
    return cost


@kernel
def _is_on_the_way(state: State, leg: int, hub: int) -> bool:
    flows, graph = state.instance.flows, state.instance.graph
    table = state.instance.distances.table[FORWARD, flows.protected[leg]]
    delay = table[flows.origin[leg], hub, DELAY] + table[graph.hubs[hub], graph.hub_of[flows.target[leg]], DELAY]
    return bool(delay <= min(flows.max_latency[leg], 1e300))
