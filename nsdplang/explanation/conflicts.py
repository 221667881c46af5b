"""Minimal sets of requirements that cannot hold together, and the smallest changes that cure a spec."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

from nsdplang.design import Design
from nsdplang.explanation.requirements import Changes, Requirement, delay_key, requirements_of
from nsdplang.explanation.trials import Trials
from nsdplang.spec import Spec
from nsdplang.verifier import measure

_T = TypeVar("_T")

_DIGITS = 3  # significant digits of a proposed limit
_MOST_FIXES = 6


def smallest(items: Sequence[_T], suffices: Callable[[list[_T]], bool]) -> list[_T]:
    """A minimal subset that suffices, given that all the items do, by halving (Junker's QuickXplain).

    Items go only when `suffices` has said yes without them, so a doubtful "no" costs minimality, not truth.
    """

    def reduce(kept: list[_T], candidates: list[_T], has_grown: bool) -> list[_T]:
        if has_grown and suffices(kept):
            return []
        if len(candidates) <= 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        second = reduce(kept + first, second, True)
        return reduce(kept + second, first, bool(second)) + second

    return reduce([], list(items), True)


def find_conflict(spec: Spec, trials: Trials) -> list[Requirement]:
    """For a spec that is proved infeasible. If its links alone rule a slice out, the conflict is that slice."""
    stated = requirements_of(spec)

    def lifting_all_but(kept: list[Requirement], among: Sequence[Requirement]) -> Changes:
        return dict.fromkeys({*stated, *among} - set(kept))

    conflict = smallest(stated, lambda kept: trials.is_infeasible(spec, lifting_all_but(kept, ())))
    slices = slice_requirements(spec)
    return conflict or smallest(slices, lambda kept: trials.is_infeasible(spec, lifting_all_but(kept, slices)))


def slices_at_stake(spec: Spec, conflict: list[Requirement], trials: Trials) -> list[str]:
    """A minimal set of slices for which the conflict arises."""
    slices = slice_requirements(spec)
    lifted = set(requirements_of(spec)) - set(conflict)
    needed = smallest(slices, lambda kept: trials.is_infeasible(spec, dict.fromkeys({*lifted, *slices} - set(kept))))
    return [str(requirement.where[0]) for requirement in needed]


def slice_requirements(spec: Spec) -> list[Requirement]:
    return [Requirement("slice", (item.name,), None, item.span) for item in spec.slices]


def find_fixes(spec: Spec, conflict: list[Requirement], trials: Trials) -> Iterator[Changes]:
    """One change each where that is enough. Where other conflicts remain, changes that cure them all."""
    found = 0
    for requirement in conflict:
        if found < _MOST_FIXES and (design := trials.design(spec, {requirement: None})):
            found += 1
            yield _tightened(spec, [requirement], design, trials)
    if found:
        return
    stated = requirements_of(spec)
    if not trials.design(spec, dict.fromkeys(stated)):
        stated += slice_requirements(spec)
    offered: list[set[Requirement]] = []
    for requirement in conflict[:3]:
        # Changes of one kind, such as widening every access link, make the most natural plan.
        order = sorted(stated, key=lambda other: (other != requirement, other.kind != requirement.kind))
        lifted = smallest(order, lambda some: trials.design(spec, dict.fromkeys(some)) is not None)
        if set(lifted) not in offered and (design := trials.design(spec, dict.fromkeys(lifted))):
            offered.append(set(lifted))
            yield _tightened(spec, lifted, design, trials)


def _tightened(spec: Spec, lifted: list[Requirement], design: Design, trials: Trials) -> Changes:
    """Lower each lifted limit in turn to the least round value at which a design is still found."""
    changes: dict[Requirement, Fraction | None] = dict.fromkeys(lifted)
    for requirement in lifted:
        if requirement.limit is None:
            continue
        step = _step(spec, requirement)
        low, high = requirement.limit, _round_up(use_of(spec, design, requirement), step)
        probe = _round_down(high * Fraction(9999, 10000), step)  # a design's own need is often the least
        while low < probe < high:
            if better := trials.design(spec, {**changes, requirement: probe}):
                design, high = better, min(probe, _round_up(use_of(spec, better, requirement), step))
            else:
                low = probe
            probe = _round_down((low + high) / 2, step)
            probe = probe if probe > low else _round_down(high * Fraction(9999, 10000), step)
        changes[requirement] = high
        if high <= requirement.limit:
            del changes[requirement]
    return changes


def use_of(spec: Spec, design: Design, requirement: Requirement) -> Fraction:
    """How much of a limit the design takes."""
    usage, where, zero = measure(design.spec or spec, design), requirement.where, Fraction(0)
    match requirement.kind:
        case "bandwidth":
            return usage.arc_use[int(where[0])]
        case "resource":
            return usage.node_use[spec.nodes[int(where[0])].name].get(str(where[1]), zero)
        case "max_latency":
            return max(usage.latencies.get(str(where[0]), ()), default=zero)
        case "max_delay":
            delays = (
                sum((spec.arcs[arc].delay for arc in arcs), zero)
                for item in spec.slices
                for link in item.connections
                if link.max_delay is not None
                and delay_key(link.source, link.target, link.max_delay, link.span) == where
                for flow, arcs in usage.paths.get(item.name, {}).items()
                if flow[1:] == where[:2]
            )
            return max(delays, default=zero)
    return Fraction(len(design.network_functions))


def _step(spec: Spec, requirement: Requirement) -> Fraction | None:
    """1 where only whole amounts make sense."""
    if requirement.kind == "resource":
        needs = (function.needs.get(str(requirement.where[1]), Fraction(0)) for function in spec.functions)
        return Fraction(1) if all(need.denominator == 1 for need in needs) else None
    return Fraction(1) if requirement.kind == "network_functions" else None


def _round_up(value: Fraction, step: Fraction | None) -> Fraction:
    return math.ceil(value / _grid(value, step)) * _grid(value, step)


def _round_down(value: Fraction, step: Fraction | None) -> Fraction:
    return math.floor(value / _grid(value, step)) * _grid(value, step)


def _grid(value: Fraction, step: Fraction | None) -> Fraction:
    digits = Fraction(10) ** (math.floor(math.log10(value)) + 1 - _DIGITS) if value > 0 else Fraction(1)
    return max(digits / 10, step) if step else digits
