"""Moves that change what links carry: flows rerouted, and modules dropped, added or exchanged."""

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.graph import BACKWARD, FORWARD
from nsdplang.search.heuristics.local.cost import arc_load
from nsdplang.search.heuristics.local.move import Move, remove_chain, remove_flow
from nsdplang.search.heuristics.local.operators.picking import arc_of_chain, draw
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State, below, log_uniform, uniform
from nsdplang.search.heuristics.local.traffic import stored_at


@kernel
def reroute(move: Move) -> None:
    """The seed, and a few flows from one of the fuller links on its way or beside it."""
    state = move.state
    fullest = NONE
    for _ in range(4):
        arc = arc_of_chain(move, move.seed)
        if arc != NONE and below(state, 2):
            arc = _arc_at(state, state.instance.graph.far_end[BACKWARD, arc])
        if arc != NONE and (fullest == NONE or _link_load(state, arc) > _link_load(state, fullest)):
            fullest = arc
    if fullest != NONE:
        remove_chain(move, move.seed)
        relieve_link(move, state.instance.graph.link[fullest])


@kernel
def relieve_link(move: Move, link: int) -> None:
    listed = _list_recent_flows(move, link) if uniform(move.state) > MOVES.full_scan_share else 0
    listed = listed or _list_flows(move, link)
    for left in range(listed, max(0, listed - log_uniform(move.state, 1, MOVES.few)), -1):
        remove_flow(move, draw(move, left))


@kernel
def drop_module(move: Move) -> None:
    _narrow_a_link(move)


@kernel
def add_module(move: Move) -> None:
    """On one link, or on a few that meet, so that a new node can be drawn in."""
    state, for_sale = move.state, move.nearness.links_for_sale
    graph = state.instance.graph
    link = for_sale[below(state, len(for_sale))]
    if _widen_around(move, graph.far_end[below(state, 2), graph.link_arcs[link, 0]]):
        _remove_marked_flows(move)


@kernel
def exchange_modules(move: Move) -> None:
    """A link gets narrower, and one at or next to one of its ends wider."""
    state, graph = move.state, move.state.instance.graph
    link = _narrow_a_link(move)
    if link == NONE:
        return
    node = graph.far_end[below(state, 2), graph.link_arcs[link, 0]]
    arc = _arc_at(state, node)
    if arc != NONE and below(state, 2):
        node = graph.far_end[FORWARD, arc] + graph.far_end[BACKWARD, arc] - node
    if _widen_around(move, node) and below(state, 2):
        _remove_marked_flows(move)


@kernel
def _link_load(state: State, arc: int) -> float:
    opposite = state.instance.graph.opposite[arc]
    return max(arc_load(state, arc), 0.0 if opposite == NONE else arc_load(state, opposite))


@kernel
def _arc_at(state: State, node: int) -> int:
    graph, direction = state.instance.graph, below(state, 2)
    count = graph.first_arc[direction, node + 1] - graph.first_arc[direction, node]
    return int(graph.arcs[direction, graph.first_arc[direction, node] + below(state, count)]) if count else NONE


@kernel
def _list_recent_flows(move: Move, link: int) -> int:
    """Like `_list_flows`, but quicker, and it may miss some."""
    state, count = move.state, 0
    state.work += state.recent_flows.shape[1]
    for flow in state.recent_flows[link]:
        takes_it = False
        for path in range(2 * flow, 2 * flow + 2):
            for arc in state.solution.arcs[stored_at(state.solution, path)]:
                takes_it |= state.instance.graph.link[arc] == link
        move.listed[count] = flow
        count += takes_it
    return count


@kernel
def _list_flows(move: Move, link: int) -> int:
    """Put those that take the link, or for NONE that pass a marked node, in `listed`. Returns how many."""
    state, count = move.state, 0
    graph, solution, number = state.instance.graph, state.solution, state.steering.move
    state.work += len(solution.path_length) // 2
    for path in range(len(solution.path_length)):
        if solution.path_length[path] <= 0 or (count and move.listed[count - 1] == path // 2):
            continue
        for arc in solution.arcs[stored_at(solution, path)]:
            if link != NONE:
                is_met = graph.link[arc] == link
            else:
                is_met = (
                    max(move.marks[graph.far_end[FORWARD, arc]], move.marks[graph.far_end[BACKWARD, arc]]) == number
                )
            if is_met:
                move.listed[count] = path // 2
                count += 1
                break
    return count


@kernel
def _steer_link(state: State, link: int, prepaid: int, highest: int) -> None:
    state.steering.link_move[link] = state.steering.move
    state.steering.prepaid_kit[link] = prepaid
    state.steering.highest_kit[link] = highest


@kernel
def _narrow_a_link(move: Move) -> int:
    """Flows leave a link that has bought something until it needs less, and a few more. Returns the link, or NONE."""
    state, for_sale = move.state, move.nearness.links_for_sale
    kits, link_kit = state.instance.link_kits, state.solution.link_kit
    start = below(state, len(for_sale))
    for tried in range(len(for_sale) + 50):
        link: int = for_sale[below(state, len(for_sale)) if tried < 50 else (start + tried) % len(for_sale)]
        if link_kit[link] > kits.first[link]:
            break
    else:
        return NONE
    highest = link_kit[link] - log_uniform(state, 1, link_kit[link] - kits.first[link])
    left, further = _list_flows(move, link), log_uniform(state, 1, MOVES.few) - 1
    while left and further >= 0:
        remove_flow(move, draw(move, left))
        left -= 1
        if link_kit[link] <= highest:
            further -= 1
    _steer_link(state, link, highest, highest)
    return link


@kernel
def _widen_around(move: Move, node: int) -> bool:
    """Prepay a wider kit on up to three of the node's links, and mark their ends."""
    state = move.state
    graph, kits, link_kit = state.instance.graph, state.instance.link_kits, state.solution.link_kit
    wanted, widened = log_uniform(state, 1, 3), 0
    for _ in range(3 * wanted):
        arc = _arc_at(state, node)
        if widened == wanted or arc == NONE:
            continue
        link = graph.link[arc]
        if link_kit[link] < kits.last[link] and state.steering.link_move[link] != state.steering.move:
            wider = link_kit[link] + log_uniform(state, 1, min(4, kits.last[link] - link_kit[link]))
            _steer_link(state, link, wider, kits.last[link])
            move.marks[graph.far_end[FORWARD, arc]] = move.marks[graph.far_end[BACKWARD, arc]] = state.steering.move
            widened += 1
    return widened > 0


@kernel
def _remove_marked_flows(move: Move) -> None:
    listed = _list_flows(move, NONE)
    count = listed if uniform(move.state) < 0.5 else log_uniform(move.state, MOVES.few // 2, MOVES.many)
    for left in range(listed, max(0, listed - min(count, MOVES.many)), -1):
        remove_flow(move, draw(move, left))
