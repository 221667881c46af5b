"""Causes of infeasibility that need no solver. Reading a spec stays quick, so nothing here imports NumPy."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.precheck.cause import Cause
from nsdplang.precheck.crowding import crowded_hosts, crowded_sites
from nsdplang.precheck.cuts import Cuts
from nsdplang.precheck.graph import Graph, common_unit
from nsdplang.precheck.homeless import out_of_reach, too_large
from nsdplang.precheck.hosting import Rooms, Sites
from nsdplang.precheck.paths import path_causes
from nsdplang.precheck.protection import unavoidable_risks
from nsdplang.precheck.reach import Reach
from nsdplang.precheck.regions import hanging_regions
from nsdplang.spec import Spec

# The nodes that each kind of search may pass, in a quick look.
_PATH_STEPS = 300_000
_RISK_STEPS = 150_000
_REACH_STEPS = 5_000

_MOST_ALIKE = 5  # causes of one kind that may arise at every site


def quick_causes(spec: Spec) -> list[Diagnostic]:
    """Warnings, each of which proves the spec infeasible. Optional slices can be turned away, and give none."""
    return [cause.diagnostic for cause in find_causes(spec)]


def hopeless_slices(spec: Spec) -> list[Diagnostic]:
    """Warnings of optional slices that the paths alone rule out. The spec may be feasible without them."""
    optional = [item for item in spec.slices if item.value is not None]
    if not optional:
        return []
    graph = Graph(spec)
    causes = chain(
        path_causes(spec, graph, optional, _PATH_STEPS), unavoidable_risks(spec, graph, optional, _RISK_STEPS)
    )
    warnings = []
    for cause in _first_few(causes):
        message = f"{cause.slices[0]} can only be turned away: {cause.diagnostic.message}"
        warnings.append(replace(cause.diagnostic, code="W607", message=message))
    return warnings


def find_causes(
    spec: Spec, effort: int = 1, more_regions: Callable[[Cuts], Iterable[Sequence[str]]] | None = None
) -> list[Cause]:
    """`effort` multiplies the length of the searches. `more_regions` is asked for cuts if no plain one is short."""
    required = [item for item in spec.slices if item.value is None]
    if not required:
        return []
    graph, rooms = Graph(spec), Rooms(spec)
    unit = common_unit(rate for item in required for demand in item.demands for rate in (demand.rate, demand.downlink))
    slices = [Sites(spec, rooms, item, unit) for item in required]
    causes = list(path_causes(spec, graph, required, effort * _PATH_STEPS))
    causes += [cause for sites in slices for cause in too_large(spec, rooms, sites)]
    slices = _untroubled(slices, causes)
    causes += _first_few(unavoidable_risks(spec, graph, [sites.item for sites in slices], effort * _RISK_STEPS))

    cuts = Cuts(spec, graph, rooms, slices, unit)
    overloaded = cuts.overloaded(hanging_regions(graph))
    causes += _first_few(cuts.overloaded(more_regions(cuts)) if more_regions and not overloaded else overloaded)

    search = Reach(spec, graph, rooms.central, effort * _REACH_STEPS)
    tightest_first = sorted(
        (sites.item for sites in slices), key=lambda item: (not item.max_latency, item.max_latency or 0)
    )
    reach = {item.name: search.hosts(item) for item in tightest_first}
    unreached = [cause for sites in slices if (cause := out_of_reach(spec, rooms, sites, reach[sites.item.name]))]
    slices = _untroubled(slices, unreached)
    crowded = chain(crowded_sites(spec, rooms, slices), crowded_hosts(spec, rooms, slices, reach))
    return causes + _first_few(chain(unreached, crowded))


def _untroubled(slices: Sequence[Sites], causes: Sequence[Cause]) -> list[Sites]:
    """A slice that fails on its own would only show the same fault again in other words."""
    troubled = {name for cause in causes for name in cause.slices}
    return [sites for sites in slices if sites.item.name not in troubled]


def _first_few(alike: Iterable[Cause]) -> list[Cause]:
    causes = list(alike)
    if (more := len(causes) - _MOST_ALIKE) <= 0:
        return causes
    *first, last = causes[:_MOST_ALIKE]
    message = f"{last.diagnostic.message} (and {more:,} more like this)"
    return [*first, replace(last, diagnostic=replace(last.diagnostic, message=message))]
