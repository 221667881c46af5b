"""The results file, which is also the sweep's memory: every finished point is on disk at once."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

from nsdplang.errors import NsdpError
from nsdplang.files.reading import read_bytes, read_text
from nsdplang.files.writing import StrPath, check_writable, replacing, write_text
from nsdplang.study.rows import RESULT_COLUMNS, Row

_UNFINISHED = ("invalid", "crashed")  # tried again on every run


class Store:
    def __init__(self, path: StrPath, columns: Sequence[str]) -> None:
        check_writable(path)
        self._path, self._columns = Path(path), columns

    def recall(self, keys: set[str]) -> tuple[dict[str, Row], Path | None]:
        """The finished rows that have these keys. If the file holds anything else, a copy is made and named."""
        if not self._path.is_file() or not (text := read_text(self._path)[0]).strip():
            return {}, None
        try:
            header, *records = csv.reader(io.StringIO(text))
        except csv.Error as error:
            raise NsdpError(f"cannot read {self._path}: {error}") from error
        if not {"spec", "status", "key"} <= set(header):
            raise NsdpError(
                f"{self._path} exists and is not as a sweep wrote it (comma-separated, with the columns "
                "spec, status and key on its first line); choose another name, or save it that way"
            )
        if records and not text.endswith("\n") and _parsed(header, records[-1], keys) is None:
            records.pop()  # a kill cut the last line short
        rows = [_parsed(header, record, keys) for record in records if any(record)]
        finished = {row["key"]: row for row in rows if row and row["status"] not in _UNFINISHED}
        has_others = None in rows or not set(header) <= set(self._columns)
        return finished, self._copy() if has_others else None

    def rewrite(self, rows: Iterable[Row]) -> None:
        write_text(self._path, _lines([self._columns, *(row.values() for row in rows)]))

    def append(self, rows: Iterable[Row]) -> None:
        try:
            with self._path.open("a", encoding="utf-8", newline="") as stream:
                stream.write(_lines(row.values() for row in rows))
                stream.flush()
                if self._path.is_file():
                    os.fsync(stream.fileno())
        except OSError as error:
            raise NsdpError(f"cannot write {self._path}: {error.strerror}") from error

    def _copy(self) -> Path:
        names = (self._path.with_name(f"{self._path.stem}.old{n}{self._path.suffix}") for n in count(1))
        copy = next(name for name in names if not name.exists())
        with replacing(copy) as stream:
            stream.write(read_bytes(self._path))
        return copy


def _parsed(header: list[str], record: list[str], keys: set[str]) -> Row | None:
    try:
        cells = dict(zip(header, record, strict=True))
        row = {name: kind(cells[name]) if cells.get(name) else None for name, kind in RESULT_COLUMNS.items()}
    except ValueError:
        return None
    known = row["status"] in ("optimal", "feasible", "infeasible", "unknown") and row["key"] in keys
    return row if known or row["status"] in _UNFINISHED else None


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
