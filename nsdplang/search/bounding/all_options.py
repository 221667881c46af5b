"""A relaxation that lists every option of every chain, where those are few, and leaves out the links' bandwidth."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nsdplang.search.strands.assignment import Assignment, Bulk, Options, Vacancy, numbered
from nsdplang.search.strands.chains import Chain, Chains
from nsdplang.search.strands.distances import Charge, objective_charges
from nsdplang.search.strands.legs import Legs
from nsdplang.search.strands.menus import menu_of, rank_states
from nsdplang.search.strands.pools import Pools, could_ever_share
from nsdplang.search.strategy import Context, Steps, Task
from nsdplang.search.turns import Turns
from nsdplang.solvers.effort import root_work

_MOST_OPTIONS = 40_000


def list_all_options(
    chains: Chains, follow: Callable[[dict[int, list[int]]], Task[None]], turns: Turns, context: Context
) -> Steps:
    """`follow` makes a design from the states of the admitted chains."""
    problem, charges, room = chains.problem, objective_charges(chains.problem, chains.hubs), _MOST_OPTIONS
    listed: list[Options] = []
    for chain in chains.all:
        if (options := _options(chains, chain, charges, room)) is None:
            return
        listed.append(options)
        room -= len(options.costs)
        yield 0.5
    if not listed:
        return
    pools = Pools(chains, could_ever_share)
    busy = chains.busy_nodes()
    vacancy = Vacancy(np.zeros(pools.count), problem.installed, ~busy, problem.offers.at_most)
    assignment = Assignment(chains, pools, listed, vacancy, _bulk(chains, listed))
    assignment.model.columns("busy_nodes", [], lower=1, cost=problem.node_cost[busy].sum())
    optional = problem.optional
    rejected = np.full(len(optional), -1)
    rejected[optional] = assignment.model.columns("rejected", numbered(optional.sum()), cost=problem.values[optional])
    assignment.model.terms(assignment.choices, rejected[[chain.slice for chain in chains.all]])
    model = assignment.model.finish()
    # Options that may split leave the solver few columns to branch on, and often come out whole all the same.
    splitting = replace(model, integrality=model.integrality * (np.arange(len(model.c)) >= len(assignment.taken)))
    yield 3 * root_work(model)
    for own, effort in ((splitting, 20), (model, 20), (model, 300)):
        with turns.aside():
            outcome = context.engine.prove(own, "every chain's options", work=effort * root_work(model))
        if outcome.x is not None:
            chosen = zip(listed, assignment.chosen(outcome.x), strict=True)
            yield from follow({own.chain.number: own.states[at].tolist() for own, at in chosen if at is not None})
        is_whole = outcome.x is not None and np.allclose(outcome.x, outcome.x.round())
        if outcome.status == "infeasible" or (outcome.status == "optimal" and is_whole):
            return
        yield 0


def _options(chains: Chains, chain: Chain, charges: list[Charge], room: int) -> Options | None:
    """None if there are more than there is room for."""
    legs, slots = Legs(chains, chain, charges), np.array(chain.slots, np.int64)
    if not chain.slots:
        costs = legs.to_go[-1, -1:][legs.to_go[-1, -1:] < np.inf]
        return Options(chain, np.empty((len(costs), 0), np.int64), costs)
    ranking = rank_states(legs, np.where(chains.allowed[slots], 0, np.inf))
    if ranking is None:
        return Options(chain, np.empty((0, len(slots)), np.int64), np.empty(0))
    menu = menu_of(legs, ranking.states)
    ways = np.ones(len(ranking.states[0]))
    for link in menu.links:
        ways = ways @ (link < np.inf)
    if ways.sum() > room:
        return None
    entries, costs = menu.ways(np.zeros(len(menu.states)), room + 1)
    states = menu.states[entries]
    return Options(
        chain, states, costs + float(chains.problem.spec.objective.moves) * chains.moves(slots, states).sum(axis=1)
    )


def _bulk(chains: Chains, listed: list[Options]) -> Bulk:
    """The resources of each slot and of those always on its node, and what fixed slots leave of each node's."""
    problem = chains.problem
    own = chains.load[:, None] * problem.needs[problem.members.function[chains.member]]
    bulk, room = np.zeros_like(own), problem.capacity.copy()
    for chain, states, _ in listed:
        slots = slice(chain.slots.start, chain.slots.stop)
        if len(states):
            is_fixed = (states == states[0]).all(axis=0) & (states[0] != chains.home) & ~problem.optional[chain.slice]
            np.subtract.at(room, chains.hubs[states[0, is_fixed]], own[slots][is_fixed])
            together = ((states[:, :, None] == states[:, None]) | (states == chains.home)[:, :, None]).all(axis=0)
            bulk[slots] = together @ (own[slots] * ~is_fixed[:, None])
    return Bulk(bulk, room.clip(0) + 1e-9 * problem.capacity)
