"""Writing many lines at once, by gathering each field from a table of its possible texts."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from nsdplang.sparse.model import Floats
from nsdplang.sparse.names import Texts

Field = bytes | tuple[Texts, NDArray[Any]]  # the same on every line, or a table and an index for each line

_CHUNK = 8192  # lines, which then stay in the processor's cache


class Sink(Protocol):
    def write(self, data: bytes, /) -> object: ...


def write_lines(stream: Sink, *fields: Field) -> None:
    """Fields are laid out at their tables' widths, and the zero bytes that pad them are then dropped."""
    count = next(len(field[1]) for field in fields if isinstance(field, tuple))
    widths = [len(field) if isinstance(field, bytes) else field[0].itemsize for field in fields]
    chunk = np.empty(min(count, _CHUNK), [(f"f{index}", f"S{width}") for index, width in enumerate(widths)])
    for index, field in enumerate(fields):
        if isinstance(field, bytes):
            chunk[f"f{index}"] = field
    for start in range(0, count, _CHUNK):
        lines = chunk[: count - start]
        for index, field in enumerate(fields):
            if isinstance(field, tuple):
                lines[f"f{index}"] = field[0].take(field[1][start : start + _CHUNK])
        stream.write(lines.tobytes().translate(None, b"\0"))


def shortest(value: float) -> str:
    """The fewest digits that read back as the same number."""
    return repr(value + 0.0).removesuffix(".0")


def numbers(values: Floats, spell: Callable[[float], str] = shortest) -> tuple[Texts, NDArray[Any]]:
    """A field for these numbers. Each distinct one is spelled once."""
    distinct = np.unique(values)
    return np.array([spell(value) for value in distinct.tolist()], "S"), np.searchsorted(distinct, values)


def words(*texts: bytes) -> Texts:
    return np.array(texts, "S")
