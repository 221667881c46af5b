"""What fits at the cursor. The grammar knows the keywords, and the checker is asked for the rest."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from nsdplang.editor import meanings
from nsdplang.editor.describing import summary, worked_out
from nsdplang.editor.listening import FILLER, Heard, listen
from nsdplang.editor.probe import Probe, probe
from nsdplang.editor.project import Project
from nsdplang.editor.words import keywords_after
from nsdplang.errors.diagnostics import Span
from nsdplang.importers.measures import DIMENSIONS
from nsdplang.language.literals import written_name
from nsdplang.language.sources import BUILT_IN
from nsdplang.language.values import RATE, TIME
from nsdplang.spec import TERMS
from nsdplang.spec.units import RATE_UNITS, TIME_UNITS

_UNITS = {RATE: list(RATE_UNITS), TIME: list(TIME_UNITS), None: [*RATE_UNITS, *TIME_UNITS]}
_SPLIT_WORDS = {True: ["free"], False: ["free", "same"]}  # in a slice, and for all slices


class Choice(NamedTuple):
    text: str  # as it is written
    kind: str  # keyword, attribute, unit, word, file, or what a name stands for
    detail: str = ""


def complete(project: Project, file: str, line: int, column: int) -> tuple[list[Choice], Span]:
    """The choices, and the word that one would replace."""
    at = probe(project.text(file), file, line, column)
    choices = list(_keywords(at))
    if at.names_file:
        choices += _files(at, file)
    if at.text is not None:
        choices += _heard(at, listen(project.edited({file: at.text}), project.roots(file)[0]))
    if at.quoted:
        names = (own for own in choices if own.kind not in ("keyword", "attribute", "unit", "word"))
        choices = [own if own.text[0] == '"' else own._replace(text=f'"{own.text}"') for own in names]
    return list({choice.text: choice for choice in choices if FILLER not in choice.text}.values()), at.span


def _keywords(at: Probe) -> Iterator[Choice]:
    if at.item is not None and (at.block is None or at.block in ("slice", "template")):
        for word in sorted(keywords_after(at.item, at.block is not None)):
            yield Choice(word, "keyword", "" if at.item else meanings.STATEMENTS[word][1])


def _heard(at: Probe, heard: Heard) -> Iterator[Choice]:
    offer, statements = heard.offer, [own for part in heard.checked.parts.values() for own in part.statements]
    if at.is_unit:
        yield from (Choice(unit, "unit") for unit in _UNITS.get(offer.dimension, ()) if at.keyword != "minimize")
        return
    for key in (key for key in offer.keys if key.startswith(at.key_start)):
        text = ".".join(map(written_name, key.removeprefix(at.key_start).split(".")))
        yield Choice(text, "attribute", meanings.attribute_meaning(key) or "")
    for what, parts in offer.names.items():
        for name in parts:
            yield Choice(written_name(name), what, summary(parts[name]) or meanings.TERMS.get(name, ""))
    if at.keyword == "set" and at.item and at.item[2:]:
        yield Choice("within", "keyword", meanings.PATTERNS["within"][1])
    if offer.takes_sets or at.keyword == "set":
        yield from (Choice(written_name(own.name().text), "set") for own in statements if own.keyword == "set")
    if at.keyword == "set" and (spec := heard.checked.spec):  # the checker looks into a set only where it is used
        kinds: dict[str, Mapping[str, object]] = {"node": spec.node, "function": spec.function, "slice": spec.slice}
        for what, named in kinds.items():
            yield from (Choice(written_name(own), what, summary(named[own])) for own in named)
    yield from (Choice(word, "word", meanings.POLICIES.get(word, "")) for word in offer.words)
    if at.key == "risks" and heard.checked.spec:
        yield from (Choice(written_name(risk), "risk") for arc in heard.checked.spec.arcs for risk in arc.risks)
    if at.keyword == "import" and at.key:
        yield from _for_import(at.key, heard)
    if not offer.takes_value:
        return
    if at.keyword == "minimize":
        yield from (Choice(term, "word", meanings.TERMS[term]) for term in TERMS)
    if "split" in (at.keyword, at.key):
        yield from (Choice(word, "word") for word in _SPLIT_WORDS[at.key == "split"])
    for param in (own.name() for own in statements if own.keyword == "param"):
        value = worked_out(heard.values, param)
        if value and (value in offer.words if offer.words else offer.dimension is None or not value[0].isalpha()):
            yield Choice(written_name(param.text), "param", value)


def _for_import(key: str, heard: Heard) -> Iterator[Choice]:
    """The checker does not look up a unit, nor a name that no row needs."""
    if key.startswith("unit."):
        units = {"rate": _UNITS[RATE], "time": _UNITS[TIME], "length": ["km", "m"]}
        yield from (Choice(unit, "unit") for unit in units.get(DIMENSIONS.get(key.removeprefix("unit."), ""), ()))
    elif key == "slice" and heard.checked.spec:
        yield from (Choice(written_name(own.name), "slice") for own in heard.checked.spec.slices)
    elif key == "target" and heard.checked.spec:
        yield from (Choice(written_name(own.name), "node") for own in heard.checked.spec.nodes if own.kind == "app")


def _files(at: Probe, file: str) -> Iterator[Choice]:
    if at.keyword == "include" and not at.quoted:
        yield from (Choice(name.strip("<>"), "word", "Built-in functions and templates.") for name in BUILT_IN)
    folder = at.typed[: at.typed.rfind("/") + 1]
    ending = {"include": ".nsdp", "replan": ".json"}.get(at.keyword or "")
    with suppress(OSError, ValueError):
        for entry in os.scandir(os.path.join(os.path.dirname(file), folder)):
            fits = entry.name.endswith(ending) if ending else not entry.name.endswith(".nsdp")
            if entry.name[0] != "." and entry.path != file and (entry.is_dir() or fits):
                yield Choice(written_name(f"./{folder}{entry.name}{'/' * entry.is_dir()}").replace("./", "", 1), "file")
