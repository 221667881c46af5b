"""Reading a saved result, with each fault shown at its line."""

import json
import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NoReturn, get_args

from nsdplang.design import (
    Design,
    NetworkFunction,
    Purchase,
    Result,
    Route,
    SearchRecord,
    SliceDesign,
    Status,
    StrategyRecord,
)
from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.files.reading import read_text
from nsdplang.files.writing import StrPath
from nsdplang.verifier.claims import ModelResult

FORMAT = "nsdp-design/1"

_CODE = "bad-design-file"
_PUNCTUATION = re.compile(r"[\s,:]*")
_LARGEST = 2**63
_PLAIN_ROUTE = {"demand", "from", "to", "path"}
_END = {str, type(None)}
_Trail = tuple[str | int, ...]


def load_result(path: StrPath) -> Result:
    """The result in a file, as the file states it: `verify` says whether its design is sound."""
    file = os.fspath(path)
    text = unicodedata.normalize("NFC", read_text(file)[0])  # as a spec's names are
    hint: str | None
    try:
        return _result(_Value(json.loads(text, object_pairs_hook=_object)))
    except json.JSONDecodeError as error:
        message = f"this is not a JSON design: {_syntax_problem(error)}" if text.strip() else "the file is empty"
        offset, hint = error.pos, "`nsdp solve SPEC -o DESIGN.json` writes one"
    except _Fault as fault:
        message, offset, hint = fault.message, _find(text, fault.trail), fault.hint
    except RecursionError:
        message, offset, hint = "this is not a design: its brackets nest too deeply", 0, None
    except ValueError:
        message, offset, hint = "this is not a design: a number has thousands of digits", 0, None
    raise SpecError([Diagnostic("error", _CODE, message, _span(file, text, offset), hint)])


class _Repeating(dict[str, Any]):
    """A JSON object with a repeated key, where `json` would silently keep the last."""

    repeated: str


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) == len(pairs):
        return fields
    faulty = _Repeating(fields)
    faulty.repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return faulty


@dataclass
class _Fault(Exception):
    message: str
    trail: _Trail
    hint: str | None = None


@dataclass(slots=True)
class _Value:
    """A JSON value and the keys that lead to it."""

    raw: Any
    trail: _Trail = ()

    def fail(self, problem: str, hint: str | None = None) -> NoReturn:
        steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.trail)
        raise _Fault(f"{steps.removeprefix('.') or 'the design'} {problem}", self.trail, hint)

    def fields(self) -> dict[str, "_Value"]:
        if not isinstance(self.raw, dict):
            self.fail("must be an object")
        if isinstance(self.raw, _Repeating):
            self.fail(f'has "{self.raw.repeated}" twice')
        return {key: _Value(value, (*self.trail, key)) for key, value in self.raw.items()}

    def record(self, *required: str) -> dict[str, "_Value"]:
        """The fields that are not null."""
        fields = {key: value for key, value in self.fields().items() if value.raw is not None}
        for key in required:
            if key not in fields:
                self.fail(f'has no "{key}"')
        return fields

    def items(self) -> Iterator["_Value"]:
        if not isinstance(self.raw, list):
            self.fail("must be a list")
        return (_Value(value, (*self.trail, index)) for index, value in enumerate(self.raw))

    def text(self) -> str:
        if not isinstance(self.raw, str):
            self.fail("must be text in quotes")
        return self.raw

    def names(self) -> tuple[str, ...]:
        return tuple(self.raw) if _is_names(self.raw) else tuple(item.text() for item in self.items())

    def number(self) -> float:
        with suppress(OverflowError):
            if type(self.raw) in (int, float) and math.isfinite(self.raw):
                return float(self.raw)
        self.fail("must be a finite number", self._quotes_hint())

    def whole(self) -> int:
        if type(self.raw) not in (int, float) or not abs(self.raw) < _LARGEST or self.raw % 1:
            self.fail("must be a whole number", self._quotes_hint())
        return int(self.raw)

    def _quotes_hint(self) -> str | None:
        return "a number takes no quotes" if isinstance(self.raw, str) else None


def _result(document: _Value) -> Result:
    fields = document.record()
    if "format" in fields and fields["format"].text() != FORMAT:
        newer = fields["format"].raw.startswith("nsdp-design/")
        fields["format"].fail(f'must be "{FORMAT}"', "a later nsdplang may have written it" if newer else None)
    status = fields["status"].text() if "status" in fields else "feasible"
    if status not in get_args(Status):
        fields["status"].fail("must be optimal, feasible, infeasible or unknown")
    has_design = status in ("optimal", "feasible") or ("slices" in fields and fields["slices"].raw)
    result = Result(
        status,  # type: ignore[arg-type]
        objective=fields["objective"].number() if "objective" in fields else None,
        bound=fields["bound"].number() if "bound" in fields else None,
        design=_design(document.record("slices", "network_functions")) if has_design else None,
        reason=fields["reason"].text() if "reason" in fields else None,
        params=_params(fields["params"].raw) if "params" in fields else {},
        search=_search(fields["search"].raw) if "search" in fields else None,
    )
    if "spec_objective" in fields:
        return ModelResult(**vars(result), spec_objective=fields["spec_objective"].number())
    return result


def _search(raw: Any) -> SearchRecord | None:
    """It only informs, so another program's field of this name is no fault."""
    try:
        strategies = tuple(
            StrategyRecord(str(part["name"]), float(part["work"]), int(part["designs"]), int(part["bounds"]))
            for part in raw["strategies"]
        )
        design_by, bound_by = (None if raw[key] is None else str(raw[key]) for key in ("design_by", "bound_by"))
    except (ArithmeticError, LookupError, TypeError, ValueError):
        return None
    return SearchRecord(design_by, bound_by, strategies)


def _params(raw: object) -> dict[str, str]:
    """They only inform a note, so another program's field of this name is no fault."""
    return {name: value for name, value in raw.items() if isinstance(value, str)} if isinstance(raw, dict) else {}


def _design(fields: dict[str, _Value]) -> Design:
    return Design(
        {name: _slice(value) for name, value in fields["slices"].fields().items()},
        tuple(map(_network_function, fields["network_functions"].items())),
        fields["rejected"].names() if "rejected" in fields else (),
        purchases=tuple(map(_purchase, fields["purchases"].items())) if "purchases" in fields else (),
    )


def _slice(value: _Value) -> SliceDesign:
    fields = value.record("placement", "routes")
    placement = {function: nodes.names() for function, nodes in fields["placement"].fields().items()}
    hosts = {
        function: {site: node.text() for site, node in own.fields().items()}
        for function, own in (fields["hosts"].fields().items() if "hosts" in fields else ())
    }
    return SliceDesign(placement, tuple(map(_route, fields["routes"].items())), hosts)


def _route(value: _Value) -> Route:
    # A large design is nearly all plain routes, which are taken without a _Value for each field.
    if type(raw := value.raw) is dict and raw.keys() == _PLAIN_ROUTE:
        demand, source, target, path = raw["demand"], raw["from"], raw["to"], raw["path"]
        if type(demand) is int and 0 <= demand < _LARGEST and {type(source), type(target)} <= _END and _is_names(path):
            return Route(demand, source, target, tuple(path))
    fields = value.record("path")
    return Route(
        fields["demand"].whole() if "demand" in fields else None,
        fields["from"].text() if "from" in fields else None,
        fields["to"].text() if "to" in fields else None,
        fields["path"].names(),
        tuple(lane.whole() for lane in fields["lanes"].items()) if "lanes" in fields else None,
        fields["backup"].names() if "backup" in fields else None,
        tuple(lane.whole() for lane in fields["backup_lanes"].items()) if "backup_lanes" in fields else None,
    )


def _purchase(value: _Value) -> Purchase:
    fields = value.record("module", "count")
    module, count = fields["module"].text(), fields["count"].whole()
    place = fields.keys() & {"node", "from", "to"}
    if place == {"node"}:
        return Purchase(module, count, fields["node"].text())
    if place != {"from", "to"}:
        value.fail('must have either "node", or "from" and "to"')
    lane = fields["lane"].whole() if "lane" in fields else 0
    return Purchase(module, count, None, fields["from"].text(), fields["to"].text(), lane)


def _network_function(value: _Value) -> NetworkFunction:
    fields = value.record("node", "members", "instances")
    members = []
    for member in fields["members"].items():
        if len(member.names()) != 2:
            member.fail("must be a slice and a function")
        members.append((member.raw[0], member.raw[1]))
    instances = {function: count.whole() for function, count in fields["instances"].fields().items()}
    return NetworkFunction(fields["node"].text(), tuple(members), instances)


def _is_names(raw: object) -> bool:
    return isinstance(raw, list) and set(map(type, raw)) <= {str}


def _syntax_problem(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not rest:
        return "it ends too soon"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if before.endswith(",") and rest.startswith(("}", "]")):
        return "JSON allows no comma before a closing bracket"
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")


def _find(text: str, trail: _Trail) -> int:
    """The offset of a value in valid JSON, found by stepping over the values before it."""
    decoder = json.JSONDecoder()

    def skip(offset: int) -> int:
        gap = _PUNCTUATION.match(text, offset)
        return gap.end() if gap else offset

    def step_over(offset: int) -> tuple[object, int]:
        value, end = decoder.raw_decode(text, offset)
        return value, skip(end)

    offset = skip(0)
    for step in trail:
        offset = skip(offset + 1)
        if isinstance(step, int):
            for _ in range(step):
                offset = step_over(offset)[1]
        else:
            key, offset = step_over(offset)
            while key != step:
                key, offset = step_over(step_over(offset)[1])
    return offset


def _span(file: str, text: str, offset: int) -> Span:
    start = text.rfind("\n", 0, offset) + 1
    line = text[start:].partition("\n")[0]
    return Span(file, text.count("\n", 0, start) + 1, offset - start + 1, text=line)
