"""The rows that keep a neighbourhood's options within the bandwidth that the other chains leave."""

from collections.abc import Sequence

import numpy as np

from nsdplang.search.heuristics.sitewise.draft import Draft, Laid
from nsdplang.search.strands.assignment import Assignment, numbered
from nsdplang.search.strands.totals import totals
from nsdplang.sparse.builder import scatter
from nsdplang.sparse.model import Ints


def fit_links(assignment: Assignment, draft: Draft, laid: Sequence[Sequence[list[Laid]]], for_sale: Ints) -> None:
    """`laid` is by chain and option. Only the arcs that could overflow get a row."""
    problem, traffic, model = draft.problem, draft.traffic, assignment.model
    arcs: list[int] = []
    counts: list[int] = []
    rates: list[float] = []
    columns: list[int] = []
    for column, ways in enumerate(own for options in laid for own in options):
        for flow, pair in ways:
            for way in pair:
                if way.arcs:
                    arcs += way.arcs + way.back
                    counts += len(way.arcs), len(way.back)
                    rates += traffic.rate[flow], traffic.downlink[flow]
                    columns += column, column
    size, spare = len(traffic.spare), np.array(traffic.spare).clip(0)
    keys, entry = np.unique(
        np.repeat(np.array(columns, np.int64), counts) * size + np.array(arcs, np.int64), return_inverse=True
    )
    (option, arc), load = np.divmod(keys, size), totals(entry, np.repeat(rates, counts), len(keys))
    owner = np.repeat(np.arange(len(laid)), [len(own) for own in laid])
    pairs, pair_of = np.unique(owner[option] * size + arc, return_inverse=True)
    most = np.zeros(len(pairs))
    np.maximum.at(most, pair_of, load)
    binding = totals(pairs % size, most, size) > spare
    scale = 1 / np.maximum(np.where(binding, totals(pairs % size, most, size), 1), 1e-9)
    rows = scatter(binding, model.rows("link", numbered(binding.sum()), upper=(spare * scale)[binding]))
    model.terms(rows[arc], assignment.taken[option], load * scale[arc])

    spec, offers = problem.spec, problem.offers
    for offer in np.flatnonzero(~offers.is_node & (for_sale > 0)).tolist():
        own = list(spec.links[spec.link_of[offers.place[offer]]].arcs)
        if binding[own].any():
            bought = model.columns("link_modules", [], upper=for_sale[offer], cost=offers.cost[offer])
            model.terms(rows[own], bought, -offers.bandwidth[offer] * scale[own])
