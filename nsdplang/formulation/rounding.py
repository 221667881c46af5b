"""Rows that round a sum of loads up exactly, where a solver's tolerance would otherwise decide."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nsdplang.formulation.grouping import over_one_denominator
from nsdplang.formulation.labels import Labels
from nsdplang.sparse.builder import Builder
from nsdplang.sparse.model import Axis, Floats, Ints

_VISIBLE_EXCESS = Fraction(1, 20_000)  # five times the widest integrality tolerance among the solvers
_MOST_TO_ENUMERATE = 12
_BASE = 1000
_NEGLIGIBLE = 1e-7


def is_delicate(loads: Sequence[Fraction]) -> bool:
    """Whether some of the loads may add up to so little over a whole number that a solver misses it."""
    parts, unit = over_one_denominator(loads)
    visible = math.ceil(unit * _VISIBLE_EXCESS)
    if visible <= 1:
        return False
    if len(parts) > _MOST_TO_ENUMERATE:
        return True
    sums = {0}
    for part in parts:
        sums |= {(total + part) % unit for total in sums}
    return any(0 < total < visible for total in sums)


def coefficients(loads: Sequence[Fraction]) -> Floats:
    """Loads as floats, without those so small that they upset solvers. The digits count those."""
    sizes = np.array(loads, float)
    return np.where(sizes < _NEGLIGIBLE, 0, sizes)


def round_by_digits(
    model: Builder,
    labels: Labels,
    axes: Sequence[Axis],
    loads: Sequence[Fraction],
    chosen: Ints,
    counts: Ints,
) -> None:
    """`counts[j] >= sum(loads[i] * chosen[i, j])` as long addition, with small whole coefficients.

    Loads are cut off after so many digits that all the cuts together are less than the least
    excess that a sum can have over a whole number.
    """
    finest = len(loads) * over_one_denominator(loads)[1]
    places = next(places for places in range(1, finest + 2) if _BASE**places > finest)
    scaled = [math.floor(load * _BASE**places) for load in loads]
    digits = [[value // _BASE**places for value in scaled]]
    digits += [[value // _BASE**power % _BASE for value in scaled] for power in reversed(range(places))]

    def by_digit(numbers: Ints) -> list[Axis]:
        repeated = [replace(axis, codes=np.tile(axis.codes, len(numbers))) for axis in axes]
        return [*repeated, labels.digit(np.repeat(numbers, len(counts)))]

    carry = model.columns("carry", by_digit(np.arange(1, places + 1)), upper=len(loads)).reshape(places, -1)
    rows = model.rows("long_addition", by_digit(np.arange(places + 1)), upper=0).reshape(places + 1, -1)
    model.terms(rows[:, None], chosen, np.array(digits, float)[:, :, None])
    model.terms(rows[:-1], carry)
    model.terms(rows[1:], carry, -_BASE)
    model.terms(rows[0], counts, -1)
