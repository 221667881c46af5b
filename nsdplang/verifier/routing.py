"""Every route of a design: its ends, its delay, its backup and the traffic that it adds.

Sums run over whole numbers, which are as exact as fractions and much faster.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from nsdplang.design import Design, Route
from nsdplang.spec import Connection, Slice, Spec
from nsdplang.spec.units import show_rate, show_time
from nsdplang.verifier.flows import Ends, FlowKey, Leg, Rates, describe, flow_keys, legs_of
from nsdplang.verifier.positions import Position, Positions, hosts_at
from nsdplang.verifier.violation import Kind, Violation
from nsdplang.verifier.walks import Walk, Walks, risks_of

Paths = dict[FlowKey, tuple[int, ...]]


class _Flows(NamedTuple):
    """The flows of one leg. Each sequence has an entry for each demand, or one for a flow that has no demand."""

    starts: Sequence[str | None]  # None for a function whose placement has been reported already
    ends: Sequence[str | None]
    forward: Sequence[int]
    backward: Sequence[int] | None  # None if nothing takes the way back
    is_data: bool
    max_ticks: int | None
    connection: Connection | None


class Traffic:
    """The routes of a design laid over the network. What is wrong with them is added to `faults`."""

    def __init__(self, spec: Spec, design: Design, positions: Positions, rates: Rates, faults: list[Violation]) -> None:
        self._spec, self._faults, self._rates, self._walks = spec, faults, rates, Walks(spec)
        self._legs = {name: legs_of(spec, spec.slice[name]) for name in positions}
        self._leg_scale = lcm(*{leg.rate.denominator for legs in self._legs.values() for leg in legs.values()})
        self.paths: dict[str, Paths] = {}
        self.backups: dict[str, Paths] = {}
        self.latencies = {
            name: self._follow(spec.slice[name], design.slices[name].routes, here) for name, here in positions.items()
        }
        self.hops = sum(sum(map(len, paths.values())) for paths in (*self.paths.values(), *self.backups.values()))
        self.scale = rates.scale * self._leg_scale
        self.carried = self._walks.carried()  # on each arc, in bit/s times `scale`
        faults.extend(self._kept_routes())

    def check_bandwidths(self, bandwidths: Sequence[Fraction | None]) -> Iterator[Violation]:
        for arc, carried, bandwidth in zip(self._spec.arcs, self.carried, bandwidths, strict=True):
            if carried and bandwidth is not None and carried * bandwidth.denominator > bandwidth.numerator * self.scale:
                rate = Fraction(carried, self.scale)
                message = (
                    f"the link from {arc.source} to {arc.target} carries {show_rate(rate)}, "
                    f"{show_rate(rate - bandwidth)} more than its {show_rate(bandwidth)}"
                )
                yield Violation("bandwidth", message, arc.span_of("bandwidth"))

    def _follow(self, item: Slice, routes: Sequence[Route], here: Mapping[str, Position]) -> tuple[Fraction, ...]:
        legs = self._flows(item, here)
        two_way = [rate > 0 for rate in self._rates.downlinks[item.name]]
        processing = sum(self._walks.whole_ticks(self._spec.function[name].delay) for name in item.chain)
        latencies = [processing] * len(item.demands)
        paths = self.paths[item.name] = {}
        self.backups[item.name] = {}
        walks, protected = self._walks, item.protected
        for key, route in self._one_route_a_flow(item, routes).items():
            number = key[0] or 0
            flows, path, lanes = legs[key[1:]], route.path, route.lanes
            walk = walks[tuple(path), None if lanes is None else tuple(lanes)]
            if walk.problem:
                self._fault("route", item, key, walk.problem)
            if walk.arcs is None:
                continue
            paths[key] = walk.arcs
            if path[0] != flows.starts[number] or path[-1] != flows.ends[number]:
                self._check_ends("route", item, key, path, flows.starts[number], flows.ends[number])
            returns = flows.is_data and two_way[number]
            ticks = self._carry("route", item, key, walk, flows, returns) if walk.arcs else 0
            if protected or route.backup is not None or route.backup_lanes is not None:
                backup = self._backup(item, key, route, walk.arcs)
                if backup:
                    ticks = max(ticks, self._carry("backup", item, key, backup, flows, returns))
            if flows.is_data:
                latencies[number] += ticks
        return self._check_latencies(item, latencies)

    def _flows(self, item: Slice, here: Mapping[str, Position]) -> dict[Ends, _Flows]:
        origins, targets = [d.origin for d in item.demands], [d.target for d in item.demands]

        def nodes(function: str, leg: Leg) -> Sequence[str | None]:
            sites = origins if leg.per_demand else [""]
            return hosts_at(here[function], sites) if function in here else [None] * len(sites)

        found = {}
        for (source, target), leg in self._legs[item.name].items():
            starts = origins if source is None else nodes(source, leg)
            ends = targets if target is None else nodes(target, leg)
            factor = leg.rate.numerator * (self._leg_scale // leg.rate.denominator)
            if leg.is_data:
                forward = [factor * rate for rate in self._rates.uplinks[item.name]]
                backward = [factor * rate for rate in self._rates.downlinks[item.name]]
            else:
                forward, backward = [factor * self._rates.scale] * len(starts), None
            limit = leg.connection.max_delay if leg.connection else None
            max_ticks = None if limit is None else self._walks.whole_ticks(limit)
            found[source, target] = _Flows(starts, ends, forward, backward, leg.is_data, max_ticks, leg.connection)
        return found

    def _one_route_a_flow(self, item: Slice, routes: Sequence[Route]) -> dict[FlowKey, Route]:
        keys = flow_keys(item, self._legs[item.name])
        found = {(route.demand, route.source, route.target): route for route in routes}
        if len(found) == len(routes) == len(keys) and all(map(found.__contains__, keys)):
            return found
        wanted, found = set(keys), {}
        for route in routes:
            key = (route.demand, route.source, route.target)
            if key not in wanted:
                self._fault("route", item, key, "has a route, but the spec has no such flow")
            elif key in found:
                self._fault("route", item, key, "has more than one route")
            else:
                found[key] = route
        for key in keys:
            if key not in found:
                self._fault("route", item, key, "has no route")
        return found

    def _carry(self, kind: Kind, item: Slice, key: FlowKey, walk: Walk, flows: _Flows, returns: bool) -> int:
        """Add the flow's traffic to the walk, and give its delay."""
        number, ticks = key[0] or 0, walk.ticks
        walk.forward += flows.forward[number]
        if returns and flows.backward:
            walk.backward += flows.backward[number]
            two_way = self._walks.two_way_ticks(walk)
            if two_way is None:
                arc = next(self._spec.arcs[arc] for arc in walk.arcs or () if self._spec.opposite[arc] is None)
                problem = f"has a downlink, but takes the one-way link from {arc.source} to {arc.target}"
                self._fault(kind, item, key, problem)
            else:
                ticks = two_way
        if flows.max_ticks is not None and ticks > flows.max_ticks and flows.connection:
            excess = _too_slow(Fraction(ticks, self._walks.ticks_a_second), flows.connection.max_delay or Fraction(0))
            message = f"{_subject(kind, item, key)} {excess}"
            self._faults.append(Violation("delay", message, flows.connection.span_of("max_delay")))
        return ticks

    def _backup(self, item: Slice, key: FlowKey, route: Route, arcs: tuple[int, ...]) -> Walk | None:
        path, lanes = route.backup, route.backup_lanes
        if path is None:
            if lanes is not None or (arcs and item.protected):
                message = f"{describe(item, key)} has {'no backup' if lanes is None else 'lanes for no backup'}"
                self._faults.append(Violation("backup", message, item.span_of("protect")))
            return None
        if not (arcs and item.protected):
            why = "the flow stays on one node" if item.protected else "the slice is not protected"
            self._fault("backup", item, key, f"has no use, since {why}")
            return None
        walk = self._walks[tuple(path), None if lanes is None else tuple(lanes)]
        if walk.problem:
            self._fault("backup", item, key, walk.problem)
        if walk.arcs is None:
            return None
        self.backups[item.name][key] = walk.arcs
        self._check_ends("backup", item, key, path, route.path[0], route.path[-1])
        if shared := risks_of(self._spec, arcs) & risks_of(self._spec, walk.arcs):
            risk = min(shared, key=str)
            if isinstance(risk, int):
                arc = self._spec.arcs[self._spec.links[risk].arcs[0]]
                problem = f"shares the link between {arc.source} and {arc.target} with its path"
            else:
                problem = f"shares the risk {risk} with its path"
            self._faults.append(
                Violation("backup", f"{_subject('backup', item, key)} {problem}", item.span_of("protect"))
            )
        return walk

    def _check_ends(
        self, kind: Kind, item: Slice, key: FlowKey, path: Sequence[str], start: str | None, end: str | None
    ) -> None:
        if start is not None and path[0] != start:
            self._fault(kind, item, key, f"must start at {start}, but its path starts at {path[0]}")
        if end is not None and path[-1] != end:
            self._fault(kind, item, key, f"must end at {end}, but its path ends at {path[-1]}")

    def _check_latencies(self, item: Slice, latencies: list[int]) -> tuple[Fraction, ...]:
        seconds = {ticks: Fraction(ticks, self._walks.ticks_a_second) for ticks in set(latencies)}
        if item.max_latency is not None:
            most = self._walks.whole_ticks(item.max_latency)
            for number, (demand, ticks) in enumerate(zip(item.demands, latencies, strict=True)):
                if ticks > most:
                    subject = f"demand {number} of {item.name}, from {demand.origin} to {demand.target},"
                    message = f"{subject} {_too_slow(seconds[ticks], item.max_latency)}"
                    self._faults.append(Violation("latency", message, item.span_of("max_latency")))
        return tuple(map(seconds.__getitem__, latencies))

    def _fault(self, kind: Kind, item: Slice, key: FlowKey, problem: str) -> None:
        number = key[0]
        stated = item.demands[number] if number is not None and 0 <= number < len(item.demands) else item
        self._faults.append(Violation(kind, f"{_subject(kind, item, key)} {problem}", stated.span))

    def _kept_routes(self) -> Iterator[Violation]:
        for deployed in self._spec.deployed:
            paths, backups = self.paths.get(deployed.name, {}), self.backups.get(deployed.name, {})
            for route in deployed.routes if deployed.kept else ():
                key = (route.demand, route.source, route.target)
                if paths.get(key, route.arcs) != route.arcs:
                    change = "path"
                elif route.backup is not None and backups.get(key, route.backup) != route.backup:
                    change = "backup"
                else:
                    continue
                flow = describe(self._spec.slice[deployed.name], key)
                yield Violation("kept", f"{flow} is to be kept, but takes another {change}", deployed.span)


def _subject(kind: Kind, item: Slice, key: FlowKey) -> str:
    return f"the backup of {describe(item, key)}" if kind == "backup" else describe(item, key)


def _too_slow(seconds: Fraction, limit: Fraction) -> str:
    return f"takes {show_time(seconds)}, {show_time(seconds - limit)} over its limit of {show_time(limit)}"
