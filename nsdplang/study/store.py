"""The results file, which is also a run's memory: every finished job is on disk at once."""

import csv
import io
import logging
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from nsdplang.errors import NsdpError
from nsdplang.files.reading import read_bytes, read_text
from nsdplang.files.spreadsheets import without_formulas
from nsdplang.files.writing import StrPath, check_writable, replacing, write_text

Row = dict[str, Any]

_log = logging.getLogger("nsdplang")

_UNFINISHED = ("invalid", "crashed")  # tried again on every run
_SPARES = ("unsaved", "unsaved2", "unsaved3")  # a spare file may be opened in its turn


@dataclass(frozen=True)
class Layout:
    """The columns of a results file: `labels` name a job, and each of `figures` is read back by its function.

    `figures` includes status, reason and key. A row is finished if its status is one of `finished`.
    Older files lack the figures that follow the key, and a column of such a name before the key is a label.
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


def number(cell: str) -> float:
    if not math.isfinite(value := float(cell)):
        raise ValueError(cell)
    return value


def whole_number(cell: str) -> int:
    """pandas saves a column of counts as 7.0 if one cell is empty."""
    return int(cell.removesuffix(".0"))


def saved_in(path: StrPath) -> Path:
    """The results file, or the spare one that took its rows while a program such as Excel had it locked."""
    files = filter(Path.exists, [Path(path), *_spares(Path(path))])
    return max(files, key=lambda file: file.stat().st_mtime_ns, default=Path(path))


class Store:
    def __init__(self, path: StrPath, layout: Layout) -> None:
        check_writable(path)
        self._path, self._layout = Path(path), layout
        self._files = [self._path, *_spares(self._path)]
        self._rows: list[Row] = []
        self._in_use = self._path

    def recall(self, keys: set[str]) -> dict[str, Row]:
        """The finished rows that have these keys. If the file holds anything else, a copy is made and named."""
        return {key: row for file in self._files for key, row in self._recall(file, keys).items()}

    def rewrite(self, rows: Iterable[Row]) -> None:
        self._rows = list(rows)
        text = _lines([self._layout.columns, *(row.values() for row in self._rows)])
        written = _write_to_first(self._files, text)
        if written not in (self._path, self._in_use):
            message = "%s is locked, perhaps by a spreadsheet; until it is closed, the rows are saved in %s"
            _log.warning(message, self._path, written)
        self._in_use = written
        for spare in set(self._files) - {self._path, written}:
            with suppress(OSError):
                spare.unlink()

    def append(self, rows: Sequence[Row]) -> None:
        self._rows += rows
        if self._in_use != self._path:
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
        text, notes = read_text(path) if path.is_file() else ("", [])
        if not text.strip():
            return {}
        for note in notes:
            _log.warning("%s", note)
        try:
            header, *records = csv.reader(io.StringIO(text))
        except csv.Error as error:
            raise NsdpError(f"cannot read {path}: {error}") from error
        if not {first := self._layout.columns[0], "status", "key"} <= set(header):
            raise NsdpError(
                f"{path} exists and is not as {self._layout.writer} wrote it (comma-separated, with the columns "
                f"{first}, status and key on its first line); choose another name, or save it that way"
            )
        header = self._understood(header)
        rows = [self._parsed(header, record, keys) for record in records if "".join(record).strip()]
        # A kill may have cut the last line short. Only a key shows whether it is whole.
        if rows and not text.endswith("\n") and (rows[-1] is None or header[-1] != "key"):
            rows.pop()
        if None in rows or not set(header) <= set(self._layout.columns):
            message = "%s has rows of other specs, values or options, or has been edited; it is kept as %s"
            _log.warning(message, path, self._copy(path))
        return {row["key"]: row for row in rows if row and row["status"] not in _UNFINISHED}

    def _understood(self, header: list[str]) -> list[str]:
        """The header, with no name left on a label that would pass for a figure."""
        figures, key = list(self._layout.figures), header.index("key")
        further = figures[figures.index("key") + 1 :]
        return ["" if place < key and name in further else name for place, name in enumerate(header)]

    def _parsed(self, header: list[str], record: list[str], keys: set[str]) -> Row | None:
        try:
            cells = dict(zip(header, map(str.strip, record), strict=True))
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


def _write_to_first(files: Sequence[Path], text: str) -> Path:
    """The first of the files that is not locked."""
    refusals = []
    for file in files:
        try:
            write_text(file, text)
        except NsdpError as error:
            if not isinstance(error.__cause__, PermissionError):
                raise
            refusals.append(error)
        else:
            return file
    raise refusals[0]


def _spares(path: Path) -> list[Path]:
    return [_beside(path, mark) for mark in _SPARES]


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
    is_signed_number = text.startswith(("+", "-")) and text[1:].replace(".", "").isdigit()
    return text if is_signed_number else without_formulas(text)
