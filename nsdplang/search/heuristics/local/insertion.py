"""Completing one chain: its cheapest option is routed, and where links make that dearer, the next is tried."""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import kernel
from nsdplang.search.heuristics.local.hosting import place
from nsdplang.search.heuristics.local.options import Options, cheapest_option, price_options
from nsdplang.search.heuristics.local.parameters import MOVES
from nsdplang.search.heuristics.local.router import Router, route
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State, has_room, undo, uniform
from nsdplang.search.heuristics.local.traffic import end_node, is_routed
from nsdplang.sparse.model import Floats, Ints

_NOTICEABLE = 1e-4  # of a usual price


class Inserter(Arrays):
    state: State
    router: Router
    options: Options
    best_choice: Ints  # by step
    is_new: Ints  # by step: its member was not placed before
    paid: Floats  # by leg, for routing

    def __init__(self, state: State) -> None:
        self.state, self.router, self.options = state, Router(state), Options(state)
        self.best_choice, self.is_new = np.zeros((2, len(self.options.choice)), np.int64)
        self.paid = np.zeros(len(self.is_new))


@kernel
def insert(inserter: Inserter, chain: int, scans_all: bool) -> bool:
    """Place what the chain lacks, and route every flow that this allows. A failure changes nothing."""
    state, options, slots = inserter.state, inserter.options, inserter.state.instance.chains.members
    steps, changes = len(slots[chain]), state.changes
    has_choice = False
    for step in range(steps):
        inserter.is_new[step] = state.solution.host[slots[chain][step]] == NONE
        has_choice |= inserter.is_new[step] == 1
    if has_choice:
        price_options(options, chain, scans_all)
    noticeable = _NOTICEABLE * state.instance.accounts.usual_price[0]
    best, estimate, holds_best = np.inf, 0.0, False
    attempt = 0
    while True:
        # An option that fails altogether does not count as an attempt, up to a point.
        is_last = attempt >= MOVES.options_tried * (1 if best < np.inf else 3) or (attempt and not has_choice)
        if has_choice and not is_last:
            estimate = cheapest_option(options, steps)
            is_last = estimate >= best - noticeable
        if is_last and (holds_best or best == np.inf):
            break
        undo(state, changes)
        for step in range(steps if is_last else 0):
            options.choice[step] = inserter.best_choice[step]
        is_whole = _take_choice(inserter, chain, steps)
        if is_last or not has_choice:
            holds_best = is_whole
            break
        surplus = _learn_from_routing(inserter, steps)
        holds_best = is_whole and estimate + surplus < best
        if holds_best:
            best = estimate + surplus
            for step in range(steps):
                inserter.best_choice[step] = options.choice[step]
            if surplus <= noticeable:
                break
        attempt += 1
    if not holds_best:
        undo(state, changes)
    return holds_best


@kernel
def _take_choice(inserter: Inserter, chain: int, steps: int) -> bool:
    state, options = inserter.state, inserter.options
    chains, legs = state.instance.chains, state.instance.flows.legs
    members = chains.members[chain]
    for leg in range(steps + 1):
        inserter.paid[leg] = 0.0
    for step in range(steps):
        if not has_room(state):
            return False
        if inserter.is_new[step]:
            place(state, members[step], options.hosts[options.choice[step]], inserter.is_new[:0])
    for demand in chains.demands[chain]:
        for leg in range(steps + 1):
            flow = legs[demand][leg]
            if not is_routed(state.solution, flow):
                inserter.paid[leg] += route(inserter.router, flow)
                if inserter.paid[leg] == np.inf:
                    return False
    aside = chains.side_flows
    for step in range(steps):
        for flow in aside[members[step]]:
            if not inserter.is_new[step]:
                break
            is_due = min(end_node(state, flow, True), end_node(state, flow, False)) != NONE
            if is_due and not is_routed(state.solution, flow) and route(inserter.router, flow) == np.inf:
                for first in range(step + 1):
                    for last in range(step, steps):
                        options.run_costs[first, last, options.choice[step]] = np.inf
                return False
    return True


@kernel
def _learn_from_routing(inserter: Inserter, steps: int) -> float:
    """Raise the costs of the legs that were dearer than estimated, and return by how much in all."""
    options, total = inserter.options, 0.0
    # A full link near the start of a leg is in the way of all hosts, and one near its end is not. Either may be.
    is_near_start = uniform(inserter.state) < 0.5
    for leg in range(steps + 1):
        start = options.choice[leg - 1] if leg else 0
        stop = options.choice[leg] if leg < steps else 0
        if (start == stop and leg < steps) or inserter.paid[leg] == 0:
            continue
        surplus = inserter.paid[leg] - options.leg_costs[leg, start, stop]
        total += surplus
        for other in range(options.count if leg < steps else 1):
            is_alike = is_near_start and other != start and surplus > 0 and (surplus < np.inf or leg)
            if other == stop or is_alike:
                options.leg_costs[leg, start, other] += surplus
    return total
