"""Functions that each fit somewhere, but are together too much for the nodes that they are confined to."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.precheck.cause import Cause, show_names
from nsdplang.precheck.homeless import CONFINING
from nsdplang.precheck.hosting import Rooms, Sites
from nsdplang.precheck.reach import Hosts
from nsdplang.spec import Spec
from nsdplang.spec.units import show_number

_Guests = dict[tuple[Sites, int], list[str]]  # for a slice and a place in its chain, the sites


def crowded_sites(spec: Spec, rooms: Rooms, slices: Sequence[Sites]) -> Iterator[Cause]:
    """Sites without room for what the splits force on them."""
    forced: dict[str, _Guests] = defaultdict(dict)
    for sites in slices:
        for index, name in enumerate(sites.item.chain[: sites.item.min_split]):
            for site in sites.traffic if any(rooms.needs[name]) else ():
                forced[site][sites, index] = [site]
    for site, guests in forced.items():
        unshared = rooms.taken((sites.item.chain[index], sites.counts[site][index]) for sites, index in guests)
        if any(map(int.__gt__, unshared, rooms.room[site])) and (short := _shortage(rooms, _loads(guests), [site])):
            resource, needed, has = short
            names = _slice_names(guests)
            message = (
                f"the split of {show_names(names)} puts {show_names(list(_loads(guests)))} at {site}, "
                f"which takes at least {needed} {resource}, and it has {has}{_bought(spec, [site])}"
            )
            diagnostic = Diagnostic("warning", "W605", message, spec.node[site].span_of(resource))
            yield Cause(diagnostic, names, ("split",), nodes=(site,))


def crowded_hosts(
    spec: Spec, rooms: Rooms, slices: Sequence[Sites], reach: Mapping[str, Mapping[str, Sequence[Hosts]]]
) -> Iterator[Cause]:
    """Sets of central nodes with less than is needed by the functions that can stand nowhere else."""
    confined: dict[frozenset[str], _Guests] = defaultdict(lambda: defaultdict(list))
    everyone: _Guests = {}
    for sites in slices:
        near = reach[sites.item.name]
        for index in range(sites.item.min_split, len(sites.item.chain)):
            if leaving := [site for site, depth in sites.depth.items() if depth <= index]:
                everyone[sites, index] = leaving
            for site in leaving:
                if site in near and (hosts := near[site][index]):
                    confined[hosts][sites, index].append(site)
    reported: set[str] = set()
    for hosts, guests in _neighbourhoods(confined):
        if reported.isdisjoint(hosts) and (short := _shortage(rooms, _loads(guests), hosts)):
            reported |= hosts
            yield _crowded(spec, sorted(hosts), guests, *short)
    if not reported:
        yield from _crowded_network(spec, rooms, slices, everyone)


def _crowded_network(spec: Spec, rooms: Rooms, slices: Sequence[Sites], guests: _Guests) -> Iterator[Cause]:
    loads = _loads(guests)
    for item in (sites.item for sites in slices):
        for function in (spec.function[name] for name in item.uses):
            loads[function.name] += item.ues * function.rate_per_ue / function.capacity
    if short := _shortage(rooms, loads, rooms.central):
        resource, needed, has = short
        message = (
            f"the functions that cannot stand at their sites take at least {needed} {resource}, "
            f"and all the core and app nodes together have {has}{_bought(spec, rooms.central)}"
        )
        span = next((spec.node[name].span_of(resource) for name in rooms.central), None)
        names, nodes = tuple(sites.item.name for sites in slices), (*rooms.central, *_site_names(guests))
        yield Cause(Diagnostic("warning", "W605", message, span), names, ("split",), nodes=nodes)


def _neighbourhoods(confined: Mapping[frozenset[str], _Guests]) -> Iterator[tuple[frozenset[str], _Guests]]:
    """Each set of hosts, smallest first, and each union of overlapping ones, with all who are confined to it."""
    by_first: dict[str, list[frozenset[str]]] = defaultdict(list)
    union_of: dict[str, frozenset[str]] = {}
    for hosts in confined:
        by_first[min(hosts)].append(hosts)
        if not hosts <= union_of.get(min(hosts), frozenset()):
            union = hosts.union(*{union_of[node] for node in hosts if node in union_of})
            union_of |= dict.fromkeys(union, union)
    for hosts in sorted({*confined, *union_of.values()}, key=lambda hosts: (len(hosts), sorted(hosts))):
        guests: _Guests = defaultdict(list)
        for inner in (inner for node in sorted(hosts) for inner in by_first[node] if inner <= hosts):
            for key, sites in confined[inner].items():
                guests[key] += sites
        yield hosts, guests


def _loads(guests: _Guests) -> dict[str, Fraction]:
    loads: dict[str, Fraction] = defaultdict(Fraction)
    for (sites, index), names in guests.items():
        loads[sites.item.chain[index]] += sum(map(sites.traffic.__getitem__, names)) * sites.load_per_unit[index]
    return loads


def _shortage(rooms: Rooms, loads: Mapping[str, Fraction], nodes: Collection[str]) -> tuple[str, str, str] | None:
    """A resource, how much of it the loads take even if all share their instances, and how much the nodes have."""
    taken = rooms.taken((function, math.ceil(load)) for function, load in loads.items())
    for index, (resource, needed) in enumerate(zip(rooms.resources, taken, strict=True)):
        if needed > (has := sum(rooms.room[node][index] for node in nodes)):
            return resource, show_number(Fraction(needed, rooms.unit)), show_number(Fraction(has, rooms.unit))
    return None


def _crowded(spec: Spec, hosts: Sequence[str], guests: _Guests, resource: str, needed: str, has: str) -> Cause:
    sites = _site_names(guests)
    message = (
        f"too little {resource} within reach of {show_names(sites, 3)}: what cannot stand at the sites takes at least "
        f"{needed}, and {show_names(hosts)} {'has' if len(hosts) == 1 else 'together have'} {has}{_bought(spec, hosts)}"
    )
    diagnostic = Diagnostic("warning", "W605", message, spec.node[hosts[0]].span_of(resource))
    return Cause(diagnostic, _slice_names(guests), CONFINING, nodes=(*hosts, *sites))


def _slice_names(guests: _Guests) -> tuple[str, ...]:
    return tuple(dict.fromkeys(sites.item.name for sites, _ in guests))


def _site_names(guests: _Guests) -> list[str]:
    return list(dict.fromkeys(site for sites in guests.values() for site in sites))


def _bought(spec: Spec, nodes: Iterable[str]) -> str:
    return " with every module bought" * any(spec.node[node].modules for node in nodes)
