"""The solution that is being changed, with the journal that undoes changes."""

from typing import Any

import numpy as np

from nsdplang.jit.arrays import Arrays, Floats2, Ints2
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.instance import Instance
from nsdplang.search.heuristics.local.solution import ARCS_STORED, OVERLOADED_LINKS, OVERLOADED_NODES, Solution
from nsdplang.search.heuristics.local.steering import Steering
from nsdplang.sparse.model import Floats, Ints

_JOURNAL = 2**23  # changes in one move. The system hands the memory out only as it is used
_RECENT_FLOWS = 32
_MODULUS, _MULTIPLIER = 2**31 - 1, 48271  # Park and Miller's generator


class State(Arrays):
    instance: Instance
    solution: Solution
    steering: Steering
    journal: Ints2  # a word of the solution's memory, and what it held
    changes: int  # in the journal
    largest_step: int  # the most changes that placing one member or routing one flow makes
    work: int  # in steps of about 10 ns
    seed: int
    usual_need: Floats  # by resource, of one member: the unit of a node's overload
    usual_rate: float  # the unit of a link's overload
    shortage: Floats  # scratch, by resource
    bandwidth_shortage: Floats  # scratch, of one number
    label_load: Floats2  # scratch for one role and node, by label and scenario
    label_access: Ints  # the same, by label
    labels: int  # how many
    found_copy: int
    chosen_label: int
    extra_instances: int
    spare_change: float
    recent_flows: Ints2  # by link: some that took it lately, and may have left it since

    def __init__(self, instance: Instance, seed: int) -> None:
        members, flows = instance.members, instance.flows
        self.instance, self.solution, self.steering = instance, Solution(instance), Steering(instance)
        per_place = 16 + 2 * members.load.shape[1] + 4 * len(instance.accounts.limit) + instance.needs.shape[1]
        self.largest_step = 2 * per_place * (len(instance.resources) + len(instance.rules.is_subnet))
        self.journal = np.zeros((_JOURNAL + 2 * self.largest_step, 2), np.int64)
        self.seed = int(np.random.default_rng(seed).integers(1, _MODULUS))
        self.usual_need = np.where(instance.most_used > 0, instance.most_used / max(1, len(members.load)), 1)
        self.usual_rate = (
            float(flows.mean_rates.max(axis=1)[flows.demand >= 0].sum() / max(1, len(flows.legs.items))) or 1
        )
        self.shortage, self.bandwidth_shortage = np.zeros(instance.needs.shape[1]), np.zeros(1)
        self.label_load = np.zeros((len(instance.rules.function) + 1, members.load.shape[1]))
        self.recent_flows = np.zeros(
            (len(instance.graph.is_safe), _RECENT_FLOWS if (instance.bandwidth < np.inf).any() else 1), np.int64
        )
        self.label_access = np.zeros(len(self.label_load), np.int64)


@kernel
def put(state: State, array: Any, index: int, value: Any) -> None:
    """Set an entry of one of the solution's arrays, or of a row of one."""
    memory = state.solution.memory
    word = (np.int64(array.ctypes.data) - np.int64(memory.ctypes.data)) // 8 + index
    state.journal[state.changes, 0] = word
    state.journal[state.changes, 1] = memory[word]
    state.changes += 1
    array[index] = value


@kernel
def add(state: State, array: Any, index: int, amount: Any) -> None:
    put(state, array, index, array[index] + amount)


@kernel
def undo(state: State, changes: int) -> None:
    """Go back to when the journal had so many changes."""
    state.work += (state.changes - changes) // 2
    for change in range(state.changes - 1, changes - 1, -1):
        state.solution.memory[state.journal[change, 0]] = state.journal[change, 1]
    state.changes = changes


@kernel
def has_room(state: State) -> bool:
    """For one more member or flow. A move that runs out of room is given up."""
    arcs_left: int = len(state.solution.arcs) - state.solution.counts[ARCS_STORED]
    return state.changes + state.largest_step < len(state.journal) and arcs_left > 2 * len(state.instance.resources)


@kernel
def book(state: State, prices: Floats, amount: float) -> None:
    """Add so many of a thing to every account."""
    for account in range(len(prices)):
        if prices[account] and amount:
            add(state, state.solution.totals, account, amount * prices[account])


@kernel
def set_overload(state: State, kind: int, place: int, overload: float) -> None:
    """Of one of the OVERLOADED_NODES or the OVERLOADED_LINKS."""
    solution = state.solution
    overloads = solution.node_overload if kind == OVERLOADED_NODES else solution.link_overload
    if overload != overloads[place]:
        add(state, solution.counts, kind, int(overload > 0) - int(overloads[place] > 0))
        total = solution.overload[0] + overload - overloads[place]
        put(
            state,
            solution.overload,
            0,
            total if solution.counts[OVERLOADED_NODES] + solution.counts[OVERLOADED_LINKS] else 0.0,
        )
        put(state, overloads, place, overload)


@kernel
def uniform(state: State) -> float:
    """Above 0 and below 1."""
    state.seed = state.seed * _MULTIPLIER % _MODULUS
    return state.seed / _MODULUS


@kernel
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)


@kernel
def log_uniform(state: State, least: float, most: float) -> int:
    """A whole number between the two, as likely in each factor of two."""
    return int(least * np.exp(uniform(state) * np.log((most + 1) / least)))
