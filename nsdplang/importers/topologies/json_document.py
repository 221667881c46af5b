"""JSON whose listed objects know their lines, and whose numbers stay text."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings
from nsdplang.importers.tables.sheet import Number
from nsdplang.importers.topologies.graph import check_limits, malformed

_STRING_OR_BRACKET = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[\[\]{}]')

Objects = list[tuple[dict[str, Any], Span]]


class Whole(Number):
    """A whole number, as opposed to text that spells one."""


class Document:
    def __init__(self, source: Source, findings: Findings) -> None:
        self._source, self._findings = source, findings
        self._starts = _item_starts(source, findings)
        try:
            self.top: dict[str, Any] = json.loads(
                source.text, parse_float=Number, parse_int=Whole, parse_constant=str, strict=False
            )
        except json.JSONDecodeError as error:
            problem = error.msg.lower().removesuffix(" at")
            raise malformed(findings, "JSON", problem, source.span(error.pos)) from error

    def span(self, key: str) -> Span:
        return self._source.span(max(0, self._source.text.find(f'"{key}"')))

    def objects(self, key: str, form: str) -> Objects:
        items = self.top.get(key)
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise self._findings.fatal("E522", f'{form} needs "{key}", a list of objects', self.span(key))
        # Of a repeated key the last one counts, and one that is spelt with escapes has no known offsets.
        offsets = [0] * len(items) + self._starts[key]
        return list(zip(items, map(self._source.span, offsets[len(offsets) - len(items) :]), strict=True))


def attributes_of(item: Mapping[str, Any]) -> dict[str, str]:
    """Those of an inner object are called `outer.inner`."""
    attributes: dict[str, str] = {}
    for key, value in item.items():
        if isinstance(value, dict):
            attributes |= {f"{key}.{inner}": text for inner, text in attributes_of(value).items()}
        elif value is not None:
            attributes[key] = _text(value)
    return attributes


def id_of(value: object) -> str | None:
    """3.0 is the same number as 3."""
    if value is None or isinstance(value, dict):
        return None
    text = " ".join(id_of(part) or "" for part in value) if isinstance(value, list) else str(value)
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def _text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, str):
        return value
    return "" if value is None or isinstance(value, dict) else str(value)


def _item_starts(source: Source, findings: Findings) -> dict[str, list[int]]:
    """Where the objects in each top-level list begin. Limits are checked here, before anything is built."""
    starts: dict[str, list[int]] = defaultdict(list)
    key, depth, items = "", 0, 0
    for match in _STRING_OR_BRACKET.finditer(source.text):
        token = match[0]
        if token[0] == '"':
            key = token[1:-1] if depth == 1 else key
        elif token in "]}":
            depth -= 1
        else:
            depth, items = depth + 1, items + 1
            if depth == 3:
                starts[key].append(match.start())
            if excess := check_limits(depth, items):
                raise findings.fatal("E506", excess, source.span(match.start()))
    return starts
