"""Writing many lines at once, by gathering each field from a table of its possible texts."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from nsdplang.sparse.model import Floats
from nsdplang.sparse.names import Texts

Field = bytes | tuple[Texts, NDArray[Any]]  # the same on every line, or a table and an index for each line

_CHUNK = 16384  # lines
_AHEAD = 3  # chunks


class Sink(Protocol):
    def write(self, data: bytes | memoryview, /) -> object: ...


def write_lines(stream: Sink, *fields: Field) -> None:
    count = next(len(field[1]) for field in fields if isinstance(field, tuple))
    tables = [(words(field), None) if isinstance(field, bytes) else field for field in fields]
    width = sum(table.itemsize for table, _ in tables)
    lengths = [np.strings.str_len(table).astype(np.uint16) for table, _ in tables]

    def chunk(start: int) -> memoryview:
        """Texts are copied at their tables' full widths, in order, so each covers the padding of the one before."""
        size = min(_CHUNK, count - start)
        lines, packed = np.empty((2, (size + 1) * width), np.uint8)
        begins = np.arange(0, size * width, width)
        ends = begins.copy()
        for (table, index), length in zip(tables, lengths, strict=True):
            chosen = 0 if index is None else index[start : start + size].astype(np.intp)
            _windows(lines, table.itemsize)[ends] = table.view(f"V{table.itemsize}").take(chosen)
            ends += length[chosen]
        stops = np.cumsum(ends - begins)
        _windows(packed, width)[stops - (ends - begins)] = lines[: size * width].view(f"V{width}")
        return packed[: stops[-1]].data

    # NumPy copies without the interpreter's lock, so two threads keep a few chunks ahead of the stream.
    with ThreadPoolExecutor(2) as pool:
        ahead: deque[Future[memoryview]] = deque()
        for start in range(0, count, _CHUNK):
            ahead.append(pool.submit(chunk, start))
            if len(ahead) > _AHEAD:
                stream.write(ahead.popleft().result())
        for last in ahead:
            stream.write(last.result())


def _windows(buffer: NDArray[np.uint8], width: int) -> NDArray[np.void]:
    """Item k is the `width` bytes from offset k."""
    return np.ndarray(len(buffer) - width + 1, f"V{width}", buffer, strides=(1,))


def shortest(value: float) -> str:
    """The fewest digits that read back as the same number."""
    return repr(value + 0.0).removesuffix(".0")


def numbers(values: Floats, spell: Callable[[float], str] = shortest) -> tuple[Texts, NDArray[Any]]:
    """A field for these numbers. Each distinct one is spelled once."""
    others = np.flatnonzero(np.abs(values) != 1)  # nearly all are 1 or -1, which need no sorting
    distinct = np.unique(values[others])
    index = (values < 0).astype(np.int32)
    index[others] = 2 + np.searchsorted(distinct, values[others])
    return np.array([spell(value) for value in (1.0, -1.0, *distinct.tolist())], "S"), index


def words(*texts: bytes) -> Texts:
    return np.array(texts, "S")
