"""The one router: A* on what each arc would cost now, within a flow's limits on delay."""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.accounts import weighed
from nsdplang.search.flat.distances import DELAY, DOWNLINK, HOPS, UPLINK, way_between
from nsdplang.search.flat.graph import BACKWARD, FORWARD
from nsdplang.search.flat.heap import Heap, pop, push
from nsdplang.search.heuristics.local.cost import linear_cost
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State, has_room, undo
from nsdplang.search.heuristics.local.traffic import end_node, is_routed, lay, link_cost
from nsdplang.sparse.model import Floats, Ints

_CLASH = 1e100  # the rank of an arc that runs a risk to be avoided; no cost comes near it
_URGENT = 1e50  # the rank of one millisecond, once cheap paths have proved too slow for a pair
_TIE = 1e-7  # of a usual price: the rank of a hop, so that of equal paths the shortest is taken
_PAIR_ATTEMPTS = 4


class Router(Arrays):
    state: State
    ceiling: float  # the linear cost beyond which the move is lost anyway
    heap: Heap
    search: int  # its number
    reached_in: Ints  # by node: the last search that reached it, or its negative once that has settled it
    rank: Floats  # by node: the cost of the way there, with what only guides the search
    cost: Floats
    delay: Floats
    last_arc: Ints
    path: Ints
    length: int
    avoiding: int  # the mark of the risks to avoid
    risk_marks: Ints

    def __init__(self, state: State) -> None:
        graph = state.instance.graph
        self.state, self.ceiling = state, np.inf
        self.heap = Heap(len(graph.link))
        self.reached_in, self.last_arc, self.path = np.zeros((3, len(graph.hub_of)), np.int64)
        self.rank, self.cost, self.delay = np.zeros((3, len(graph.hub_of)))
        self.risk_marks = np.zeros(graph.risk_count, np.int64)


@kernel
def route(router: Router, flow: int) -> float:
    """Lay the flow's path and any backup, and return their steered cost; infinite, and nothing laid, if it fails."""
    state = router.state
    flows, changes = state.instance.flows, state.changes
    start, stop = end_node(state, flow, True), end_node(state, flow, False)
    if start == NONE or stop == NONE or not has_room(state):
        return np.inf
    kept = flows.kept
    if start == stop:
        lay(state, 2 * flow, router.path[:0])
        return 0.0
    most_delay, paths = _most_delay(state, flow), 1 + flows.protected[flow]
    router.avoiding += 1
    # Where the best path leaves no backup, the next avoids the risks that the best backup could not.
    for attempt in range(_PAIR_ATTEMPTS if paths > 1 else 2):
        total = 0.0
        for path in range(2 * flow, 2 * flow + paths):
            arcs = kept[path]
            if not len(arcs):
                is_urgent = attempt >= (_PAIR_ATTEMPTS // 2 if paths > 1 else 1)
                total += _find_path(router, flow, start, stop, most_delay, _URGENT if is_urgent else 0.0)
                arcs = router.path[: router.length]
            if total == np.inf or (paths > 1 and _mark_risks(router, arcs, path % 2 == 1)):
                break
            lay(state, path, arcs)
            if path == 2 * flow + paths - 1:
                return total
        undo(state, changes)
        if total == np.inf and router.length == NONE:
            break
    return np.inf


@kernel
def _mark_risks(router: Router, arcs: Ints, only_marked: bool) -> bool:
    """Avoid the arcs' risks from now on, or those that were to be avoided already. Says whether there were such."""
    graph, marks = router.state.instance.graph, router.risk_marks
    before, has_clash = router.avoiding, False
    router.avoiding += 1
    for arc in arcs:
        link = graph.link[arc]
        for risk in graph.risks[link]:
            if not only_marked or marks[risk] == before:
                marks[risk] = router.avoiding
                has_clash = only_marked
    return has_clash


@kernel
def _most_delay(state: State, flow: int) -> float:
    """A leg gets what its demand's other legs leave: each what it takes, or the least that it could."""
    instance = state.instance
    flows, left = instance.flows, min(instance.flows.max_latency[flow], 1e300)
    if left < 1e300:
        demand = flows.demand[flow]
        for leg in flows.legs[demand]:
            start, stop = end_node(state, leg, True), end_node(state, leg, False)
            if is_routed(state.solution, leg):
                left -= state.solution.flow_delay[leg]
            elif leg != flow and start != stop and min(start, stop) != NONE:
                left -= way_between(instance.distances, instance.graph, flows.protected[leg], start, stop)[DELAY]
    return float(min(left, flows.max_delay[flow]))


@kernel
def _find_path(router: Router, flow: int, start: int, stop: int, most_delay: float, delay_rank: float) -> float:
    """Leaves the arcs in `path`. After a failure the `length` is NONE if the ceiling was the cause."""
    state = router.state
    instance, steering, heap = state.instance, state.steering, router.heap
    graph, flows = instance.graph, instance.flows
    # The distances are to hubs, so a flow that ends at a site is searched from there, backwards.
    direction = FORWARD if graph.hub_of[stop] >= 0 else BACKWARD
    source, goal = (start, stop) if direction == FORWARD else (stop, start)
    is_priced = steering.heeds_arcs and direction == FORWARD
    to_goal = (steering.priced_table if is_priced else instance.distances.table)[-direction, 0, :, graph.hub_of[goal]]
    delays, multipliers = graph.delay[flows.two_way[flow]], steering.arc_multipliers
    rate, downlink = flows.mean_rates[flow, 0], flows.mean_rates[flow, 1]
    hop_price = weighed(instance.accounts.hop, steering.weights)
    transport_price = weighed(instance.accounts.transport, steering.weights)
    tie = _TIE * instance.accounts.usual_price[0]
    ahead_price = 1.0 if is_priced else transport_price
    # Multipliers are no part of the true cost.
    affordable = np.inf if is_priced or len(steering.weights) > 1 else router.ceiling - linear_cost(state)

    router.search += 1
    router.length = 0
    router.reached_in[source] = router.search
    router.rank[source] = router.cost[source] = router.delay[source] = 0.0
    heap.size = 0
    push(heap, 0.0, source)
    best = np.inf
    while heap.size and heap.keys[0] < best:
        node = pop(heap)
        if router.reached_in[node] != router.search:
            continue
        router.reached_in[node] = -router.search
        state.work += 3 + (graph.first_arc[direction, node + 1] - graph.first_arc[direction, node]) // 2
        for arc in graph.arcs[direction, graph.first_arc[direction, node] : graph.first_arc[direction, node + 1]]:
            far = graph.far_end[direction, arc]
            if router.reached_in[far] == -router.search or (graph.is_dead_end[far] and far != goal):
                continue
            delay, ahead = router.delay[node] + delays[arc], to_goal[far]
            if delay + ahead[DELAY] > most_delay:
                continue
            cost = hop_price + transport_price * (rate * graph.price[0, arc] + downlink * graph.price[1, arc])
            if is_priced:
                cost += rate * multipliers[arc] + downlink * multipliers[graph.opposite[arc]]
            to_come = hop_price * ahead[HOPS] + ahead_price * (rate * ahead[UPLINK] + downlink * ahead[DOWNLINK])
            rank = router.rank[node] + cost + tie + delay_rank * delays[arc]
            # Slightly too much, so that of equal paths the one that has come furthest goes on.
            rank_to_come = (to_come + tie * ahead[HOPS] + delay_rank * ahead[DELAY]) * (1 + 1e-9)
            if rank + rank_to_come >= best:
                continue
            state.work += 3
            extra = link_cost(state, flow, arc)
            cost += router.cost[node] + extra
            if cost + to_come > affordable:
                router.length = NONE
                continue
            rank += extra
            if flows.protected[flow] and _runs_marked_risk(router, arc):
                rank += _CLASH
            if rank == np.inf or (router.reached_in[far] == router.search and rank >= router.rank[far]):
                continue
            router.reached_in[far] = router.search
            router.rank[far] = rank
            router.cost[far] = cost
            router.delay[far] = delay
            router.last_arc[far] = arc
            if far == goal:
                best = rank
            else:
                push(heap, rank + rank_to_come, far)
    if best == np.inf:
        return np.inf
    _trace_back(router, source, goal, direction)
    return float(router.cost[goal])


@kernel
def _runs_marked_risk(router: Router, arc: int) -> bool:
    graph = router.state.instance.graph
    link = graph.link[arc]
    for risk in graph.risks[link]:  # noqa: SIM110
        if router.risk_marks[risk] == router.avoiding:
            return True
    return False


@kernel
def _trace_back(router: Router, source: int, goal: int, direction: int) -> None:
    path, length, node = router.path, 0, goal
    while node != source:
        path[length] = router.last_arc[node]
        node = router.state.instance.graph.far_end[1 - direction, path[length]]
        length += 1
    for at in range(length // 2 if direction == FORWARD else 0):
        path[at], path[length - 1 - at] = path[length - 1 - at], path[at]
    router.length = length
