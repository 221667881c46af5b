"""Regions whose links cannot carry their traffic, whatever is split, compressed or bought."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.precheck.cause import Cause, show_names
from nsdplang.precheck.graph import Graph, common_unit, whole
from nsdplang.precheck.hosting import Rooms, Sites
from nsdplang.spec import Spec
from nsdplang.spec.units import show_number, show_rate


class Stream(NamedTuple):
    """A demand. On leg k of its chain it puts `shares[k]` times `up` and `down` on the links, backup included."""

    sites: Sites
    shares: Sequence[int]
    origin: str
    target: str
    up: int
    down: int


class _Crossing(NamedTuple):
    stream: Stream
    outward: int
    inward: int


class Cuts:
    """`capacity` holds the most that each arc could carry, in the unit of the streams, or None for no limit."""

    def __init__(self, spec: Spec, graph: Graph, rooms: Rooms, slices: Sequence[Sites], rate_unit: int) -> None:
        self._spec, self._graph, self._rooms = spec, graph, rooms
        self._usable = min([Fraction(1), *(limit.value for limit in spec.limits if limit.term == "max_link_load")])
        share_unit = common_unit(share for sites in slices for share in sites.shares)
        self._unit = rate_unit * share_unit
        # Loads are whole, so rounding each arc's capacity down loses nothing.
        self.capacity = [
            None
            if bandwidth is None
            else whole(bandwidth, self._unit * self._usable.numerator) // self._usable.denominator
            for bandwidth in map(self._bandwidth, range(len(spec.arcs)))
        ]
        self.streams: list[Stream] = []
        for sites in slices:
            shares = [whole(share, share_unit) * (1 + sites.item.protected) for share in sites.shares]
            pairs = zip(sites.item.demands, sites.rates, strict=True)
            self.streams += [Stream(sites, shares, demand.origin, demand.target, *rates) for demand, rates in pairs]
        self._ending: dict[str, list[Stream]] = defaultdict(list)
        for stream in self.streams:
            self._ending[stream.origin].append(stream)
            self._ending[stream.target].append(stream)

    def overloaded(self, regions: Iterable[Sequence[str]]) -> list[Cause]:
        """One cause for each overloaded set of arcs, the narrowest sets first and the worst among those."""
        found: dict[tuple[int, ...], tuple[float, Cause]] = {}
        for region in regions:
            for excess, cause in self._overloads(region):
                if cause.arcs not in found or excess > found[cause.arcs][0]:
                    found[cause.arcs] = excess, cause
        return [cause for _, cause in sorted(found.values(), key=lambda entry: (len(entry[1].arcs), -entry[0]))]

    def _overloads(self, region: Sequence[str]) -> Iterator[tuple[float, Cause]]:
        inside = set(region)
        streams = [
            stream
            for node in region
            for stream in self._ending.get(node, ())
            if (stream.origin in inside) != (stream.target in inside)
        ]
        if not streams:
            return
        # No crossing costs more than one right after the forced split, and most regions can afford even that.
        ample = sum(s.shares[s.sites.item.min_split] * max(s.up, s.down) for s in streams)
        crossings: list[_Crossing] = []
        for is_outward, steps in ((True, self._graph.leaving), (False, self._graph.entering)):
            arcs = [arc for node in region for near, _, arc in steps[node] if near not in inside]
            capacities = [capacity for arc in arcs if (capacity := self.capacity[arc]) is not None]
            if len(capacities) == len(arcs) and sum(capacities) < ample:
                crossings = crossings or self._crossings(inside, streams)
                loads = [(c.stream, load) for c in crossings if (load := c.outward if is_outward else c.inward)]
                if (needed := sum(load for _, load in loads)) > sum(capacities):
                    cause = self._cause(region, sorted(arcs), [stream for stream, _ in loads], needed, is_outward)
                    yield 1 - sum(capacities) / needed, cause

    def _crossings(self, inside: set[str], streams: Sequence[Stream]) -> list[_Crossing]:
        """A demand first leaves after functions that all stand inside, or last enters before such functions."""
        hosts = [node for node in inside if node in self._rooms.central]
        most = {function: self._rooms.most(function, hosts) for function in self._rooms.needs}
        crossings = []
        for stream in streams:
            chain, first = stream.sites.item.chain, stream.sites.item.min_split
            counts = stream.sites.counts[stream.origin]
            if stream.origin in inside:
                last = max(first, stream.sites.depth[stream.origin])
                while last < len(chain) and counts[last] <= most[chain[last]]:
                    last += 1
                share = min(stream.shares[first : last + 1])
                crossings.append(_Crossing(stream, share * stream.up, share * stream.down))
            else:
                earliest = len(chain)
                while earliest > first and counts[earliest - 1] <= most[chain[earliest - 1]]:
                    earliest -= 1
                share = min(stream.shares[earliest:])
                crossings.append(_Crossing(stream, share * stream.down, share * stream.up))
        return crossings

    def _bandwidth(self, arc: int) -> Fraction | None:
        spec, bandwidth = self._spec, self._spec.arcs[arc].bandwidth
        if bandwidth is not None and spec.modules:
            for module in (spec.module[name] for name in spec.links[spec.link_of[arc]].modules):
                bandwidth += module.at_most * (module.bandwidth or 0)
        return bandwidth

    def _cause(
        self, region: Sequence[str], arcs: Sequence[int], streams: Sequence[Stream], load: int, is_outward: bool
    ) -> Cause:
        spec, needed = self._spec, Fraction(load, self._unit)
        items = {stream.sites.item.name: stream.sites.item for stream in streams}
        stated = Fraction(sum(self._bandwidth(arc) or 0 for arc in arcs))
        links = show_names([f"{spec.arcs[arc].source} -> {spec.arcs[arc].target}" for arc in arcs], 4)
        message = (
            f"{region[0] if len(region) == 1 else f'the region of {show_names(region, 3)}'} "
            f"must {'send' if is_outward else 'receive'} at least {show_rate(needed)} for {show_names(list(items))}"
            + ", backups included" * any(item.protected for item in items.values())
            + (f", and its only link, {links}, carries " if len(arcs) == 1 else f", and its links ({links}) carry ")
            + show_rate(stated)
            + " with every module bought" * any(self._bandwidth(arc) != spec.arcs[arc].bandwidth for arc in arcs)
            + (f", of which max_link_load allows {show_number(100 * self._usable)}%" if self._usable < 1 else "")
            + (f", which is {show_rate(needed - stated)} too little" if _look_alike(needed, stated) else "")
        )
        span = spec.arcs[arcs[0]].span_of("bandwidth") if arcs else next(iter(items.values())).span
        hint = "this allows for every split that the slices permit and the nodes there have room for"
        # The nodes' resources count only where more of them would let less traffic cross.
        compresses = any(len(set(stream.shares[stream.sites.item.min_split :])) > 1 for stream in streams)
        diagnostic = Diagnostic("warning", "W604", message, span, hint if compresses else None)
        return Cause(diagnostic, tuple(items), ("split", "protect"), tuple(arcs), tuple(region) if compresses else ())


def _look_alike(needed: Fraction, stated: Fraction) -> bool:
    return needed > stated and show_rate(needed) == show_rate(stated)
