"""What the relaxation has learnt, for the heuristics to follow."""

from typing import NamedTuple

from nsdplang.sparse.model import Floats, Ints


class Guide(NamedTuple):
    load_price: Floats  # by role and hub: the multiplier of its pool's load
    openness: Floats  # by role and hub: how far the relaxation uses its pool there, from 0 to 1
    arc_multipliers: Floats
    table: Floats  # as in `Distances`, with those multipliers and the weight on `transport` in its prices
    hosts: Ints  # by member: the one that it takes most, or -1 if its slice is turned away
    value: float  # about its bound
