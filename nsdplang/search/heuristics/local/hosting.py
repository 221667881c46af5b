"""Putting members on nodes and taking them off."""

from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.accounts import OBJECTIVE
from nsdplang.search.flat.catalogue import cheapest_kit
from nsdplang.search.flat.demand import NOT_DEPLOYED
from nsdplang.search.flat.exact_sums import LAST_DIGIT
from nsdplang.search.heuristics.local.cost import as_violation
from nsdplang.search.heuristics.local.packing import UNUSED, choose_label, instance_change, survey
from nsdplang.search.heuristics.local.solution import FREE_COPY, MISSING, NONE, OVERLOADED_NODES
from nsdplang.search.heuristics.local.state import State, add, book, put, set_overload
from nsdplang.sparse.model import Floats, Ints


@kernel
def entries_of(state: State, member: int, host: int) -> range:
    first_entry = state.instance.members.first_entry
    if host == len(state.instance.graph.hubs):
        return range(first_entry[member] + 1, first_entry[member + 1])
    return range(first_entry[member], first_entry[member] + 1)


@kernel
def node_of(state: State, entry: int, host: int) -> int:
    site: int = state.instance.members.site[entry]
    return site if site >= 0 else int(state.instance.graph.hubs[host])


@kernel
def place(state: State, member: int, host: int, labels: Ints) -> None:
    """The rules must allow it. `labels` are by entry; with none, each entry takes its best."""
    role = state.instance.members.role[member]
    for entry in entries_of(state, member, host):
        node = node_of(state, entry, host)
        survey(state, role, node)
        if len(labels):
            _use_label(state, labels[entry])
        else:
            choose_label(state, entry)
        copy = state.found_copy if state.found_copy != NONE else _add_copy(state, member, node)
        put(state, state.solution.copy_of, entry, copy)
        _change_load(state, entry, node, 1)
    put(state, state.solution.host, member, host)
    _count_member(state, member, host, 1)


@kernel
def unplace(state: State, member: int) -> None:
    solution, host = state.solution, state.solution.host[member]
    for entry in entries_of(state, member, host):
        node = node_of(state, entry, host)
        survey(state, state.instance.members.role[member], node)
        _change_load(state, entry, node, -1)
        if not solution.copy_entries[solution.copy_of[entry]]:
            _drop_copy(state, member, node, solution.copy_of[entry])
    put(state, solution.host, member, NONE)
    _count_member(state, member, host, -1)


@kernel
def fit_node(state: State, node: int, added: Floats) -> tuple[int, float]:
    """The kit that the node needs with so much more in use, by resource, and the overload that is left."""
    instance, shortage = state.instance, state.shortage
    for resource in range(len(shortage)):
        used = state.solution.used[node, resource] + added[resource]
        shortage[resource] = used / LAST_DIGIT - instance.resources[node, resource]
    kit = cheapest_kit(instance.node_kits, node, shortage)
    excess = 0.0
    for resource in range(len(shortage)):
        excess += max(0.0, shortage[resource] - instance.node_kits.gives[kit, resource]) / state.usual_need[resource]
    return kit, as_violation(excess)


@kernel
def _use_label(state: State, label: int) -> None:
    state.chosen_label = label
    if label >= state.labels:
        state.label_access[label] = UNUSED
        for scenario in range(state.label_load.shape[1]):
            state.label_load[label, scenario] = 0.0


@kernel
def _change_load(state: State, entry: int, node: int, sign: int) -> None:
    instance, solution = state.instance, state.solution
    state.work += 12
    copy = solution.copy_of[entry]
    change, spare_change = instance_change(state, solution.copy_label[copy], entry, sign)
    add(state, solution.copy_entries, copy, sign)
    for scenario in range(solution.copy_load.shape[1]):
        add(state, solution.copy_load[copy], scenario, sign * instance.members.load[entry, scenario])
    function = instance.rules.function[solution.copy_role[copy]]
    add(state, solution.spare_value, 0, instance.accounts.instance[function, node, OBJECTIVE] * spare_change)
    if not change:
        return
    add(state, solution.instances[function], node, change)
    book(state, instance.accounts.instance[function, node], change)
    for resource in range(len(state.shortage)):
        add(state, solution.used[node], resource, change * instance.needs[function, resource])
        state.shortage[resource] = 0.0
    kit, overload = fit_node(state, node, state.shortage)
    if kit != solution.node_kit[node]:
        book(state, instance.node_kits.price[solution.node_kit[node]], -1)
        book(state, instance.node_kits.price[kit], 1)
        put(state, solution.node_kit, node, kit)
    set_overload(state, OVERLOADED_NODES, node, overload)


@kernel
def _add_copy(state: State, member: int, node: int) -> int:
    solution, role = state.solution, state.instance.members.role[member]
    heads = solution.first_copy[state.instance.rules.family[role]]
    copy: int = solution.counts[FREE_COPY]
    put(state, solution.counts, FREE_COPY, solution.next_copy[copy])
    put(state, solution.next_copy, copy, heads[node])
    put(state, heads, node, copy)
    put(state, solution.copy_role, copy, role)
    put(state, solution.copy_label, copy, state.chosen_label)
    if state.label_access[state.chosen_label] == UNUSED:
        book(state, state.instance.accounts.network_function, 1)
    _count_copy(state, member, node, 1)
    return copy


@kernel
def _drop_copy(state: State, member: int, node: int, copy: int) -> None:
    solution = state.solution
    heads = solution.first_copy[state.instance.rules.family[solution.copy_role[copy]]]
    if heads[node] == copy:
        put(state, heads, node, solution.next_copy[copy])
    other, was_alone = heads[node], True
    while other != NONE:
        if solution.next_copy[other] == copy:
            put(state, solution.next_copy, other, solution.next_copy[copy])
        was_alone &= solution.copy_label[other] != solution.copy_label[copy]
        other = solution.next_copy[other]
    put(state, solution.next_copy, copy, solution.counts[FREE_COPY])
    put(state, solution.counts, FREE_COPY, copy)
    if was_alone:
        book(state, state.instance.accounts.network_function, -1)
    _count_copy(state, member, node, -1)


@kernel
def _count_copy(state: State, member: int, node: int, sign: int) -> None:
    instance, solution = state.instance, state.solution
    was_active = solution.copies_on_node[node] > 0
    add(state, solution.copies_on_node, node, sign)
    if was_active != (solution.copies_on_node[node] > 0):
        book(state, instance.accounts.node[node], sign)
    hub = instance.graph.hub_of[node]
    if hub >= 0:
        add(state, solution.hubs_of_role, instance.members.role[member], sign)
        add(state, solution.copies_of_slice[instance.members.slice[member]], hub, sign)


@kernel
def _count_member(state: State, member: int, host: int, sign: int) -> None:
    instance, solution = state.instance, state.solution
    add(state, solution.counts, MISSING, -sign)
    deployed = instance.members.deployed[member]
    if deployed != NOT_DEPLOYED and deployed != host:
        book(state, instance.accounts.move, sign)
    ties, role = instance.rules.ties, instance.members.role[member]
    for tie in ties[role]:
        add(state, solution.tie_members, tie, sign)
        put(state, solution.tie_host, tie, host)
    if host == len(solution.first_on_hub):
        return
    if sign > 0:
        _join(state, host, member, solution.first_on_hub[host])
        _join(state, host, NONE, member)
    else:
        _join(state, host, solution.previous_on_hub[member], solution.next_on_hub[member])


@kernel
def _join(state: State, hub: int, earlier: int, later: int) -> None:
    solution = state.solution
    if earlier == NONE:
        put(state, solution.first_on_hub, hub, later)
    else:
        put(state, solution.next_on_hub, earlier, later)
    if later != NONE:
        put(state, solution.previous_on_hub, later, earlier)
