"""Fitting tables on one screen, and printing them on any console."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from rich import box
from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from nsdplang.errors.diagnostics import printable

HEIGHT = 48

Cell = str | Sequence[str]  # a line, or a list of lines
Lines = list[list[Segment]]


@dataclass(frozen=True)
class Listing:
    """The first `rows` of `total`. A header that starts with ">" is that of a column of figures."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: int = 0
    caption: str = ""  # where rows are left out, with {shown} and {total} in it

    def table(self, count: int, width: int) -> Table:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for header in self.headers:
            if header.startswith(">"):
                table.add_column(header[1:], justify="right", no_wrap=True)
            else:
                table.add_column(header, overflow="fold")
        for row in self.rows[:count]:
            table.add_row(*(_text([cell] if isinstance(cell, str) else cell, width) for cell in row))
        return table


class Screen(Console):
    def __init__(self) -> None:
        super().__init__(file=sys.stdout, force_jupyter=False, highlight=False)

    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with the status that means "infeasible"

    def show(self, blocks: Sequence[Text | Listing]) -> None:
        """Print the blocks in HEIGHT lines. The tallest listing gives up rows until they fit."""
        counts = {place: len(block.rows) for place, block in enumerate(blocks) if isinstance(block, Listing)}
        drawn = [self._lines(block, counts.get(place, 0)) for place, block in enumerate(blocks)]
        while (excess := sum(len(lines) + 1 for lines in drawn if lines) - 1 - HEIGHT) > 0 and any(counts.values()):
            place = max(counts, key=lambda place: (min(2, counts[place]), len(drawn[place]), place))
            counts[place] -= max(1, min(counts[place] // 4, excess // 4))
            drawn[place] = self._lines(blocks[place], counts[place])
        lines = [line for lines in drawn if lines for line in ([], *lines)][1:]
        # Printed by Rich and not as captured text, since an old Windows console takes colours by system calls only.
        self.print(Segments(part for line in lines for part in (*_trimmed(line), Segment.line())), end="", crop=False)

    def _lines(self, block: Text | Listing, count: int) -> Lines:
        parts: list[RenderableType] = [block] if isinstance(block, Text) else []
        if isinstance(block, Listing) and count:
            parts.append(block.table(count, self.width))
            if block.caption and count < block.total:
                parts.append(Text.assemble((block.caption.format(shown=count, total=f"{block.total:,}"), "dim")))
        return [line for part in parts for line in self.render_lines(part, pad=False)]


def _text(lines: Sequence[str], width: int) -> Text:
    """As `Text`, nothing in a name is read as markup."""
    return Text("\n".join(line if len(line) <= width else f"{line[: width - 3]}..." for line in map(printable, lines)))


def _trimmed(line: list[Segment]) -> list[Segment]:
    while line and not line[-1].text.strip():
        line = line[:-1]
    return [*line[:-1], line[-1]._replace(text=line[-1].text.rstrip())] if line else []
