"""The smallest changes that cure a spec."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from nsdplang.design import Design
from nsdplang.explanation.conflicts import smallest
from nsdplang.explanation.needs import Needs
from nsdplang.explanation.requirements import (
    Changes,
    Requirement,
    requirements_of,
    slice_requirements,
    unspread_functions,
)
from nsdplang.explanation.trials import Trials
from nsdplang.spec import Spec

_DIGITS = 3  # significant digits of a proposed limit
_MOST_FIXES = 6
_COUNTED_TERMS = ("instances", "hops", "active_nodes", "moves")


def find_fixes(spec: Spec, conflict: list[Requirement], trials: Trials) -> Iterator[Changes]:
    """One change each where that is enough. Where other conflicts remain, changes that cure them all."""
    found = 0
    for requirement in conflict:
        if found < _MOST_FIXES and (design := trials.design(spec, {requirement: None})):
            found += 1
            yield _tightened(spec, [requirement], design, trials)
    if found or trials.gives_up():
        return
    stated = requirements_of(spec)
    if not trials.design(spec, dict.fromkeys(stated)):
        stated += slice_requirements(spec)
    offered: list[set[Requirement]] = []
    for requirement in conflict[:3]:
        # Changes of one kind, such as widening every access link, make the most natural plan.
        order = sorted(stated, key=lambda other: (other != requirement, other.kind != requirement.kind))
        lifted = smallest(order, lambda some: trials.design(spec, dict.fromkeys(some)) is not None, trials)
        if set(lifted) not in offered and (design := trials.design(spec, dict.fromkeys(lifted))):
            offered.append(set(lifted))
            yield _tightened(spec, lifted, design, trials)


def quick_fixes(spec: Spec, conflict: Sequence[Requirement], trials: Trials) -> Iterator[Changes]:
    """Single changes, the network's first, until a solve is too slow to end in a proof."""
    for requirement in reversed(conflict):
        if not trials.stopped and (design := trials.design(spec, {requirement: None})):
            yield _tightened(spec, [requirement], design, trials)


def find_spreading(spec: Spec, trials: Trials) -> Changes:
    """A minimal set of functions whose spreading alone makes the spec feasible, or none."""

    def cures(some: list[Requirement]) -> bool:
        return bool(some) and trials.design(spec, dict.fromkeys(some)) is not None

    unspread = unspread_functions(spec)
    return dict.fromkeys(smallest(unspread, cures, trials) if cures(unspread) else ())


def _tightened(spec: Spec, lifted: list[Requirement], design: Design, trials: Trials) -> Changes:
    """Lower each lifted limit in turn to the least round value at which a design is still found."""
    changes: dict[Requirement, Fraction | None] = dict.fromkeys(lifted)
    needs = Needs(spec, design)
    for requirement in lifted:
        if requirement.limit is None or (need := needs.of(requirement)) is None:
            continue
        step = _step(spec, requirement)
        low, high = requirement.limit, _round_up(need, step)
        probe = _round_down(high * Fraction(9999, 10000), step)  # a design's own need is often the least
        while low < probe < high and not trials.gives_up():
            if better := trials.design(spec, {**changes, requirement: probe}):
                needs = Needs(spec, better)
                high = min(probe, _round_up(needs.of(requirement) or requirement.limit, step))
            else:
                low = probe
            probe = _round_down((low + high) / 2, step)
            probe = probe if probe > low else _round_down(high * Fraction(9999, 10000), step)
        changes[requirement] = high
        if high <= requirement.limit:
            del changes[requirement]
    return changes


def _step(spec: Spec, requirement: Requirement) -> Fraction | None:
    """1 where only whole amounts make sense."""
    if requirement.kind == "resource":
        needs = (function.needs.get(str(requirement.where[1]), Fraction(0)) for function in spec.functions)
        return Fraction(1) if all(need.denominator == 1 for need in needs) else None
    is_count = requirement.kind == "limit" and requirement.where[0] in _COUNTED_TERMS
    return Fraction(1) if is_count or requirement.kind in ("network_functions", "at_most", "module") else None


def _round_up(value: Fraction, step: Fraction | None) -> Fraction:
    return math.ceil(value / _grid(value, step)) * _grid(value, step)


def _round_down(value: Fraction, step: Fraction | None) -> Fraction:
    return math.floor(value / _grid(value, step)) * _grid(value, step)


def _grid(value: Fraction, step: Fraction | None) -> Fraction:
    digits = Fraction(10) ** (math.floor(math.log10(value)) + 1 - _DIGITS) if value > 0 else Fraction(1)
    return max(digits / 10, step) if step else digits
