"""The numbers that steer the exact search. None of them decides what a proof holds for.

Work is in the units of `search.strategy`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Budgets:
    """How long each part searches."""

    first_nodes: int = 30  # of branch and bound, for a small compact model before any heuristic runs
    first_compact_turn: float = 4_000  # on one core, the work after which the compact model first gives way
    first_refinement_turn: float = 20_000  # likewise for a relaxation
    turn_growth: float = 4  # each turn starts afresh, so the earlier ones waste a third of the last
    split_flow_nodes: int = 400  # of branch and bound, for a small compact model whose flows may split
    coarse_bound: float = 1_500  # for the relaxation in which few columns are whole
    unpriced_bound: float = 15_000  # for the one that leaves out the hops between functions
    routing: float = 3_000  # for one placement; a closer relaxation takes over what is not settled by then
    narrow_region: float = 15_000  # for the region around one solution with split flows
    division: float = 600_000  # for all the parts of the whole problem, at one aim
    rounds_before_dividing: int = 2  # solutions with split flows, after which a region is divided
    pivots: int = 3  # the heaviest slices, by whose last functions regions are divided


@dataclass(frozen=True)
class Sizes:
    """The sizes of model at which the search changes its method."""

    strong_branching_nonzeros: int = 20_000  # up to here, trying each branch first pays
    interior_point_rows: int = 20_000  # linking rows from which the simplex method is far slower at the root
    few_slices: int = 4  # up to here, the parts of an enumeration are small enough to search with whole flows
    slow_columns: int = 12_000  # for positions and their pairs, from which a first bound may take minutes
    very_slow_columns: int = 20_000  # and from which it may do so even with no pairs
    pair_columns: int = 30_000  # past this, the first relaxation charges fewer bundles for their hops


BUDGETS = Budgets()
SIZES = Sizes()


def growing_turns(first: float, cores: int) -> Iterator[float]:
    """The work of each attempt at a solve. On one core it gives way between them; the last has no limit."""
    turn = first
    while cores == 1 and turn < 1e9:
        yield turn
        turn *= BUDGETS.turn_growth
    yield math.inf
