"""nsdp explain"""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from nsdplang.cli import EXIT_BY_STATUS, OutOfTime, arguments
from nsdplang.errors.diagnostics import printable, underline
from nsdplang.explanation.api import explain
from nsdplang.explanation.findings import Cost, Explanation, Finding
from nsdplang.precheck.cause import show_names
from nsdplang.spec.units import show_number

_T = TypeVar("_T")

_SHORT_LIST = 8


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    arguments.add_json(parser)
    arguments.add_solving(parser)


def run(args: argparse.Namespace) -> int:
    try:
        spec = arguments.read_spec(args)
    except OutOfTime:
        if args.json:
            arguments.print_json(Explanation("unknown", stopped="time ran out").to_dict())
        raise
    found = explain(spec, time_limit=arguments.time_left(args), **arguments.solver_keywords(args))
    if args.json:
        arguments.print_json(found.to_dict())
    elif found.status == "unknown":
        print(printable(f"unknown: {found.stopped}, with no design and no proof that there is none"))
    else:
        print("\n".join(_why_not(found) if found.status == "infeasible" else _what_binds(found)))
    return EXIT_BY_STATUS[found.status]


def _why_not(found: Explanation) -> Iterator[str]:
    what = "this cannot be met" if len(found.conflict) == 1 else "these cannot hold together"
    headline = printable(f"for {show_names(found.slices)}, {what}")
    spreading = next((fix for fix in found.fixes if fix.changes[0].kind == "spread"), None)
    if found.stopped:
        doubt = "so there may be more fixes, or smaller ones" if found.minimal else "and the set is not proved minimal"
        yield printable(f"infeasible; {found.stopped}, {doubt}")
    elif not found.minimal:
        yield "infeasible, and no solver is needed to see why"
    else:
        yield f"infeasible: {headline}"
    if spreading:
        yield printable(f"It is infeasible only for want of `spread`: {spreading.message}")
    if not found.minimal:
        yield from (f"\n{cause}" for cause in found.causes)
    if found.stopped or not found.minimal:
        yield f"\nF{headline[1:]}:"
    yield ""
    yield from _listed(found, found.conflict, _underlined if found.minimal else lambda one: [_located(one)])
    if found.fixes:
        yield "\nAny one of these fixes it, each confirmed by solving:"
    elif found.minimal or found.stopped:
        yield "\nNo fix was found."
    for number, fix in enumerate(found.fixes, 1):
        yield from _entry(found, f"{number:>3}. ", fix.changes)


def _what_binds(found: Explanation) -> Iterator[str]:
    headline = found.status + ("" if found.objective is None else f": objective {show_number(found.objective)}")
    yield printable(f"{headline}; {found.stopped}, so more may bind") if found.stopped else headline
    if found.binding:
        yield "\nLimits that bind, and what lifting them saves:"
        yield from _costs(found, found.binding)
    elif found.complete:
        yield "\nNo limit binds: lifting them all gives no better design."
    if found.rule_costs:
        yield "\nWhat each rule costs:"
        yield from _costs(found, found.rule_costs)
    if not all(cost.exact for cost in (*found.binding, *found.rule_costs)):
        yield "\nA figure marked ~ is not proved."
    if found.fullest:
        yield "\nThe limits that the design found comes nearest to:"
        yield from _listed(found, found.fullest, lambda one: [f"  {_located(one)}"])


def _listed(found: Explanation, items: Sequence[_T], lines: Callable[[_T], Iterable[str]]) -> Iterator[str]:
    """A list is cut short unless every part of it is proved to matter."""
    is_proved = found.complete and (found.minimal or found.status != "infeasible")
    shown = items if is_proved else items[:_SHORT_LIST]
    for item in shown:
        yield from lines(item)
    if len(shown) < len(items):
        yield f"and {len(items) - len(shown):,} more, which --json lists"


def _costs(found: Explanation, costs: Sequence[Cost]) -> Iterator[str]:
    def lines(cost: Cost) -> Iterator[str]:
        return _entry(found, f"{'~' * (not cost.exact) + show_number(cost.saving):>9}  ", cost.requirements)

    return _listed(found, costs if found.complete else sorted(costs, key=lambda cost: -cost.saving), lines)


def _entry(found: Explanation, lead: str, findings: Sequence[Finding]) -> Iterator[str]:
    first, *rest = findings
    yield lead + _located(first)
    yield from (" " * len(lead) + line for line in _listed(found, rest, lambda one: [f"and {_located(one)}"]))


def _underlined(finding: Finding) -> Iterator[str]:
    yield _located(finding)
    if finding.span and finding.span.text:
        yield from underline(finding.span)


def _located(finding: Finding) -> str:
    return (f"{finding.span}: " if finding.span else "") + printable(finding.message)
