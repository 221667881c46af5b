"""Columns for the joint position of two connected members, on which their flows can be priced."""

from dataclasses import dataclass

import numpy as np

from nsdplang.formulation.flows import TERMINAL
from nsdplang.formulation.placement import Placement
from nsdplang.formulation.problem import Problem
from nsdplang.search.paths.hop_bounds import HopBounds
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Bools, Floats, Ints

ELSEWHERE = -1  # some other central node


@dataclass(frozen=True)
class Pairing:
    """Column k stands for the sender at its position `sender[k]` and the receiver at its `receiver[k]`.

    Both count within a HopBounds's positions. `lumped` marks the pairs that have no column of their
    own, and are a sender's column with a receiver ELSEWHERE plus a receiver's with a sender ELSEWHERE.
    """

    sender: Ints
    receiver: Ints
    columns: Ints
    lumped: Bools

    def reversed(self) -> "Pairing":
        return Pairing(self.receiver, self.sender, self.columns, self.lumped.T)

    def at_most(self, table: Floats) -> Floats:
        """A coefficient for each column, such that no pair is charged more than the table's last two axes say."""
        values = table[..., self.sender, self.receiver]
        if self.lumped.any():
            lumped = np.where(self.lumped, table, np.inf)
            leaving = lumped.min(axis=-1)
            arriving = (lumped - np.where(np.isinf(leaving), 0, leaving)[..., None]).min(axis=-2)
            values = np.where(self.receiver == ELSEWHERE, leaving[..., self.sender], values)
            values = np.where(self.sender == ELSEWHERE, arriving[..., self.receiver], values)
        return values


def pair_with_terminal(
    model: Builder, placement: Placement, problem: Problem, index: int, bounds: HopBounds
) -> Pairing:
    """One end is fixed, so the other's own columns serve."""
    bundle = problem.flows.bundles[index]
    if bundle.sender != TERMINAL:
        columns = placement.position[bundle.sender, bounds.senders]
    elif bundle.receiver != TERMINAL:
        columns = placement.position[bundle.receiver, bounds.receivers]
    else:
        columns = placement.admit[[bundle.slice]]
    possible = np.isfinite(bounds.hops)
    columns = columns.reshape(possible.shape)
    if not possible.all():
        model.terms(model.rows("unreachable", [problem.labels.number([index])], upper=0), columns[~possible])
    sender, receiver = np.nonzero(possible)
    return Pairing(sender, receiver, columns[possible], np.zeros(possible.shape, bool))


def pair_members(model: Builder, problem: Problem, ends: tuple[Ints, Ints], possible: Bools, lumped: Bools) -> Pairing:
    """`ends` are the position columns of the two members."""
    number = problem.labels.number
    sender, receiver = np.nonzero(possible & ~lumped)
    leaving, arriving = np.flatnonzero(lumped.any(axis=1)), np.flatnonzero(lumped.any(axis=0))
    sender = np.r_[sender, leaving, np.full(len(arriving), ELSEWHERE)]
    receiver = np.r_[receiver, np.full(len(leaving), ELSEWHERE), arriving]
    columns = model.columns("pair", [number(model.column_count + np.arange(len(sender)))], integer=False)
    for positions, side in zip(ends, (sender, receiver), strict=True):
        rows = model.rows("pair_sum", [number(model.row_count + np.arange(len(positions)))], lower=0, upper=0)
        model.terms(rows, positions, -1)
        model.terms(np.where(side == ELSEWHERE, ABSENT, rows[side]), columns)
    return Pairing(sender, receiver, columns, lumped)


def add_walk(model: Builder, problem: Problem, bounds: HopBounds, pairing: Pairing, links: Ints) -> Ints:
    """Columns whose sum is the distance between a lumped pair, along `links`: a row of tails and one of heads."""
    number, (tail, head) = problem.labels.number, links
    steps = model.columns("step", [number(model.column_count + np.arange(len(tail)))], integer=False)
    leaving, arriving = pairing.receiver == ELSEWHERE, pairing.sender == ELSEWHERE
    starts, stops = bounds.senders[pairing.sender[leaving]], bounds.receivers[pairing.receiver[arriving]]
    touched = np.isin(np.arange(problem.network.size), np.r_[tail, starts, stops])
    rows = scatter(touched, model.rows("walk", [number(model.row_count + np.arange(touched.sum()))], lower=0, upper=0))
    model.terms([rows[tail], rows[head]], steps, [[1], [-1]])
    model.terms(rows[starts], pairing.columns[leaving], -1)
    model.terms(rows[stops], pairing.columns[arriving])
    # A lumped pair is on two nodes, so the walk leaves the first.
    rows = model.rows("walk_leaves", [number(model.row_count + np.arange(len(starts)))], upper=0)
    model.terms(rows, pairing.columns[leaving])
    row_of = np.full(problem.network.size, ABSENT)
    row_of[starts] = rows
    model.terms(row_of[tail], steps, -1)
    return steps


def links_between(problem: Problem, ends: Ints) -> Ints:
    """Tails and heads of the links, taken as two-way, that a simple path between two of the ends can use."""
    network = problem.network
    links = np.unique(np.c_[np.r_[network.tail, network.head], np.r_[network.head, network.tail]], axis=0).T
    is_end = np.isin(np.arange(network.size), ends)
    while not (kept := ((np.bincount(links[0], minlength=network.size) > 1) | is_end)[links].all(axis=0)).all():
        links = links[:, kept]
    return links


def require_partners(model: Builder, problem: Problem, ends: tuple[Ints, Ints], possible: Bools) -> None:
    """A member takes a position only if the other takes one that it can be joined with."""
    for positions, other, joinable in ((*ends, possible), (*ends[::-1], possible.T)):
        picky = np.flatnonzero(~joinable.all(axis=1))
        rows = model.rows("partner", [problem.labels.number(model.row_count + np.arange(len(picky)))], upper=0)
        model.terms(rows, positions[picky])
        model.terms(rows[:, None], np.where(joinable[picky], other, ABSENT), -1)
