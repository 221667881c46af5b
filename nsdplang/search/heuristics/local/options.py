"""A chain's cheapest *option*, a host for each step, as a shortest path over a few candidate hosts."""

import numpy as np

from nsdplang.jit.arrays import Arrays, Floats2, Floats3, Ints2
from nsdplang.jit.kernels import kernel
from nsdplang.search.flat.reach import Reach, cost_through, last_leg_cost, leg_cost
from nsdplang.search.heuristics.local.candidates import AT_SITES, Candidates, choose_candidates
from nsdplang.search.heuristics.local.host_costs import choice_cost, instance_cost, node_cost, side_flow_cost
from nsdplang.search.heuristics.local.hosting import entries_of
from nsdplang.search.heuristics.local.solution import NONE
from nsdplang.search.heuristics.local.state import State
from nsdplang.sparse.model import Floats, Ints


class Options(Arrays):
    """A *run* is successive steps on one host, which share the cost of opening and enlarging it."""

    state: State
    candidates: Candidates
    reach: Reach
    hosts: Ints  # by candidate
    count: int
    added: Floats  # by resource
    step_costs: Floats  # by step, on one host
    step_instances: Ints
    pricing: int  # its number
    site_priced_in: Ints  # by node: the pricing for which the next two hold
    site_added: Floats2
    site_costs: Floats
    run_costs: Floats3  # by first step, last step and candidate
    leg_costs: Floats3  # by leg and two candidates; the last leg leads to candidate 0
    entered: Floats2  # by step and candidate: the least cost with a run that starts here
    came_from: Ints2
    ended: Floats2  # the same for a run that ends here
    run_start: Ints2
    choice: Ints  # candidates, by step

    def __init__(self, state: State) -> None:
        instance = state.instance
        steps = int(np.diff(instance.chains.members.first).max(initial=0)) + 1
        self.state, self.candidates = state, Candidates(state, steps)
        self.reach, self.hosts = self.candidates.reach, self.candidates.hosts
        most = len(self.hosts)
        self.added, self.step_costs = np.zeros(instance.needs.shape[1]), np.zeros(steps)
        self.site_added, self.site_costs = np.zeros(instance.resources.shape), np.zeros(len(instance.resources))
        self.site_priced_in = np.zeros(len(instance.resources), np.int64)
        self.run_costs, self.leg_costs = np.zeros((steps, steps, most)), np.zeros((steps, most, most))
        self.entered, self.ended = np.zeros((2, steps, most))
        self.came_from, self.run_start = np.zeros((2, steps, most), np.int64)
        self.choice, self.step_instances = np.zeros((2, steps), np.int64)


@kernel
def price_options(options: Options, chain: int, scans_all: bool) -> None:
    """Choose the candidates, and price their runs and the legs between them. Placed members stay where they are."""
    state, reach = options.state, options.reach
    slots = range(state.instance.chains.members.first[chain], state.instance.chains.members.first[chain + 1])
    choose_candidates(options.candidates, chain, scans_all)
    options.count = options.candidates.count
    options.pricing += 1
    state.work += len(slots) * options.count * options.count // 2
    _price_runs_at_sites(options, slots.start, len(slots))
    for start in range(options.count):
        if start != AT_SITES:
            _price_runs_on_hub(options, slots.start, len(slots), start)
        options.leg_costs[len(slots), start, 0] = last_leg_cost(reach, options.hosts[start])
    for step in range(len(slots)):
        for stop in range(options.count):
            is_possible = options.run_costs[step, step, stop] < np.inf
            for start in range(options.count if step else 1):
                cost = (
                    leg_cost(reach, slots.start + step, options.hosts[start], options.hosts[stop])
                    if is_possible
                    else np.inf
                )
                options.leg_costs[step, start, stop] = cost


@kernel
def cheapest_option(options: Options, steps: int) -> float:
    """Leaves it in `choice`, unless its cost is infinite."""
    entered, ended = options.entered, options.ended
    options.state.work += steps * options.count * options.count // 6
    for step in range(steps):
        for stop in range(options.count):
            entered[step, stop] = np.inf if step else options.leg_costs[0, AT_SITES, stop]
            for start in range(options.count if step else 0):
                cost = ended[step - 1, start] + options.leg_costs[step, start, stop]
                if cost < entered[step, stop] and start != stop:
                    entered[step, stop] = cost
                    options.came_from[step, stop] = start
            ended[step, stop] = np.inf
            for first in range(step + 1):
                cost = entered[first, stop] + options.run_costs[first, step, stop]
                if cost < ended[step, stop]:
                    ended[step, stop] = cost
                    options.run_start[step, stop] = first
    best, candidate = np.inf, NONE
    for last in range(options.count):
        cost = ended[steps - 1, last] + options.leg_costs[steps, last, 0]
        if cost < best:
            best = cost
            candidate = last
    step = steps - 1
    while step >= 0 and best < np.inf:
        first = options.run_start[step, candidate]
        for within in range(first, step + 1):
            options.choice[within] = candidate
        candidate = options.came_from[first, candidate]
        step = first - 1
    return best


@kernel
def _step_cost(options: Options, slot: int, host: int) -> float:
    """Without its instances and nodes."""
    state = options.state
    member = state.instance.chains.members.items[slot]
    if state.solution.host[member] != NONE:
        return 0.0 if state.solution.host[member] == host else np.inf
    cost = choice_cost(state, member, host)
    if cost + cost_through(options.reach, slot, host) == np.inf:
        return np.inf
    return cost + side_flow_cost(state, member, host, options.reach.chain, np.inf)


@kernel
def _price_runs_on_hub(options: Options, first_slot: int, steps: int, candidate: int) -> None:
    state, instance, hub = options.state, options.state.instance, options.hosts[candidate]
    members, node = instance.chains.members[options.reach.chain], instance.graph.hubs[hub]
    for step in range(steps):
        options.step_costs[step] = _step_cost(options, first_slot + step, hub)
        options.step_instances[step] = 0
        if options.step_costs[step] < np.inf and state.solution.host[members[step]] == NONE:
            options.step_costs[step] += instance_cost(
                state, members[step], instance.members.first_entry[members[step]], node
            )
            options.step_instances[step] = state.extra_instances
    for first in range(steps):
        cost = on_node = 0.0
        for resource in range(len(options.added)):
            options.added[resource] = 0.0
        for step in range(first, steps):
            cost += options.step_costs[step]
            if cost < np.inf and (step == first or options.step_instances[step]):
                for resource in range(len(options.added)):
                    need = instance.needs[instance.members.function[members[step]], resource]
                    options.added[resource] += options.step_instances[step] * need
                on_node = node_cost(state, node, options.added)
            options.run_costs[first, step, candidate] = cost + on_node


@kernel
def _price_runs_at_sites(options: Options, first_slot: int, steps: int) -> None:
    """Such a run starts with the chain."""
    state, instance, at_sites = options.state, options.state.instance, options.hosts[AT_SITES]
    total = 0.0
    for step in range(steps):
        member = instance.chains.members.items[first_slot + step]
        if total < np.inf:
            total += _step_cost(options, first_slot + step, at_sites)
        if total < np.inf and state.solution.host[member] == NONE:
            for entry in entries_of(state, member, at_sites):
                total += _add_to_site(options, member, entry)
        for first in range(step + 1):
            options.run_costs[first, step, AT_SITES] = np.inf if first else total


@kernel
def _add_to_site(options: Options, member: int, entry: int) -> float:
    """Beyond what the chain's earlier steps cost there."""
    state, instance = options.state, options.state.instance
    node, needs = instance.members.site[entry], instance.needs[instance.members.function[member]]
    added = options.site_added[node]
    if options.site_priced_in[node] != options.pricing:
        options.site_priced_in[node] = options.pricing
        options.site_costs[node] = 0.0
        for resource in range(len(added)):
            added[resource] = 0.0
    cost: float = instance_cost(state, member, entry, node) - options.site_costs[node]
    for resource in range(len(added)):
        added[resource] += state.extra_instances * needs[resource]
    options.site_costs[node] = node_cost(state, node, added)
    return cost + float(options.site_costs[node])
