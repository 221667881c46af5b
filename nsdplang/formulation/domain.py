"""Which positions each member may take."""

import math

import numpy as np

from nsdplang.formulation.flows import Bundle
from nsdplang.formulation.limits import MOST_LOAD, check_size
from nsdplang.formulation.network import within
from nsdplang.formulation.problem import Problem
from nsdplang.sparse.model import Bools, Floats, Ints


def stated_positions(problem: Problem, nodes: Ints | None = None) -> Bools:
    """Members by positions: what the kinds of nodes and the spec's own rules allow.

    With `nodes`, the central positions are those alone.
    """
    spec, members, network = problem.spec, problem.members, problem.network
    nodes = np.arange(network.size) if nodes is None else nodes
    allowed = np.zeros((members.count, len(nodes) + 1), bool)
    allowed[:, :-1] = ~network.is_access[nodes]
    step = members.role - np.searchsorted(members.roles.slice, members.slice)  # within the slice's chain
    for item, chain in zip(spec.slices, members.chains, strict=True):
        allowed[chain if item.max_split is None else chain[step[chain] < item.max_split], -1] = True
        allowed[chain[step[chain] < item.min_split], :-1] = False
        if item.min_split > len(item.chain):
            allowed[chain] = False
    for rule in spec.placement_rules:
        barred = np.full(network.size, rule.kind == "pin")
        barred[[network.index[name] for name in rule.nodes]] = rule.kind == "avoid"
        chosen = np.flatnonzero(members.select(rule.slices, rule.functions))
        allowed[chosen, :-1] &= ~barred[nodes]
        for member in chosen.tolist():
            allowed[member, -1] &= not barred[list(members.origin_loads[member])].any()
    kept = {deployed.name for deployed in spec.deployed if deployed.kept}
    for member, position in problem.deployed.items():
        if members.names[member][0] in kept:
            allowed[member] &= np.append(nodes, problem.distributed) == position
    check_size(math.ceil(max(members.load, default=0)), "instances of one function", MOST_LOAD)
    return allowed


def viable_positions(problem: Problem) -> Bools:
    """The stated positions, less those that node capacity, delay or bandwidth rule out."""
    allowed = stated_positions(problem)
    _drop_what_does_not_fit(problem, allowed)
    _drop_what_is_too_far(problem, allowed)
    _drop_splits_that_overload_origins(problem, allowed)
    return propagated(problem, allowed)


def propagated(problem: Problem, allowed: Bools) -> Bools:
    """Drop positions for which a connected member has no partner, until none is left to drop."""
    allowed = allowed.copy()
    chains = [np.array(strand.members, np.int64) for strand in problem.members.strands]
    while True:
        before = np.count_nonzero(allowed)
        for chain in chains:
            allowed[chain, -1] = np.logical_and.accumulate(allowed[chain, -1])
            may_be_central = np.logical_and.accumulate(allowed[chain[::-1], :-1].any(axis=1))
            allowed[chain[::-1][~may_be_central], :-1] = False
        for bundle in problem.flows.bundles:
            if bundle.max_delay < np.inf:
                _keep_within_reach(problem, bundle, allowed)
        if np.count_nonzero(allowed) == before:
            return allowed


def only(problem: Problem, positions: Ints) -> Bools:
    """The domain that holds these positions alone."""
    return np.asarray(positions[:, None] == np.arange(problem.distributed + 1))


def _drop_what_does_not_fit(problem: Problem, allowed: Bools) -> None:
    members = problem.members
    for member, function in enumerate(members.function):
        room = problem.most_instances[function]
        allowed[member, :-1] &= room >= math.ceil(members.load[member])
        allowed[member, -1] &= all(int(room[node]) >= load for node, load in members.origin_loads[member].items())


def _drop_what_is_too_far(problem: Problem, allowed: Bools) -> None:
    """A central data function lies on the way of every demand that it serves."""
    flows, network = problem.flows, problem.network
    for strand in problem.members.strands:
        for flow in flows.legs_of(strand)[0]:
            via = network.delay_from(flows.origin[[flow]]) + network.delay_to(flows.target[[flow]])
            allowed[strand.members, :-1] &= within(via, flows.max_latency[flow])


def _drop_splits_that_overload_origins(problem: Problem, allowed: Bools) -> None:
    """While the traffic after a split cannot leave some origin, the next function is distributed too."""
    flows, network = problem.flows, problem.network
    widest = np.zeros(network.size)
    np.maximum.at(widest, network.tail, network.bandwidth)
    for strand in problem.members.strands:
        for member, legs in zip(strand.members, flows.legs_of(strand), strict=False):
            if not (flows.rate[legs] > widest[flows.origin[legs]]).any():
                break
            allowed[member, :-1] = False


def _keep_within_reach(problem: Problem, bundle: Bundle, allowed: Bools) -> None:
    network, origins = problem.network, problem.flows.origin[bundle.flows.start : bundle.flows.stop]
    for member, partner, delays, forward in (
        (bundle.receiver, bundle.sender, network.delay_from, True),
        (bundle.sender, bundle.receiver, network.delay_to, False),
    ):
        central: Floats = delays(np.flatnonzero(allowed[partner, :-1]))
        reachable = within(central, bundle.max_delay)
        both_distributed = bundle.is_leg and allowed[partner, -1]
        needs_partner_distributed = bundle.is_leg and member == bundle.receiver
        allowed[member, -1] &= both_distributed or (not needs_partner_distributed and reachable[origins].all())
        if allowed[partner, -1] and not (bundle.is_leg and member == bundle.sender):
            reachable |= within(network.farthest(origins, forward), bundle.max_delay)
        allowed[member, :-1] &= reachable
