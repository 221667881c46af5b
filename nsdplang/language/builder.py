"""Building a spec from Python, statement by statement."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar

from nsdplang.errors import NsdpError
from nsdplang.language.codes import Findings
from nsdplang.language.literals import written_name, written_names, written_text
from nsdplang.language.loading import loads_from
from nsdplang.language.sources import Sources
from nsdplang.spec import Spec

Names = str | Iterable[str]

_Read = TypeVar("_Read")
_TEXTS = ("column", "unit", "where", "ignore", "sheet", "layer", "crs", "decimal", "encoding", "slice", "target")


class SpecBuilder:
    """Each method adds the statement of the same name, and `build` checks them as it would text.

    A value is a number, text such as "10 Gbps", a list of names or, for `price` and `column`, a mapping.
    None in place of names stands for all.
    """

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._slices: list[tuple[str, list[str]]] = []
        self._demands: dict[str, list[str]] = {}
        self._files: dict[str, bytes] = {}

    def network(self, source: object, /, **attributes: object) -> None:
        """Imports a NetworkX graph, as it is now, or a topology file."""
        self._import("", source, attributes)

    def nodes(self, source: object, /, **attributes: object) -> None:
        """Imports a pandas frame, as it is now, or a file. So do `links` and `demands`."""
        self._import("nodes", source, attributes)

    def links(self, source: object, /, **attributes: object) -> None:
        self._import("links", source, attributes)

    def demands(self, source: object, /, **attributes: object) -> None:
        self._import("demands", source, attributes)

    def param(self, name: str, value: object, /) -> None:
        self._lines += (f"param {entry}" for entry in _entries({name: value}))

    def resource(self, names: Names) -> None:
        self._lines.append(f"resource {_names(names)}")

    def access(self, names: Names, /, **attributes: object) -> None:
        self._add(f"access {_names(names)}", attributes)

    def core(self, names: Names, /, **attributes: object) -> None:
        self._add(f"core {_names(names)}", attributes)

    def app(self, names: Names, /, **attributes: object) -> None:
        self._add(f"app {_names(names)}", attributes)

    def link(self, sources: Names, targets: Names, /, *, directed: bool = False, **attributes: object) -> None:
        self._add(f"link {_between(sources, targets, directed)}", attributes)

    def default(self, kind: str, /, **attributes: object) -> None:
        self._add(f"default {_names(kind)}", attributes)

    def update(self, names: Names | None, /, **attributes: object) -> None:
        self._add(f"update node {_names(names)}", attributes)

    def update_link(
        self, sources: Names | None, targets: Names | None, /, *, directed: bool = False, **attributes: object
    ) -> None:
        self._add(f"update link {_between(sources, targets, directed)}", attributes)

    def remove_link(self, sources: Names | None, targets: Names | None, /, *, directed: bool = False) -> None:
        self._lines.append(f"remove link {_between(sources, targets, directed)}")

    def remove_node(self, names: Names, /) -> None:
        self._lines.append(f"remove node {_names(names)}")

    def module(self, names: Names, /, **attributes: object) -> None:
        self._add(f"module {_names(names)}", attributes)

    def data(self, names: Names, /, **attributes: object) -> None:
        self._add(f"data {_names(names)}", attributes)

    def control(self, names: Names, /, **attributes: object) -> None:
        self._add(f"control {_names(names)}", attributes)

    def chain(self, *functions: str) -> None:
        self._lines.append(_chain(functions))

    def connect(self, sources: Names, targets: Names, /, *, directed: bool = True, **attributes: object) -> None:
        self._add(f"connect {_between(sources, targets, directed)}", attributes)

    def slice(self, name: str, /, *, chain: Names = (), uses: Names = (), **attributes: object) -> None:
        own = [_chain([chain] if isinstance(chain, str) else chain)] if chain else []
        self._slices.append((name, [*_entries(attributes), *own, *[f"uses {_names(uses)}"] * bool(uses)]))

    def demand(self, slice: str, origins: Names, targets: Names, /, **attributes: object) -> None:
        line = f"demand {_names(origins)} -> {_names(targets)} {{ {', '.join(_entries(attributes))} }}"
        self._demands.setdefault(slice, []).append(line)

    def isolate(self, slices: Names, others: Names | None = None, /, **attributes: object) -> None:
        """With no `others`, from all slices."""
        self._add(f"isolate {_names(slices)} from {_names(others)}", attributes)

    def separate(self, slices: Names, others: Names | None = None, /) -> None:
        self._lines.append(f"separate {_names(slices)} from {_names(others)}")

    def group(self, name: str, /, **attributes: object) -> None:
        self._add(f"group {_names(name)}", attributes)

    def spread(self, functions: Names | None, /, *, of: Names | None = None, at_most: object = None) -> None:
        self._add(f"spread {_names(functions)} of {_names(of)}", {"at_most": at_most})

    def pin(self, functions: Names | None, /, *, to: Names, of: Names | None = None) -> None:
        self._lines.append(f"pin {_names(functions)} of {_names(of)} to {_names(to)}")

    def avoid(self, functions: Names | None, /, *, on: Names, of: Names | None = None) -> None:
        self._lines.append(f"avoid {_names(functions)} of {_names(of)} on {_names(on)}")

    def protect(self, slices: Names | None = None, /) -> None:
        self._lines.append(f"protect {_names(slices)}")

    def limit(self, **bounds: object) -> None:
        self._lines += (f"limit {entry}" for entry in _entries(bounds))

    def minimize(self, **weights: object) -> None:
        self._lines.append("minimize " + " + ".join(f"({weight}) * {term}" for term, weight in weights.items()))

    def statement(self, text: str) -> None:
        """Any other statement, as it is written in a spec."""
        self._lines.append(text)

    def build(self) -> Spec:
        """Raises SpecError, with each fault shown in the statement that its call made."""
        for name in self._demands.keys() - dict(self._slices).keys():
            raise NsdpError(f"a demand belongs to {name!r}, and there is no such slice")
        slices = [
            "\n".join([f"slice {_names(name)} {{", *lines, *self._demands.get(name, ()), "}"])
            for name, lines in self._slices
        ]
        return loads_from("\n".join([*self._lines, *slices]), partial(_WithObjects, files=self._files))

    def _import(self, what: str, source: object, attributes: Mapping[str, object]) -> None:
        from nsdplang.importers import objects

        if isinstance(source, str | os.PathLike):
            name = os.fsdecode(source)
        elif objects.is_graph(source):
            self._files[name := f"<graph {len(self._files) + 1}>"] = objects.graph_as_json(source)
        elif objects.is_frame(source) and what:
            self._files[name := f"<frame {len(self._files) + 1}>"] = objects.frame_as_csv(source)
        else:
            takes = "a pandas frame, a NetworkX graph" if what else "a NetworkX graph"
            raise NsdpError(f"{what or 'network'} takes {takes} or a path, not a {type(source).__name__}")
        stated = {key: _as_text(value) if key in _TEXTS else value for key, value in attributes.items()}
        self._add(f"import {what} {written_text(name)}", stated)

    def _add(self, head: str, attributes: Mapping[str, object]) -> None:
        self._lines.append(f"{head} {{ {', '.join(_entries(attributes))} }}")


class _WithObjects(Sources):
    def __init__(self, findings: Findings, files: Mapping[str, bytes]) -> None:
        super().__init__(findings, allow_files=True)
        self._files = files

    def read(self, reader: Callable[..., _Read], path: str, *options: object) -> _Read:
        return reader(path, *options, self._files.get(path))


def _as_text(value: Any) -> object:
    """Headings and cells may hold anything, and are never params."""
    if isinstance(value, Mapping):
        return {key: _as_text(own) for key, own in value.items()}
    return value if value is None or isinstance(value, list | tuple) else written_text(str(value))


def _between(sources: Names | None, targets: Names | None, directed: bool) -> str:
    return f"{_names(sources)} {'->' if directed else '<->'} {_names(targets)}"


def _names(names: Names | None) -> str:
    return "*" if names is None else written_names([names] if isinstance(names, str) else map(str, names))


def _chain(functions: Iterable[str]) -> str:
    return "chain " + " -> ".join(map(written_name, functions))


def _entries(attributes: Mapping[str, object]) -> list[str]:
    entries = []
    for key, value in attributes.items():
        if isinstance(value, Mapping):
            entries += [f"{written_name(str(key))}.{entry}" for entry in _entries(value)]
        elif isinstance(value, list | tuple):
            entries.append(f"{written_name(key)} = [{_names(value)}]")
        elif value is not None:
            entries.append(f"{written_name(key)} = {str(value).lower() if isinstance(value, bool) else value}")
    return entries
