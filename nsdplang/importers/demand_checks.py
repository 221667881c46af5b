"""What a file's demands leave open, whatever its format: those of no traffic, and those stated twice."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.options import Options, keeping, to_add
from nsdplang.importers.records import DemandRecord

# The heading under which two demands differ, and the first one's cell there.
Difference = Callable[[DemandRecord, DemandRecord], tuple[str, str] | None]


def settled_demands(
    records: Iterable[DemandRecord], options: Options, findings: Findings, difference: Difference | None = None
) -> tuple[DemandRecord, ...]:
    demands, idle = list[DemandRecord](), list[DemandRecord]()
    for demand in records:
        (idle if demand.rate == 0 and not demand.downlink else demands).append(demand)
    if idle:
        findings.remark("N558", f"dropped {counted(len(idle), 'demand')} with a rate of 0", idle[0].span)
    groups: dict[tuple[str | None, ...], list[DemandRecord]] = {}
    for demand in demands if options.repeats != "keep" else ():
        groups.setdefault((demand.slice, demand.origin, demand.target), []).append(demand)
    repeated = [group for group in groups.values() if len(group) > 1]
    if not repeated:
        return tuple(demands)
    if options.repeats:
        return tuple(_merged(group, options.repeats, findings) for group in groups.values())
    first, second = repeated[0][:2]
    differing = difference(first, second) if difference else None
    message = (
        f"{counted(len(repeated), 'demand')} stated more than once, such as that from {quoted(first.origin)}"
        + (f" with another {quoted(differing[0])}" if differing else "")
        + "; all are carried at the same time"
    )
    settings = [keeping(*differing)] if differing else []
    findings.remark("W565", message, second.span, to_add(*settings, "repeats = max", "repeats = keep"))
    return tuple(demands)


def _merged(group: list[DemandRecord], how: str, findings: Findings) -> DemandRecord:
    def combined(rates: list[Fraction | None]) -> Fraction | None:
        given = [rate for rate in rates if rate is not None]
        return None if not given else max(given) if how == "max" else sum(given, Fraction(0))

    rates = [demand.rate for demand in group]
    if None in rates and len(group) > 1:
        findings.error("E547", f"repeats = {how} needs a rate in each row", group[rates.index(None)].span)
    return replace(group[0], rate=combined(rates), downlink=combined([demand.downlink for demand in group]))
