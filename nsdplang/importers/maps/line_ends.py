"""The sites at the ends of lines: those that their attributes name, held against those that they are drawn to."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.importers.findings import quoted
from nsdplang.importers.maps.features import Path
from nsdplang.importers.maps.layer_cells import LayerCells
from nsdplang.importers.maps.paths import length_km
from nsdplang.importers.maps.places import METRE
from nsdplang.importers.measures import great_circle_km
from nsdplang.importers.options import Options, Surroundings
from nsdplang.importers.records import Point
from nsdplang.importers.tables.columns import ENDS, GUESSED, Header
from nsdplang.importers.tables.sheet import Row
from nsdplang.importers.topologies.json_document import id_of

SLACK = 0.02  # of a line's length: how far it may stop short of a named site, where no other is
_FEW = 8


class Nearest(NamedTuple):
    site: str
    km: float
    is_tied: bool


class Named(NamedTuple):
    """An end as a cell gives it."""

    key: str  # of its column
    text: str
    sites: Collection[str]  # all that are called so


def with_end_columns(header: Header, rows: Sequence[Row], options: Options) -> Header:
    """The header, less the columns that only seem to name ends: a `source` often tells where the data is from."""
    ends = [column for column in header.columns if column.field in ENDS]
    cells = {column.index: [cell for row in rows if (cell := row.cell(column.index))] for column in ends}
    known = {index: {cell for cell in texts if options.spec.knows(id_of(cell) or "")} for index, texts in cells.items()}
    usual = [column for column in ends if column.rank != GUESSED]
    is_pair = len({column.field for column in usual}) == len(ENDS)
    kept = [column for column in usual if is_pair or known[column.index] or column.field in options.column]
    guessed = [column for column in ends if column.rank == GUESSED]
    # Ids tell more sites apart than names do.
    pairs = sorted(zip(guessed[::2], guessed[1::2], strict=True), key=lambda pair: -len(known[pair[0].index]))
    for pair in pairs[:1] if not kept else ():
        if all(2 * len(known[column.index]) > len(set(cells[column.index])) for column in pair):
            kept = list(pair)
    return replace(header, columns=[column for column in header.columns if column not in ends or column in kept])


class LineEnds:
    def __init__(self, cells: LayerCells, options: Options, nearest: Mapping[Point, Nearest]) -> None:
        """`nearest` has every point at which a line may end."""
        self._cells, self._options, self._nearest = cells, options, nearest
        self._called: dict[str, dict[str, None]] = {}

    def named(self, row: Row) -> list[Named | None]:
        """The source and the target, where the row names sites that exist."""
        return [self._named(row, side) for side in ENDS]

    def site_at(self, point: Point) -> str | None:
        nearest = self._nearest.get(point)
        return nearest.site if nearest and nearest.km <= self._options.reach else None

    def drawn_to(self, point: Point, span: Span) -> str | None:
        """The site at a point, which must be the only one there."""
        if (site := self.site_at(point)) and self._nearest[point].is_tied:
            message = f"this line ends at {point[0]:g}, {point[1]:g}, where several sites are"
            self._cells.findings.error("E524", message, span, "name its ends in the attributes 'from' and 'to'")
        return site

    def undrawn(self, named: Named, span: Span) -> str:
        """The site at an end of a link that has no line."""
        if len(named.sites) > 1:
            self._cells.remarks.add("ambiguous end", span, text=named.text, site=next(iter(named.sites)))
        return next(iter(named.sites))

    def of(self, path: Path, named: Sequence[Named | None], span: Span) -> tuple[list[str | None], bool]:
        """The sites at a path's first and last point, and whether the link runs from the last to the first."""
        points = path[0], path[-1]
        if not any(named):
            return [self.drawn_to(point, span) for point in points], False
        is_turned = self._fits_better_turned(named, points)
        sites = []
        for side, point in zip((1, 0) if is_turned else (0, 1), points, strict=True):
            sites.append(self._site(named[side], self._is_firm(side, named), point, path, span))
        has_direction = "directed" in self._cells.columns or self._is_firm(0, named) or self._is_firm(1, named)
        return sites, is_turned and has_direction

    def _fits_better_turned(self, named: Sequence[Named | None], points: tuple[Point, Point]) -> bool:
        as_drawn = sum(map(self._gap, named, points))
        turned = sum(map(self._gap, named, reversed(points)))
        # A lone name may be something else, so it turns a line round only if it then fits.
        is_telling = all(named) or self._is_firm(0, named) or self._is_firm(1, named) or turned <= self._options.reach
        return is_telling and turned + METRE < as_drawn

    def _named(self, row: Row, side: str) -> Named | None:
        cells = self._cells
        keys = [key for key in cells.keys_of(side) if cells.cell(row, key)]
        for key in keys:
            if sites := self._sites_called(cells.cell(row, key)):
                return Named(key, cells.cell(row, key), sites)
        for key in cells.filled(row, side)[:1]:
            text, span = cells.cell(row, key), cells.sheet.feature(row).span
            if side in self._options.column:
                hint = None if cells.findings.has_errors else did_you_mean(text, self._options.spec.nodes)
                cells.findings.error("E524", f"no site has the name or id {quoted(text)}", span, hint)
            else:
                cells.remarks.add("unknown end", span, key=cells.heading(key), text=text)
        return None

    def _sites_called(self, text: str) -> Collection[str]:
        if text not in self._called:
            self._called[text] = _called(self._options.spec, text) or _called(self._options.spec, id_of(text) or "")
        return self._called[text]

    def _is_firm(self, side: int, named: Sequence[Named | None]) -> bool:
        """Whether a name counts for more than the drawing: the spec chose its column, or it is one of a usual pair."""
        ranks = [self._cells.columns[end.key].rank for end in named if end]
        is_chosen = named[side] is not None and ENDS[side] in self._options.column
        return is_chosen or (len(ranks) == len(ENDS) and GUESSED not in ranks)

    def _gaps(self, named: Named, point: Point) -> list[tuple[float, str]]:
        """The km to each site so called, nearest first. One that has no place just fits anywhere."""
        sites, there = named.sites, self._nearest.get(point)
        if len(sites) > _FEW and there and there.site in sites and not there.is_tied:
            sites = [there.site]
        places = ((self._options.spec.nodes[site], site) for site in sites)
        gaps = [(great_circle_km(place, point) if place else self._options.reach, site) for place, site in places]
        return sorted(gaps, key=lambda gap: gap[0])

    def _gap(self, named: Named | None, point: Point) -> float:
        return self._gaps(named, point)[0][0] if named else 0

    def _site(self, named: Named | None, is_firm: bool, point: Point, path: Path, span: Span) -> str | None:
        if named is None:
            return self.drawn_to(point, span)
        remarks, heading = self._cells.remarks, self._cells.heading(named.key)
        (km, site), *further = self._gaps(named, point)
        if further and further[0][0] - km < METRE:
            remarks.add("ambiguous end", span, text=named.text, site=site)
        is_guess = self._cells.columns[named.key].rank == GUESSED
        drawn = self.site_at(point)
        if km <= self._options.reach and not (is_guess and drawn and self._options.spec.nodes[site] is None):
            return site
        if drawn and not is_firm:
            remarks.add("overruled end", span, key=heading, text=named.text, site=drawn)
            return self.drawn_to(point, span)
        if drawn or km > SLACK * length_km(path):
            remarks.add("far end", span, key=heading, site=site, km=km, snap=snap_for(km))
        return site


def snap_for(km: float) -> float:
    return math.ceil(km * 10) / 10


def _called(spec: Surroundings, text: str) -> dict[str, None]:
    """The site of that name comes before those that have it as an id or a label."""
    aliased = spec.aliases.get(text, ())
    return dict.fromkeys([text, *aliased] if text in spec.nodes else aliased)
