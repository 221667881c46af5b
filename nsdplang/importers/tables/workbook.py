"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import islice
from typing import Any

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.errors.installing import pip_install
from nsdplang.importers.archives import open_archive
from nsdplang.importers.findings import CellSpan, Findings, quoted, some_of
from nsdplang.importers.names import folded, tidy
from nsdplang.importers.tables.columns import HEADER_ROWS
from nsdplang.importers.tables.sheet import Number, Row, Sheet, Unsaved, excess

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def read_workbook(
    data: bytes,
    file: str,
    wanted: str | None,
    what: str,
    findings: Findings,
    has_header: Callable[[Sequence[Row]], bool],
) -> Sheet:
    """The sheet named `wanted`, or else the one named `what`, or else the only one with a header."""
    start = Span(file, 1)
    # With defusedxml present, openpyxl refuses entities.
    if not (find_spec("openpyxl") and find_spec("defusedxml")):
        raise findings.fatal("E541", f"reading a workbook needs: {pip_install('openpyxl defusedxml')}", start)
    with _as_diagnostics(start, findings):
        book = _Book(data, start, findings)
        name = book.choose(wanted, what, has_header)
        return Sheet(book.rows(name), lambda row, column: CellSpan(file, row.line, column + 1, sheet=name), name=name)


@contextmanager
def _as_diagnostics(span: Span, findings: Findings) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that would be lost on saving
            yield
    except (SpecError, MemoryError):
        raise
    except Exception as error:  # a damaged archive surfaces as nearly any exception
        message = f"{span.file} is damaged, or is not an .xlsx workbook"
        raise findings.fatal("E542", message, span, "save it again as .xlsx or .csv") from error


class _Book:
    def __init__(self, data: bytes, span: Span, findings: Findings) -> None:
        self._data, self._span, self._findings = data, span, findings
        self._archive = open_archive(data, "workbook", span, findings)
        self._refuse_entities()
        self._sheets = {sheet.title: sheet for sheet in self._open(data_only=True).worksheets}
        self._cells = 0
        # A program that cannot calculate stores 0 for each formula, and asks the next reader to do it.
        books = (name for name in self._archive.namelist() if name.endswith("workbook.xml"))
        self._placeholders = (None, 0) if any(_RECALCULATE.search(self._archive.read(b)) for b in books) else (None,)

    def choose(self, wanted: str | None, what: str, has_header: Callable[[Sequence[Row]], bool]) -> str:
        if wanted is not None and wanted in self._sheets:
            return wanted
        if named := [name for name in self._sheets if folded(name) == folded(wanted or what)]:
            return str(named[0])
        if wanted is not None:
            message = f"the workbook has no sheet {quoted(wanted)}; it has {some_of(list(self._sheets))}"
            raise self._findings.fatal("E543", message, self._span, did_you_mean(wanted, self._sheets))
        visible: list[str] = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]
        fitting = [name for name in visible if has_header(list(islice(self._filled(name), HEADER_ROWS)))]
        if len(fitting) > 1:
            message = f"several sheets could hold the {what}: {some_of(fitting)}"
            raise self._findings.fatal("E543", message, self._span, f'choose one with sheet = "{fitting[0]}"')
        return (fitting or visible)[0]

    def rows(self, name: str) -> list[Row]:
        self._cells = 0
        # A streamed sheet tells neither its merged cells nor whether it has formulas, but its XML does.
        xml = self._archive.read(self._sheets[name]._worksheet_path)
        rows = list(self._filled(name, self._open(data_only=False)[name] if _FORMULA.search(xml) else None))
        for match in _MERGED.finditer(xml):
            self._fill_down(rows, match[1].decode(), int(match[2]), int(match[3]))
        return rows

    def _refuse_entities(self) -> None:
        for part in self._archive.infolist():
            with self._archive.open(part) as stream:
                if b"<!ENTITY" in stream.read(4096):
                    message = "the workbook declares XML entities, which can expand without limit"
                    raise self._findings.fatal("E507", message, self._span)

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    def _filled(self, name: str, formulas: Any = None) -> Iterator[Row]:
        formula_rows = None if formulas is None else _streamed(formulas)
        for number, cells in enumerate(_streamed(self._sheets[name]), 1):
            self._spend(len(cells) or 1, number)
            texts = [_text(cell.value) for cell in cells]
            for column, written in enumerate(next(formula_rows) if formula_rows else ()):
                # A formula whose result is empty text is typed "str".
                saved = cells[column]
                if written.data_type == "f" and saved.value in self._placeholders and saved.data_type != "str":
                    texts[column] = Unsaved("=")
            if any(texts):
                yield Row(number, number, texts)

    def _fill_down(self, rows: list[Row], letters: str, first: int, last: int) -> None:
        from openpyxl.utils import column_index_from_string

        column = column_index_from_string(letters) - 1
        start, end = (bisect_left(rows, number, key=lambda row: row.number) for number in (first, last + 1))
        if start < end and rows[start].number == first:
            self._spend((end - start) * (column + 1), first)
            for row in rows[start + 1 : end]:
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = rows[start].cell(column)

    def _spend(self, cells: int, row: int) -> None:
        self._cells += cells
        if too_large := excess(row, self._cells):
            raise self._findings.fatal("E506", too_large, Span(self._span.file, row))


def _streamed(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some writers state them wrongly
    rows: Iterator[Sequence[Any]] = iter(sheet.iter_rows())
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        return Number(f"{value:.15g}")  # the digits that Excel keeps
    if isinstance(value, int) and not isinstance(value, bool):
        return Number(value)
    text = "" if value is None else str(value)
    return tidy(_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text)
