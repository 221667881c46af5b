"""One remark for all the links of a file that were read in the same way. It shows the first of them."""

from collections.abc import Mapping
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.options import choosing, ignoring, in_quotes, to_add


class _Remark(NamedTuple):
    """In the message `{links}` and `{lines}` count the cases. Other fields are details of the first."""

    code: str
    message: str
    hint: str | None = None
    doubt: str | None = None  # the field that was not read


_NO_UNIT = "ignored {key} of {links}: it has no unit"
_REMARKS: Mapping[str, _Remark] = {
    "loop": _Remark("N531", "dropped {links} from a node to itself"),
    "zero": _Remark("N532", "the capacity of {links} is 0, which is read as not given", doubt="bandwidth"),
    "label": _Remark("N534", "took the speed of {links} from the label"),
    "length": _Remark("N534", "derived the delay of {links} from length, at 5 us/km"),
    "bare length": _Remark("N534", "derived the delay of {links} from length in km, at 5 us/km"),
    "line": _Remark("N534", "derived the delay of {links} from the line on the map, at 5 us/km"),
    "position": _Remark("N534", "derived the delay of {links} from coordinates, at 5 us/km"),
    "vague": _Remark("N572", "the label of {links} states no single speed, such as {text}", doubt="bandwidth"),
    "bare bandwidth": _Remark(
        "W537", _NO_UNIT, to_add("unit.bandwidth = Mbps (or its true unit)", "ignore = [{key}]"), "bandwidth"
    ),
    "bare delay": _Remark("W537", _NO_UNIT, to_add("unit.delay = ms (or its true unit)", "ignore = [{key}]"), "delay"),
    "line against length": _Remark(
        "W564",
        "the map contradicts the length of {lines}: one is read as {stated:,.6g} km, and drawn as {km:,.3f} km",
        to_add("unit.length = km (or its true unit)"),
    ),
    "line against delay": _Remark(
        "W564",
        "the map contradicts the delay of {lines}: light covers {stated:,.6g} km in it, and one is {km:,.3f} km long",
        to_add("unit.delay = ms (or its true unit)"),
    ),
    "ambiguous end": _Remark(
        "W569",
        "an end of {lines} could be several sites: {text} is read as {site}",
        "give those sites different names, or name the ends by their ids",
    ),
    "far end": _Remark(
        "W576",
        "the named end of {lines} is not where the line ends: {site} is {km:,.3f} km away, and is joined all the same",
        "mend the name or the line, or " + to_add("snap = {snap:g}", "ignore = [{key}]"),
    ),
    "overruled end": _Remark(
        "W576",
        "the named end of {lines} is not where the line ends: {key} says {text}, and the line is joined to {site}",
        "mend the name or the line, or " + to_add("ignore = [{key}]"),
    ),
    "unknown end": _Remark(
        "W576",
        "the named end of {lines} is no site: {key} says {text}, and the line is joined where it ends",
        "mend the name, or " + to_add("ignore = [{key}]"),
    ),
    "missed end": _Remark(
        "W576",
        "the named end of {lines} is not on the line: {key} says {text}, and the line is read as it is drawn",
        "mend the name or the line, or " + to_add("ignore = [{key}]"),
    ),
    "gaps": _Remark(
        "W576",
        "the parts of {lines} do not meet, and are read as one route between the named ends",
        "join the parts, or state the length",
    ),
    "through": _Remark(
        "W577",
        "the route of {lines} runs through sites that it does not join, such as {site}",
        to_add("through = join", "through = bypass"),
    ),
    "long loop": _Remark(
        "W577",
        "dropped {lines} with no two sites to join, such as a loop of {km:,.1f} km",
        "add the sites on them, or " + to_add("ignore = [loose_ends]"),
    ),
    "loose": _Remark("N570", "dropped the stretches of {lines} that end at no site"),
}


class LinkRemarks:
    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._last: dict[str, Span] = {}
        self.first: dict[str, tuple[Span, Mapping[str, str | float]]] = {}
        self._rivals: dict[tuple[str, str, str], tuple[Span, str, str]] = {}

    def add(self, event: str, span: Span, **details: str | float) -> None:
        if self._last.get(event) is not span:
            self._counts[event] = self._counts.get(event, 0) + 1
        self._last[event] = span
        self.first.setdefault(event, (span, details))

    def add_rival(self, field: str, span: Span, read: tuple[str, str], other: tuple[str, str]) -> None:
        """Two attributes disagree. Each comes as its name and its text."""
        self._rivals.setdefault((field, read[0], other[0]), (span, read[1], other[1]))

    def report(self, findings: Findings) -> None:
        for event, (span, details) in self.first.items():
            code, message, hint, doubt = _REMARKS[event]
            counts = {f"{noun}s": counted(self._counts[event], noun) for noun in ("link", "line")}
            shown = {key: quoted(value) if isinstance(value, str) else value for key, value in details.items()}
            written = {key: in_quotes(value) if isinstance(value, str) else value for key, value in details.items()}
            findings.remark(code, message.format(**counts, **shown), span, hint and hint.format(**written), doubt)
        for (field, key, other_key), (span, text, other_text) in self._rivals.items():
            message = (
                f"{quoted(key)} and {quoted(other_key)} disagree on the {field}: "
                f"{quoted(text)} is read, and not {quoted(other_text)}"
            )
            findings.remark("W560", message, span, to_add(choosing(field, other_key), ignoring(other_key)))
