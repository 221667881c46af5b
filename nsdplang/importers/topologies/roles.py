"""What the attributes of a topology's nodes, edges and demands mean, and which of them mean nothing here."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings
from nsdplang.importers.measures import DIMENSIONS, unit_in, unit_size
from nsdplang.importers.names import NOT_GIVEN, TRUTHS, folded, is_called, split_heading
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import Options
from nsdplang.importers.records import What
from nsdplang.importers.topologies.graph import GraphEdge, GraphNode
from nsdplang.importers.unread import SAMPLED, Leftovers, Unread

# The attributes of each role, best first.
ROLES: Mapping[What, Mapping[str, str]] = {
    "nodes": {
        "name": "label name",
        "kind": "kind",
        "longitude": "longitude lon lng long",
        "latitude": "latitude lat",
        "pos": "pos",
        "fixed_cost": "fixedcost",
        "modules": "modules",
    },
    "links": {
        "raw_speed": "linkspeedraw",
        "speed": "linkspeed",
        "speed_unit": "linkspeedunits",
        "bandwidth": "bandwidth capacity speed bw",
        "link_label": "linklabel",
        "caption": "label",
        "delay": "delay latency",
        "length": "length dist distance",
        "price_per_gbps": "pricepergbps costpergbps",
        "modules": "modules",
        "risks": "risks srlg srlgs",
        "safe": "safe",
        "directed": "",
    },
    "demands": {"rate": "rate"},
}
_SPEEDS = ("raw_speed", "speed", "link_label")  # other ways to state a bandwidth
_OPTIONAL = ("fixed_cost", "price_per_gbps", "safe")
_STRUCTURE = ("id", "source", "target", "key")


class Value(NamedTuple):
    text: str
    unit: str  # from the attribute's name, as in delay_ms, or from the spec
    key: str


Given = dict[str, list[Value]]  # by role, best first


class Roles:
    def __init__(self, what: What, options: Options, findings: Findings) -> None:
        self._what, self._options, self._findings = what, options, findings
        roles = {role: words.split() for role, words in ROLES[what].items()}
        if not options.spec.sells_modules and options.buy is None and "modules" not in options.column:
            roles.pop("modules", None)
        for name in options.spec.resources if what == "nodes" else ():
            if name in ("fixed_cost", "modules"):
                roles.pop(name, None)
            roles[f"amount.{name}"], roles[f"price.{name}"] = [folded(name)], [f"price{folded(name)}"]
        self._chosen = {role: options.column[key] for role in roles if (key := _key(role)) in options.column}
        self._words = {word: (role, rank) for role, words in reversed(roles.items()) for rank, word in enumerate(words)}
        self._plans: dict[tuple[str, ...], list[tuple[str, str, str]]] = {}
        self._meanings: dict[str, tuple[int, str, str] | None] = {}
        self._spans: dict[str, Span] = {}

    @property
    def fields(self) -> set[str]:
        """Those that some attribute gave, by their names in `column.X`."""
        return {"bandwidth" if role in ("raw_speed", "speed") else _key(role) for role in self._roles_found()}

    @property
    def keys(self) -> Sequence[str]:
        return list(self._meanings)

    @property
    def chosen(self) -> set[str]:
        """The X of each `column.X` that counts here."""
        return set(map(_key, self._chosen))

    def of(self, item: GraphNode | GraphEdge) -> Given:
        attributes = item.attributes
        plan = self._plans.get(keys := tuple(attributes))
        if plan is None:
            plan = self._plans[keys] = self._plan(keys, item.span)
        given: Given = {}
        for role, unit, key in plan:
            text = attributes[key].strip()
            if text and (role == "name" or text.lower() not in NOT_GIVEN):
                given.setdefault(role, []).append(Value(text, unit, key))
        return given

    def disown_misfits(self, items: Sequence[GraphNode | GraphEdge]) -> None:
        """An attribute that merely shares its name with a resource or a price, as `ram "plenty"` does, is unread."""
        for item in items:
            if (keys := tuple(item.attributes)) not in self._plans:
                self._plans[keys] = self._plan(keys, item.span)
        if not any("." in field or field in _OPTIONAL for field in self._roles_found() - {"amount.cpu"}):
            return
        for item in items:
            for role, (value, *_) in self.of(item).items():
                is_number = role != "amount.cpu" and ("." in role or role in ("fixed_cost", "price_per_gbps"))
                fits = exact(value.text) is not None if is_number else role != "safe" or value.text.lower() in TRUTHS
                if not fits and role not in self._chosen:
                    self._meanings[value.key] = None
                    self._plans.clear()

    def report_unread(self, items: Sequence[GraphNode | GraphEdge]) -> None:
        unread = []
        for key, meaning in self._meanings.items():
            if meaning is None and key.lower() not in _STRUCTURE:
                texts = dict.fromkeys(item.attributes.get(key, "").strip() for item in items)
                if values := [text for text in islice(texts, SAMPLED) if text.lower() not in NOT_GIVEN]:
                    unread.append(Unread(key, self._spans[key], values))
        read = self.fields
        absent = {word: _key(role) for word, (role, rank) in self._words.items() if not rank and _key(role) not in read}
        amounts = (*DIMENSIONS, "longitude", "latitude", *self._options.spec.resources)
        spellings = {word: key for word, key in absent.items() if key in amounts}
        Leftovers(self._what, "attribute", read, spellings, self._options).report(unread, self._findings)

    def _roles_found(self) -> set[str]:
        return {meaning[1] for meaning in self._meanings.values() if meaning}

    def _plan(self, keys: Sequence[str], span: Span) -> list[tuple[str, str, str]]:
        for key in keys:
            if key not in self._meanings:
                self._meanings[key], self._spans[key] = self._meaning(key, span), span
        ranked = sorted((meaning, key) for key in keys if (meaning := self._meanings[key]))
        return [(role, unit, key) for (_, role, unit), key in ranked]

    def _meaning(self, key: str, span: Span) -> tuple[int, str, str] | None:
        role, rank, unit = self._usual(key)
        for chosen, name in self._chosen.items():
            if is_called(key, name):
                if chosen != "bandwidth" or role not in (*_SPEEDS, "caption"):
                    role, unit = chosen, unit_in(key, DIMENSIONS[chosen]) if chosen in DIMENSIONS else ""
                rank = folded(key) != folded(name)
                break
        else:
            if ("bandwidth" if role in (*_SPEEDS, "caption") else role) in self._chosen or self._options.ignores(key):
                return None
        if role in DIMENSIONS:
            unit = self._options.unit_of(role, unit, key, span, self._findings)
        return (rank, role, unit) if role else None

    def _usual(self, key: str) -> tuple[str, int, str]:
        for word, unit in split_heading(key):
            role, rank = self._words.get(word, ("", 0))
            if role and (not unit or (role in DIMENSIONS and unit_size(unit, DIMENSIONS[role]))):
                return role, rank, unit
        return "", 0, ""


def _key(role: str) -> str:
    return role.removeprefix("amount.")
