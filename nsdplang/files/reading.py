"""The one place where users' files are opened and decoded."""

import codecs
import os
import re
import stat
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Diagnostic, Span
from nsdplang.files.writing import StrPath

MAX_FILE_BYTES = 100_000_000

_CHUNK = 1 << 20
# The mark of UTF-32 LE begins with that of UTF-16 LE, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF8: "UTF-8",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}
_WIDE = {"x000": "UTF-32-LE", "000x": "UTF-32-BE", "x0x0": "UTF-16-LE", "0x0x": "UTF-16-BE"}
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape"}
# Western text has its accents among plain letters. Other scripts come out as runs of them, or mixed with symbols.
_NOT_WESTERN = re.compile("[^\x00-\x7f\xa0\xab\xbb\u2013-\u2026]{2,}")
_PACKED = {
    b"\x1f\x8b": "a gzip file; unpack it first",
    b"PK\x03\x04": 'a zip archive, or a workbook, which a spec reads with: import nodes "FILE", or links, or demands',
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx or .csv",
}


class Source:
    """A decoded file, which turns offsets in its text into spans."""

    def __init__(self, file: str, text: str) -> None:
        self.file = file
        self.text = text

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.lines[:-1]), initial=0))

    def span(self, offset: int, length: int = 1) -> Span:
        line = bisect_right(self._starts, offset)
        return Span(self.file, line, offset - self._starts[line - 1] + 1, length, self.lines[line - 1])


def read_text(path: StrPath) -> tuple[str, list[Diagnostic]]:
    return decode(read_bytes(path), os.fspath(path))


def read_bytes(path: StrPath) -> bytes:
    """The content of a regular file or a pipe. Raises SpecError for anything else, or if it is too large."""
    file = os.fspath(path)
    try:
        status = os.stat(file)
        if stat.S_ISDIR(status.st_mode):
            raise _unreadable(file, "it is a folder")
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
            raise _unreadable(file, "it is not a regular file")
        size = status.st_size
        if size <= MAX_FILE_BYTES:
            chunks, size = [], 0
            with open(file, "rb") as stream:
                while size <= MAX_FILE_BYTES and (chunk := stream.read(_CHUNK)):
                    chunks.append(chunk)
                    size += len(chunk)
    except OSError as error:
        raise _unreadable(file, (error.strerror or str(error)).lower()) from error
    except ValueError as error:
        raise _unreadable(file, "no file can have this name") from error
    if size > MAX_FILE_BYTES:
        message = f"{file} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB"
        raise SpecError([Diagnostic("error", "E502", message, Span(file, 1))])
    return b"".join(chunks)


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, list[Diagnostic]]:
    """Text whose lines end in "\\n", and a note if its encoding had to be assumed.

    A byte-order mark counts for more than `encoding`.
    """
    for start, what in _PACKED.items():
        if data.startswith(start):
            raise _not_text(f"{file} is not text: it is {what}", Span(file, 1))
    notes = []
    encoding = _marked_encoding(data) or encoding
    if encoding:
        text = _decode_as(data, file, encoding)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError as error:
            text = _decode_as(data, file, "UTF-8" if _is_mostly_utf8(data) else "Windows-1252")
            notes.append(_assumed(Source(file, _tidy(text)), len(_tidy(text[: error.start] + " ")) - 1))
    text = _tidy(text)
    if "\0" in text:
        span = Source(file, text).span(text.index("\0"))
        raise _not_text(f"{file} is not text: it holds a zero byte", Span(file, span.line, span.column))
    return text, notes


def _assumed(source: Source, offset: int) -> Diagnostic:
    message = f"{source.file} is not UTF-8, and was read as Windows-1252"
    runs = _NOT_WESTERN.finditer(source.text)
    if odd := next((run for run in runs if len(run[0]) > 2 or not run[0].isalpha()), None):
        hint = 'save it as UTF-8, or add to the import: encoding = "cp1252" (or its true one, such as cp1251 or gbk)'
        return Diagnostic(
            "warning", "W508", f"{message}, which garbles it", source.span(odd.start(), len(odd[0])), hint
        )
    return Diagnostic("note", "N504", message, source.span(offset), "if names look wrong, save it as UTF-8")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, wide encodings show in where the zero bytes of Latin letters fall.
    head = data[:4096]
    if b"\0" not in head:
        return None
    lanes = [head[offset::4] for offset in range(4)]
    return _WIDE.get("".join("0" if 2 * lane.count(0) > len(lane) else "x" for lane in lanes))


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether a code page would garble more characters than it would mend."""
    text = data.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return beyond_ascii >= 2 * text.count("\ufffd")


def _decode_as(data: bytes, file: str, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in _NOT_FOR_FILES:
            raise LookupError(encoding)
        text = data.decode(encoding)
        text.encode("utf-8")  # a few codecs let through half of a surrogate pair
    except UnicodeDecodeError as error:
        before = _tidy(data[: error.start].decode(encoding, "ignore"))
        span = Span(file, before.count("\n") + 1, len(before) - before.rfind("\n"))
        raise _not_text(f"these bytes are not {encoding}; save {file} as UTF-8", span) from error
    except (LookupError, ValueError) as error:
        raise _not_text(f"cannot read {file} in the encoding '{encoding}'", Span(file, 1)) from error
    return text


def _tidy(text: str) -> str:
    # Joined files carry a mark at the start of each part, and DOS tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\n\ufeff", "\n")


def _unreadable(file: str, reason: str) -> SpecError:
    return SpecError([Diagnostic("error", "E501", f"cannot read {file}: {reason}", Span(file, 1))])


def _not_text(message: str, span: Span) -> SpecError:
    return SpecError([Diagnostic("error", "E503", message, span)])
