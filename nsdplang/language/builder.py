"""Building a spec from Python, statement by statement."""

from collections.abc import Iterable, Mapping

from nsdplang.errors import NsdpError
from nsdplang.language.literals import written_name, written_names
from nsdplang.language.loading import loads
from nsdplang.spec import Spec

Names = str | Iterable[str]


class SpecBuilder:
    """Each method adds the statement of the same name, and `build` checks them as it would text.

    A value is a number, text such as "10 Gbps", a list of names or, for `price`, a mapping by resource.
    """

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._slices: list[tuple[str, list[str]]] = []
        self._demands: dict[str, list[str]] = {}

    def resource(self, names: Names) -> None:
        self._lines.append(f"resource {_names(names)}")

    def access(self, names: Names, /, **attributes: object) -> None:
        self._add(f"access {_names(names)}", attributes)

    def core(self, names: Names, /, **attributes: object) -> None:
        self._add(f"core {_names(names)}", attributes)

    def app(self, names: Names, /, **attributes: object) -> None:
        self._add(f"app {_names(names)}", attributes)

    def link(self, sources: Names, targets: Names, /, *, directed: bool = False, **attributes: object) -> None:
        self._add(f"link {_names(sources)} {'->' if directed else '<->'} {_names(targets)}", attributes)

    def data(self, names: Names, /, **attributes: object) -> None:
        self._add(f"data {_names(names)}", attributes)

    def control(self, names: Names, /, **attributes: object) -> None:
        self._add(f"control {_names(names)}", attributes)

    def chain(self, *functions: str) -> None:
        self._lines.append(_chain(functions))

    def connect(self, sources: Names, targets: Names, /, *, directed: bool = True, **attributes: object) -> None:
        self._add(f"connect {_names(sources)} {'->' if directed else '<->'} {_names(targets)}", attributes)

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
        return loads("\n".join([*self._lines, *slices]))

    def _add(self, head: str, attributes: Mapping[str, object]) -> None:
        self._lines.append(f"{head} {{ {', '.join(_entries(attributes))} }}")


def _names(names: Names | None) -> str:
    return "*" if names is None else written_names([names] if isinstance(names, str) else map(str, names))


def _chain(functions: Iterable[str]) -> str:
    return "chain " + " -> ".join(map(written_name, functions))


def _entries(attributes: Mapping[str, object]) -> list[str]:
    entries = []
    for key, value in attributes.items():
        if isinstance(value, Mapping):
            entries += [f"{written_name(key)}.{entry}" for entry in _entries(value)]
        elif isinstance(value, list | tuple):
            entries.append(f"{written_name(key)} = [{_names(value)}]")
        elif value is not None:
            entries.append(f"{written_name(key)} = {str(value).lower() if isinstance(value, bool) else value}")
    return entries
