"""A layer's lines as legs between sites: whole, or cut where they pass a site or branch."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import quoted
from nsdplang.importers.maps.features import Path
from nsdplang.importers.maps.layer_cells import LayerCells
from nsdplang.importers.maps.legs import End, Joint, Leg, cut, dead_legs, loose_ends, merged
from nsdplang.importers.maps.line_ends import LineEnds, Named, Nearest, snap_for
from nsdplang.importers.maps.paths import bridged, joined, length_km
from nsdplang.importers.maps.places import METRE, Places
from nsdplang.importers.options import Options, to_add
from nsdplang.importers.records import Point
from nsdplang.importers.tables.sheet import Row

T = TypeVar("T")

_SHORT_LOOP = 4  # times the reach: a longer one leaves its site


@dataclass
class Route:
    """One feature's line."""

    row: Row
    span: Span
    paths: list[Path]
    named: Sequence[Named | None] = ()
    sites: list[list[str | None]] = field(default_factory=list)  # at the two ends of each path
    km: float = 0
    is_warned_of: bool = False  # for the sites that it bypasses

    def loose_points(self) -> Iterator[Point]:
        for path, sites in zip(self.paths, self.sites, strict=False):
            yield from (point for point, site in zip((path[0], path[-1]), sites, strict=True) if site is None)


class Routes:
    """A line goes by its index in `routes`."""

    def __init__(self, cells: LayerCells, options: Options, absent: Collection[str]) -> None:
        """`absent` are the sites of the map that the spec lacks. A line may not end at one, but may pass it."""
        self._cells, self._options, self._absent = cells, options, absent
        self._reach = max(options.reach, METRE)
        self.routes = [self._route(row) for row in cells.rows]
        places = {name: place for name, place in options.spec.nodes.items() if place}
        self._names, self._places = list(places), Places(list(places.values()))
        points = list({path[end]: None for route in self.routes for path in route.paths for end in (0, -1)})
        found = zip(points, self._places.nearest(points), strict=True) if places else ()
        self._nearest = {point: Nearest(self._names[index], km, is_tied) for point, (index, km, is_tied) in found}
        self._ends = LineEnds(cells, options, self._nearest)

    def legs(self) -> list[Leg]:
        """Any joint that is left is a junction. Raises SpecError."""
        for route in self.routes:
            self._find_sites(route)
        self._cells.findings.raise_errors()
        short = _SHORT_LOOP * self._reach
        legs = []
        for leg in self._cut():
            if leg.source == leg.target and leg.km <= short:
                self._drop_loop(leg)
            else:
                legs.append(leg)
        legs = merged(self._without_loose_ends(legs))
        for leg in (leg for leg in legs if leg.source == leg.target):
            self._drop_loop(leg)
        legs = [leg for leg in legs if leg.source != leg.target]
        self._check_named_ends(legs)
        return legs

    def _route(self, row: Row) -> Route:
        feature = self._cells.sheet.feature(row)
        if feature.fault:
            self._cells.findings.error("E522", feature.fault, feature.span)
        return Route(row, feature.span, joined(feature.lines) if feature.lines else [])

    def _find_sites(self, route: Route) -> None:
        route.named = self._ends.named(route.row)
        if len(route.paths) > 1:
            self._bridge_gaps(route)
        if len(route.paths) == 1:
            path = route.paths[0]
            is_ring = path[0] == path[-1] and self._options.through == "join"  # it has no ends for names to choose
            sites, is_reversed = self._ends.of(path, () if is_ring else route.named, route.span)
            route.sites = [sites[::-1] if is_reversed else sites]
            route.paths = [path[::-1]] if is_reversed else route.paths
        elif route.paths:
            route.sites = [[self._ends.drawn_to(path[end], route.span) for end in (0, -1)] for path in route.paths]
        elif all(route.named):
            route.sites = [[self._ends.undrawn(end, route.span) for end in route.named if end]]
        elif not self._cells.sheet.feature(route.row).fault:
            message = "this link has no line, and does not name both its ends"
            self._cells.findings.error("E524", message, route.span, "name them in the attributes 'from' and 'to'")

    def _bridge_gaps(self, route: Route) -> None:
        """Pieces between two named sites, which touch no third, are one badly drawn route."""
        source, target = route.named
        touched = {self._ends.site_at(path[end]) for path in route.paths for end in (0, -1)}
        if source and target and None in touched and touched <= {None, *source.sites, *target.sites}:
            start = self._options.spec.nodes[next(iter(source.sites))] or route.paths[0][0]
            drawn = sum(map(length_km, route.paths))
            route.paths = [bridged(route.paths, start)]
            if length_km(route.paths[0]) - drawn > self._reach:
                self._cells.remarks.add("gaps", route.span)

    def _cut(self) -> Iterator[Leg]:
        paths = [path for route in self.routes for path in route.paths]
        points = list({point: None for route in self.routes for point in route.loose_points()})
        joints = Places(points)
        joint_at = {point: points[leader] for point, leader in zip(points, joints.clusters(self._reach), strict=True)}
        passed_sites = _along(self._places, self._names, paths, self._reach)
        passed_joints = _along(joints, list(joint_at.values()), paths, self._reach)
        for line, route in enumerate(self.routes):
            if not route.paths:
                source, target = filter(None, route.sites[0])
                yield Leg(line, source, target, 0)
                continue
            owner = None if self._options.through == "join" else line
            loose = {joint_at[point] for point in route.loose_points()}
            for path, sites in zip(route.paths, route.sites, strict=True):
                stops = self._stops(route, sites, next(passed_sites), is_plain=len(route.paths) == 1 and not loose)
                stops += [(km, Joint(at, owner)) for km, at in next(passed_joints) if owner is None or at in loose]
                ends = [site or Joint(joint_at[path[end]], owner) for site, end in zip(sites, (0, -1), strict=True)]
                length = length_km(path)
                route.km += length
                yield from cut(line, ends, length, sorted(stops, key=lambda stop: stop[0]))

    def _stops(
        self, route: Route, ends: Sequence[str | None], passed: Sequence[tuple[float, str]], is_plain: bool
    ) -> list[tuple[float, End]]:
        """A plain line from site to site may well be an express route, so it is cut only if the spec says so."""
        through = self._options.through
        present = [(km, site) for km, site in passed if site not in self._absent]
        if through == "join" or (through is None and not is_plain):
            return [*present]
        if through is None and (bypassed := [site for _, site in present if site not in ends]):
            self._cells.remarks.add("through", route.span, site=bypassed[0])
            route.is_warned_of = True
        return []

    def _without_loose_ends(self, legs: list[Leg]) -> list[Leg]:
        if self._options.ignores("loose_ends"):
            dead = dead_legs(legs)
            for index in sorted(dead):
                self._cells.remarks.add("loose", self.routes[legs[index].line].span)
            return [leg for index, leg in enumerate(legs) if index not in dead]
        loose = loose_ends(legs)
        lines_at = Counter(joint.point for joint in loose)
        for joint, leg in loose.items():
            self._refuse_loose_end(joint.point, self.routes[leg.line].span, meets_a_line=lines_at[joint.point] > 1)
        self._cells.findings.raise_errors()
        return legs

    def _refuse_loose_end(self, point: Point, span: Span, meets_a_line: bool) -> None:
        findings = self._cells.findings
        if not self._names:
            hint = "add points to the file, or import nodes that have coordinates"
            raise findings.fatal("E522", "the file has lines, and there are no sites for them to end at", span, hint)
        site, km, _ = self._nearest[point]
        message = (
            f"this line ends at no site: the nearest, {quoted(site)}, is {km:,.3f} km from {point[0]:g}, {point[1]:g}"
        )
        settings = ["ignore = [loose_ends]", f"snap = {snap_for(km):g}"]
        if meets_a_line:
            message += ", where it meets another line"
            settings.insert(0, "through = join")
        findings.error("E524", message, span, to_add(*settings))

    def _drop_loop(self, leg: Leg) -> None:
        route = self.routes[leg.line]
        is_known = self._options.ignores("loose_ends") or self._options.through == "bypass" or route.is_warned_of
        if leg.km > _SHORT_LOOP * self._reach and not is_known:
            self._cells.remarks.add("long loop", route.span, km=leg.km)
        else:
            self._cells.remarks.add("loop", route.span)

    def _check_named_ends(self, legs: Sequence[Leg]) -> None:
        """A line that branches has no two ends, but should reach the sites that it names."""
        branched = {line: route for line, route in enumerate(self.routes) if len(route.paths) > 1}
        reached = {(leg.line, end) for leg in legs if leg.line in branched for end in (leg.source, leg.target)}
        for line, route in branched.items():
            for end in filter(None, route.named):
                if not any((line, site) in reached for site in end.sites):
                    self._cells.remarks.add("missed end", route.span, key=self._cells.heading(end.key), text=end.text)


def _along(places: Places, called: Sequence[T], paths: Sequence[Path], reach: float) -> Iterator[list[tuple[float, T]]]:
    """For each path in turn, the km to each place that it passes, and what that is called."""
    passed = places.along(paths, reach)
    return ([(km, called[place]) for km, place in passed.get(index, ())] for index in range(len(paths)))
