"""Ruin and recreate under simulated annealing: whole moves in one compiled loop."""

import numpy as np

from nsdplang.jit.arrays import Arrays
from nsdplang.jit.kernels import entry, kernel
from nsdplang.search.heuristics.local.cost import (
    is_design,
    limit_violation,
    objective,
    peak_load,
    penalised_cost,
    violation,
)
from nsdplang.search.heuristics.local.move import Move, do_task, recreate
from nsdplang.search.heuristics.local.nearness import Nearness
from nsdplang.search.heuristics.local.operators.repair import start_at_a_fault
from nsdplang.search.heuristics.local.operators.table import OPERATORS, SMALL_OPERATORS, applicable, destroy
from nsdplang.search.heuristics.local.parameters import ANNEALING, MOVES
from nsdplang.search.heuristics.local.solution import ARCS_STORED, MISSING, NONE, Solution, compact_paths, copy_solution
from nsdplang.search.heuristics.local.state import State, below, undo, uniform
from nsdplang.search.heuristics.local.steering import LEAST_WEIGHT, begin_move
from nsdplang.sparse.model import Floats, Ints


class Annealer(Arrays):
    state: State
    move: Move
    temperature: float
    scale: float  # what one choice usually costs
    haste: float  # the least share by which the penalty rises after a move that leaves a violation
    relief: float  # the share by which it falls after any other
    moves_in_violation: int  # in a row
    best: Solution  # the best design that was met
    best_cost: float
    copied_at: int  # the work
    compact_at: int  # arcs stored
    spare_arcs: Ints
    shares: Floats  # of the work, by operator; 0 switches it off
    turns: Floats  # by operator: its work over its share. The lowest goes next
    work: Floats  # by operator, since Python last reset these two
    gains: Floats
    removed: Ints  # the chains that the move's first ruin took out
    removed_count: int

    def __init__(self, state: State, nearness: Nearness) -> None:
        self.state, self.move = state, Move(state, nearness)
        self.best, self.best_cost = Solution(state.instance), np.inf
        self.spare_arcs = np.zeros(len(self.best.arcs), np.int64)
        self.shares = applicable(state.instance).astype(float)
        self.turns, self.work, self.gains = np.zeros((3, len(OPERATORS)))
        self.removed = np.zeros(state.instance.chains.count, np.int64)


@entry
def advance(annealer: Annealer, work: int) -> None:
    """Do the tasks that are queued, and then moves. It returns early when the queue runs out."""
    state, move = annealer.state, annealer.move
    stop, is_building = state.work + work, move.queue.size > 0
    while state.work < stop and is_building == (move.queue.size > 0):
        state.changes = 0
        if state.solution.counts[ARCS_STORED] > annealer.compact_at:
            compact_paths(state.solution, annealer.spare_arcs)
            stored = state.solution.counts[ARCS_STORED]
            annealer.compact_at = min(2 * stored + 2**14, (stored + len(annealer.spare_arcs)) // 2)
        if is_building:
            do_task(move, np.inf)
        else:
            _make_move(annealer)
            _adapt_penalties(annealer)
        # Copying must stay a small part of the work.
        if state.work - annealer.copied_at > len(state.solution.memory):
            _keep_if_best(annealer)
    _keep_if_best(annealer)


@kernel
def _keep_if_best(annealer: Annealer) -> None:
    state = annealer.state
    cost = objective(state)
    if is_design(state) and cost < annealer.best_cost - 1e-12 * cost:
        copy_solution(state.solution, annealer.best)
        state.work += len(state.solution.memory) // 20
        annealer.best_cost = cost
        annealer.copied_at = state.work


@kernel
def _make_move(annealer: Annealer) -> None:
    """A change of equipment that loses a little may be followed by small moves nearby, and all are judged as one."""
    state = annealer.state
    operator, started = _next_operator(annealer), state.work
    before, missing = penalised_cost(state), state.solution.counts[MISSING]
    acceptable = before - annealer.temperature * np.log(uniform(state))
    may_settle = operator >= SMALL_OPERATORS and not missing and uniform(state) < ANNEALING.settling_share
    patience, expected_gain = ANNEALING.settling_moves * may_settle, ANNEALING.settling_gain * annealer.scale
    cost, ceiling, failures = np.inf, acceptable + patience * expected_gain, 0
    annealer.removed_count = 0
    while True:
        changes = state.changes
        reached = _ruin_and_recreate(annealer, operator if cost == np.inf else below(state, SMALL_OPERATORS), ceiling)
        if reached < np.inf and state.solution.counts[MISSING] < missing:
            cost = acceptable = reached
            break
        failures = 0 if reached < cost - 1e-9 * annealer.scale else failures + 1
        if reached <= ceiling and state.solution.counts[MISSING] == missing:
            cost = ceiling = reached
        else:
            undo(state, changes)
        if (
            cost <= acceptable
            or cost > acceptable + (patience - failures) * expected_gain
            or not annealer.removed_count
        ):
            break
    if cost > acceptable:
        undo(state, 0)
    elif cost < before:
        annealer.gains[operator] += min(before - cost, ANNEALING.greatest_credit * annealer.scale)
    annealer.work[operator] += state.work - started
    annealer.turns[operator] += (state.work - started) / annealer.shares[operator]


@kernel
def _next_operator(annealer: Annealer) -> int:
    chosen = NONE
    for operator in range(len(annealer.shares)):
        if annealer.shares[operator] and (chosen == NONE or annealer.turns[operator] < annealer.turns[chosen]):
            chosen = operator
    return chosen


@kernel
def _ruin_and_recreate(annealer: Annealer, operator: int, ceiling: float) -> float:
    """The penalised cost afterwards; infinite if the move was given up, and must be undone."""
    state, move = annealer.state, annealer.move
    chains, changes = len(state.instance.chains.slice), state.changes
    is_first, lacks_chains = annealer.removed_count == 0, state.solution.counts[MISSING] > 0
    state.work += 60
    _steer_at_random(annealer)
    move.seed = below(state, chains) if is_first else annealer.removed[below(state, annealer.removed_count)]
    if not is_design(state) and uniform(state) < ANNEALING.repair_share:
        start_at_a_fault(move)
    if annealer.shares[operator]:
        destroy(move, operator)
    if not move.queue.size and state.changes == changes:
        return np.inf
    for task in move.queue.items[: move.queue.size if is_first else 0]:
        if task < chains:
            annealer.removed[annealer.removed_count] = task
            annealer.removed_count += 1
    return penalised_cost(state) if recreate(move, np.inf if lacks_chains else ceiling, lacks_chains) else np.inf


@kernel
def _steer_at_random(annealer: Annealer) -> None:
    state, move, steering = annealer.state, annealer.move, annealer.state.steering
    begin_move(steering)
    steering.linear_share = max(0.0, 1 - uniform(state) / ANNEALING.linear_share)
    steering.noise = max(0.0, 1 - uniform(state) / ANNEALING.noisy_share)
    steering.peak_target = peak_load(state) * (1 - ANNEALING.peak_drop * uniform(state) ** 2)
    if uniform(state) < ANNEALING.site_bias_share:
        steering.site_bias = annealer.scale * (2 * uniform(state) - 1)
    steering.heeds_pools = steering.has_guide and uniform(state) < ANNEALING.guided_share
    steering.heeds_arcs = steering.has_guide and uniform(state) < ANNEALING.guided_share
    move.size_order = uniform(state) if below(state, 2) else 0.0
    move.takes_whole_chains = uniform(state) < ANNEALING.whole_chains_share
    move.scans_all = state.solution.counts[MISSING] > 0 or uniform(state) < MOVES.full_scan_share


@kernel
def _adapt_penalties(annealer: Annealer) -> None:
    """They rise while they are broken, ever faster, and fall while they hold. So the search stays near the edge."""
    state, steering = annealer.state, annealer.state.steering
    annealer.moves_in_violation = annealer.moves_in_violation + 1 if violation(state) else 0
    factor = 1 - annealer.relief
    if annealer.moves_in_violation:
        urgency = 1 + annealer.moves_in_violation / len(state.instance.chains.slice)
        factor = 1 + max(annealer.haste, min(ANNEALING.penalty_rise * urgency, ANNEALING.weight_rise))
    steering.penalty = _within(steering.penalty * factor, annealer.scale, ANNEALING.least_penalty)
    for account in range(1, len(steering.weights)):
        factor = 1 + ANNEALING.weight_rise if limit_violation(state, account) else 1 - ANNEALING.weight_fall
        usual = annealer.scale / state.instance.accounts.usual_price[account]
        steering.weights[account] = _within(steering.weights[account] * factor, usual, LEAST_WEIGHT)


@kernel
def _within(multiplier: float, usual: float, least: float) -> float:
    return min(max(multiplier, least * usual), ANNEALING.greatest_penalty * usual)
