"""Which NF a load joins on a node, and the instances that it takes."""

import math

import numpy as np

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.exact_sums import LAST_DIGIT
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State

# A role's access to a label. A later one overrides an earlier.
UNUSED, _OPEN, _BARRED = range(3)

_FILLED = 1 / LAST_DIGIT


@kernel
def survey(state: State, role: int, node: int) -> None:
    """Find the role's copy, and each label's access and load of the role's function. The last label is unused."""
    solution, rules = state.solution, state.instance.rules
    access, loads = state.label_access, state.label_load
    state.found_copy = state.chosen_label = NONE
    labels, highest = 0, NONE
    copy = solution.first_copy[rules.family[role], node]
    while True:
        if copy != NONE:
            highest = max(highest, solution.copy_label[copy])
        while labels <= highest + 1:
            access[labels] = UNUSED
            for scenario in range(loads.shape[1]):
                loads[labels, scenario] = 0.0
            labels += 1
        if copy == NONE:
            break
        state.work += 1
        other, label = solution.copy_role[copy], solution.copy_label[copy]
        if other == role:
            state.found_copy = copy
        if other == role or rules.same_nf[role, other]:
            agrees = state.chosen_label == NONE or state.chosen_label == label
            state.chosen_label = label if agrees else len(access)
        access[label] = max(access[label], _BARRED if rules.isolated[role, other] else _OPEN)
        if rules.function[other] == rules.function[role]:
            for scenario in range(loads.shape[1]):
                loads[label, scenario] += solution.copy_load[copy, scenario]
        copy = solution.next_copy[copy]
    state.labels = labels


@kernel
def instance_change(state: State, label: int, entry: int, sign: int) -> tuple[int, float]:
    """After a survey, if the entry joins (1) or leaves (-1): the change in instances and their spare squared."""
    before = after = 0.0
    for scenario in range(state.label_load.shape[1]):
        load = state.label_load[label, scenario]
        before = max(before, load)
        after = max(after, load + sign * state.instance.members.load[entry, scenario])
    instances_before, instances_after = math.ceil(before * _FILLED), math.ceil(after * _FILLED)
    return instances_after - instances_before, (instances_after - after) ** 2 - (instances_before - before) ** 2


@kernel
def choose_label(state: State, entry: int) -> bool:
    """After a survey: set the label and the extra instances. False if the rules leave the entry no NF here."""
    required, best = state.chosen_label, np.inf
    for label in range(state.labels):
        if state.label_access[label] == _BARRED or (required != NONE and label != required):
            continue
        extra, spare_change = instance_change(state, label, entry, 1)
        # The fewest instances first, then no new NF, then the most room left for the role's later sites.
        rank = 8 * extra + 4 * (state.label_access[label] == UNUSED) + spare_change
        if rank < best:
            best = rank
            state.chosen_label = label
            state.extra_instances = extra
            state.spare_change = spare_change
    return best < np.inf
