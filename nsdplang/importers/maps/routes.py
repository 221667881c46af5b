"""A layer's lines as legs between sites: whole, or cut where they pass a site or branch."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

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
        self._warned: set[int] = set()  # of lines that bypass sites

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
            hint = "name them in the attributes 'from' and 'to'"
            self._cells.findings.error(
                "E524", "this link has no line, and does not name both its ends", route.span, hint
            )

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
        passed_sites, passed_joints = self._places.along(paths, self._reach), joints.along(paths, self._reach)
        through, index = self._options.through, 0
        for line, route in enumerate(self.routes):
            owner = None if through == "join" else line
            loose = {joint_at[point] for point in route.loose_points()}
            # A plain line from site to site has always been one link, so it is cut only if the spec says so.
            is_cut = through == "join" or (through is None and (len(route.paths) > 1 or bool(loose)))
            if not route.paths:
                source, target = filter(None, route.sites[0])
                yield Leg(line, source, target, 0)
            for path, sites in zip(route.paths, route.sites, strict=False):
                passed = [(km, self._names[place]) for km, place in passed_sites.get(index, ())]
                passed = [(km, site) for km, site in passed if site not in self._absent]
                stops: list[tuple[float, End]] = [*passed] if is_cut else []
                met = ((km, joint_at[points[place]]) for km, place in passed_joints.get(index, ()))
                stops += [(km, Joint(point, owner)) for km, point in met if owner is None or point in loose]
                bypassed = [site for _, site in passed if site not in sites]
                if bypassed and through is None and not is_cut:
                    self._cells.remarks.add("through", route.span, site=bypassed[0])
                    self._warned.add(line)
                ends = [site or Joint(joint_at[path[end]], owner) for site, end in zip(sites, (0, -1), strict=True)]
                route.km += (km := length_km(path))
                yield from cut(line, ends, km, sorted(stops, key=lambda stop: stop[0]))
                index += 1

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
        settings = ["through = join"] * meets_a_line + ["ignore = [loose_ends]", f"snap = {snap_for(km):g}"]
        findings.error("E524", message + ", where it meets another line" * meets_a_line, span, to_add(*settings))

    def _drop_loop(self, leg: Leg) -> None:
        is_meant = self._options.ignores("loose_ends") or self._options.through == "bypass" or leg.line in self._warned
        if leg.km > _SHORT_LOOP * self._reach and not is_meant:
            self._cells.remarks.add("long loop", self.routes[leg.line].span, km=leg.km)
        else:
            self._cells.remarks.add("loop", self.routes[leg.line].span)

    def _check_named_ends(self, legs: Sequence[Leg]) -> None:
        """A line that branches has no two ends, but should reach the sites that it names."""
        branched = {line: route for line, route in enumerate(self.routes) if len(route.paths) > 1}
        reached = {(leg.line, end) for leg in legs if leg.line in branched for end in (leg.source, leg.target)}
        for line, route in branched.items():
            for end in filter(None, route.named):
                if not any((line, site) in reached for site in end.sites):
                    self._cells.remarks.add("missed end", route.span, key=self._cells.heading(end.key), text=end.text)
