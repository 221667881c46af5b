"""A single function that no node can hold."""

import math
from collections.abc import Iterator, Mapping, Sequence

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.precheck.cause import Cause, show_names
from nsdplang.precheck.hosting import Rooms, Sites
from nsdplang.precheck.reach import Hosts
from nsdplang.spec import Function, Slice, Spec
from nsdplang.spec.units import show_number

CONFINING = ("split", "max_latency", "max_delay")


def too_large(spec: Spec, rooms: Rooms, sites: Sites) -> Iterator[Cause]:
    """Functions that fit nowhere in the network."""
    item, spread = sites.item, {rule.function for rule in sites.item.spread}
    for name in item.uses:
        function = spec.function[name]
        count = math.ceil(item.ues * function.rate_per_ue / function.capacity)
        if count > rooms.most_anywhere[name]:
            yield _nowhere(rooms, item, function, count, ())
    for index, name in enumerate(item.chain):
        count, most = _count_for_all(sites, index), rooms.most_anywhere[name]
        if count <= most:
            continue
        leaving = [
            (counts[index], site)
            for site, counts in sites.counts.items()
            if sites.depth[site] <= index and counts[index] > rooms.most(name, [site])
        ]
        if leaving:
            own, site = max(leaving)
            if own > most or name not in spread:
                hint = _spread_hint(item, name) if own <= most else None
                yield _nowhere(rooms, item, spec.function[name], own if name in spread else count, (site,), hint)


def out_of_reach(spec: Spec, rooms: Rooms, sites: Sites, reach: Mapping[str, Sequence[Hosts]]) -> Cause | None:
    """The first function that some site cannot run itself, and that fits on no node near enough."""
    item, spread = sites.item, {rule.function for rule in sites.item.spread}
    for index, name in enumerate(item.chain[item.min_split :], item.min_split):
        leaving = [site for site, depth in sites.depth.items() if depth <= index]
        near = {site: found for site, hosts in reach.items() if (found := hosts[index]) is not None}
        for site in leaving:
            if site in near and (count := sites.counts[site][index]) > rooms.most(name, near[site]):
                message = (
                    f"{name} of {item.name} cannot stand at {site}, and takes {_takes(spec.function[name], count)}; "
                    + _lack(sorted(near[site]), "it")
                )
                return _unreached(item, message, (site, *sorted(near[site])), None)
        if leaving and name not in spread:
            common = frozenset.intersection(*near.values()) if near else rooms.central
            most = rooms.most(name, common) if near else rooms.most_anywhere[name]
            if (count := _count_for_all(sites, index)) > most:
                message = (
                    f"{name} of {item.name} cannot stand at {leaving[0]}, so one node must serve all the slice's "
                    f"sites, with {_takes(spec.function[name], count)}; {_lack(sorted(common), 'them all')}"
                )
                hint = _spread_hint(item, name) if len(sites.depth) > 1 else None
                return _unreached(item, message, (leaving[0], *sorted(common)), hint)
    return None


def _count_for_all(sites: Sites, index: int) -> int:
    return math.ceil(sum(sites.traffic.values()) * sites.load_per_unit[index])


def _nowhere(
    rooms: Rooms, item: Slice, function: Function, count: int, origins: tuple[str, ...], hint: str | None = None
) -> Cause:
    message = (
        f"{function.name} of {item.name} fits nowhere: it takes {_takes(function, count)}, "
        "which no core or app node has"
    ) + (", and it does not fit at every origin either" if origins else "")
    diagnostic = Diagnostic("warning", "W603", message, function.span or item.span, hint)
    return Cause(diagnostic, (item.name,), nodes=(*origins, *rooms.central))


def _unreached(item: Slice, message: str, nodes: tuple[str, ...], hint: str | None) -> Cause:
    return Cause(Diagnostic("warning", "W605", message, item.span, hint), (item.name,), CONFINING, nodes=nodes)


def _lack(hosts: Sequence[str], of: str) -> str:
    if not hosts:
        return f"no core or app node is within reach of {of}"
    return f"no node within reach of {of} ({show_names(hosts)}) has that much"


def _takes(function: Function, count: int) -> str:
    needs = " and ".join(f"{show_number(count * need)} {name}" for name, need in function.needs.items() if need)
    return f"{needs or 'no resources'} ({count} instance{'s' * (count != 1)})"


def _spread_hint(item: Slice, function: str) -> str:
    return f"`spread {function} of {item.name}` would let each site choose its own host"
