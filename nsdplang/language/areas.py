"""`within "FILE"`: the nodes that stand in a map's polygons."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol

from nsdplang.errors import SpecError
from nsdplang.language.codes import Code, Findings
from nsdplang.language.sources import Sources
from nsdplang.language.syntax import Name, Pattern

if TYPE_CHECKING:
    from nsdplang.importers.maps.areas import Area


class Placed(Protocol):
    @property
    def kind(self) -> str: ...
    @property
    def position(self) -> tuple[float, float] | None: ...


class Areas:
    def __init__(self, sources: Sources, findings: Findings) -> None:
        self._sources, self._findings = sources, findings
        self._read: dict[str, Area | None] = {}

    def nodes_within(self, reference: Pattern, nodes: Mapping[str, Placed]) -> list[str]:
        area = self._area(Name(reference.text, reference.span, quoted=True))
        if area is None:
            return []
        places = {name: node.position for name, node in nodes.items() if node.position}
        inside = [name for name, is_in in zip(places, area.holds(list(places.values())), strict=True) if is_in]
        if not inside:
            hint = "are the area's longitudes first?" if places else "give the nodes a longitude and a latitude"
            self._findings.add(Code.NO_MATCH, f"no node is within '{reference.text}'", reference.span, hint)
        elif unplaced := [name for name, node in nodes.items() if node.kind == "access" and not node.position]:
            others = f", and so do {len(unplaced) - 1:,} more" if unplaced[1:] else ""
            message = f"the site {unplaced[0]} has no position and counts as outside the area{others}"
            self._findings.add(Code.UNPLACED, message, reference.span, "give it a longitude and a latitude")
        return inside

    def _area(self, file: Name) -> "Area | None":
        path = self._sources.path(file)
        if path is not None and path not in self._read:
            from nsdplang.importers.maps.areas import read_area

            try:
                self._read[path] = area = self._sources.read(read_area, path)
                self._findings.extend(list(area.diagnostics))
            except SpecError as error:
                self._read[path] = None
                self._sources.adopt(error, file)
        return None if path is None else self._read[path]
