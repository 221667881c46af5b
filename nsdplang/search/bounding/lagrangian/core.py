"""The options whose reduced cost is small, as one model for the solver: all of them, or a *core* of the likeliest."""

import math
from collections.abc import Callable

import numpy as np

from nsdplang.search.bounding.lagrangian.assignment import Assignment, Costs, uses_of
from nsdplang.search.bounding.lagrangian.columns import Options, joined
from nsdplang.search.bounding.lagrangian.parameters import MODELS
from nsdplang.search.bounding.lagrangian.relaxation import Relaxation
from nsdplang.search.strategy import Context, Task
from nsdplang.solvers.effort import root_work
from nsdplang.solvers.protocol import Outcome
from nsdplang.sparse.model import Floats, Ints

Realise = Callable[[Ints], Task[None]]  # makes a design near these hosts, by member; -1 where a slice is turned away


def solve_all_options(relaxation: Relaxation, realise: Realise, context: Context) -> Task[None]:
    """Where few options can be part of a better design, their model gives a bound, and often that design."""
    ledger = context.ledger
    relaxation.price(relaxation.columns.chain_cost + 1e-9 * relaxation.usual_cost)
    bound, least = relaxation.bound(), relaxation.pricer.least.copy()
    gap = ledger.objective - bound.value + 2 * bound.margin + 1e-9 * relaxation.usual_cost
    options = relaxation.price(least + gap, all_up_to=MODELS.all_options) if math.isfinite(bound.value) else None
    yield relaxation.take_work()
    if options is None:
        return
    assignment = _model(relaxation, options)
    for model, roots in (
        (assignment.split, MODELS.first_roots),
        (assignment.whole, MODELS.first_roots),
        (assignment.whole, MODELS.last_roots),
    ):
        yield root_work(model)
        outcome = context.engine.prove(
            model, "every option that a better design can have", work=roots * root_work(model)
        )
        if (hosts := _hosts(relaxation, options, outcome)) is not None:
            yield from realise(hosts)
        is_whole = outcome.x is not None and np.allclose(outcome.x, outcome.x.round())
        if outcome.status == "infeasible" or (outcome.status == "optimal" and is_whole):
            return


def solve_core(relaxation: Relaxation, context: Context) -> Task[Ints | None]:
    """The hosts that the solver chooses among the likeliest options, if it finds any."""
    columns, count = relaxation.columns, relaxation.instance.chains.count
    size, reach = count + MODELS.core_options, MODELS.core_reach * relaxation.usual_cost / count
    near = relaxation.price(columns.chain_cost + reach, all_up_to=MODELS.core_choice * size)
    options = columns.options if near is None else joined([columns.options, near]).distinct()
    scores = _scores(relaxation, options)
    options = options.select(np.sort(np.argsort(scores, kind="stable")[: max(size, np.count_nonzero(scores < 0))]))
    model = _model(relaxation, options).split
    yield relaxation.take_work() + root_work(model)
    return _hosts(relaxation, options, context.engine.solve(model, nodes=MODELS.core_nodes, gap=MODELS.core_gap))


def _scores(relaxation: Relaxation, options: Options) -> Floats:
    """The reduced cost, with a share of what its nodes and pools lack to open. Negative if the option is in use."""
    pools, supply, uses = relaxation.pools, relaxation.supply, uses_of(relaxation, options)
    slack = supply.slack.copy()
    slack[: len(pools.node)] += np.where(pools.is_busy, 0, supply.balance.clip(0))[pools.node]
    paid = relaxation.multipliers.of_use(uses.slot, uses.pool) + MODELS.core_slack * slack[uses.pool]
    cost = _paid_for_rows(relaxation, options, relaxation.multipliers.value[: relaxation.multipliers.first_use])
    cost += np.bincount(uses.option, paid, len(cost))
    reduced = (cost - relaxation.columns.chain_cost[options.chain]).clip(0)
    return np.where(options.usage > MODELS.core_usage, -1, reduced)


def _paid_for_rows(relaxation: Relaxation, options: Options, values: Floats) -> Floats:
    option = np.repeat(np.arange(len(options.size)), options.size)
    paid = options.amount * np.append(values, 0)[options.key.clip(max=len(values))]
    return np.bincount(option, paid, len(options.size)).astype(float)


def _model(relaxation: Relaxation, options: Options) -> Assignment:
    """Links, limits and modules stay priced by their multipliers. A node with no modules has its capacity instead."""
    instance, pools, multipliers, supply = (
        relaxation.instance,
        relaxation.pools,
        relaxation.multipliers,
        relaxation.supply,
    )
    values = multipliers.value[: multipliers.first_use].copy()
    values[multipliers.first_pool : multipliers.first_arc] = 0
    has_modules = np.diff(supply.market.offers.first)[: len(instance.resources)] > 0
    dropped = multipliers.of_resources() * ~has_modules[:, None]
    instance_cost = supply.full_cost[: len(pools.node)] - (instance.needs[pools.function] * dropped[pools.node]).sum(
        axis=1
    )
    node_cost = supply.balance - np.bincount(pools.node, supply.pool_cost[: len(pools.node)], len(has_modules))
    node_cost += (dropped * instance.resources).sum(axis=1)
    noise = 1e-12 * relaxation.usual_cost
    costs = Costs(
        _paid_for_rows(relaxation, options, values),
        instance_cost * (instance_cost > noise),
        node_cost,
        supply.cost_beside_nodes,
    )
    uses = uses_of(relaxation, options)
    present = (np.bincount(uses.pool, minlength=len(pools.host))[: len(pools.node)] > 0) | (pools.least > 0)
    return Assignment(
        relaxation,
        np.arange(instance.chains.count),
        options.chain,
        uses,
        costs,
        present,
        np.ones(len(has_modules), bool),
    )


def _hosts(relaxation: Relaxation, options: Options, outcome: Outcome) -> Ints | None:
    if outcome.x is None:
        return None
    shares = outcome.x[: len(options.chain)]
    return hosts_taken(relaxation, options, np.where(shares > 1e-6, shares, 0))


def hosts_taken(relaxation: Relaxation, options: Options, shares: Floats) -> Ints:
    """By member: its host in its chain's option with the greatest share, or -1."""
    slots = relaxation.instance.chains.members
    order = np.argsort(shares, kind="stable")[np.count_nonzero(shares <= 0) :]
    _, slot, host = options.steps(slots, order)
    hosts = np.full(len(relaxation.instance.members.role), -1)
    hosts[slots.items[slot]] = host
    return hosts
