"""Naming the columns and attributes that were not read: a warning for each that could change the answer."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, counted, quoted, some_of
from nsdplang.importers.measures import DIMENSIONS, EXAMPLE_UNITS, split_quantity, unit_in, unit_size
from nsdplang.importers.names import folded, words_of
from nsdplang.importers.numbers import exact
from nsdplang.importers.options import Options, choosing, ignoring, keeping, to_add
from nsdplang.importers.records import What

SAMPLED = 1000  # distinct values of one column

_MOST_NAMED = 20
_SIGNS: Mapping[What, Mapping[str, str]] = {
    "nodes": {
        "fixed_cost": r"rent|opex|capex|(fixed|site)cost",
        "price.cpu": r"price|cost",
        "cpu": r"v?cpus?|cores|cap|capacity|compute",
    },
    "links": {
        "price_per_gbps": r"price|cost",
        "bandwidth": r"cap|capa[cz]i\w+|kapazit\w+|band[wb]\w+|bw|speed|(bit|data|line)?rate|throughput|d[e\u00e9]bit",
        "delay": r"delay|laten\w+|rtt",
        "length": r"length|dist|distan\w+|km|miles|longueur|l[a\u00e4]e?nge",
        "risks": r"risks?|srlgs?|ducts?|conduit|trench",
        "directed": r"direction|directed|duplex|simplex|oneway",
        "safe": r"safe",
    },
    "demands": {
        "downlink": r"downlink|downstream|download|dl",
        "rate": r"(bit|data)?rate|traffic|demand|throughput|load|volume|uplink|upstream|upload|ul",
    },
}
_TEXTUAL = ("risks", "directed", "safe")
_STATUS = re.compile(r"status|active|enabled|inservice|scenario|phase")
_NOT_IN_SERVICE = re.compile(r"planned|proposed|future|decommissioned|retired|inactive|disabled|outofservice|offline")
_COUNT = re.compile(r"count|qty|quantity|lambdas|wavelengths|circuits|channels|members")
_TIME = re.compile(r"year|quarter|month|week|day|date|hour|time|timestamp|period|horizon")
_OF_A_SLICE = re.compile(r"laten\w+|delay|ues|users|subscribers")


class Unread(NamedTuple):
    name: str
    span: Span
    values: Sequence[str]  # distinct, and not empty


class Leftovers(NamedTuple):
    """`read` holds the fields that something else gives, and `spellings` the usual name of each that is absent."""

    what: What
    noun: str
    read: Collection[str]
    spellings: Mapping[str, str]
    options: Options

    def report(self, unread: Sequence[Unread], findings: Findings) -> None:
        harmless = []
        for item in (item for item in unread if not self.options.ignores(item.name)):
            if doubt := self._doubt(item):
                field, why, hint = doubt
                findings.remark("W554", f"ignored the {self.noun} {quoted(item.name)}, {why}", item.span, hint, field)
            else:
                harmless.append(item)
        if harmless:
            names = some_of([item.name for item in harmless], _MOST_NAMED)
            findings.remark("N555", f"ignored {counted(len(harmless), self.noun)}: {names}", harmless[0].span)

    def _doubt(self, item: Unread) -> tuple[str | None, str, str] | None:
        name, words = item.name, words_of(item.name)
        if not item.values:
            return None
        if field := self._field(item, words):
            if field in self.options.column or field in self.options.spec.moot:
                return None
            if field == "rate" and "wide" in self.read:
                return field, "which is no slice's name", f"declare that slice, or {to_add(ignoring(name))}"
            setting = choosing(field, name)
            if field in DIMENSIONS and not _has_unit(item, field) and field not in self.options.unit:
                setting += f", unit.{field} = {EXAMPLE_UNITS[DIMENSIONS[field]]} (or its true unit)"
            return field, f"which may hold the {field}", to_add(setting, ignoring(name))
        if "bare" in self.read and all(exact(value) is not None for value in item.values) and not names_a_time(name):
            return "rate", "which is no slice's name", f"declare that slice, or {to_add(ignoring(name))}"
        if self.what == "links" and _any(_COUNT.pattern, words) and _has_numbers(item) and item.values != ["1"]:
            return None, "so each counts as one link", f"if the bandwidth is that of all, {to_add(ignoring(name))}"
        idle = [value for value in item.values if _NOT_IN_SERVICE.fullmatch(folded(value))]
        if idle or (len(item.values) > 1 and _any(_STATUS.pattern, words)):
            usual = next((value for value in item.values if value not in idle), item.values[0])
            settings = [keeping(name, usual)] * (self.noun == "column") + [ignoring(name)]
            return None, f"so all count alike: {some_of(item.values)}", to_add(*settings)
        if self.what == "demands" and _any(_OF_A_SLICE.pattern, words) and _has_numbers(item):
            return None, "since only a slice can state that", f"state it in the slice, and {to_add(ignoring(name))}"
        return None

    def _field(self, item: Unread, words: Sequence[str]) -> str | None:
        signs = _SIGNS[self.what]
        named = [field for field, sign in signs.items() if _any(sign, words)]
        measured = [field for field in reversed(list(signs)) if field in DIMENSIONS and _has_unit(item, field)]
        for field in [*named, *measured][:1]:
            is_needless = field == "length" and "delay" in self.read
            is_rival = field not in self.read or bool(measured)
            if is_rival and not is_needless and (field in _TEXTUAL or _has_numbers(item)):
                return field
            return None
        spec = self.options.spec
        known: Mapping[str, Mapping[str, Collection[str]]] = {
            "nodes": {"kind": ("access", "core", "app")},
            "demands": {"slice": spec.slices, "target": spec.nodes},
        }
        for field, names in known.get(self.what, {}).items():
            if field not in self.read and all(value in names for value in item.values):
                return field
        close = get_close_matches(folded(re.split(r"[(\[]", item.name[:100])[0]), self.spellings, n=1, cutoff=0.8)
        return self.spellings[close[0]] if close else None


def names_a_time(heading: str) -> bool:
    return _any(_TIME.pattern, words_of(heading))


def _any(pattern: str, words: Sequence[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in (*words, "".join(words)))


def _has_numbers(item: Unread) -> bool:
    return any(char.isdigit() for value in item.values[:20] for char in value[:100])


def _has_unit(item: Unread, field: str) -> bool:
    """A single letter is no evidence: a mast's height is in metres too."""
    cells = (unit for number, unit in map(split_quantity, item.values[:20]) if number)
    units = unit_in(item.name, DIMENSIONS[field]), *cells
    return any(len(unit) > 1 and unit_size(unit, DIMENSIONS[field]) for unit in units)
