"""A layer's lines as links, with what each states held against what is drawn."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count

from nsdplang.importers.findings import counted, some_of
from nsdplang.importers.link_remarks import LinkRemarks
from nsdplang.importers.maps.layer_cells import LayerCells
from nsdplang.importers.maps.legs import End, Joint, Leg
from nsdplang.importers.maps.line_ends import SLACK
from nsdplang.importers.maps.places import METRE
from nsdplang.importers.maps.routes import Route, Routes
from nsdplang.importers.measures import LIGHT_KM_A_SECOND, SECONDS_PER_KM, great_circle_km
from nsdplang.importers.options import Options
from nsdplang.importers.records import LinkRecord, NodeRecord, Point
from nsdplang.importers.tables.rows import fill_link

_EQUIPMENT_KM = 6000  # what light covers in the 20 ms that a link's equipment may add


def link_records(
    cells: LayerCells, options: Options, absent: Collection[str]
) -> tuple[list[LinkRecord], list[NodeRecord]]:
    """The links, and the junctions at which some of them end. Raises SpecError."""
    drawn = Routes(cells, options, absent)
    legs = drawn.legs()
    junctions = _junctions(legs, drawn.routes, cells, options)
    legs_of: dict[int, list[Leg]] = defaultdict(list)
    for leg in legs:
        legs_of[leg.line].append(leg)

    def name(end: End) -> str:
        return junctions[end].name if isinstance(end, Joint) else end

    links = []
    for line in sorted(legs_of):
        route = drawn.routes[line]
        whole = fill_link(LinkRecord("", "", span=route.span), cells, route.row, options)
        is_measured = bool(route.paths) and options.coordinates != "none"
        if is_measured:
            _hold_against_line(whole, route, options, cells.remarks)
        for leg in legs_of[line]:
            link = _share_of(whole, leg, route)
            link.source, link.target = name(leg.source), name(leg.target)
            if link.delay is None and is_measured:
                cells.remarks.add("line", route.span)
                link.delay = _metres(_fibre_km(leg, options)) * SECONDS_PER_KM / 1000
            links.append(link)
    return links, list(junctions.values())


def _junctions(
    legs: Sequence[Leg], routes: Sequence[Route], cells: LayerCells, options: Options
) -> dict[Joint, NodeRecord]:
    names = _free_names(options.spec.nodes)
    junctions: dict[Joint, NodeRecord] = {}
    for leg in legs:
        for joint in (joint for joint in leg.joints if joint not in junctions):
            position = None if options.coordinates == "none" else joint.point
            junctions[joint] = NodeRecord(next(names), "core", {}, position, routes[leg.line].span, is_junction=True)
    if added := list(junctions.values()):
        listed = some_of([node.name for node in added])
        message = f"added {counted(len(added), 'node')} where lines meet at no site: {listed}"
        cells.findings.remark("N579", message, added[0].span)
    return junctions


def _free_names(taken: Collection[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"junction_{number}") not in taken)


def _share_of(whole: LinkRecord, leg: Leg, route: Route) -> LinkRecord:
    """A leg has the bandwidth and the risks of its line, and a share of its delay, length and price."""
    link = replace(whole, others=whole.others and dict(whole.others))
    if route.km - leg.km > METRE:
        share = Fraction(_metres(leg.km), _metres(route.km))
        link.km = link.km and round(link.km * share, 3)
        link.delay = link.delay and round(link.delay * share, 9)
        if link.others and "price_per_gbps" in link.others:
            link.others["price_per_gbps"] = round(link.others["price_per_gbps"] * share, 9)
    return link


def _fibre_km(leg: Leg, options: Options) -> float:
    """A line that stops far short of its sites says less than the distance between them does."""
    one, other = (_place(end, options) for end in (leg.source, leg.target))
    straight = great_circle_km(one, other) if one and other else 0
    return straight if straight > leg.km * (1 + 2 * SLACK) + 2 * options.reach else leg.km


def _place(end: End, options: Options) -> Point | None:
    return end.point if isinstance(end, Joint) else options.spec.nodes[end]


def _hold_against_line(link: LinkRecord, route: Route, options: Options, remarks: LinkRemarks) -> None:
    """A cable has slack, and a line may be drawn straight. Beyond that, one of the two is wrong."""
    slack = 2 * options.reach
    if link.km is not None:
        if "length" not in options.unit and not 0.8 * route.km - slack <= link.km <= 3 * route.km + 5 * slack:
            remarks.add("line against length", route.span, stated=float(link.km), km=route.km)
    elif link.delay is not None and "delay" not in options.unit:
        covered = float(link.delay) * LIGHT_KM_A_SECOND
        if not route.km - slack <= covered <= 100 * route.km + _EQUIPMENT_KM:
            remarks.add("line against delay", route.span, stated=covered, km=route.km)


def _metres(km: float) -> int:
    return round(1000 * km)
