"""CSV and TSV, with whichever delimiter gives the best header."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import Source
from nsdplang.importers.findings import Findings
from nsdplang.importers.names import tidy
from nsdplang.importers.tables.columns import HEADER_ROWS
from nsdplang.importers.tables.sheet import Row, Sheet, excess

_DELIMITERS = ",;\t|"
_ANNOUNCED = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE)
_AS_TEXT = re.compile(r'="(.*)"')  # how exporters stop Excel from changing a cell
_END = "\0"  # no decoded text holds it; it stays alone in a last row unless a quote is left open


def read_delimited(source: Source, findings: Findings, merit: Callable[[Sequence[Row]], tuple[int, ...]]) -> Sheet:
    if too_large := excess(source.text.count("\n"), max(map(source.text.count, _DELIMITERS))):
        raise findings.fatal("E506", too_large, Span(source.file, 1))

    def merit_of(delimiter: str) -> tuple[int, ...]:
        rows: list[Row] = []
        with suppress(SpecError):
            rows.extend(islice(_rows(source, delimiter, findings), HEADER_ROWS))
        return merit(rows)

    announced = _ANNOUNCED.match(source.lines[0])
    delimiter = announced[1] if announced and announced[1] in _DELIMITERS else max(_DELIMITERS, key=merit_of)
    field = re.compile(rf' *(?:"[^"]*(?:""[^"]*)*"?)?[^{delimiter}]*')

    def span(row: Row, column: int) -> Span:
        line, start, end = source.lines[row.line - 1], 0, -1
        for _ in range(column + 1):
            if end < len(line) and (match := field.match(line, end + 1)):
                start, end = match.span()
        return Span(source.file, row.line, start + 1, end - start, line)

    return Sheet(list(_rows(source, delimiter, findings)), span, delimiter)


def _rows(source: Source, delimiter: str, findings: Findings) -> Iterator[Row]:
    lines = chain((line + "\n" for line in source.lines), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):  # a cell beyond the module's limit, which is what an open quote leads to
        for number, cells in enumerate(reader, 1):
            if reader.line_num > len(source.lines):
                if cells == [_END]:
                    return
                break
            cells = [
                tidy(match[1] if cell[:1] == "=" and (match := _AS_TEXT.fullmatch(cell)) else cell) for cell in cells
            ]
            if any(cells):
                yield Row(number, line, cells)
            line = reader.line_num + 1
    text = source.lines[line - 1]
    span = Span(source.file, line, max(0, text.rfind('"')) + 1, 1, text)
    raise findings.fatal("E540", "this row has a quote that is never closed, or a cell that is far too long", span)
