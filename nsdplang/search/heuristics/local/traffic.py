"""Putting paths on links and taking them off."""

import numpy as np

from nsdplang.formulation.flows import TERMINAL
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.accounts import weighed
from nsdplang.search.flat.catalogue import cheapest_kit
from nsdplang.search.flat.exact_sums import LAST_DIGIT
from nsdplang.search.heuristics.local.cost import as_violation
from nsdplang.search.heuristics.local.solution import ARCS_STORED, MISSING, NONE, OVERLOADED_LINKS, Solution
from nsdplang.search.heuristics.local.state import State, add, book, put, set_overload
from nsdplang.search.heuristics.local.steering import discount
from nsdplang.sparse.model import Ints


@kernel
def end_node(state: State, flow: int, of_sender: bool) -> int:
    """NONE if that member is not placed."""
    flows, hubs = state.instance.flows, state.instance.graph.hubs
    member = flows.sender[flow] if of_sender else flows.receiver[flow]
    if member == TERMINAL:
        return int(flows.origin[flow] if of_sender else flows.target[flow])
    host = state.solution.host[member]
    if host == NONE:
        return NONE
    return int(flows.origin[flow] if host == len(hubs) else hubs[host])


@kernel
def is_routed(solution: Solution, flow: int) -> bool:
    return bool(solution.path_length[2 * flow] != NONE)


@kernel
def stored_at(solution: Solution, path: int) -> slice:
    start = solution.path_start[path]
    return slice(start, start + max(0, solution.path_length[path]))


@kernel
def lay(state: State, path: int, arcs: Ints) -> None:
    """A flow's path comes before its backup."""
    solution, flow = state.solution, path // 2
    start = solution.counts[ARCS_STORED]
    put(state, solution.path_length, path, len(arcs))
    delay = 0.0
    if len(arcs):
        put(state, solution.path_start, path, start)
        put(state, solution.counts, ARCS_STORED, start + len(arcs))
        for at in range(len(arcs)):
            solution.arcs[start + at] = arcs[at]
            delay += state.instance.graph.delay[state.instance.flows.two_way[flow], arcs[at]]
            state.recent_flows[state.instance.graph.link[arcs[at]], flow & (state.recent_flows.shape[1] - 1)] = flow
        _carry(state, flow, arcs, 1)
    if path % 2:
        delay = max(delay, solution.flow_delay[flow])
    else:
        add(state, solution.counts, MISSING, -1)
    put(state, solution.flow_delay, flow, delay)


@kernel
def lift(state: State, flow: int) -> None:
    solution = state.solution
    if not is_routed(solution, flow):
        return
    add(state, solution.counts, MISSING, 1)
    for path in range(2 * flow, 2 * flow + 2):
        if solution.path_length[path] > 0:
            _carry(state, flow, solution.arcs[stored_at(solution, path)], -1)
        if solution.path_length[path] != NONE:
            put(state, solution.path_length, path, NONE)


@kernel
def link_cost(state: State, flow: int, arc: int) -> float:
    """What the flow would add on the arc in modules, overload and peak load, as the move is steered."""
    instance, solution, steering = state.instance, state.solution, state.steering
    if instance.bandwidth[arc] == np.inf and not instance.flows.two_way[flow]:
        return 0.0
    link, kits = instance.graph.link[arc], instance.link_kits
    shortage = cost = -np.inf
    for side in range(1 + instance.flows.two_way[flow]):
        loaded = instance.graph.opposite[arc] if side else arc
        rates = instance.flows.downlink[flow] if side else instance.flows.rate[flow]
        carried = 0.0
        for scenario in range(len(rates)):
            carried = max(carried, solution.carried[loaded, scenario] + rates[scenario])
        shortage = max(shortage, carried / LAST_DIGIT - instance.bandwidth[loaded])
        if instance.accounts.peak_load and instance.stated_bandwidth[loaded]:
            cost = max(cost, carried / instance.stated_bandwidth[loaded] - steering.peak_target)
    cost = instance.accounts.peak_load * max(0.0, cost)
    present = solution.link_kit[link]
    if shortage <= max(kits.gives[present, 0], solution.link_shortage[link]):
        return float(cost)
    kit, overload = _fit_link(state, link, shortage)
    if steering.link_move[link] == steering.move:
        if kit > steering.highest_kit[link]:
            return np.inf
        present = max(present, steering.prepaid_kit[link])
    if kit > present:
        price = weighed(kits.price[kit], steering.weights) - weighed(kits.price[present], steering.weights)
        cost += max(0.0, price) * discount(steering, link)
    return float(cost + steering.penalty * (overload - solution.link_overload[link]))


@kernel
def _fit_link(state: State, link: int, shortage: float) -> tuple[int, float]:
    kits = state.instance.link_kits
    state.bandwidth_shortage[0] = shortage
    kit = cheapest_kit(kits, link, state.bandwidth_shortage)
    return kit, as_violation((shortage - kits.gives[kit, 0]) / state.usual_rate)


@kernel
def _carry(state: State, flow: int, arcs: Ints, sign: int) -> None:
    instance, solution = state.instance, state.solution
    flows, graph = instance.flows, instance.graph
    state.work += 3 + 3 * len(arcs)
    transport = 0.0
    for arc in arcs:
        transport += flows.mean_rates[flow, 0] * graph.price[0, arc] + flows.mean_rates[flow, 1] * graph.price[1, arc]
        for scenario in range(flows.rate.shape[1]):
            add(state, solution.carried[arc], scenario, sign * flows.rate[flow, scenario])
            if flows.two_way[flow]:
                add(state, solution.carried[graph.opposite[arc]], scenario, sign * flows.downlink[flow, scenario])
        _equip_link(state, graph.link[arc])
    book(state, instance.accounts.hop, sign * len(arcs))
    book(state, instance.accounts.transport, sign * transport)


@kernel
def _equip_link(state: State, link: int) -> None:
    instance, solution = state.instance, state.solution
    shortage = -np.inf
    for arc in instance.graph.link_arcs[link]:
        for carried in solution.carried[arc]:
            shortage = max(shortage, carried / LAST_DIGIT - instance.bandwidth[arc])
    if shortage <= 0 and solution.link_shortage[link] <= 0:
        return
    put(state, solution.link_shortage, link, max(0.0, shortage))
    kit, overload = _fit_link(state, link, shortage)
    if kit != solution.link_kit[link]:
        book(state, instance.link_kits.price[solution.link_kit[link]], -1)
        book(state, instance.link_kits.price[kit], 1)
        put(state, solution.link_kit, link, kit)
    set_overload(state, OVERLOADED_LINKS, link, overload)
