"""Following every route over the arcs: its ends, its delay and the traffic that it adds.

Sums run over whole numbers, which are as exact as fractions and much faster.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import repeat
from math import lcm

from nsdplang.design import Design, Route
from nsdplang.spec import Slice, Spec
from nsdplang.spec.units import show_rate, show_time
from nsdplang.verifier.flows import FlowKey, describe, flow_keys, legs_of
from nsdplang.verifier.placement import Positions
from nsdplang.verifier.violation import Violation


class Traffic:
    """The routes of a design laid over the network. What is wrong with them is added to `faults`."""

    def __init__(self, spec: Spec, design: Design, positions: Positions, faults: list[Violation]) -> None:
        self._spec, self._faults = spec, faults
        self._ticks_a_second = lcm(*{arc.delay.denominator for arc in spec.arcs})
        self._ticks = [self._whole_ticks(arc.delay) for arc in spec.arcs]
        self._carried: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))  # denominator, arc
        self.paths: dict[str, dict[FlowKey, tuple[int, ...]]] = {}
        self.latencies = {
            name: self._follow(spec.slice[name], design.slices[name].routes, here) for name, here in positions.items()
        }
        self.hops = sum(sum(map(len, paths.values())) for paths in self.paths.values())
        self.arc_use = self._totals()
        faults.extend(self._bandwidths())
        faults.extend(self._kept_routes())

    def _follow(self, item: Slice, routes: Sequence[Route], here: Mapping[str, str | None]) -> tuple[Fraction, ...]:
        legs = legs_of(self._spec, item)
        limits = {
            ends: (self._whole_ticks(leg.connection.max_delay), leg.connection)
            for ends, leg in legs.items()
            if leg.connection and leg.connection.max_delay is not None
        }
        leg_rates = {ends: leg.rate.as_integer_ratio() for ends, leg in legs.items()}
        demand_rates = [demand.rate.as_integer_ratio() for demand in item.demands]
        latencies = [0] * len(item.demands)
        paths = self.paths[item.name] = {}
        for key, route in self._one_route_a_flow(item, flow_keys(item, legs), routes).items():
            arcs = self._arcs(item, key, route)
            if arcs is None:
                continue
            paths[key] = arcs
            self._check_ends(item, key, route.path, here)
            if not arcs:
                continue
            ends = key[1:]
            ticks = sum(map(self._ticks.__getitem__, arcs))
            numerator, denominator = leg_rates[ends]
            if legs[ends].is_data and key[0] is not None:
                latencies[key[0]] += ticks
                numerator *= demand_rates[key[0]][0]
                denominator *= demand_rates[key[0]][1]
            carried = self._carried[denominator]
            for arc in arcs:
                carried[arc] += numerator
            if ends in limits and ticks > limits[ends][0]:
                connection = limits[ends][1]
                excess = _too_slow(Fraction(ticks, self._ticks_a_second), connection.max_delay or Fraction(0))
                message = f"{describe(item, key)} {excess}"
                self._faults.append(Violation("delay", message, connection.span_of("max_delay")))
        seconds = tuple(Fraction(ticks, self._ticks_a_second) for ticks in latencies)
        self._faults.extend(_latencies(item, seconds))
        return seconds

    def _one_route_a_flow(self, item: Slice, keys: list[FlowKey], routes: Sequence[Route]) -> dict[FlowKey, Route]:
        wanted = set(keys)
        found: dict[FlowKey, Route] = {}
        for route in routes:
            key = (route.demand, route.source, route.target)
            if key not in wanted:
                self._bad_route(item, key, "has a route, but the spec has no such flow")
            elif key in found:
                self._bad_route(item, key, "has more than one route")
            else:
                found[key] = route
        if len(found) < len(keys):
            for key in keys:
                if key not in found:
                    self._bad_route(item, key, "has no route")
        return found

    def _arcs(self, item: Slice, key: FlowKey, route: Route) -> tuple[int, ...] | None:
        path, lanes = route.path, route.lanes
        if len(path) == 1 and not lanes:
            return ()
        if not path:
            self._bad_route(item, key, "has an empty path")
            return None
        if lanes is not None and len(lanes) != len(path) - 1:
            self._bad_route(item, key, f"has {len(path) - 1} hops but lanes for {len(lanes)}")
            return None
        if len(set(path)) < len(path):
            again = next(node for index, node in enumerate(path) if node in path[:index])
            self._bad_route(item, key, f"visits {again} more than once")
        hops = zip(path, path[1:], lanes or repeat(0), strict=False)
        try:
            return tuple(map(self._spec.arc_index.__getitem__, hops))
        except KeyError as missing:
            source, target, lane = missing.args[0]
            link = f"lane {lane} of the link" if lane else "a link"
            self._bad_route(item, key, f"takes {link} from {source} to {target}, which the spec lacks")
            return None

    def _check_ends(self, item: Slice, key: FlowKey, path: Sequence[str], here: Mapping[str, str | None]) -> None:
        number, source, target = key
        origin = goal = None
        if number is not None:
            origin, goal = item.demands[number].origin, item.demands[number].target
        # A function without a sound position has been reported already, so any end will do for it.
        start = origin if source is None else here.get(source, path[0])
        end = goal if target is None else here.get(target, path[-1])
        start, end = origin if start is None else start, origin if end is None else end
        if path[0] != start:
            self._bad_route(item, key, f"must start at {start}, but its path starts at {path[0]}")
        if path[-1] != end:
            self._bad_route(item, key, f"must end at {end}, but its path ends at {path[-1]}")

    def _bad_route(self, item: Slice, key: FlowKey, problem: str) -> None:
        number = key[0]
        stated = item.demands[number] if number is not None and 0 <= number < len(item.demands) else item
        self._faults.append(Violation("route", f"{describe(item, key)} {problem}", stated.span))

    def _whole_ticks(self, seconds: Fraction) -> int:
        """Rounded down: a whole number of ticks exceeds this exactly when it exceeds `seconds`."""
        return seconds.numerator * self._ticks_a_second // seconds.denominator

    def _totals(self) -> tuple[Fraction, ...]:
        common = lcm(*self._carried)
        totals = [0] * len(self._spec.arcs)
        for denominator, carried in self._carried.items():
            factor = common // denominator
            for arc, numerator in carried.items():
                totals[arc] += numerator * factor
        return tuple(Fraction(total, common) for total in totals)

    def _bandwidths(self) -> Iterator[Violation]:
        for arc, rate in zip(self._spec.arcs, self.arc_use, strict=True):
            if arc.bandwidth is not None and rate > arc.bandwidth:
                message = (
                    f"the link from {arc.source} to {arc.target} carries {show_rate(rate)}, "
                    f"{show_rate(rate - arc.bandwidth)} more than its {show_rate(arc.bandwidth)}"
                )
                yield Violation("bandwidth", message, arc.span_of("bandwidth"))

    def _kept_routes(self) -> Iterator[Violation]:
        for deployed in self._spec.deployed:
            for route in deployed.routes if deployed.kept else ():
                key = (route.demand, route.source, route.target)
                if self.paths.get(deployed.name, {}).get(key, route.arcs) != route.arcs:
                    flow = describe(self._spec.slice[deployed.name], key)
                    yield Violation("kept", f"{flow} is to be kept, but takes another path", deployed.span)


def _latencies(item: Slice, seconds: Sequence[Fraction]) -> Iterator[Violation]:
    for number, (demand, latency) in enumerate(zip(item.demands, seconds, strict=True)):
        if item.max_latency is not None and latency > item.max_latency:
            subject = f"demand {number} of {item.name}, from {demand.origin} to {demand.target},"
            message = f"{subject} {_too_slow(latency, item.max_latency)}"
            yield Violation("latency", message, item.span_of("max_latency"))


def _too_slow(seconds: Fraction, limit: Fraction) -> str:
    return f"takes {show_time(seconds)}, {show_time(seconds - limit)} over its limit of {show_time(limit)}"
