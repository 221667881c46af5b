"""A result as a few short tables."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from nsdplang.deployment import changes
from nsdplang.design import Result
from nsdplang.errors.diagnostics import printable
from nsdplang.spec import Slice, Spec
from nsdplang.spec.units import show_number, show_rate, show_time
from nsdplang.views.overview import (
    Overview,
    counted,
    few,
    origins_of,
    overview_of,
    percent,
    show_gap,
    slices_in,
)

_COLOURS = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "unknown": "yellow"}
_WITHOUT_DESIGN = {"infeasible": "no design can meet this spec", "unknown": "no design was found"}
_MOST_NETWORK_FUNCTIONS = 10
_MOST_BUSY = 5
_MOST_CHANGES = 20
_BAR = 10


def print_result(spec: Spec, result: Result) -> None:
    """Print to standard output. Raises DesignError, and prints nothing, if the design is not sound."""
    console = _console()
    if result.design is None:
        _print(console, [_headline(result, None)])
    else:
        _print(console, _blocks(overview_of(spec, result), console.options.ascii_only))


def print_status(spec: Spec, result: Result) -> None:
    """Print the first lines of `print_result` alone."""
    _print(_console(), [_headline(result, overview_of(spec, result) if result.design else None)])


def _console() -> Console:
    return Console(file=sys.stdout, force_jupyter=False, highlight=False)


def _print(console: Console, blocks: Iterable[Text | Table]) -> None:
    with console.capture() as capture:
        for number, block in enumerate(blocks):
            if number:
                console.print()
            console.print(block)
    sys.stdout.write("".join(line.rstrip() + "\n" for line in capture.get().splitlines()))


def _blocks(view: Overview, ascii_only: bool) -> Iterator[Text | Table]:
    yield _headline(view.result, view)
    tables = (_slices(view), _network_functions(view), _nodes(view, ascii_only), _links(view, ascii_only))
    yield from (table for table in tables if table.row_count)
    if view.design.rejected:
        values = [(name, view.spec.slice[name].value or 0) for name in view.design.rejected]
        listed = ", ".join(f"{name} (value {show_number(value)})" for name, value in values)
        yield Text.assemble(("Turned away: ", "bold"), printable(listed))
    if view.spec.deployed:
        yield _changes(view)


def _headline(result: Result, view: Overview | None) -> Text:
    facts = [f"objective {show_number(view.usage.objective)}"] if view else []
    if not view and result.status in _WITHOUT_DESIGN:
        facts.append(_WITHOUT_DESIGN[result.status])
    status, reason = (view.status, view.verdict()) if view else (result.status, result.reason)
    stated = "stated " if view and view.claimed else ""
    if result.bound is not None and result.status != "infeasible":
        facts.append(f"{stated}bound {show_number(result.bound)}")
    if view and status != "optimal":
        facts.append("no bound" if view.gap is None else f"{stated}gap {show_gap(view.gap)}")
    text = Text.assemble((status, f"bold {_COLOURS[status]}"), ": " + ", ".join(facts))
    if result.seconds is not None:
        text.append(f" ({result.seconds:.1f} s)", "dim")
    for line in (reason or "").splitlines():
        text.append("\n" + printable(line))
    if view:
        text.append("\n" + ", ".join(view.terms()))
    return text


def _slices(view: Overview) -> Table:
    table = _table("Slice", ">Split", "Distributed", "Central", ">Latency", ">Limit")
    for item in view.admitted:
        distributed, origins = view.distributed(item), origins_of(item)
        where = ", ".join(origins) if len(origins) <= 2 else counted(len(origins), "site")
        _add(
            table,
            item.name,
            f"{len(distributed)}/{len(item.chain)}",
            f"{_briefly(item, distributed)} at {where}" if distributed else "-",
            [f"{_briefly(item, functions)} at {node}" for node, functions in view.central(item).items()] or "-",
            show_time(view.latency(item)),
            "-" if item.max_latency is None else show_time(item.max_latency),
        )
    return table


def _briefly(item: Slice, functions: Sequence[str]) -> str:
    """Three or more neighbours in the chain read "phy..upf", and a whole control plane as large "control"."""
    words = []
    for here, run in groupby(item.chain, functions.__contains__):
        names = list(run) if here else []
        words += [f"{names[0]}..{names[-1]}"] if len(names) > 2 else names
    control = [function for function in item.uses if function in functions]
    return ", ".join(words + (["control"] if len(control) == len(item.uses) > 2 else control))


def _network_functions(view: Overview) -> Table:
    table = _table(">NF", "Node", "Instances", "Slices")
    numbered = list(enumerate(view.design.network_functions, 1))
    if len(numbered) > _MOST_NETWORK_FUNCTIONS:
        numbered.sort(key=lambda pair: -sum(pair[1].instances.values()))
        table.caption = Text(f"the {_MOST_NETWORK_FUNCTIONS} largest of {len(numbered):,}", "dim")
    for number, nf in numbered[:_MOST_NETWORK_FUNCTIONS]:
        instances = " ".join(f"{function}:{count}" for function, count, _ in view.pools(nf))
        _add(table, str(number), nf.node, instances or "none", few(slices_in(nf), 3))
    return table


def _nodes(view: Overview, ascii_only: bool) -> Table:
    table = _table("Busiest nodes", "Use", ">Load")
    for name in view.busiest_nodes()[:_MOST_BUSY]:
        _add(table, name, view.resources(name), _meter(view.usage.node_load[name], ascii_only))
    return table


def _links(view: Overview, ascii_only: bool) -> Table:
    table = _table("Busiest links", ">Traffic", ">Bandwidth", ">Load")
    for index in view.busiest_arcs()[:_MOST_BUSY]:
        bandwidth, load = view.spec.arcs[index].bandwidth, view.usage.arc_load[index]
        _add(
            table,
            view.link_name(index, "->"),
            show_rate(view.usage.arc_use[index]),
            "-" if bandwidth is None else show_rate(bandwidth),
            "-" if load is None else _meter(load, ascii_only),
        )
    return table


def _changes(view: Overview) -> Text:
    found = sorted(changes(view.spec, view.design), key=lambda change: change.kind == "rerouted")
    lines = [printable(str(change)) for change in found[:_MOST_CHANGES]] or ["none"]
    if len(found) > _MOST_CHANGES:
        lines.append(f"and {len(found) - _MOST_CHANGES} more, which the JSON and the report list")
    return Text.assemble(("Changes from the deployed design", "bold"), *(f"\n  {line}" for line in lines))


def _meter(share: Fraction, ascii_only: bool) -> str:
    full, empty = "#." if ascii_only else "█░"
    filled = round(share * _BAR)
    return f"{percent(share)} {full * filled}{empty * (_BAR - filled)}"


def _table(*headers: str) -> Table:
    """A header that starts with ">" is that of a column of figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.caption_justify = "left"
    for header in headers:
        if header.startswith(">"):
            table.add_column(header[1:], justify="right", no_wrap=True)
        else:
            table.add_column(header, overflow="fold")
    return table


def _add(table: Table, *cells: str | Sequence[str]) -> None:
    """Each cell is a line or a list of lines. As `Text`, nothing in a name is read as markup."""
    lines = ([cell] if isinstance(cell, str) else cell for cell in cells)
    table.add_row(*(Text("\n".join(map(printable, cell))) for cell in lines))
