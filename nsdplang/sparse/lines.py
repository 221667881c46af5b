"""Writing many lines at once, by gathering each field from a table of its possible texts."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from nsdplang.sparse.model import Floats
from nsdplang.sparse.names import Texts

Indexed = tuple[Texts, NDArray[Any]]  # a table, and an index into it for each line
Field = bytes | Texts | Indexed  # bytes are the same on every line

_CHUNK = 32768  # lines
_AHEAD = 3  # chunks
_SLOT_BITS = 16
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing


class Sink(Protocol):
    def write(self, data: bytes | memoryview, /) -> object: ...


def write_lines(stream: Sink, *fields: Field) -> None:
    count = next(len(field[1]) for field in fields if isinstance(field, tuple))
    tables = [_table(field, count) for field in fields]
    width = sum(texts.itemsize for texts, _, _ in tables)

    def chunk(start: int) -> memoryview:
        """Texts are copied at their tables' full widths, in order, so each covers the padding of the one before."""
        size = min(_CHUNK, count - start)
        own = slice(start, start + size)
        lines, packed = np.empty((2, (size + 1) * width), np.uint8)
        begins = np.arange(0, size * width, width)
        ends = begins.copy()
        for number, (texts, lengths, index) in enumerate(tables):
            chosen = None if index is None else index[own].astype(np.intp)
            at = ends if number else slice(0, size * width, width)
            _windows(lines, texts.itemsize)[at] = texts[own] if chosen is None else texts.take(chosen)
            ends += lengths[own] if chosen is None else lengths.take(chosen)
        ends -= begins
        stops = np.cumsum(ends)
        _windows(packed, width)[stops - ends] = lines[: size * width].view(f"V{width}")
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


def _table(field: Field, count: int) -> tuple[NDArray[np.void], NDArray[np.uint16], NDArray[Any] | None]:
    """A field's texts as plain bytes, their lengths, and its index if it has one."""
    texts, index = field if isinstance(field, tuple) else (words(field) if isinstance(field, bytes) else field, None)
    padded, lengths = texts.view(f"V{texts.itemsize}"), np.strings.str_len(texts).astype(np.uint16)
    if isinstance(field, bytes):
        padded, lengths = np.broadcast_to(padded, count), np.broadcast_to(lengths, count)
    return padded, lengths, index


def _windows(buffer: NDArray[np.uint8], width: int) -> NDArray[np.void]:
    """Item k is the `width` bytes from offset k."""
    return np.ndarray(len(buffer) - width + 1, f"V{width}", buffer, strides=(1,))


def shortest(value: float) -> str:
    """The fewest digits that read back as the same number."""
    return repr(value + 0.0).removesuffix(".0")


def numbers(values: Floats, spell: Callable[[float], str] = shortest) -> Indexed:
    """A field for these numbers. Each distinct one is spelled once."""
    bits = np.ascontiguousarray(values, np.float64).view(np.uint64)
    # Distinct values are few, so a hash table of those met last finds nearly all of them, and only the rest are sorted.
    held, held_number = np.zeros(1 << _SLOT_BITS, np.uint64), np.zeros(1 << _SLOT_BITS, np.int32)
    numbered, index = {0: 0}, np.empty(len(bits), np.int32)
    for start in range(0, len(bits), _CHUNK):
        own, slot = bits[start : start + _CHUNK], _slots(bits[start : start + _CHUNK])
        index[start : start + _CHUNK] = held_number.take(slot)
        if len(missed := np.flatnonzero(held.take(slot) != own)):
            new = np.unique(own[missed])
            number = np.array([numbered.setdefault(value, len(numbered)) for value in new.tolist()])
            index[start + missed] = number[np.searchsorted(new, own[missed])]
            slot, first = np.unique(_slots(new), return_index=True)
            held[slot], held_number[slot] = new[first], number[first]
    distinct = np.array(list(numbered), np.uint64).view(np.float64)
    return np.array([spell(value) for value in distinct.tolist()], "S"), index


def _slots(bits: NDArray[np.uint64]) -> NDArray[np.int64]:
    return (bits * _SCRAMBLE >> np.uint64(64 - _SLOT_BITS)).view(np.int64)


def words(*texts: bytes) -> Texts:
    return np.array(texts, "S")
