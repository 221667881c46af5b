"""The results file, which is also a run's memory: every finished job is on disk at once."""

import csv
import io
import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from nsdplang.errors import NsdpError
from nsdplang.files.reading import read_bytes, read_text
from nsdplang.files.writing import StrPath, check_writable, replacing, write_text

Row = dict[str, Any]

_log = logging.getLogger("nsdplang")

_UNFINISHED = ("invalid", "crashed")  # tried again on every run


@dataclass(frozen=True)
class Layout:
    """The columns of a results file: `labels` name a job, and each of `figures` is read back by its function.

    `figures` includes status, reason and key. A row is finished if its status is one of `finished`.
    """

    writer: str  # for messages, such as "a sweep"
    labels: Sequence[str]
    figures: Mapping[str, Callable[[str], object]]
    finished: Sequence[str]

    @property
    def columns(self) -> list[str]:
        return [*self.labels, *self.figures]

    def row(self, key: str, labels: Row, cells: Row) -> Row:
        named = {name: labels.get(name) for name in self.labels}
        return named | {name: cells.get(name) for name in self.figures} | {"key": key}


def spare_file(path: StrPath) -> Path:
    """Where the rows wait while another program, such as Excel on Windows, has the results file locked."""
    return _beside(Path(path), "unsaved")


class Store:
    def __init__(self, path: StrPath, layout: Layout) -> None:
        check_writable(path)
        self._path, self._spare, self._layout = Path(path), spare_file(path), layout
        self._rows: list[Row] = []
        self._is_locked = False

    def recall(self, keys: set[str]) -> dict[str, Row]:
        """The finished rows that have these keys. If the file holds anything else, a copy is made and named."""
        return self._recall(self._path, keys) | self._recall(self._spare, keys)

    def rewrite(self, rows: Iterable[Row]) -> None:
        self._rows = list(rows)
        text = _lines([self._layout.columns, *(row.values() for row in self._rows)])
        try:
            write_text(self._path, text)
        except NsdpError as error:
            if not isinstance(error.__cause__, PermissionError):
                raise
            write_text(self._spare, text)
            if not self._is_locked:
                message = "%s is locked, perhaps by a spreadsheet; until it is closed, the rows are saved in %s"
                _log.warning(message, self._path, self._spare)
            self._is_locked = True
        else:
            self._is_locked = False
            with suppress(OSError):
                self._spare.unlink()

    def append(self, rows: Sequence[Row]) -> None:
        self._rows += rows
        if self._is_locked:
            return self.rewrite(self._rows)
        try:
            with self._path.open("a", encoding="utf-8", newline="") as stream:
                stream.write(_lines(row.values() for row in rows))
                stream.flush()
                if self._path.is_file():
                    os.fsync(stream.fileno())
        except PermissionError:
            self.rewrite(self._rows)
        except OSError as error:
            raise NsdpError(f"cannot write {self._path}: {error.strerror}") from error

    def _recall(self, path: Path, keys: set[str]) -> dict[str, Row]:
        if not path.is_file() or not (text := read_text(path)[0]).strip():
            return {}
        try:
            header, *records = csv.reader(io.StringIO(text))
        except csv.Error as error:
            raise NsdpError(f"cannot read {path}: {error}") from error
        if not {first := self._layout.columns[0], "status", "key"} <= set(header):
            raise NsdpError(
                f"{path} exists and is not as {self._layout.writer} wrote it (comma-separated, with the columns "
                f"{first}, status and key on its first line); choose another name, or save it that way"
            )
        rows = [self._parsed(header, record, keys) for record in records if any(record)]
        # A kill may have cut the last line short. Only a key shows whether it is whole.
        if rows and not text.endswith("\n") and (rows[-1] is None or header[-1] != "key"):
            rows.pop()
        if None in rows or not set(header) <= set(self._layout.columns):
            _log.warning("%s has rows of other specs, values or options; it is kept as %s", path, self._copy(path))
        return {row["key"]: row for row in rows if row and row["status"] not in _UNFINISHED}

    def _parsed(self, header: list[str], record: list[str], keys: set[str]) -> Row | None:
        try:
            cells = dict(zip(header, record, strict=True))
            row = {name: kind(cells[name]) if cells.get(name) else None for name, kind in self._layout.figures.items()}
        except ValueError:
            return None
        known = row["status"] in self._layout.finished and row["key"] in keys
        return row if known or row["status"] in _UNFINISHED else None

    def _copy(self, path: Path) -> Path:
        copy = next(name for n in count(1) if not (name := _beside(self._path, f"old{n}")).exists())
        with replacing(copy) as stream:
            stream.write(read_bytes(path))
        return copy


def _beside(path: Path, mark: str) -> Path:
    return path.with_name(f"{path.stem}.{mark}{path.suffix}")


def _lines(records: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([map(_cell, record) for record in records])
    return text.getvalue()


def _cell(value: object) -> object:
    """Text stays on one line, and a spreadsheet does not take it for a formula."""
    if not isinstance(value, str):
        return value
    text = " ".join(value.splitlines())
    is_formula = text.startswith(("=", "@")) or (
        text.startswith(("+", "-")) and not text[1:].replace(".", "").isdigit()
    )
    return f"'{text}" if is_formula else text
