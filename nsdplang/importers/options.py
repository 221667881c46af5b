"""What a spec says about how to read a file, and the hints that tell how to say it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, quoted
from nsdplang.importers.measures import DIMENSIONS, great_circle_km, unit_size
from nsdplang.importers.names import is_called
from nsdplang.importers.records import NodeRecord, Point

COORDINATES = ("lonlat", "latlon", "none")
ENDS = ("id", "index")
REPEATS = ("keep", "sum", "max")
THROUGH = ("join", "bypass")
TO_ADD = "add to the import:"


@dataclass(frozen=True)
class Surroundings:
    """What the rest of the spec has."""

    resources: Sequence[str] = ("cpu",)
    slices: Collection[str] = ()
    nodes: Mapping[str, Point | None] = field(default_factory=dict)
    numbered: Sequence[Sequence[str]] = ()  # the nodes of each REPETITA graph, in order
    sells_modules: bool = False
    moot: Collection[str] = ()  # fields that cannot change its answer
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the nodes that have each id or other name

    def knows(self, name: str) -> bool:
        return name in self.nodes or name in self.aliases

    def km_between(self, source: str, target: str) -> float | None:
        """An end may be a name or an alias."""
        one, other = self._position(source), self._position(target)
        return great_circle_km(one, other) if one and other else None

    def with_nodes(self, nodes: Sequence[NodeRecord], aliases: Mapping[str, Mapping[str, str]]) -> "Surroundings":
        """`aliases` holds, for each heading, the nodes' names by what it calls them."""
        calls = [pair for names in aliases.values() for pair in names.items()]
        calls += [(alias, node.name) for node in nodes for alias in (node.id, node.label) if alias]
        added: dict[str, list[str]] = {alias: [*self.aliases.get(alias, ())] for alias in dict(calls)}
        for alias, name in dict.fromkeys(calls):
            added[alias].append(name)
        positions = {node.name: node.position for node in nodes}
        return replace(self, nodes={**self.nodes, **positions}, aliases={**self.aliases, **added})

    def _position(self, name: str) -> Point | None:
        """A name that could mean several nodes has no place."""
        called = self.aliases.get(name, ())
        if name in self.nodes:
            return self.nodes[name] if all(other == name for other in called) else None
        return self.nodes.get(called[0]) if len(called) == 1 else None


@dataclass(frozen=True)
class Options:
    """The attributes of an import's block, by the same names."""

    column: Mapping[str, str] = field(default_factory=dict)
    unit: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    directed: bool | None = None
    coordinates: str | None = None
    ends: str | None = None
    layer: Sequence[str] | None = None
    crs: str | None = None
    snap: float | None = None  # km
    through: str | None = None
    repeats: str | None = None
    slice: str | None = None
    buy: int | None = None
    supplied: Collection[str] = ()  # the fields of links and demands for which the block has a value
    spec: Surroundings = field(default_factory=Surroundings)

    @property
    def reach(self) -> float:
        """How many km a line may be from a site that it touches."""
        return 0.1 if self.snap is None else self.snap

    @property
    def has_modules(self) -> bool:
        """Links that can buy may start from no bandwidth."""
        return "modules" in self.supplied

    def ignores(self, heading: str) -> bool:
        return any(is_called(heading, name) for name in self.ignore)

    def unit_of(self, key: str, own: str, heading: str, span: Span, findings: Findings) -> str:
        """The unit of a column or attribute whose heading gives `own`."""
        stated = self.unit.get(key)
        if stated is None:
            return own
        size = unit_size(own, DIMENSIONS[key]) if own else None
        if size and size != unit_size(stated, DIMENSIONS[key]) and key not in self.column:
            message = f"{quoted(heading)} is read in {stated}, as unit.{key} says, and not in {own}"
            findings.remark("W568", message, span, f"if that is meant, {to_add(choosing(key, heading))}")
        return stated


def to_add(*settings: str) -> str:
    return f"{TO_ADD} {', or '.join(settings)}"


def choosing(key: str, heading: str) -> str:
    return f"column.{key} = {in_quotes(heading)}"


def ignoring(heading: str) -> str:
    return f"ignore = [{in_quotes(heading)}]"


def keeping(heading: str, value: str) -> str:
    key = heading if re.fullmatch(r"[^\W\d]\w*", heading) else in_quotes(heading)
    return f"where.{key} = {in_quotes(value)}"


def in_quotes(text: str) -> str:
    return '"' + text[:200].replace("\\", "\\\\").replace('"', '\\"') + '"'
