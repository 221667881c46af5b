"""nsdp explain"""

import argparse
from collections.abc import Iterable, Iterator

from nsdplang.cli import EXIT_BY_STATUS, OutOfTime, arguments
from nsdplang.errors.diagnostics import printable, underline
from nsdplang.explanation.api import Cost, Explanation, Finding, explain
from nsdplang.spec.units import show_number


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_spec(parser)
    arguments.add_json(parser)
    arguments.add_solving(parser)


def run(args: argparse.Namespace) -> int:
    try:
        spec = arguments.read_spec(args)
    except OutOfTime:
        if args.json:
            arguments.print_json(Explanation("unknown").to_dict())
        raise
    found = explain(spec, time_limit=arguments.time_left(args), **arguments.solver_keywords(args))
    if args.json:
        arguments.print_json(found.to_dict())
    elif found.status == "unknown":
        print("unknown: stopped with no design and no proof that there is none")
    else:
        print("\n".join(_why_not(found) if found.status == "infeasible" else _what_binds(found)))
    return EXIT_BY_STATUS[found.status]


def _why_not(found: Explanation) -> Iterator[str]:
    what = "this cannot be met" if len(found.conflict) == 1 else "these cannot hold together"
    yield printable(f"infeasible: for {', '.join(found.slices)}, {what}")
    yield ""
    for finding in found.conflict:
        yield _located(finding)
        if finding.span and finding.span.text:
            yield from underline(finding.span)
    if not found.minimal:
        yield "\nStopped early: the set is infeasible, but it is not proved minimal."
    yield "\nAny one of these fixes it, each confirmed by solving:" if found.fixes else "\nNo fix was found."
    for number, fix in enumerate(found.fixes, 1):
        yield from _entry(f"{number:>3}. ", fix.changes)
    if found.minimal and not found.complete:
        yield "\nStopped early: there may be more fixes, or smaller ones."


def _what_binds(found: Explanation) -> Iterator[str]:
    yield found.status + ("" if found.objective is None else f": objective {show_number(found.objective)}")
    if found.binding:
        yield "\nLimits that bind, and what lifting them saves:"
        yield from _costs(found.binding)
    elif found.complete:
        yield "\nNo limit binds: lifting them all gives no better design."
    if found.rule_costs:
        yield "\nWhat each rule costs:"
        yield from _costs(found.rule_costs)
    if not found.complete:
        yield "\nStopped early: more may bind, and a figure marked ~ is not proved."


def _costs(costs: Iterable[Cost]) -> Iterator[str]:
    for cost in costs:
        yield from _entry(f"{'~' * (not cost.exact) + show_number(cost.saving):>9}  ", cost.requirements)


def _entry(lead: str, findings: Iterable[Finding]) -> Iterator[str]:
    for index, finding in enumerate(findings):
        yield (" " * len(lead) + "and " if index else lead) + _located(finding)


def _located(finding: Finding) -> str:
    return (f"{finding.span}: " if finding.span else "") + printable(finding.message)
