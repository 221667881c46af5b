"""Inequalities that hold on an arc because flows do not split, and so tighten a fractional routing."""

from functools import lru_cache

import numpy as np
from scipy.spatial import ConvexHull

from nsdplang.formulation.network import LEEWAY
from nsdplang.formulation.problem import Problem
from nsdplang.formulation.routing import Routing
from nsdplang.sparse.builder import Builder
from nsdplang.sparse.model import Floats

_MOST_RATES_FOR_HULL = 5
_MOST_FLOWS = 10  # with more of the lightest flows to an arc, rounding hardly matters
_MOST_ROWS = 8


def fit_whole_flows(model: Builder, problem: Problem, routing: Routing) -> None:
    flows, number = problem.flows, problem.labels.number
    legs = np.flatnonzero((flows.is_leg & (flows.rate > 0))[routing.flow])
    most = routing.most
    load = np.bincount(routing.arc[legs], (flows.rate[routing.flow] * most)[legs], len(problem.network.tail))
    legs = legs[(load > problem.network.bandwidth)[routing.arc[legs]]]
    legs = legs[np.argsort(routing.arc[legs], kind="stable")]
    arcs, first = np.unique(routing.arc[legs], return_index=True)
    for arc, on_arc in zip(arcs, np.split(legs, first[1:]), strict=False):
        rates, kind = np.unique(flows.rate[routing.flow[on_arc]], return_inverse=True)
        weights, limits = fitting_rows(rates, float(problem.network.bandwidth[arc]))
        can_bind = weights[:, kind] @ most[on_arc] > limits
        weights, limits = weights[can_bind], limits[can_bind]
        rows = model.rows("whole_flows", [number(model.row_count + np.arange(len(limits)))], upper=limits)
        model.terms(rows[:, None], routing.columns[on_arc], weights[:, kind])


def fitting_rows(rates: Floats, bandwidth: float) -> tuple[Floats, Floats]:
    """Weights and limits: `weights @ counts <= limits` whenever `rates @ counts <= bandwidth`."""
    room = bandwidth * LEEWAY
    if not len(rates) or room > _MOST_FLOWS * np.median(rates):
        return np.empty((0, len(rates))), np.empty(0)
    if 1 < len(rates) <= _MOST_RATES_FOR_HULL and room <= _MOST_FLOWS * rates.min():
        return _facets(_patterns(rates, room).tobytes(), len(rates))
    # Count in slots of one rate, best first where that wastes most of the bandwidth.
    weights, limits = np.floor(rates / rates[:, None]), np.floor(room / rates)
    best = np.argsort(limits / (weights * np.floor(room / rates)).sum(axis=1).clip(1), kind="stable")[:_MOST_ROWS]
    return weights[best], limits[best]


def _patterns(rates: Floats, room: float) -> Floats:
    """Every way to put flows of these rates on an arc."""
    counts = np.indices([int(room / rate) + 1 for rate in rates]).reshape(len(rates), -1).T
    return np.asarray(counts[(counts * rates).sum(axis=1) <= room], float)


@lru_cache(maxsize=4096)
def _facets(packed: bytes, width: int) -> tuple[Floats, Floats]:
    patterns = np.frombuffer(packed).reshape(-1, width)
    normals = ConvexHull(patterns).equations[:, :-1]
    normals = normals[normals.max(axis=1) > 1e-9]
    smallest = np.where(normals > 1e-9, normals, np.inf).min(axis=1, keepdims=True)
    weights = np.unique(np.round(normals / smallest * 60).clip(0), axis=0)
    weights /= np.gcd.reduce(weights.astype(np.int64), axis=1, keepdims=True)
    # Taking the limits from the patterns keeps the rows valid however the normals were rounded.
    return weights, (weights @ patterns.T).max(axis=1)
