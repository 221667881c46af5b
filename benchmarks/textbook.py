"""The textbook model of a spec that is a location or a network design problem, solved by SciPy on one core."""

import math
import time

import numpy as np
from scipy.optimize import milp
from scipy.sparse.csgraph import dijkstra

from nsdplang.formulation.problem import Problem
from nsdplang.sparse.arguments import milp_arguments
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.spec import TERMS

LP_LIMITS = 5  # the LP is a reference value, so it may take this many time limits


def location_model(problem):
    """A column for each pair of a customer and a facility, each at most the facility's."""
    network, flows, labels = problem.network, problem.flows, problem.labels
    [item] = problem.spec.slices
    [spread] = item.spread
    room = problem.most_instances[problem.members.function[0]]
    facilities = np.flatnonzero(~network.is_access & (room > 0))
    inward, onward = np.array(flows.legs).T
    graph, _ = network.graph(network.price)
    price_to = dijkstra(graph.T, indices=facilities).T[flows.origin[inward]]
    price_from = dijkstra(graph, indices=facilities).T[flows.target[onward]]
    transport = flows.rate[inward, None] * price_to + flows.rate[onward, None] * price_from
    customer, facility = np.nonzero(transport < np.inf)
    load = np.array([(demand.rate / problem.spec.function[spread.function].capacity) for demand in item.demands], float)
    may_fill = load.sum() > room[facilities] * (1 + 1e-9)

    model = Builder()
    opened = model.columns("open", [labels.node(facilities)], cost=problem.node_cost[facilities])
    pairs = [labels.demand(customer), labels.node(facilities[facility])]
    cost = float(problem.spec.objective.transport) * transport[customer, facility]
    served = model.columns("serve", pairs, cost=cost, integer=may_fill.any())
    model.terms(model.rows("served_once", [labels.demand(np.arange(len(load)))], lower=1, upper=1)[customer], served)
    model.terms(model.rows("only_if_open", pairs, upper=0), [served, opened[facility]], [[1], [-1]])
    rows = scatter(may_fill, model.rows("capacity", [labels.node(facilities[may_fill])], upper=0))
    model.terms(rows[facility], served, load[customer])
    model.terms(rows, opened, -room[facilities])
    if spread.at_most is not None:
        model.terms(model.rows("at_most", [], upper=spread.at_most), opened)
    return model.finish()


def network_design_model(problem):
    """A flow for each demand on each arc, each at most the column of a link that must be built."""
    network, flows, offers, labels = problem.network, problem.flows, problem.offers, problem.labels
    flow, arc = np.nonzero(flows.rate[:, None] <= network.bandwidth)
    narrowest = offers.bandwidth.min(initial=np.inf)
    may_fill = flows.rate.sum() > np.where(network.installed > 0, network.installed, narrowest)

    model = Builder()
    axes = [labels.module(offers.module), labels.arc(offers.place)]
    built = model.columns("build", axes, upper=offers.at_most, cost=offers.cost)
    cost = float(problem.spec.objective.transport) * flows.rate[flow] * network.price[arc]
    routed = model.columns("route", [labels.flow(flow), labels.arc(arc)], cost=cost, integer=may_fill.any())

    nodes = np.arange(network.size)
    supply = (flows.origin[:, None] == nodes).astype(float) - (flows.target[:, None] == nodes)
    each_flow, each_node = np.indices(supply.shape)
    axes = [labels.flow(each_flow), labels.node(each_node)]
    rows = model.rows("conservation", axes, lower=supply.ravel(), upper=supply.ravel()).reshape(supply.shape)
    model.terms([rows[flow, network.tail[arc]], rows[flow, network.head[arc]]], routed, [[1], [-1]])

    unbuilt = network.installed[arc] == 0
    ties = np.full((flows.count, len(network.tail)), ABSENT)
    axes = [labels.flow(flow[unbuilt]), labels.arc(arc[unbuilt])]
    ties[flow[unbuilt], arc[unbuilt]] = model.rows("only_if_built", axes, upper=0)
    model.terms(ties[flow, arc], routed)
    axes = [labels.arc(np.flatnonzero(may_fill))]
    capacity = scatter(may_fill, model.rows("capacity", axes, upper=network.installed[may_fill]))
    model.terms(capacity[arc], routed, flows.rate[flow])
    for widened in (offers.place, network.opposite[offers.place]):
        exists = widened >= 0
        model.terms(ties[:, widened[exists]], built[exists], -1)
        model.terms(capacity[widened[exists]], built[exists], -offers.bandwidth[exists])
    return model.finish()


def textbook_model(spec):
    terms = {term for term in TERMS if getattr(spec.objective, term)}
    functions = [len(item.chain) + len(item.uses) for item in spec.slices]
    if functions == [1] and terms <= {"fixed_cost", "transport"}:
        return location_model(Problem(spec))
    if not any(functions) and terms <= {"investment", "transport"}:
        return network_design_model(Problem(spec))
    raise ValueError("the spec is neither a location nor a network design problem")


def solve_textbook_model(spec, limit):
    """The time is the solver's alone. An LP that is not solved in its time has no value."""
    arguments = milp_arguments(textbook_model(spec))
    relaxed = milp(**arguments | {"integrality": None, "options": {"time_limit": LP_LIMITS * limit}})
    started = time.perf_counter()
    found = milp(**arguments | {"options": {"time_limit": limit, "mip_rel_gap": 1e-9}})
    return {
        "status": "unknown" if found.x is None else "optimal" if found.status == 0 else "feasible",
        "objective": math.inf if found.x is None else found.fun,
        "bound": max(found.mip_dual_bound or 0.0, 0.0),
        "seconds": time.perf_counter() - started,
        "relaxation": relaxed.fun if relaxed.status == 0 else None,
    }
